"""How much crossprom will read. Each limit is far above real use; a CSV file's length has none."""

MIB = 1024 * 1024

TEXT_BYTES = 64 * MIB
"""A text file that is read in one piece, such as a translation catalog."""
YAML_BYTES = 2 * MIB
YAML_VALUES = 200_000
"""Counted with every alias written out."""
YAML_DEPTH = 50
XML_BYTES = 16 * MIB
XML_ELEMENTS = 500_000
XML_DEPTH = 100

TABLE_COLUMNS = 16_384
"""As many as Excel has."""
ROW_BYTES = 4 * MIB
TITLE_ROWS = 30
"""How many rows that are not empty are searched for the header."""
WORKBOOK_BYTES = 200 * MIB
WORKBOOK_EXPANDED_BYTES = 512 * MIB
WORKBOOK_CELLS = 10_000_000
"""From A1 to the last filled cell of each sheet, blanks included: a workbook is held in memory."""

ARCHIVE_MEMBERS = 1_000_000
ARCHIVE_EXPANSION = 200
"""Expanded over packed size. Answers pack about 10 to 50 times, a ZIP bomb 1,000 times or more."""
ARCHIVE_FREE_BYTES = 32 * MIB
"""An archive that expands to less than this may be packed as tightly as it likes."""

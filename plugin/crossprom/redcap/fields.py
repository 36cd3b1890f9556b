"""A row of a data dictionary, and the dictionary as REDCap's CSV file and as its API's JSON.

REDCap reads the 18 columns by position, never by name, so they are always all sent, in order.
"""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from pathlib import Path
from typing import Self

from crossprom.files.csv_output import csv_bytes
from crossprom.files.tables import Table, header_key, open_table
from crossprom.problems import CrosspromError, Problem

_HEADERS = {
    "field_name": "Variable / Field Name",
    "form_name": "Form Name",
    "section_header": "Section Header",
    "field_type": "Field Type",
    "field_label": "Field Label",
    "select_choices_or_calculations": "Choices, Calculations, OR Slider Labels",
    "field_note": "Field Note",
    "text_validation_type_or_show_slider_number": "Text Validation Type OR Show Slider Number",
    "text_validation_min": "Text Validation Min",
    "text_validation_max": "Text Validation Max",
    "identifier": "Identifier?",
    "branching_logic": "Branching Logic (Show field only if...)",
    "required_field": "Required Field?",
    "custom_alignment": "Custom Alignment",
    "question_number": "Question Number (surveys only)",
    "matrix_group_name": "Matrix Group Name",
    "matrix_ranking": "Matrix Ranking?",
    "field_annotation": "Field Annotation",
}
API_KEYS = tuple(_HEADERS)
CSV_HEADERS = tuple(_HEADERS.values())

_CHOICE_TYPES = ("radio", "dropdown", "checkbox")
_FEWEST_COLUMNS = 6  # Older versions wrote fewer columns, but always in this order.


@dataclass(frozen=True, slots=True)
class Field:
    """Every cell is text, exactly as REDCap holds it. Flags are ``y`` or empty."""

    name: str
    form: str
    section_header: str = ""
    type: str = "text"
    label: str = ""
    choices_or_calculation: str = ""
    note: str = ""
    validation: str = ""
    minimum: str = ""
    maximum: str = ""
    identifier: str = ""
    branching_logic: str = ""
    required: str = ""
    alignment: str = ""
    question_number: str = ""
    matrix: str = ""
    matrix_ranking: str = ""
    annotation: str = ""

    @classmethod
    def from_api(cls, row: Mapping[str, str]) -> Self:
        return cls(*(row.get(key, "") for key in API_KEYS))

    def to_api(self) -> dict[str, str]:
        return dict(zip(API_KEYS, self.cells, strict=True))

    @property
    def cells(self) -> tuple[str, ...]:
        return tuple(getattr(self, column.name) for column in fields(self))

    @property
    def choices(self) -> dict[str, str]:
        """The label of each code. Empty for a field that has no choices."""
        if self.type not in _CHOICE_TYPES:
            return {}
        return parse_choices(self.choices_or_calculation)


def parse_choices(text: str) -> dict[str, str]:
    """Read ``code, label | code, label``, in which only the first comma of a choice splits."""
    # Some exports part the choices with a backslash and an n, as the database does.
    pairs = (choice.partition(",") for choice in re.split(r"\||\\n", text) if choice.strip())
    return {code.strip(): label.strip() for code, _, label in pairs}


def dictionary_csv(dictionary: Iterable[Field]) -> bytes:
    """The file that REDCap's Data Dictionary page takes. The mark lets Excel open it too."""
    return csv_bytes([CSV_HEADERS, *(field.cells for field in dictionary)], bom=True)


def rows_csv(rows: Sequence[Mapping[str, str]]) -> bytes:
    """Rows of the API as the CSV file that REDCap's pages take in their place."""
    columns = list(dict.fromkeys(name for row in rows for name in row))
    return csv_bytes([columns, *([row.get(name, "") for name in columns] for row in rows)])


def is_dictionary(columns: Sequence[str]) -> bool:
    """Whether a table with these headers is a data dictionary, downloaded or from the API."""
    found = [header_key(column) for column in columns[:2]]
    return len(columns) >= _FEWEST_COLUMNS and any(
        found == [header_key(header) for header in headers[:2]]
        for headers in (CSV_HEADERS, API_KEYS)
    )


def read_dictionary(path: Path) -> list[Field]:
    return dictionary_in(open_table(path))


def dictionary_in(table: Table) -> list[Field]:
    if not is_dictionary(table.columns):
        cause = f"This is not a REDCap data dictionary, whose first column is '{CSV_HEADERS[0]}'."
        remedy = "Download the dictionary from the project's Data Dictionary page."
        raise CrosspromError(Problem("not-a-dictionary", table.name, cause, remedy))
    columns = table.whole().cells.columns[: len(API_KEYS)]
    rows = zip(*(column.to_pylist() for column in columns), strict=True)
    found = (Field(*row) for row in rows)
    trimmed = (
        replace(f, name=f.name.strip(), form=f.form.strip(), type=f.type.strip()) for f in found
    )
    return [field for field in trimmed if field.name and field.form]

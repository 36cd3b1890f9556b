"""Excel workbooks that are pleasant to open, and the same bytes whenever they are written."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from openpyxl import Workbook
from openpyxl.cell import Cell, WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet._write_only import WriteOnlyWorksheet

from crossprom.files.archives import zip_bytes
from crossprom.files.text import with_unix_newlines
from crossprom.files.xml_text import NOT_IN_XML
from crossprom.problems import CrosspromError, Problem

Value = str | int | float | Decimal | date | None

_EXCEL_ROWS = 1_048_576
_EXCEL_CELL_LENGTH = 32_767
_NARROWEST, _WIDEST = 8, 60
_NO_PROPERTIES = (
    b'<coreProperties xmlns="http://schemas.openxmlformats.org/package/2006/metadata/'
    b'core-properties"/>'
)
_BOLD = Font(name="Calibri", size=11, bold=True)
_WRAPPED = Alignment(wrap_text=True, vertical="top")


@dataclass(frozen=True)
class Sheet:
    name: str
    columns: Sequence[str]
    rows: Iterable[Sequence[Value]]
    widths: Mapping[str, int] = field(default_factory=dict)
    """In characters, by column; other columns are fitted to their content."""


def workbook_bytes(sheets: Sequence[Sheet]) -> bytes:
    """An XLSX file in which a ``str`` is always text, never a formula or a number."""
    contents = [_checked_rows(sheet) for sheet in sheets]
    workbook = Workbook(write_only=True)
    for sheet, rows in zip(sheets, contents, strict=True):
        _fill(workbook.create_sheet(sheet.name), sheet, rows)
    buffer = io.BytesIO()
    workbook.save(buffer)
    with zipfile.ZipFile(buffer) as archive:
        members = {name: archive.read(name) for name in sorted(archive.namelist())}
    members["docProps/core.xml"] = _NO_PROPERTIES  # held the author and the time
    return zip_bytes(members)


def _checked_rows(sheet: Sheet) -> list[Sequence[Value]]:
    """Excel would cut off what does not fit, so refuse it."""
    rows: list[Sequence[Value]] = [sheet.columns]
    for number, row in enumerate(sheet.rows, start=2):
        if number > _EXCEL_ROWS:
            cause = f"Excel holds at most {_EXCEL_ROWS:,} rows in a sheet."
        elif any(isinstance(value, str) and len(value) > _EXCEL_CELL_LENGTH for value in row):
            cause = f"Excel holds at most {_EXCEL_CELL_LENGTH:,} characters in a cell."
        else:
            rows.append(row)
            continue
        where = f"sheet {sheet.name}, row {number}"
        raise CrosspromError(Problem("too-large-for-excel", where, cause, "Use CSV instead."))
    return rows


def _fill(target: WriteOnlyWorksheet, sheet: Sheet, rows: list[Sequence[Value]]) -> None:
    widths = [
        sheet.widths.get(column) or _fitted_width(rows, index)
        for index, column in enumerate(sheet.columns)
    ]
    for number, width in enumerate(widths, start=1):
        letter = get_column_letter(number)
        target.column_dimensions[letter].width = width  # type: ignore[attr-defined]
    target.freeze_panes = "A2"
    for number, row in enumerate(rows):
        cells = [_cell(target, value, width) for value, width in zip(row, widths, strict=False)]
        if len(row) > len(widths):
            raise ValueError(f"row {number} of sheet {sheet.name} has more cells than columns")
        if number == 0:
            for cell in cells:
                cell.font = _BOLD
        target.append(cells)


def _fitted_width(rows: list[Sequence[Value]], index: int) -> int:
    longest = max(len(str(row[index] or "")) for row in rows[:1000] if index < len(row))
    return min(max(longest + 2, _NARROWEST), _WIDEST)


def _cell(target: WriteOnlyWorksheet, value: Value, width: int) -> Cell:
    if not isinstance(value, str):
        return WriteOnlyCell(target, value)  # type: ignore[arg-type]
    text = re.sub(NOT_IN_XML, " ", with_unix_newlines(value))
    cell = WriteOnlyCell(target, text or None)
    if text:
        cell.data_type = "s"
    if len(text) > width or "\n" in text:
        cell.alignment = _WRAPPED
    # Keeps the cell text when someone edits it. Excel shows long text in this format as ####.
    if len(text) <= 255:
        cell.number_format = "@"
    return cell

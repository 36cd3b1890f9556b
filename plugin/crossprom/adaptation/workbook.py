"""A sheet for a person to fill in: yellow cells to write in, differences in red, a page of help."""

import io
import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from openpyxl import load_workbook
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Color, Font, NamedStyle, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from crossprom.adaptation.differences import Marked
from crossprom.files.workbooks import Sheet, workbook_bytes
from crossprom.wording.locales import direction

_HELP_WIDTH = 110
_LINE_HEIGHT, _TALLEST_ROW = 15, 400
_LONGEST_TEXT_CELL = 150  # Excel shows a long text as #### in a cell that is formatted as text.
_HEADER = PatternFill("solid", fgColor="1C2530")
_HEADER_FONT = Font(name="Calibri", size=11, bold=True, color="FFFFFF")
_WRAPPED = Alignment(wrap_text=True, vertical="top")
_TO_FILL = PatternFill("solid", fgColor="FFF9DB")
_DIFFERENT = InlineFont(rFont="Calibri", sz=11, b=True, color=Color("FFB3261E"))
_SAME = InlineFont(rFont="Calibri", sz=11)
_THIN = Side("thin", color="D9DEE4")


@dataclass(frozen=True)
class Column:
    name: str
    width: int = 36
    locale: str = "en"
    to_fill: bool = False
    options: Sequence[str] = ()


@dataclass(frozen=True)
class Handout:
    help: Sequence[str]
    columns: Sequence[Column]
    rows: Sequence[Mapping[str, str | Marked]]
    frozen: int = 1
    """How many columns stay in view."""


def handout_bytes(handout: Handout) -> bytes:
    names = [column.name for column in handout.columns]
    rows = [[_plain(row.get(name, "")) for name in names] for row in handout.rows]
    widths = {column.name: column.width for column in handout.columns}
    title = "What to do"
    plain = workbook_bytes(
        [
            Sheet(title, [title], [[line] for line in handout.help], {title: _HELP_WIDTH}),
            Sheet("Fill in", names, rows, widths),
        ]
    )
    workbook = load_workbook(io.BytesIO(plain))
    help_sheet, sheet = workbook.worksheets
    help_sheet.sheet_view.showGridLines = False
    for number, line in enumerate([title, *handout.help], start=1):
        help_sheet.row_dimensions[number].height = _height([line], [_HELP_WIDTH]) + 6
        help_sheet.cell(number, 1).alignment = _WRAPPED
    for number, texts in enumerate([names, *rows], start=1):
        sheet.row_dimensions[number].height = _height(texts, list(widths.values()))
    short = [max(map(len, texts)) <= _LONGEST_TEXT_CELL for texts in rows]
    for number, column in enumerate(handout.columns, start=1):
        style = _style(column)
        if style.name not in workbook.named_styles:
            workbook.add_named_style(style)
        _style_column(sheet, number, column, style.name, handout.rows, short)
    sheet.freeze_panes = f"{get_column_letter(handout.frozen + 1)}2"
    for page in (help_sheet, sheet):
        page.page_setup.orientation = "landscape"
        page.page_setup.fitToHeight = 0
        page.sheet_properties.pageSetUpPr.fitToPage = True  # type: ignore[union-attr]
    sheet.print_title_rows = "1:1"
    buffer = io.BytesIO()
    workbook.save(buffer)
    return buffer.getvalue()


def _style_column(
    sheet: Worksheet,
    number: int,
    column: Column,
    style: str,
    rows: Sequence[Mapping[str, str | Marked]],
    short: Sequence[bool],
) -> None:
    header = sheet.cell(1, number)
    header.fill, header.font, header.alignment = _HEADER, _HEADER_FONT, _WRAPPED
    for row_number, (row, is_short) in enumerate(zip(rows, short, strict=True), start=2):
        cell = sheet.cell(row_number, number)
        cell.style = style
        if is_short:
            cell.number_format = "@"  # or Excel turns 1-2 into a date
        value = row.get(column.name, "")
        if not isinstance(value, str) and any(run.differs for run in value):
            cell.value = CellRichText(
                [TextBlock(_DIFFERENT if run.differs else _SAME, run.text) for run in value]
            )
    if column.options:
        letter = get_column_letter(number)
        options = DataValidation("list", f'"{",".join(column.options)}"', allow_blank=True)
        options.add(f"{letter}2:{letter}{len(rows) + 1}")
        sheet.add_data_validation(options)


def _style(column: Column) -> NamedStyle:
    is_rtl = direction(column.locale) == "rtl"
    side = "right" if is_rtl else "left"
    return NamedStyle(
        name=f"{'To fill in' if column.to_fill else 'Given'}, from the {side}",
        font=Font(name="Calibri", size=11),
        fill=_TO_FILL if column.to_fill else PatternFill(),
        border=Border(_THIN, _THIN, _THIN, _THIN),
        alignment=Alignment(side, "top", wrap_text=True, readingOrder=2 if is_rtl else 1),
    )


def _plain(value: str | Marked) -> str:
    return value if isinstance(value, str) else "".join(run.text for run in value)


def _height(texts: Sequence[str], widths: Sequence[int]) -> int:
    lines = (
        sum(max(1, math.ceil(1.15 * len(line) / width)) for line in text.split("\n"))
        for text, width in zip(texts, widths, strict=True)
    )
    return min(_LINE_HEIGHT * max(lines) + 4, _TALLEST_ROW)

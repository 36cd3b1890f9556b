"""The table in an Excel workbook, on whichever sheet it is."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetVisibleEnum

from crossprom.files import limits
from crossprom.files.archives import damaged
from crossprom.files.grids import BLOCK_ROWS, Block, Grid, cell_text, columns_of, no_table
from crossprom.files.headers import Header, Knows, find_header, header_key, name_columns
from crossprom.files.spellings import tidy
from crossprom.files.xlsx_survey import Corrections, survey
from crossprom.problems import CrosspromError, Problem

_shared_text = lru_cache(maxsize=1024, typed=True)(cell_text)  # one string for a million 2s


@dataclass(frozen=True)
class _Sheet:
    name: str
    header: Header
    body: list[list[str]]
    first_number: int


def read_workbook(data: bytes, name: str, sheet: str | None, knows: Knows | None) -> Grid:
    corrections = survey(data, name) if data.startswith(b"PK") else {}
    with _explained(name), CalamineWorkbook.from_filelike(io.BytesIO(data)) as workbook:
        titles = _titles(workbook, sheet, name)
        sheets = [_read(workbook, title, corrections.get(title, {}), knows) for title in titles]
    chosen = _choose(list(filter(None, sheets)), name)
    return _grid(chosen, f"{name}, sheet {chosen.name}" if sheet or len(titles) > 1 else name)


@contextmanager
def _explained(name: str) -> Iterator[None]:
    try:
        yield
    except PasswordError as error:
        cause = "The workbook is protected by a password."
        remedy = "Save a copy without the password."
        raise CrosspromError(Problem("encrypted-file", name, cause, remedy)) from error
    except (CalamineError, OSError, ValueError) as error:
        raise damaged(name) from error
    except BaseException as error:
        if type(error).__name__ == "PanicException":  # from Rust; the class cannot be imported
            raise damaged(name) from error
        raise


def _titles(workbook: CalamineWorkbook, wanted: str | None, name: str) -> list[str]:
    if wanted is None:
        return [s.name for s in workbook.sheets_metadata if s.visible == SheetVisibleEnum.Visible]
    titles = workbook.sheet_names
    if found := [title for title in titles if header_key(title) == header_key(wanted)]:
        return found[:1]
    if wanted.isdecimal() and 1 <= int(wanted) <= len(titles):
        return [titles[int(wanted) - 1]]
    cause = f"There is no sheet '{wanted}'."
    raise CrosspromError(
        Problem("unknown-sheet", name, cause, f"Name one of: {', '.join(titles)}.")
    )


def _read(
    workbook: CalamineWorkbook, title: str, corrections: Corrections, knows: Knows | None
) -> _Sheet | None:
    grid: list[list[Any]] = workbook.get_sheet_by_name(title).to_python(skip_empty_area=False)
    _correct(grid, corrections)
    for values in grid:
        values[:] = map(_shared_text, values)
    filled = [index for index, cells in enumerate(grid) if tidy("".join(cells))]
    if not filled:
        return None
    header = find_header([grid[index] for index in filled[: limits.TITLE_ROWS]], knows)
    start = filled[header.position] + 1
    return _Sheet(title, header, grid[start : filled[-1] + 1], start + 1)


def _correct(grid: list[list[Any]], corrections: Corrections) -> None:
    """The grid ends at the last cell that calamine has a value for, so it may have to grow."""
    grid += [[] for _ in range(max((row for row, _ in corrections), default=0) - len(grid))]
    width = max([*map(len, grid[:1]), *(column for _, column in corrections)], default=0)
    for cells in grid:
        cells += [""] * (width - len(cells))
    for (row, column), shown in corrections.items():
        grid[row - 1][column - 1] = shown


def _choose(sheets: list[_Sheet], name: str) -> _Sheet:
    """The one sheet that holds what the caller expects. To take one of two would lose rows."""
    if not sheets:
        raise no_table(name)
    if most := max(sheet.header.known for sheet in sheets):
        sheets = [sheet for sheet in sheets if 2 * sheet.header.known > most]
    else:
        sheets = [sheet for sheet in sheets if sum(map(bool, sheet.header.cells)) > 1] or sheets
    sheets = [sheet for sheet in sheets if sheet.body] or sheets[:1]
    if len(sheets) > 1:
        cause = f"Several sheets hold such a table: {', '.join(sheet.name for sheet in sheets)}."
        remedy = "Name one with --sheet, or save it as a file of its own."
        raise CrosspromError(Problem("ambiguous-sheet", name, cause, remedy))
    return sheets[0]


def _grid(sheet: _Sheet, place: str) -> Grid:
    used = [any(tidy(row[index]) for row in sheet.body) for index in range(len(sheet.header.cells))]
    names = name_columns(sheet.header.cells, used, place)

    def blocks() -> Iterator[Block]:
        for start in range(0, len(sheet.body), BLOCK_ROWS):
            columns = columns_of(sheet.body[start : start + BLOCK_ROWS])
            numbers = np.arange(len(columns[0]), dtype=np.int64) + start + sheet.first_number
            yield [columns[index] for index in names], numbers

    return Grid(place, list(names.values()), blocks)

"""The one reader of tables: CSV, TSV or Excel, however it was saved, with every cell as text."""

import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, BinaryIO, NamedTuple

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from crossprom.files import limits
from crossprom.files.arrow_text import mask_array, mask_values, text_array
from crossprom.files.delimited import read_delimited
from crossprom.files.disk import read_bytes, reading, too_large
from crossprom.files.grids import Block, Grid, RowNumbers, cell_text
from crossprom.files.headers import Knows, distinct, header_key
from crossprom.files.output import is_device
from crossprom.files.spellings import BLANK_SIGNS, tidy
from crossprom.files.text import Opener
from crossprom.problems import CrosspromError, Problem

if TYPE_CHECKING:
    import pandas as pd

__all__ = [
    "Batch",
    "ReadOptions",
    "Record",
    "Table",
    "header_key",
    "open_table",
    "table_from_bytes",
    "table_from_frame",
    "table_from_stream",
]

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class ReadOptions:
    """What the user has said about a file. Whatever is None is worked out from its content."""

    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None


@dataclass(frozen=True)
class Batch:
    cells: pa.Table
    """Strings exactly as written, never null, in one chunk."""
    rows: RowNumbers
    """The number that a spreadsheet shows beside each row."""

    def __len__(self) -> int:
        return len(self.rows)

    def column(self, name: str) -> pa.Array:
        return self.cells.column(name).chunk(0)


class Record(NamedTuple):
    row: int
    cells: dict[str, str]
    """By column, less the spaces around each."""


class Table:
    """Named columns, and rows that can be read any number of times.

    Empty rows and repeats of the header are left out. A row that cannot be read raises an error
    when it is reached, so finish reading before you commit to a result.
    """

    def __init__(self, grid: Grid) -> None:
        self.name = grid.place
        self.headers = tuple(grid.names)
        """The names as written, which may repeat."""
        self.columns = distinct(grid.names)
        self.warnings = grid.warnings
        """Doubts to pass on to the user; complete once the rows are read."""
        self._grid = grid
        self._by_key: dict[str, list[str]] = {}
        for header, column in zip(self.headers, self.columns, strict=True):
            self._by_key.setdefault(header_key(header), []).append(column)

    def batches(self, *, keep_empty: bool = False) -> Iterator[Batch]:
        for columns, rows in self._blocks(keep_empty):
            if len(rows):
                yield Batch(pa.table(columns, names=self.columns), rows)

    def records(self) -> Iterator[Record]:
        for batch in self.batches():
            columns = [column.to_pylist() for column in batch.cells.columns]
            for row, *cells in zip(batch.rows.tolist(), *columns, strict=True):
                yield Record(row, dict(zip(self.columns, map(str.strip, cells), strict=True)))

    def whole(self) -> Batch:
        blocks = [
            ([text_array([])] * len(self.columns), np.empty(0, np.int64)),
            *self._blocks(False),
        ]
        parts = zip(*(columns for columns, _ in blocks), strict=True)
        cells = pa.table([pa.concat_arrays(list(part)) for part in parts], names=self.columns)
        return Batch(cells, np.concatenate([rows for _, rows in blocks]))

    def where(self, row: int | None = None, column: str | None = None) -> str:
        """Such as ``knee.csv, row 12, column P1``."""
        row_part = "" if row is None else f", row {row}"
        return self.name + row_part + ("" if column is None else f", column {column}")

    def find(self, name: str) -> str | None:
        """The column of this name, whatever its letter case and spacing. Two are an error."""
        found = self._by_key.get(header_key(name), [name] if name in self.columns else [])
        if len(found) > 1:
            cause = f"{len(found)} columns are called '{name}'."
            remedy = "Remove or rename all but one."
            raise CrosspromError(Problem("repeated-column", self.name, cause, remedy))
        return found[0] if found else None

    def _blocks(self, keep_empty: bool) -> Iterator[Block]:
        return (_data_rows(block, self.headers, keep_empty) for block in self._grid.blocks())


class _FrameTable(Table):
    """A frame's rows all count, even empty ones, and go by their labels in its index."""

    def __init__(self, grid: Grid, index: "pd.Index") -> None:
        super().__init__(grid)
        self._index = index

    def where(self, row: int | None = None, column: str | None = None) -> str:
        place = super().where(row, column)
        return place if row is None else f"{place} (index {self._index[row - 1]})"

    def _blocks(self, keep_empty: bool) -> Iterator[Block]:
        return self._grid.blocks()


def open_table(
    path: Path, options: ReadOptions | None = None, *, knows: Knows | None = None
) -> Table:
    """Read a table's header; its rows are read on demand.

    ``knows`` says of a ``header_key`` whether the caller expects such a column. It helps to find
    the header below a title, the delimiter, and the right sheet of several.
    """

    def opener() -> BinaryIO:
        with reading(path):
            return path.open("rb")

    with reading(path):
        if is_device(path):  # a pipe can be read only once
            data = read_bytes(path, limits.WORKBOOK_BYTES)
            return table_from_bytes(data, str(path), options, knows=knows)
        return table_from_stream(opener, str(path), options, knows=knows)


def table_from_bytes(
    data: bytes, name: str, options: ReadOptions | None = None, *, knows: Knows | None = None
) -> Table:
    return table_from_stream(lambda: io.BytesIO(data), name, options, knows=knows)


def table_from_stream(
    opener: Opener, name: str, options: ReadOptions | None = None, *, knows: Knows | None = None
) -> Table:
    """``opener`` gives a new stream of the same bytes each time, such as an archive's member."""
    options = options or ReadOptions()
    with opener() as stream:
        data = stream.read(4)
        if is_workbook := data in _WORKBOOK_MARKS:
            data += stream.read(limits.WORKBOOK_BYTES)
    if len(data) > limits.WORKBOOK_BYTES:
        raise too_large(name, limits.WORKBOOK_BYTES)
    if is_workbook:
        from crossprom.files.sheets import read_workbook

        return Table(read_workbook(data, name, options.sheet, knows))
    return Table(read_delimited(opener, name, options.encoding, options.delimiter, knows))


def table_from_frame(frame: "pd.DataFrame", name: str = "the data frame") -> Table:
    """Every row of the frame, even an empty one. Rows are numbered by position, from 1."""

    def blocks() -> Iterator[Block]:
        columns = [_series_text(frame.iloc[:, index]) for index in range(frame.shape[1])]
        yield columns, np.arange(1, len(frame) + 1, dtype=np.int64)

    names = [tidy(str(column)) for column in frame.columns]
    return _FrameTable(Grid(name, names, blocks), frame.index)


def _series_text(series: "pd.Series") -> pa.Array:
    # Grouping by value would take True for 1.
    positions, values = (
        series.map(cell_text, "ignore") if series.dtype == object else series
    ).factorize()
    texts = text_array([*map(cell_text, values.tolist()), ""])
    return texts.take(np.where(positions < 0, len(values), positions))


def _data_rows(block: Block, names: Sequence[str], keep_empty: bool) -> Block:
    """Less the empty rows, and the headers that remain where files were joined end to end."""
    columns, rows = block
    unwanted = _rows_equal_to(columns, [""] * len(columns)) & (not keep_empty)
    if len(columns) > 1:
        unwanted |= _rows_equal_to(columns, names)
    if not unwanted.any():
        return block
    wanted = mask_array(~unwanted)
    return [column.filter(wanted) for column in columns], rows[~unwanted]


def _rows_equal_to(columns: list[pa.Array], cells: Sequence[str]) -> npt.NDArray[np.bool_]:
    equal = np.ones(len(columns[0]), np.bool_)
    for index, (column, cell) in enumerate(zip(columns, cells, strict=True)):
        spellings = [cell, ""] if cell == f"column_{index + 1}" else [cell]
        equal &= mask_values(pc.is_in(pc.utf8_trim(column, BLANK_SIGNS), text_array(spellings)))
        if not equal.any():
            break
    return equal

"""Writing CSV: quoted only where needed, safe to open in Excel, and at pyarrow's speed."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from crossprom.files import limits
from crossprom.files.arrow_text import text_array, text_bytes, text_scalar
from crossprom.files.output import whole_file

_ROWS_AT_ONCE = 65_536
_FORMULA_SIGNS = "=+-@\t\r"
_NUMBER = r"^[+-]((\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?)?$"  # or a lone dash, for no answer


def write_csv(
    handle: BinaryIO,
    columns: Sequence[str],
    batches: Iterable[pa.Table],
    *,
    delimiter: str = ",",
    guard_formulas: bool = True,
    mark: bool = False,
) -> int:
    """Write a header and batches of text columns as UTF-8, and return the number of rows.

    With ``guard_formulas``, a cell that a spreadsheet would run gets a leading apostrophe.
    With ``mark``, text beyond ASCII brings the byte-order mark that Excel needs.
    """
    total = 0
    for rows, data in _encoded(columns, batches, delimiter, guard_formulas):
        if mark and not data.isascii() and handle.readable():
            _prepend(handle, codecs.BOM_UTF8)
            mark = False
        handle.write(data)
        total += rows
    return total


def save_csv(
    path: Path,
    columns: Sequence[str],
    batches: Iterable[pa.Table],
    *,
    delimiter: str = ",",
    guard_formulas: bool = True,
    private: bool = False,
) -> int:
    """Like ``write_csv``, to a whole file. Text beyond ASCII brings the mark that Excel needs."""
    with whole_file(path, private=private) as handle:
        return write_csv(
            handle, columns, batches, delimiter=delimiter, guard_formulas=guard_formulas, mark=True
        )


def csv_bytes(rows: Iterable[Sequence[str]], *, bom: bool = False) -> bytes:
    """A small CSV file with every cell exactly as given."""
    lines = []
    for row in rows:
        line = io.StringIO()
        # Before Python 3.13 a lone CR is quoted only if the line end holds one.
        csv.writer(line, lineterminator="\r\n").writerow(row)
        lines.append(line.getvalue().removesuffix("\r\n") + "\n")
    return "".join(lines).encode("utf-8-sig" if bom else "utf-8")


def is_formula(cell: str) -> bool:
    """Whether a spreadsheet would run the cell."""
    return cell.startswith(tuple(_FORMULA_SIGNS)) and not re.match(_NUMBER, cell)


def _encoded(
    columns: Sequence[str], batches: Iterable[pa.Table], delimiter: str, guard: bool
) -> Iterator[tuple[int, bytes]]:
    yield 0, _lines([text_array([name]) for name in columns], delimiter, guard)
    for table in batches:
        if table.num_columns != len(columns):
            raise ValueError(f"a batch has {table.num_columns} columns, not {len(columns)}")
        for batch in table.to_batches(_ROWS_AT_ONCE):
            if batch.num_rows:
                cells = [column.cast(pa.string()) for column in batch.columns]
                yield batch.num_rows, _lines(cells, delimiter, guard)


def _lines(columns: list[pa.Array], delimiter: str, guard: bool) -> bytes:
    """Each column is searched as one run of bytes, so only the few that need it get cell work."""
    special = f'"\r\n{delimiter}'
    is_plain = len(columns) > 1
    for index, column in enumerate(columns):
        content = text_bytes(column)
        if guard and any(sign.encode() in content for sign in _FORMULA_SIGNS):
            column = _guarded(column)
        if len(columns) == 1 or any(sign.encode() in content for sign in special):
            column = _quoted(column, special, empty_too=len(columns) == 1)
            is_plain = False
        columns[index] = column
    if is_plain:
        sink = pa.BufferOutputStream()
        options = pyarrow.csv.WriteOptions(
            include_header=False, delimiter=delimiter, quoting_style="none", batch_size=8192
        )
        pyarrow.csv.write_csv(pa.table(columns, names=[""] * len(columns)), sink, options)
        return bytes(sink.getvalue().to_pybytes())
    # pyarrow's own writer quotes either every text cell or none.
    columns[-1] = _joined(columns[-1], text_scalar("\n"))
    return text_bytes(_joined(*columns, separator=delimiter))


def _joined(*parts: pa.Array | pa.Scalar, separator: str = "") -> pa.Array:
    return pc.binary_join_element_wise(*parts, text_scalar(separator), null_handling="replace")


def _guarded(column: pa.Array) -> pa.Array:
    risky = pc.is_in(pc.utf8_slice_codeunits(column, 0, 1), text_array(list(_FORMULA_SIGNS)))
    if not risky.true_count:
        return column
    risky = pc.and_not(risky, pc.match_substring_regex(column, _NUMBER))
    return pc.if_else(risky, _joined(text_scalar("'"), column), column)


def _quoted(column: pa.Array, special: str, *, empty_too: bool) -> pa.Array:
    """``empty_too`` is for a lone column, whose empty cell would be an empty line."""
    pattern = "[" + "".join(f"\\x{{{ord(sign):x}}}" for sign in special) + "]"
    if empty_too:
        column, pattern = _joined(column, text_scalar("")), pattern + "|^$"
    quote = text_scalar('"')
    quoted = _joined(quote, pc.replace_substring(column, '"', '""'), quote)
    return pc.if_else(pc.match_substring_regex(column, pattern), quoted, column)


def _prepend(handle: BinaryIO, prefix: bytes) -> None:
    """Move what is written along, from its end, to make room at the start."""
    end = handle.tell()
    while end:
        start = max(0, end - limits.MIB)
        handle.seek(start)
        block = handle.read(end - start)
        handle.seek(start + len(prefix))
        handle.write(block)
        end = start
    handle.seek(0)
    handle.write(prefix)
    handle.seek(0, io.SEEK_END)

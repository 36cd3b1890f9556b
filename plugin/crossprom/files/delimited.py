"""CSV and TSV of any length, read a block at a time."""

import codecs
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np
import pyarrow as pa
import pyarrow.csv

from crossprom.files import limits
from crossprom.files.arrow_text import text_bytes
from crossprom.files.csv_rows import UnclosedQuote, plain_rows, split_rows
from crossprom.files.grids import Block, Grid, RowNumbers, columns_of, no_table
from crossprom.files.headers import Header, Knows, find_header, name_columns
from crossprom.files.spellings import tidy
from crossprom.files.text import Opener, detect_encoding
from crossprom.problems import CrosspromError, Problem, Problems

BLOCK_BYTES = 4 * limits.MIB

_DELIMITERS = (",", ";", "\t", "|", "^")
_NAMED = {"tab": "\t", "\\t": "\t", "comma": ",", "semicolon": ";", "space": " "}
_SEP_LINE = re.compile(rb'(?i)"?sep=([\t -~])"?[,;\t]*(\r\n|\r|\n)')
_SAMPLE_ROWS = 200
_BLOCK_CELLS = 2_000_000
_END_OF_FILE = b"\x1a"  # left by DOS programs


def read_delimited(
    opener: Opener, name: str, encoding: str | None, delimiter: str | None, knows: Knows | None
) -> Grid:
    codec = detect_encoding(opener, name, encoding)
    head, is_whole = _head(opener, codec)
    start = len(head) - len(head.removeprefix(codecs.BOM_UTF8))
    if announced := _SEP_LINE.match(head, start):
        start, delimiter = announced.end(), delimiter or announced[1].decode()
    signs = [_delimiter(delimiter, name)] if delimiter else _DELIMITERS
    readings = [_reading(head[start:], sign, is_whole, knows) for sign in signs]
    best = max(filter(None, readings), key=lambda reading: reading.merit, default=None)
    if best is None:
        if not is_whole:
            raise _overlong(name)
        raise _unclosed(name) if b'"' in head else no_table(name)
    cells = best.header.cells
    used = [any(tidy(row[i]) for row in best.body if i < len(row)) for i in range(len(cells))]
    if best.is_sample:  # a gap among the names may have cells further down
        last = max(index for index, cell in enumerate(cells) if tidy(cell))
        used[:last] = [True] * last
    names = name_columns(cells, used, name)
    ends_in_feeds = head[: start + best.end].endswith(b"\n")
    body = _Body(name, best.delimiter, len(cells), list(names), ends_in_feeds, Problems())

    def blocks() -> Iterator[Block]:
        return body.blocks(_utf8_chunks(opener, codec), start + best.end, best.number + 1)

    return Grid(name, list(names.values()), blocks, body.warnings)


def _delimiter(given: str, name: str) -> str:
    sign = _NAMED.get(given.lower(), given)
    if len(sign) != 1 or not sign.isascii() or sign.isalnum() or sign in '"\r\n\0':
        cause = f"'{given}' cannot separate columns."
        remedy = "Give --delimiter one sign, such as ';', or the word tab."
        raise CrosspromError(Problem("bad-delimiter", name, cause, remedy))
    return sign


def _utf8_chunks(opener: Opener, codec: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(codec)()
    with opener() as stream:
        while chunk := stream.read(BLOCK_BYTES):
            yield chunk if codec == "utf-8" else decoder.decode(chunk).encode("utf-8", "replace")


def _head(opener: Opener, codec: str) -> tuple[bytes, bool]:
    head = bytearray()
    for chunk in _utf8_chunks(opener, codec):
        if len(head) >= limits.ROW_BYTES:
            return bytes(head), False
        head += chunk
    return bytes(head).removesuffix(_END_OF_FILE), True


@dataclass(frozen=True)
class _Reading:
    """The top of the file, as it looks with one delimiter."""

    delimiter: str
    header: Header
    number: int
    end: int
    body: Sequence[Sequence[str]]
    is_sample: bool

    @property
    def merit(self) -> tuple[int, bool, int, int]:
        width = len(self.header.cells)
        divided = 1 + sum(len(row) > 1 for row in self.body)
        is_table = width > 1 and 2 * divided > len(self.body) + self.header.position
        alike = sum(len(row) == width for row in self.body)
        return self.header.known, is_table, alike, width


def _reading(head: bytes, delimiter: str, is_whole: bool, knows: Knows | None) -> _Reading | None:
    numbered = enumerate(split_rows(head, delimiter.encode(), is_last=is_whole), start=1)
    filled = ((number, row, end) for number, (row, end) in numbered if tidy("".join(row)))
    top: list[tuple[int, list[str], int]] = []
    with suppress(UnclosedQuote):  # reported with its row, when the body is read
        top.extend(islice(filled, _SAMPLE_ROWS))
    if not top:
        return None
    rows = [row[: limits.TABLE_COLUMNS + 1] for _, row, _ in top]
    header = find_header(rows, knows)
    number, _, end = top[header.position]
    is_sample = not is_whole or len(top) == _SAMPLE_ROWS
    return _Reading(delimiter, header, number, end, rows[header.position + 1 :], is_sample)


@dataclass(frozen=True)
class _Piece:
    """The start of a block: ``count`` rows and empty lines, in ``length`` bytes."""

    columns: list[pa.Array]
    positions: RowNumbers
    count: int
    length: int


@dataclass(frozen=True)
class _Body:
    """The rows below the header."""

    name: str
    delimiter: str
    width: int
    kept: list[int]
    ends_in_feeds: bool
    """Whether the header's line ends in LF or CRLF, and not in a lone CR."""
    warnings: Problems

    def blocks(self, chunks: Iterator[bytes], skip: int, number: int) -> Iterator[Block]:
        data, following = b"", next(chunks, None)
        while following is not None:
            data, skip = data + following[skip:], max(0, skip - len(following))
            if (following := next(chunks, None)) is None:
                data = data.removesuffix(_END_OF_FILE)
            if b"\0" in data:
                cause = "The file holds zero bytes, as one does that was copied only in part."
                raise CrosspromError(Problem("not-text", self.name, cause, "Copy it again."))
            is_last = following is None
            while piece := self._regular(data, is_last) or self._irregular(data, is_last, number):
                if piece.columns:
                    yield piece.columns, number + piece.positions
                data, number = data[piece.length :], number + piece.count
            if len(data) > limits.ROW_BYTES:
                raise _overlong(f"{self.name}, row {number}")

    def _regular(self, data: bytes, is_last: bool) -> _Piece | None:
        """The usual case, at pyarrow's speed: tidy quotes, and every row as wide as the header."""
        length = len(data)
        if is_last:
            data = data.rstrip(b"\r\n") + b"\n"
        count, end = plain_rows(data, self.delimiter.encode())
        if not end or (is_last and end < len(data)) or data.startswith(codecs.BOM_UTF8):
            return None
        names = [str(index) for index in range(self.width)]
        try:
            table = pyarrow.csv.read_csv(
                pa.BufferReader(pa.py_buffer(data)[:end]),
                pyarrow.csv.ReadOptions(column_names=names, block_size=end + 1, use_threads=False),
                pyarrow.csv.ParseOptions(delimiter=self.delimiter, newlines_in_values=True),
                pyarrow.csv.ConvertOptions(
                    check_utf8=False, column_types=dict.fromkeys(names, pa.string())
                ),
            )
        except pa.ArrowInvalid:
            return None
        columns = [c.chunk(0) if c.num_chunks == 1 else c.combine_chunks() for c in table.columns]
        has_empty_lines = table.num_rows != count
        if has_empty_lines or any(text_bytes(columns[index]) for index in self._unnamed):
            return None
        kept = [columns[index] for index in self.kept]
        return _Piece(kept, np.arange(count, dtype=np.int64), count, length if is_last else end)

    @property
    def _unnamed(self) -> set[int]:
        return set(range(self.width)).difference(self.kept)

    def _irregular(self, data: bytes, is_last: bool, number: int) -> _Piece | None:
        rows: dict[int, list[str]] = {}
        count, end, unnamed = 0, 0, self._unnamed
        try:
            for cells, end in self._rows(data, is_last):
                if cells != [""]:
                    is_ended = data[end - 1] in b"\r\n"
                    rows[count] = self._fitted(cells, unnamed, number + count, is_ended)
                count += 1
                if len(rows) * self.width > _BLOCK_CELLS:
                    break
        except UnclosedQuote:
            raise _unclosed(f"{self.name}, row {number + count}") from None
        columns = columns_of(list(rows.values()))
        return _Piece(columns, np.array(list(rows), np.int64), count, end) if count else None

    def _rows(self, data: bytes, is_last: bool) -> Iterator[tuple[list[str], int]]:
        """Central leaves a lone CR in a cell unquoted. It is text if the row is not yet whole."""
        begun: list[str] = []
        for cells, end in split_rows(data, self.delimiter.encode(), is_last=is_last):
            row = [*begun[:-1], f"{begun[-1]}\r{cells[0]}", *cells[1:]] if begun else cells
            is_broken = data[end - 1 : end] == b"\r" and end < len(data) and row != [""]
            if self.ends_in_feeds and is_broken and len(row) < self.width:
                begun = row
            else:
                begun = []
                yield row, end

    def _fitted(
        self, cells: list[str], unnamed: set[int], number: int, is_ended: bool
    ) -> list[str]:
        """One cell for each kept column. Excel itself leaves out empty cells at a row's end."""
        if not tidy("".join(cells)):
            cells = []
        elif len(cells) <= self.kept[-1]:
            where = f"{self.name}, row {number}"
            if not is_ended:
                raise _cut_short(where)
            if not self.warnings:
                cause = "This is the first row with fewer cells than the header has names."
                remedy = (
                    "Its last cells are read as empty; check that none is missing further left."
                )
                self.warnings.add(Problem("short-row", where, cause, remedy))
        cells += [""] * (self.width - len(cells))
        if any(map(tidy, [*cells[self.width :], *(cells[index] for index in unnamed)])):
            raise self._surplus(number)
        return [cells[index] for index in self.kept]

    def _surplus(self, number: int) -> CrosspromError:
        cause = "The row has a cell under no column name, so its cells may have shifted."
        remedy = (
            f"Put quotes around any cell that holds {self.delimiter!r}, or name the column. "
            "If another sign separates the columns, give it with --delimiter."
        )
        return CrosspromError(Problem("long-row", f"{self.name}, row {number}", cause, remedy))


def _unclosed(where: str) -> CrosspromError:
    cause = 'A cell starts with a quotation mark (") that is never properly closed.'
    remedy = "Close or remove it. If the file was cut short, copy or export it again."
    return CrosspromError(Problem("unclosed-quote", where, cause, remedy))


def _cut_short(where: str) -> CrosspromError:
    cause = "The file ends in the middle of this row."
    remedy = "Copy or export it again. If the row is only a note, remove it."
    return CrosspromError(Problem("cut-short", where, cause, remedy))


def _overlong(where: str) -> CrosspromError:
    cause = f"A row is longer than {limits.ROW_BYTES // limits.MIB} MiB."
    remedy = 'Check that the file is a table, and that no quotation mark (") is left open.'
    return CrosspromError(Problem("too-large", where, cause, remedy))

"""Splitting delimited UTF-8 into rows, where pyarrow alone would refuse or misread it."""

import re
from collections.abc import Iterator

import numpy as np

_QUOTE = ord('"')
_LINE = re.compile(rb"([^\r\n]*)(\r\n|\r|\n|\Z)")
_OPENED = re.compile(rb' *"(?:[^"]++|"")*+')


class UnclosedQuote(Exception):  # noqa: N818
    """A cell opens a quotation that never ends, and would swallow the rows below."""


def plain_rows(data: bytes, delimiter: bytes) -> tuple[int, int]:
    """The number and length of the whole rows in ``data``; none if a quote or CR is astray."""
    if b"\r" in data and data.count(b"\r", 0, -1) != data.count(b"\r\n"):
        return 0, 0
    if b'"' not in data:
        return data.count(b"\n"), data.rfind(b"\n") + 1
    codes = np.frombuffer(b"\n" + data + b"\n", np.uint8)
    quotes = np.flatnonzero(codes == _QUOTE)
    is_edge = np.zeros(256, np.bool_)
    is_edge[list(b'"\r\n' + delimiter)] = True
    if not (is_edge[codes[quotes[::2] - 1]].all() and is_edge[codes[quotes[1::2] + 1]].all()):
        return 0, 0
    breaks = np.flatnonzero(codes[:-1] == ord("\n"))
    ends = breaks[np.searchsorted(quotes, breaks) % 2 == 0]  # the others are inside cells
    return len(ends) - 1, int(ends[-1])


def split_rows(data: bytes, delimiter: bytes, *, is_last: bool) -> Iterator[tuple[list[str], int]]:
    """Each whole row, and where it ends. Unless ``is_last``, the data may stop inside a row."""
    sign = re.escape(delimiter)
    cell = re.compile(rb' *"((?:[^"]++|"")*+)" *(?=[%s\r\n]|\Z)|[^%s\r\n]*' % (sign, sign))
    start = 0
    while start < len(data):
        line = _LINE.match(data, start)
        assert line
        if b'"' in line[1]:
            cells, end = _quoted_row(data, start, cell, is_last)
        else:
            cells, end = line[1].decode("utf-8", "replace").split(delimiter.decode()), line.end()
        # Even a last CR may be only half of a line end.
        if not is_last and end >= len(data) and not (cells and data.endswith(b"\n")):
            return
        yield cells, end
        start = end


def _quoted_row(
    data: bytes, at: int, cell: re.Pattern[bytes], is_last: bool
) -> tuple[list[str], int]:
    cells = []
    while match := cell.match(data, at):
        if match[1] is not None:
            cells.append(match[1].replace(b'""', b'"').decode("utf-8", "replace"))
        else:
            opened = _OPENED.match(data, at)
            if opened and not is_last and len(data) in (opened.end(), match.end()):
                return [], len(data)
            if opened and opened.end() >= match.end():  # unlike `"Very" good`, which is plain text
                raise UnclosedQuote
            cells.append(match[0].decode("utf-8", "replace"))
        at = match.end() + 1
        if data[at - 1 : at] in (b"", b"\r", b"\n"):
            break
    return cells, min(len(data), at + (data[at - 1 : at + 1] == b"\r\n"))

"""Reading an item's answers from cells of text."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from crossprom.files.arrow_text import (
    distinct_cells,
    text_bytes,
    text_offsets,
)
from crossprom.files.spellings import code_key, folded, is_blank, parse_number
from crossprom_scoring.evaluate import BLANK, Codes, Integers, Mask
from crossprom_scoring.instrument import Instrument

PUBLISHED = "published"
"""Says that the codes are the published ones, and no other coding's."""
TELLING_ANSWERS = 10
"""Fewer answers than this say nothing about their coding."""
_UNKNOWN = -2
_EMPTY = 128  # no character of one byte has this value


@dataclass(frozen=True, slots=True)
class Answers:
    codes: Codes
    """``BLANK`` where there is no answer, and where the cell is ``unknown``."""
    unknown: Mask
    """Cells that hold something else than an answer or a missing code. Never ignore these."""
    spellings: frozenset[str]
    """The distinct cells that are understood."""
    unknown_spellings: frozenset[str]


class AnswerReader:
    """Knows what the cells of one item's column can mean."""

    def __init__(
        self,
        instrument: Instrument,
        item: str,
        *,
        coding: str | None = None,
        missing: Iterable[str] = (),
        labels: Mapping[str, int] | None = None,
    ) -> None:
        self._codes = instrument.codes_by_number(item, coding)
        self._missing = {code_key(code) for code in missing}
        self._labels = {folded(label): code for label, code in (labels or {}).items()}

    def read(self, cells: pa.Array | pa.ChunkedArray) -> Answers:
        """Each distinct spelling is looked at once."""
        if isinstance(cells, pa.ChunkedArray):
            cells = cells.combine_chunks()
        spellings, keys = _single_characters(cells) or _any_text(cells)
        meanings = np.zeros(max(spellings, default=0) + 1, np.int16)
        meanings[list(spellings)] = list(map(self.code, spellings.values()))
        unknown = frozenset(cell for key, cell in spellings.items() if meanings[key] == _UNKNOWN)
        codes, understood = meanings.take(keys), frozenset(spellings.values()) - unknown
        return Answers(np.maximum(codes, BLANK), codes == _UNKNOWN, understood, unknown)

    def understands(self, cell: str) -> bool:
        return self.code(cell) != _UNKNOWN

    def code(self, cell: str) -> int:
        """Negative unless the cell is an answer."""
        if code_key(cell) in self._missing:
            return BLANK
        if folded(cell) in self._labels:
            return self._labels[folded(cell)]
        if is_blank(cell):
            return BLANK
        number = parse_number(cell)
        return _UNKNOWN if number is None else self._codes.get(number, _UNKNOWN)


def _any_text(cells: pa.Array) -> tuple[dict[int, str], Integers]:
    """The distinct spellings by a key, and each cell's key."""
    spellings, keys = distinct_cells(cells)
    return {key: cell or "" for key, cell in enumerate(spellings)}, keys


def _single_characters(cells: pa.Array) -> tuple[dict[int, str], Integers] | None:
    """The same with no hashing, for the usual column of digits and blanks: the key is the byte."""
    if cells.type != pa.string() or cells.null_count or not len(cells):
        return None
    lengths, content = np.diff(text_offsets(cells)), text_bytes(cells)
    if lengths.max() > 1:
        return None
    signs = np.frombuffer(content, np.uint8)
    if len(signs) < len(cells):
        filled, signs = signs, np.full(len(cells), _EMPTY, np.uint8)
        signs[lengths == 1] = filled
    keys = signs.astype(np.int64)
    present = np.flatnonzero(np.bincount(keys)).tolist()
    return {key: "" if key == _EMPTY else chr(key) for key in present}, keys

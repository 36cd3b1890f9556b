"""Comparing the scores that a table already holds with the recomputed ones."""

from collections.abc import Iterable, Iterator
from decimal import Decimal

import numpy as np
import pyarrow as pa

from crossprom.files.arrow_text import distinct_cells
from crossprom.files.spellings import folded, is_blank, parse_number
from crossprom.files.tables import Batch, Table
from crossprom.problems import Problem
from crossprom.workflows.score.tally import quoted

_ROWS_SHOWN = 5


class StoredScore:
    def __init__(self, table: Table, column: str, missing: Iterable[str]) -> None:
        self._table, self._column = table, column
        self._missing = {folded(code) for code in missing}
        self._count = 0
        self._first: list[tuple[int, str, str]] = []

    def compare(self, batch: Batch, recomputed: pa.Array) -> None:
        """Each distinct pair of a stored and a recomputed score is looked at once."""
        olds, old_of_row = distinct_cells(batch.column(self._column))
        news, new_of_row = distinct_cells(recomputed)
        keys = old_of_row * len(news) + new_of_row
        pairs = {k: (olds[k // len(news)], news[k % len(news)]) for k in np.unique(keys).tolist()}
        differing = [key for key, pair in pairs.items() if not self._agree(*pair)]
        positions = np.flatnonzero(np.isin(keys, differing))
        self._count += len(positions)
        for position in positions[: _ROWS_SHOWN - len(self._first)]:
            self._first.append((int(batch.rows[position]), *pairs[int(keys[position])]))

    def warnings(self) -> Iterator[Problem]:
        if not self._first:
            return
        (row, stored, recomputed), *others = self._first
        cause = f"The stored score is {quoted(stored)}, but the items give {recomputed or 'none'}."
        if others:
            rows = ", ".join(str(other[0]) for other in self._first)
            more = ", ..." if self._count > len(self._first) else ""
            cause += f" {self._count:,} rows differ: {rows}{more}"
            cause += "" if more else "."
        remedy = "The result holds both. Check which is right."
        yield Problem("score-differs", self._table.where(row, self._column), cause, remedy)

    def _agree(self, stored: str, recomputed: str) -> bool:
        """Equal but for rounding, to however many decimals either has."""
        if stored == recomputed or is_blank(stored):
            return True
        old, new = parse_number(stored), parse_number(recomputed)
        if old is None or new is None:
            return folded(stored) in self._missing
        unit = Decimal(10) ** max(int(number.as_tuple().exponent) for number in (old, new))
        return 2 * abs(old - new) <= min(unit, Decimal(1)) or folded(stored) in self._missing

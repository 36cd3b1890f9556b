"""Columns of text with few distinct values, each of which is looked at only once."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pyarrow as pa

from crossprom.files.arrow_text import distinct_cells, texts_at
from crossprom_scoring.evaluate import Integers, Mask


@dataclass(frozen=True, slots=True)
class Coded:
    values: Sequence[str]
    of_row: Integers
    """Each row's position in ``values``."""

    @classmethod
    def of(cls, cells: pa.Array) -> Self:
        return cls(*distinct_cells(cells))

    @classmethod
    def constant(cls, value: str, rows: int) -> Self:
        return cls([value], np.zeros(rows, np.int64))

    def __getitem__(self, row: int) -> str:
        return self.values[int(self.of_row[row])]

    def map(self, change: Callable[[str], str]) -> "Coded":
        return Coded(list(map(change, self.values)), self.of_row)

    def where(self, holds: Callable[[str], object] = bool) -> Mask:
        """By default, where the text is not empty."""
        return np.array([bool(holds(value)) for value in self.values], np.bool_)[self.of_row]

    def unless(self, rows: Mask, other: "Coded") -> "Coded":
        """The other's text in these rows."""
        of_row = np.where(rows, other.of_row + len(self.values), self.of_row)
        return Coded([*self.values, *other.values], of_row)

    def otherwise(self, other: "Coded") -> "Coded":
        """The other's text where this is empty."""
        return self.unless(~self.where(), other)

    def differs_from(self, other: "Coded") -> Mask:
        numbers = {value: n for n, value in enumerate({*self.values, *other.values})}
        mine, theirs = (np.array([numbers[v] for v in c.values])[c.of_row] for c in (self, other))
        return np.asarray(mine != theirs)

    def array(self, rows: Integers) -> pa.Array:
        return texts_at(self.values, self.of_row[rows])

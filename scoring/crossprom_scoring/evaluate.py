"""The Python back end: formulas over whole columns of answers, in exact integers."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import TypeAlias, assert_never

import numpy as np
import numpy.typing as npt

from crossprom_scoring.instrument import Instrument
from crossprom_scoring.lowering import formulas
from crossprom_scoring.tree import (
    Answered,
    AtLeastOne,
    Const,
    Formula,
    Node,
    Points,
    Product,
    Quotient,
    Ref,
    Steps,
    Sum,
)

BLANK = -1
"""Stands for no answer. No code is negative."""

Codes: TypeAlias = npt.NDArray[np.int16]
Integers: TypeAlias = npt.NDArray[np.int64]
Mask: TypeAlias = npt.NDArray[np.bool_]


@dataclass(frozen=True, slots=True)
class Exact:
    """A column of unrounded scores. Where ``valid`` is false, the numbers mean nothing."""

    valid: Mask
    numerator: Integers
    denominator: Integers
    decimals: int

    def scaled(self, decimals: int | None = None) -> Integers:
        """The scores in units of the last decimal, rounded half up."""
        unit: int = 10 ** (self.decimals if decimals is None else decimals)
        return (2 * unit * self.numerator + self.denominator) // (2 * self.denominator)

    def rounded(self) -> npt.NDArray[np.float64]:
        """The scores as they are reported, with NaN where there is none."""
        return np.where(self.valid, self.scaled() / 10**self.decimals, np.nan)

    def unrounded(self) -> npt.NDArray[np.float64]:
        return np.where(self.valid, self.numerator / self.denominator, np.nan)

    def __getitem__(self, rows: Mask | Integers) -> "Exact":
        return Exact(self.valid[rows], self.numerator[rows], self.denominator[rows], self.decimals)


def score_answers(
    instrument: Instrument, answers: Mapping[str, Codes], rule: str | None = None
) -> dict[str, Exact]:
    """Each reported score. ``answers`` holds codes or ``BLANK``, by item id.

    An item that is left out is blank in every row.
    """
    rows = len(next(iter(answers.values())))
    blank = np.full(rows, BLANK, np.int16)
    columns = {instrument.column(item): answers.get(item, blank) for item in instrument.items}
    evaluator = Evaluator(rows, columns)
    return {name: evaluator.score(each) for name, each in formulas(instrument, rule).items()}


class Evaluator:
    """Works out formulas over the same rows, and each of their bindings only once."""

    def __init__(
        self, rows: int, columns: Mapping[str, Codes], known: Mapping[str, Integers] | None = None
    ) -> None:
        self._rows = rows
        self._columns = columns
        self._known = dict(known or {})

    def score(self, formula: Formula) -> Exact:
        for name, node in formula.bindings.items():
            if name not in self._known:
                self._known[name] = self.column(node)
        valid = self.column(formula.count) >= formula.at_least
        numerator, denominator = self.column(formula.numerator), self.column(formula.denominator)
        return Exact(valid, numerator, denominator, formula.decimals)

    def column(self, node: Node) -> Integers:
        return np.broadcast_to(self._value(node), self._rows)

    def _value(self, node: Node) -> Integers:
        match node:
            case Const(value):
                return np.asarray(value, np.int64)
            case Answered(column, scale):
                return self._looked_up(column, dict.fromkeys(scale.points_by_code, 1), scale.values)
            case Points(column, scale):
                return self._looked_up(column, node.by_code, scale.values)
            case Ref(name):
                return self._known[name]
            case Sum(terms):
                return reduce(np.add, map(self._value, terms))
            case Product(factors):
                return reduce(np.multiply, map(self._value, factors))
            case AtLeastOne(of):
                return np.maximum(self._value(of), 1)
            case Steps(of, first, steps):
                values = np.array([first, *(value for _, value in steps)], np.int64)
                thresholds = [threshold for threshold, _ in steps]
                return values[np.searchsorted(thresholds, self._value(of), side="right")]
            case Quotient(dividend, divisor):
                return self._value(dividend) // self._value(divisor)
            case _:
                assert_never(node)

    def _looked_up(
        self, column: str, values: Mapping[int, int], codes: tuple[int, ...]
    ) -> Integers:
        table = np.zeros(max(codes) + 2, np.int64)  # BLANK picks the spare 0 at the end
        table[list(values)] = list(values.values())
        return table.take(self._columns[column])

"""From the scores of an instrument file to formulas in whole numbers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from crossprom_scoring.instrument import BandScore, Instrument, MeanScore, SumScore, TableScore
from crossprom_scoring.model import MOST_DECIMALS
from crossprom_scoring.tree import (
    Answered,
    AtLeastOne,
    Const,
    Formula,
    Node,
    Points,
    Ref,
    Steps,
    add,
    multiply,
)


class UnscorableError(ValueError):
    """A score's definition does not fit what it is computed from."""

    def __init__(self, cause: str, remedy: str) -> None:
        super().__init__(cause, remedy)
        self.cause, self.remedy = cause, remedy


@dataclass(frozen=True, slots=True)
class _Value:
    """``numerator / (unit * each of counts)``, which lies from ``lowest`` to ``highest``."""

    numerator: Node
    unit: int
    counts: tuple[Node, ...]
    lowest: Fraction
    highest: Fraction

    @property
    def denominator(self) -> Node:
        return multiply(Const(self.unit), *self.counts)


def formulas(instrument: Instrument, rule: str | None = None) -> dict[str, Formula]:
    """The formula of each reported score, by the score's id."""
    return dict(_formulas(_Same(instrument), rule))


@dataclass(frozen=True, slots=True)
class _Same:
    """An instrument as the key of a cache: it never changes, but its dicts cannot be hashed."""

    instrument: Instrument

    def __hash__(self) -> int:
        return id(self.instrument)


@lru_cache(maxsize=64)
def _formulas(key: _Same, rule: str | None) -> dict[str, Formula]:
    scores = key.instrument.scores_under(rule)
    return {name: formula(key.instrument, name, rule) for name in scores if not scores[name].hidden}


def formula(instrument: Instrument, score: str, rule: str | None = None) -> Formula:
    return _Lowering(instrument, rule).score(score)[0]


def decimals_of(numbers: Iterable[Decimal]) -> int:
    """The decimals that a table keeps: as many as any of its numbers is written with."""
    return max(0, *(-int(number.as_tuple().exponent) for number in numbers))


class _Lowering:
    def __init__(self, instrument: Instrument, rule: str | None) -> None:
        self._instrument = instrument
        self._scores = instrument.scores_under(rule)
        self._bindings: dict[str, Node] = {}

    def score(self, name: str) -> tuple[Formula, _Value]:
        score, column = self._scores[name], self._instrument.column(name)
        at_least = (score.at_least if isinstance(score, MeanScore) else None) or len(score.of)
        may_lack_some = at_least < len(score.of)
        flags, values = zip(*(self._operand(each, may_lack_some) for each in score.of), strict=True)
        count = self._bind(f"{column}_n", add(*flags))
        total = _total(values)
        summed = self._bind(f"{column}_sum", total.numerator)
        total = replace(total, numerator=summed)
        match score:
            case MeanScore():
                value = _scaled(_mean(total, values, count, at_least), score)
                decimals = score.decimals
            case SumScore():
                value = _scaled(total, score)
                decimals = _own_decimals(value) if score.decimals is None else score.decimals
            case TableScore():
                value, decimals = _stepped(summed, _table_steps(total, score))
            case BandScore():
                value, decimals = _stepped(summed, _band_steps(total, score))
        ratio, span = (value.numerator, value.denominator), (value.lowest, value.highest)
        return Formula(
            column, dict(self._bindings), count, at_least, *ratio, decimals, *span
        ), value

    def _operand(self, name: str, may_be_absent: bool) -> tuple[Node, _Value]:
        """Whether an item or score is there, and its value, which is 0 if it may be and is not."""
        if item := self._instrument.items.get(name):
            column = self._instrument.column(name)
            points = [Fraction(each) for each in item.scale.points_by_code.values()]
            unit = math.lcm(*(each.denominator for each in points))
            value = _Value(Points(column, item.scale, unit), unit, (), min(points), max(points))
            return Answered(column, item.scale), value
        inner, value = self.score(name)
        is_there = Steps(inner.count, 0, ((inner.at_least, 1),))
        if may_be_absent:
            value = replace(value, numerator=multiply(is_there, value.numerator))
        return is_there, value

    def _bind(self, name: str, node: Node) -> Ref:
        self._bindings[name] = node
        return Ref(name)


def _total(values: Sequence[_Value]) -> _Value:
    """The sum, over a common denominator."""
    unit = math.lcm(*(value.unit for value in values))
    terms = []
    for position, value in enumerate(values):
        others = [*values[:position], *values[position + 1 :]]
        counts = (count for other in others for count in other.counts)
        terms.append(multiply(Const(unit // value.unit), value.numerator, *counts))
    return _Value(
        add(*terms),
        unit,
        tuple(count for value in values for count in value.counts),
        sum((value.lowest for value in values), Fraction()),
        sum((value.highest for value in values), Fraction()),
    )


def _mean(total: _Value, values: Sequence[_Value], count: Ref, at_least: int) -> _Value:
    lowest = sum(sorted(value.lowest for value in values)[:at_least], Fraction()) / at_least
    highest = sum(sorted(value.highest for value in values)[-at_least:], Fraction()) / at_least
    if at_least == len(values):
        return _Value(total.numerator, total.unit * at_least, total.counts, lowest, highest)
    return _Value(total.numerator, total.unit, (*total.counts, AtLeastOne(count)), lowest, highest)


def _scaled(value: _Value, score: MeanScore | SumScore) -> _Value:
    offset, factor = Fraction(score.offset), Fraction(score.factor)
    unit = math.lcm(offset.denominator, factor.denominator)
    numerator = add(
        multiply(Const(int(offset * unit)), value.denominator),
        multiply(Const(int(factor * unit)), value.numerator),
    )
    ends = sorted(offset + factor * end for end in (value.lowest, value.highest))
    return _Value(numerator, value.unit * unit, value.counts, *ends)


def _own_decimals(value: _Value) -> int:
    exact = (n for n in range(MOST_DECIMALS + 1) if not value.counts and 10**n % value.unit == 0)
    return next(exact, 2)


def _table_steps(total: _Value, score: TableScore) -> Mapping[int, Decimal]:
    if total.counts or total.unit != 1:
        raise UnscorableError("A table needs a sum of whole numbers.", "Use bands instead.")
    sums = range(int(total.lowest), int(total.highest) + 1)
    if len(sums) != len(score.values) or any(each not in sums for each in score.values):
        cause = f"The sum runs from {sums[0]} to {sums[-1]}, and the table does not."
        raise UnscorableError(cause, "Give one value for each whole number in that range.")
    return dict(sorted(score.values.items()))


def _band_steps(total: _Value, score: BandScore) -> Mapping[int, Decimal]:
    if total.counts:
        cause = "Bands cannot be laid over a mean that allows blanks."
        raise UnscorableError(cause, "Use the items themselves, or remove at_least.")
    edges = [math.floor(band.up_to * total.unit) for band in score.bands if band.up_to is not None]
    starts = [edges[0], *(edge + 1 for edge in edges)]
    return {start: band.value for start, band in zip(starts, score.bands, strict=True)}


def _stepped(of: Ref, values: Mapping[int, Decimal]) -> tuple[_Value, int]:
    """``values`` holds each step's value by the sum at which it starts."""
    decimals = decimals_of(values.values())
    unit = 10**decimals
    (_, first), *steps = ((start, int(value * unit)) for start, value in values.items())
    span = Fraction(min(values.values())), Fraction(max(values.values()))
    return _Value(Steps(of, first, tuple(steps)), unit, (), *span), min(decimals, MOST_DECIMALS)

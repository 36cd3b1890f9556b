"""The one description of a score, from which XPath, REDCap calcs and Python all come.

Every node is a whole number and is never blank. So no engine's way with blanks or with decimal
fractions can touch a score: there is one division, and it is the rounding at the end.
"""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import TypeAlias, assert_never

from crossprom_scoring.instrument import Scale


@dataclass(frozen=True, slots=True)
class Const:
    value: int


@dataclass(frozen=True, slots=True)
class Answered:
    """1 if the item has an answer that counts, otherwise 0."""

    column: str
    scale: Scale


@dataclass(frozen=True, slots=True)
class Points:
    """What the item's answer counts for, times ``unit`` to make it whole; 0 if there is none."""

    column: str
    scale: Scale
    unit: int = 1

    @property
    def by_code(self) -> dict[int, int]:
        return {code: int(p * self.unit) for code, p in self.scale.points_by_code.items()}


@dataclass(frozen=True, slots=True)
class Ref:
    """A value worked out earlier: a hidden field of the form."""

    name: str


@dataclass(frozen=True, slots=True)
class Sum:
    terms: tuple["Node", ...]


@dataclass(frozen=True, slots=True)
class Product:
    factors: tuple["Node", ...]


@dataclass(frozen=True, slots=True)
class AtLeastOne:
    """The larger of a count and 1, so that not even a discarded result divides by zero."""

    of: "Node"


@dataclass(frozen=True, slots=True)
class Steps:
    """``first`` until ``of`` reaches a step's threshold, and from there on that step's value."""

    of: Ref
    first: int
    steps: tuple[tuple[int, int], ...]
    """Pairs of threshold and value, by rising threshold."""

    def ranges(self) -> Iterator[tuple[int | None, int | None, int]]:
        """From, through and value for each step that is not 0. None is an open end."""
        starts = [None, *(threshold for threshold, _ in self.steps)]
        ends = [*(threshold - 1 for threshold, _ in self.steps), None]
        values = [self.first, *(value for _, value in self.steps)]
        return (each for each in zip(starts, ends, values, strict=True) if each[2])


@dataclass(frozen=True, slots=True)
class Quotient:
    """Division, rounded down. Wherever the result is used, neither operand is negative."""

    dividend: "Node"
    divisor: "Node"


Node: TypeAlias = Const | Answered | Points | Ref | Sum | Product | AtLeastOne | Steps | Quotient


@dataclass(frozen=True, slots=True)
class Formula:
    """A score: ``numerator / denominator`` if ``count`` is ``at_least``, and otherwise none.

    A back end works out each of ``bindings`` in order, then ``rounded / 10 ** decimals``.
    """

    name: str
    bindings: Mapping[str, Node]
    count: Ref
    at_least: int
    numerator: Node
    denominator: Node
    decimals: int
    lowest: Fraction
    highest: Fraction

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and the highest score, as they are reported."""
        return round(float(self.lowest), self.decimals), round(float(self.highest), self.decimals)

    @property
    def rounded(self) -> Node:
        """The score in units of its last decimal, rounded half up."""
        unit = 10**self.decimals
        numerator = add(multiply(Const(2 * unit), self.numerator), self.denominator)
        return floor(numerator, multiply(Const(2), self.denominator), self.lowest * unit)


def add(*terms: Node) -> Node:
    kept: tuple[Node, ...] = tuple(term for term in terms if not isinstance(term, Const))
    if constant := sum(term.value for term in terms if isinstance(term, Const)):
        kept = (Const(constant), *kept)
    return Sum(kept) if len(kept) > 1 else kept[0] if kept else Const(0)


def multiply(*factors: Node) -> Node:
    flat = [f for each in factors for f in (each.factors if isinstance(each, Product) else [each])]
    constant = math.prod(factor.value for factor in flat if isinstance(factor, Const))
    kept: tuple[Node, ...] = tuple(each for each in flat if not isinstance(each, Const))
    if constant == 0 or not kept:
        return Const(constant)
    kept = kept if constant == 1 else (Const(constant), *kept)
    return Product(kept) if len(kept) > 1 else kept[0]


def floor(dividend: Node, divisor: Node, lowest: Fraction) -> Node:
    """The floor of a ratio of at least ``lowest``. Engines cut towards zero, hence the lift."""
    lift = max(0, math.ceil(-lowest))
    return add(Quotient(add(dividend, multiply(Const(lift), divisor)), divisor), Const(-lift))


def magnitude(node: Node, bindings: Mapping[str, Node]) -> int:
    """A bound on the size of any number that arises while the node is worked out."""

    def size(node: Node) -> int:
        match node:
            case Const(value):
                return abs(value)
            case Answered():
                return 1
            case Points():
                return max(map(abs, node.by_code.values()))
            case Ref(name):
                return size(bindings[name])
            case Sum(terms):
                return sum(map(size, terms))
            case Product(factors):
                return math.prod(max(size(factor), 1) for factor in factors)
            case AtLeastOne(of):
                return max(size(of), 1)
            case Steps(_, first, steps):
                return max(abs(first), *(abs(value) for _, value in steps), 0)
            case Quotient(dividend, divisor):
                return max(size(dividend), size(divisor))
            case _:
                assert_never(node)

    return size(node)

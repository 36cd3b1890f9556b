"""The XPath back end: formulas as XLSForm expressions.

Only idioms on which JavaRosa, Web Forms and Enketo agree are used. They differ on ``round()``,
``floor()``, ``coalesce()`` and arithmetic with a blank, so none of those appears.
"""

from collections.abc import Iterable, Sequence
from typing import assert_never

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

_LONGEST_CHAIN = 64
"""The engines nest one level for each ``+``, and overflow their stack near a thousand."""


def field(name: str) -> str:
    return f"${{{name}}}"


def is_one_of(name: str, codes: Sequence[str]) -> str:
    tests = " or ".join(f"{field(name)} = '{code}'" for code in codes)
    return f"({tests})" if len(codes) > 1 else tests


def has_score(formula: Formula) -> str:
    return f"{field(formula.count.name)} >= {formula.at_least}"


def value(formula: Formula) -> str:
    """The rounded score, for use where ``has_score`` holds."""
    if formula.denominator == Const(10**formula.decimals):  # there is nothing to round
        whole = formula.numerator
    else:
        whole = formula.rounded
    return f"{_factor(whole)} div {10**formula.decimals}" if formula.decimals else expression(whole)


def expression(node: Node) -> str:
    match node:
        case Const(number):
            return str(number)
        case Answered():
            return f"if({_counts(node)}, 1, 0)"
        case Points():
            return _points(node)
        case Ref(name):
            return field(name)
        case Sum(terms):
            return _sum(map(expression, terms))
        case Product(factors):
            return " * ".join(map(_factor, factors))
        case AtLeastOne(of):
            return f"max({expression(of)}, 1)"
        case Steps(of):
            return _sum(f"if({_within(of, a, b)}, {number}, 0)" for a, b, number in node.ranges())
        case Quotient(dividend, divisor):
            is_bare = isinstance(divisor, Const | Ref)
            below = expression(divisor) if is_bare else f"({expression(divisor)})"
            return f"int({_factor(dividend)} div {below})"
        case _:
            assert_never(node)


def _factor(node: Node) -> str:
    return f"({expression(node)})" if isinstance(node, Sum | Steps | Points) else expression(node)


def _sum(terms: Iterable[str]) -> str:
    chain = list(terms) or ["0"]
    if len(chain) > _LONGEST_CHAIN:
        starts = range(0, len(chain), _LONGEST_CHAIN)
        return _sum(f"({_sum(chain[start : start + _LONGEST_CHAIN])})" for start in starts)
    return " + ".join(chain).replace("+ -", "- ")


def _counts(node: Answered | Points) -> str:
    """A blank is not at least 0, on any engine."""
    answer = field(node.column)
    return " and ".join([f"{answer} >= 0", *(f"{answer} != {c}" for c in node.scale.unscored)])


def _points(node: Points) -> str:
    answer, by_code = field(node.column), node.by_code
    if all(code == points for code, points in by_code.items()):
        return f"if({_counts(node)}, number({answer}), 0)"
    return _sum(f"if({answer} = {code}, {points}, 0)" for code, points in by_code.items() if points)


def _within(of: Ref, lowest: int | None, highest: int | None) -> str:
    if lowest == highest:
        return f"{field(of.name)} = {lowest}"
    bounds = ((">=", lowest), ("<=", highest))
    return " and ".join(f"{field(of.name)} {sign} {end}" for sign, end in bounds if end is not None)

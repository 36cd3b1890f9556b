"""The REDCap back end: a formula as the text of calculated fields.

Versions of REDCap disagree on what a blank adds up to and compares with, and a missing data code
can be any text or number. So an answer is only ever matched against its codes, and all that
reaches the arithmetic is a whole number. Nothing relies on ``if`` skipping the branch not taken.
"""

from collections.abc import Iterable, Iterator
from typing import assert_never

from crossprom_scoring.instrument import Scale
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


def score_calc(formula: Formula) -> str:
    """The rounded score, or a blank. The formula's bindings must be fields above it."""
    rounded = calc(formula.rounded)
    if formula.decimals:
        rounded = f"{rounded} / {10**formula.decimals}"
    return f"if({calc(formula.count)} >= {formula.at_least}, {rounded}, '')"


def calc(node: Node) -> str:
    """Text that can stand as an operand, with no brackets around it."""
    match node:
        case Const(value):
            return _number(value)
        case Answered(column, scale):
            return f"if({is_answered(column, scale)}, 1, 0)"
        case Ref(name):
            return f"[{name}]"
        case Sum() | Points() | Steps():
            terms = list(_terms(node)) or ["0"]
            return f"sum({', '.join(terms)})" if len(terms) > 1 else terms[0]
        case Product(factors):
            return f"({' * '.join(map(calc, factors))})"
        case AtLeastOne(of):
            return f"max({calc(of)}, 1)"
        case Quotient(dividend, divisor):
            return f"rounddown({calc(dividend)} / {calc(divisor)}, 0)"
        case _:
            assert_never(node)


def is_answered(column: str, scale: Scale) -> str:
    """The condition that an item has an answer that counts."""
    if scale.max is None:
        return is_one_of(column, scale.points_by_code)
    # To some versions a blank is 0 in a comparison with a number, but never equal to '0'.
    within = f"[{column}] >= {max(scale.min, 1)} and [{column}] <= {scale.max}"
    return within if scale.min else f"[{column}] = '0' or ({within})"


def is_one_of(column: str, codes: Iterable[object]) -> str:
    return " or ".join(f"[{column}] = '{code}'" for code in codes)


def _terms(node: Node) -> Iterator[str]:
    """The node as one flat sum, since REDCap fails where ``if`` is nested deeply."""
    match node:
        case Sum(terms):
            for term in terms:
                yield from _terms(term)
        case Points(column, scale) if scale.max is not None:
            yield f"if({is_answered(column, scale)}, [{column}] * {node.unit}, 0)"
        case Points(column):
            counted = ((code, points) for code, points in node.by_code.items() if points)
            yield from (f"if([{column}] = '{code}', {_number(n)}, 0)" for code, n in counted)
        case Steps(of):
            for start, end, value in node.ranges():
                yield f"if({_within(calc(of), start, end)}, {_number(value)}, 0)"
        case _:
            yield calc(node)


def _within(value: str, start: int | None, end: int | None) -> str:
    if start is not None and start == end:
        return f"{value} = {_number(start)}"
    bounds = ((">=", start), ("<=", end))
    tests = [f"{value} {sign} {_number(bound)}" for sign, bound in bounds if bound is not None]
    return " and ".join(tests) or "1 = 1"


def _number(value: int) -> str:
    return f"({value})" if value < 0 else str(value)

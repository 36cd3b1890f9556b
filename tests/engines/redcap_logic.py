"""Our model of the language of REDCap's calculations and branching logic.

REDCap itself cannot run in these tests, so this checks a reading of its documentation, not the
program. Where versions differ, a ``Behaviour`` chooses. Where nothing is documented the model
takes the harsher reading: ``if`` works out both branches, and dividing by zero is a fault.
"""

import math
import operator
import re
from dataclasses import dataclass
from functools import cache, reduce
from statistics import fmean

from lark import Lark, LarkError

BLANK = ""
DEEPEST_IF = 80

_PARSER = Lark(
    r"""
    ?either: both ("or"i both)*
    ?both: comparison ("and"i comparison)*
    ?comparison: terms (COMPARE terms)?
    ?terms: factors (SIGN factors)*
    ?factors: signed (SCALE signed)*
    ?signed: atom | SIGN signed | power
    power: "(" either ")" "^" "(" either ")"
    ?atom: NUMBER -> number
         | TEXT -> text
         | FIELD -> field
         | NAME "(" either ("," either)* ")" -> call
         | "(" either ")"

    COMPARE: "<=" | ">=" | "<>" | "!=" | "=" | "<" | ">"
    SIGN: "+" | "-"
    SCALE: "*" | "/"
    NUMBER: /\d+(\.\d+)?/
    TEXT: /'[^']*'/ | /"[^"']*"/
    FIELD: /\[[a-z][a-z0-9_]*\]/
    NAME: /[a-z_]+/
    %ignore /\s+/
    """,
    start="either",
    parser="lalr",
)
_NUMERAL = re.compile(r"-?(\d+(\.\d+)?|\.\d+)", re.ASCII)
_ARITHMETIC = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}
_ORDER = {
    "=": operator.eq,
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
}
_AGGREGATES = {"sum": sum, "mean": fmean, "min": min, "max": max}
_ROUNDINGS = {"round": lambda x: math.floor(x + 0.5), "rounddown": math.floor, "roundup": math.ceil}
_ARGUMENT_COUNTS = {"if": (3, 3), "concat": (1, math.inf)}
_ARGUMENT_COUNTS |= dict.fromkeys(_AGGREGATES, (1, math.inf)) | dict.fromkeys(_ROUNDINGS, (1, 2))


class LogicError(AssertionError):
    """REDCap would refuse the expression, or might fail on it."""


@dataclass(frozen=True)
class Behaviour:
    """What one version of REDCap makes of a blank."""

    adds_as_zero: bool
    """In arithmetic and in a ``sum`` of nothing else. Otherwise the result is blank."""
    compares_as_zero: bool
    """Against a number, as in ``[a] = 0`` and ``[a] < 5``. Otherwise both are false."""


BEHAVIOURS = tuple(
    Behaviour(adds, compares) for adds in (False, True) for compares in (False, True)
)


class Expression:
    """A parsed expression. Values are doubles, or text as a field holds it."""

    def __init__(self, text):
        self._tree = _parse(text)
        self.fields = {node.children[0][1:-1] for node in self._tree.find_data("field")}

    def value(self, record, behaviour):
        return _Evaluation(record, behaviour).of(self._tree)


def number(value):
    """The value as a double, or None for a blank or other text."""
    if isinstance(value, str):
        return float(value) if _NUMERAL.fullmatch(value) else None
    return float(value)


def text(value):
    """The value as REDCap stores it: PHP prints 14 significant digits."""
    return value if isinstance(value, str) else f"{value + 0.0:.14g}"


@cache
def _parse(expression):
    try:
        tree = _PARSER.parse(expression)
    except LarkError as error:
        raise LogicError(f"bad syntax: {error}") from None
    if_depth = {}
    for node in tree.iter_subtrees():  # Children come before their parents.
        name, *arguments = node.children
        if node.data == "call":
            fewest, most = _ARGUMENT_COUNTS.get(name, (math.inf, 0))
            if not fewest <= len(arguments) <= most:
                raise LogicError(f"no function {name} takes {len(arguments)} arguments")
        below = max(if_depth.get(id(child), 0) for child in node.children)
        if_depth[id(node)] = below + (node.data == "call" and name == "if")
    if if_depth[id(tree)] >= DEEPEST_IF:
        raise LogicError("if is nested too deeply")
    return tree


class _Evaluation:
    """Has a method for each rule of the grammar, which takes the values of the rule's parts."""

    def __init__(self, record, behaviour):
        self._record = record
        self._behaviour = behaviour

    def of(self, node):
        parts = [part.value if isinstance(part, str) else self.of(part) for part in node.children]
        return getattr(self, node.data)(*parts)

    def number(self, numeral):
        return float(numeral)

    def text(self, quoted):
        return quoted[1:-1]

    def field(self, bracketed):
        return self._record.get(bracketed[1:-1], BLANK)

    def either(self, *conditions):
        return any(map(number, conditions))

    def both(self, *conditions):
        return all(map(number, conditions))

    def comparison(self, left, symbol, right):
        if symbol in ("<>", "!="):
            return not self.comparison(left, "=", right)
        both_text = isinstance(left, str) and isinstance(right, str)
        as_zero = self._behaviour.compares_as_zero and not both_text
        numbers = [_operand(value, as_zero) for value in (left, right)]
        if None in numbers:
            return symbol == "=" and left == right
        return _ORDER[symbol](*numbers)

    def terms(self, first, *rest):
        steps = zip(rest[::2], rest[1::2], strict=True)
        return reduce(
            lambda left, step: self._apply(_ARITHMETIC[step[0]], left, step[1]), steps, first
        )

    factors = terms

    def signed(self, sign, value):
        return self.terms(0.0, sign, value)

    def power(self, base, exponent):
        return self._apply(math.pow, base, exponent)

    def call(self, name, *arguments):
        if name == "if":
            condition, then, otherwise = arguments
            return then if number(condition) else otherwise
        if name == "concat":
            return "".join(map(text, arguments))
        if name in _ROUNDINGS:
            return self._round(_ROUNDINGS[name], *arguments)
        numbers = [value for value in map(number, arguments) if value is not None]
        if numbers:
            return _AGGREGATES[name](numbers)
        return 0.0 if self._behaviour.adds_as_zero else BLANK

    def _round(self, to_whole, value, decimals=0.0):
        return self._apply(lambda x, places: to_whole(x * 10**places) / 10**places, value, decimals)

    def _apply(self, operation, *values):
        numbers = [_operand(value, self._behaviour.adds_as_zero) for value in values]
        try:
            return BLANK if None in numbers else operation(*numbers)
        except ZeroDivisionError:
            raise LogicError("division by zero") from None


def _operand(value, blank_is_zero):
    return 0.0 if blank_is_zero and value == BLANK else number(value)

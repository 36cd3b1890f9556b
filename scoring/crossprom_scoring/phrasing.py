"""The turns of phrase that messages share: counts, lists of names, and suggestions."""

import difflib
from collections.abc import Collection, Iterable, Sequence
from decimal import Decimal
from itertools import pairwise


def counted(number: int, noun: str) -> str:
    """Such as ``1 row`` or ``2,500 rows``."""
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def all_of(names: Sequence[str]) -> str:
    """Such as ``a, b and c``."""
    return " and ".join(filter(None, [", ".join(names[:-1]), *names[-1:]]))


def some_of(names: Sequence[str], most: int = 8) -> str:
    """Such as ``a, b and 3 more``."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest:,} more" if rest > 0 else "")


def run_of(numbers: Iterable[Decimal]) -> str:
    """Such as ``0 to 4``, or ``0, 10, 20`` if there are gaps."""
    ordered = sorted(numbers)
    if len(ordered) > 2 and all(high - low == 1 for low, high in pairwise(ordered)):
        return f"{ordered[0]} to {ordered[-1]}"
    return ", ".join(map(str, ordered))


def use_one_of(known: Iterable[str]) -> str:
    return f"Use one of: {', '.join(known)}."


def suggestion(name: str, known: Collection[str], otherwise: str = "") -> str:
    """The remedy for an unknown name. With none close to it, ``otherwise`` or else all of them."""
    close = difflib.get_close_matches(name, known, n=1)
    return f"Did you mean '{close[0]}'?" if close else otherwise or use_one_of(known)

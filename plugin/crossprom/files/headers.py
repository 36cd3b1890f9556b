"""Column names: comparing them, and finding the row that holds them."""

import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from crossprom.files import limits
from crossprom.files.spellings import parse_number, tidy
from crossprom.problems import CrosspromError, Problem

Knows = Callable[[str], bool]
"""Whether the caller expects a column of this name, which it is given as a ``header_key``."""


def header_key(name: str) -> str:
    """A name less its letter case and stray spaces. Spaces inside it count as one underscore."""
    return "_".join(tidy(unicodedata.normalize("NFKC", name)).casefold().split())


@dataclass(frozen=True)
class Header:
    position: int
    """Among the rows that were searched."""
    cells: Sequence[str]
    known: int
    """How many of its names the caller expects."""


def find_header(rows: Sequence[Sequence[str]], knows: Knows | None) -> Header:
    """The first of these filled rows that is not a title."""
    rows = rows[: limits.TITLE_ROWS]
    filled = [[cell for cell in row if tidy(cell)] for row in rows]
    known = [sum(knows(header_key(cell)) for cell in row) if knows else 0 for row in filled]
    widths = [len(row) for row in filled]
    # A lone known name may be chance, such as the participant P1 below a header of unknown names.
    first_wide = next(index for index, width in enumerate(widths) if 2 * width > max(widths))
    is_evident = max(known) > 1 or any(known[: first_wide + 1])
    if is_evident:
        position = next(index for index, count in enumerate(known) if 2 * count > max(known))
    else:
        position = first_wide + _is_wordy_title(rows[first_wide:])
    return Header(position, rows[position], known[position])


def _is_wordy_title(rows: Sequence[Sequence[str]]) -> bool:
    """Such as ``Knee study, 2025``: too short for the names and the rows that follow it."""
    if len(rows) < 3:
        return False
    first, second, *rest = rows
    has_names = all(tidy(cell) and parse_number(cell) is None for cell in second)
    return has_names and len(first) < len(second) and all(len(row) == len(second) for row in rest)


def name_columns(header: Sequence[str], used: Sequence[bool], where: str) -> dict[int, str]:
    """A name for each column, by position. One with no name and no content is left out."""
    if len(header) > limits.TABLE_COLUMNS:
        cause = f"The table has more than {limits.TABLE_COLUMNS:,} columns."
        raise CrosspromError(Problem("too-large", where, cause, "Check that it is the right file."))
    return {
        index: tidy(name) or f"column_{index + 1}"
        for index, name in enumerate(header)
        if tidy(name) or used[index]
    }


def distinct(names: Sequence[str]) -> tuple[str, ...]:
    """The names, with ``(2)`` after the second of two that are the same, and so on."""
    taken, counts, result = set(names), dict.fromkeys(names, 0), []
    for name in names:
        counts[name] += 1
        while counts[name] > 1 and f"{name} ({counts[name]})" in taken:
            counts[name] += 1
        result.append(name if counts[name] == 1 else f"{name} ({counts[name]})")
    return tuple(result)

"""Who is in the sample: a paper's first table."""

from collections.abc import Sequence

import numpy as np

from crossprom.analysis.cohort import Cohort
from crossprom.analysis.grouping import Grouping, categories
from crossprom.analysis.results import Results
from crossprom.files.spellings import parse_number
from crossprom_scoring.psychometrics.classical import summarise
from crossprom_scoring.psychometrics.estimation import Flags, attempt

USUAL_COLUMNS = ("age", "sex", "gender")
"""Described without being asked for, where the data have them."""

_USUAL_FIELDS = ("side", "country", "locale", "site")
_MOST_CATEGORIES = 12
_MOST_CODES = 6
"""A column of numbers with more values than this is a measurement."""


def describe(cohort: Cohort, asked: Sequence[str], grouping: Grouping | None) -> Results:
    """For each column, a summary of everyone and one of each group."""
    usual = [name for name in (*USUAL_COLUMNS, *_USUAL_FIELDS) if name in cohort.columns]
    columns = {name.casefold(): name for name in (*usual, *asked)}.values()
    groups = enumerate(grouping.names) if grouping else ()
    parts = {name: grouping.membership == group for group, name in groups if grouping}
    found = {}
    for column in columns:
        names, positions = categories(cohort.columns[column], countries=column == "country")
        if column in asked or (len(names) > 1 and not (grouping and column == grouping.column)):
            found[column] = _column(names, positions, parts, is_label=column in _USUAL_FIELDS)
    return found


def _column(
    names: Sequence[str], positions: np.ndarray, parts: dict[str, Flags], *, is_label: bool
) -> Results:
    numbers = [float(n) for name in names if (n := parse_number(name)) is not None]
    if len(numbers) == len(names) > _MOST_CODES and not is_label:
        values = np.array([*numbers, np.nan])[positions]
        summaries = {name: attempt(summarise, values[rows]) for name, rows in parts.items()}
        return {"kind": "number", "all": summarise(values), "groups": summaries}

    sizes = np.bincount(positions[positions >= 0], minlength=len(names))
    shown = np.sort(np.argsort(-sizes, kind="stable")[:_MOST_CATEGORIES])

    def counted(own: np.ndarray) -> Results:
        counts = {names[position]: int((own == position).sum()) for position in shown}
        missing = int((own < 0).sum())
        other = len(own) - missing - sum(counts.values())
        return {"n": len(own), "counts": counts, "other": other, "missing": missing}

    by_group = {name: counted(positions[rows]) for name, rows in parts.items()}
    return {"kind": "category", "all": counted(positions), "groups": by_group}

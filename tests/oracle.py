"""The published scoring rules, written a second time in exact fractions.

Nothing here comes from crossprom or its instrument files. The tables are read from the reference
material, so a slip in ours cannot be repeated. Answers are codes by item id; blanks are left out.
"""

import math
import re
from fractions import Fraction
from functools import cache
from itertools import pairwise

from tests.needs import shared


def ids(prefix, numbers):
    return [
        f"{prefix}{n}" for n in (range(1, numbers + 1) if isinstance(numbers, int) else numbers)
    ]


KOOS_LIKE = {
    "koos": {
        "symptoms": ids("s", 7),
        "pain": ids("p", 9),
        "adl": ids("a", 17),
        "sport": ids("sp", 5),
        "qol": ids("q", 4),
    },
    "koos_child": {
        "symptoms": ids("s", 7),
        "pain": ids("p", [1, 2, 3, 4, "6a", "6b", "8a", 9]),
        "adl": ids("a", [1, 2, 3, 5, 7, 10, 12, 13, 14, 16, 17]),
        "sport": ids("sp", [1, 2, 3, 4, 5, "n6", "n7"]),
        "qol": ids("q", [1, 2, 3, 4, "n5", "n6"]),
    },
    "hoos": {
        "symptoms": ids("s", 5),
        "pain": ids("p", 10),
        "adl": ids("a", 17),
        "sport": ids("sp", 4),
        "qol": ids("q", 4),
    },
    "koos_12": {
        "pain": ids("p", [1, 5, 6, 8]),
        "function": ["a3", "a4", "a7", "sp4"],
        "qol": ids("q", 4),
    },
    "hoos_12": {
        "pain": ids("p", [1, 4, 5, 7]),
        "function": ["a3", "a4", "a7", "sp4"],
        "qol": ids("q", 4),
    },
}
LOOKED_UP = {  # in the order of the reference table's columns
    "koos_jr": ["s6", "p2", "p3", "p6", "p9", "a3", "a5"],
    "hoos_jr": ["p5", "p10", "a3", "a5", "a12", "a14"],
    "koos_ps": ["a10", "a9", "a3", "a5", "sp4", "sp5", "sp1"],
    "hoos_ps": ["a1", "a13", "a14", "sp2", "sp3"],
}
HARRIS_POINTS = {
    "pain": [44, 40, 30, 20, 10, 0],
    "limp": [11, 8, 5, 0],
    "support": [11, 7, 5, 3, 2, 0, 0],
    "distance": [11, 8, 5, 2, 0],
    "stairs": [4, 2, 1, 0],
    "shoes": [4, 2, 0],
    "sitting": [5, 3, 0],
    "transport": [1, 0],
}
DEFORMITY = ["fixed_flexion", "fixed_adduction", "fixed_rotation", "leg_length"]
# Harris's index: degrees times a weight, over these spans. A band earns the index at its top.
INDEX = {
    "flexion": (
        [0, 8, 16, 24, 32, 40, 45, 55, 65, 70, 75, 80, 90, 100, 110],
        [(45, 10), (90, 6), (110, 3)],
    ),
    "abduction": ([0, 5, 10, 15, 20], [(15, 8), (20, 2)]),
    "external_rotation": ([0, 5, 10, 15], [(15, 4)]),
    "adduction": ([0, 5, 10, 15], [(15, 2)]),
}
DECIMALS = {"koos_jr": 3, "hoos_jr": 3, "koos_ps": 1, "hoos_ps": 1, "mhhs": 0}


def exact_scores(instrument, answers, rule=None):
    """Each score as a fraction, or None."""
    if instrument in KOOS_LIKE:
        return _koos_like(instrument, answers)
    if instrument in LOOKED_UP:
        total = _sum([answers.get(item) for item in LOOKED_UP[instrument]])
        return {"total": None if total is None else _short_form_tables()[instrument][total]}
    if instrument in ("oks", "ohs"):
        return {"total": _from_mean(answers, ids("q", 12), 10, lambda mean: 12 * mean)}
    if instrument in ("dash", "quickdash"):
        count, needed = (30, 27) if instrument == "dash" else (11, 11 if rule == "2007" else 10)
        parts = {
            "disability": (ids("q", count), needed),
            "work": (ids("w", 4), 4),
            "sport": (ids("sp", 4), 4),
        }
        return {
            name: _from_mean(answers, items, least, lambda mean: 25 * (mean - 1))
            for name, (items, least) in parts.items()
        }
    return _harris(instrument, answers, rule)


def half_up(value, decimals):
    unit = 10**decimals
    return None if value is None else Fraction(math.floor(value * unit + Fraction(1, 2)), unit)


def reported_scores(instrument, answers, rule=None):
    exact = exact_scores(instrument, answers, rule)
    return {name: half_up(value, DECIMALS.get(instrument, 2)) for name, value in exact.items()}


def pooled_koos(answers, source, target):
    """The three subscales that pool, on the target country's metric, as reported."""
    exact = exact_scores("koos", answers)
    converted = {name: convert(name, exact[name], source, target) for name in ("pain", "sport")}
    return {name: half_up(value, 2) for name, value in (converted | {"qol": exact["qol"]}).items()}


def convert(score, value, source, target):
    if value is None:
        return None
    rows = zip(table_11()[score][source], table_11()[score][target], strict=True)
    for (x, y), (next_x, next_y) in pairwise(rows):
        if x <= value <= next_x:
            return y + (next_y - y) * (value - x) / (next_x - x)
    raise AssertionError(f"{value} is outside the table")


@cache
def table_11():
    """Krogsgaard's columns, by score and country."""
    paper = shared("papers/krogsgaard-cross-cultural-dif.txt").read_text(encoding="utf-8")
    lines = re.findall(r"(?m)^(?:[\d,]+\t){3}[\d,\t]*$", paper)
    rows = [[Fraction(cell.replace(",", ".")) for cell in line.split()] for line in lines]
    return {
        score: {
            country: [row[first + place] for row in rows if len(row) > first]
            for place, country in enumerate(("DK", "NO", "SE"))
        }
        for score, first in (("pain", 0), ("sport", 3))
    }


@cache
def _short_form_tables():
    page = shared("instruments/rules.md").read_text(encoding="utf-8")
    rows = [line.split("|")[2:-1] for line in re.findall(r"(?m)^\| \d+ \|[\d. |]+$", page)]
    columns = zip(LOOKED_UP, zip(*rows, strict=True), strict=True)
    return {name: [Fraction(cell) for cell in cells if cell.strip()] for name, cells in columns}


def _koos_like(instrument, answers):
    scores = {
        name: _from_mean(answers, items, len(items) / 2, lambda mean: 100 - 25 * mean)
        for name, items in KOOS_LIKE[instrument].items()
    }
    if instrument.endswith("_12"):
        total = _sum(list(scores.values()))
        scores["summary"] = None if total is None else total / 3
    return scores


def _harris(instrument, answers, rule):
    pain, *function = (
        points[answers[item] - 1] if item in answers else None
        for item, points in HARRIS_POINTS.items()
    )
    if instrument == "mhhs":
        raw = _sum([pain, *function])
        return {"raw": raw, "total": None if raw is None else raw * Fraction(11, 10)}
    within_limits = _sum([answers.get(item) for item in DEFORMITY])
    domains = {
        "pain_score": pain,
        "function_score": _sum(function),
        "deformity_score": None if within_limits is None else 4 * (within_limits == 4),
        "motion_score": _total_degrees(answers) if rule == "total-degrees" else _banded(answers),
    }
    return {"total": _sum(list(domains.values())), **domains}


def _total_degrees(answers):
    degrees = _sum([answers.get(angle) for angle in [*INDEX, "internal_rotation"]])
    return None if degrees is None else sum(degrees > edge for edge in (30, 60, 100, 160, 210))


def _banded(answers):
    if not INDEX.keys() <= answers.keys():
        return None
    tenths = 0
    for angle, (tops, spans) in INDEX.items():
        top = next((top for top in tops if answers[angle] <= top), tops[-1])
        tenths += sum(next(w for end, w in spans if degree <= end) for degree in range(1, top + 1))
    return Fraction(tenths, 10) / 20


def _from_mean(answers, items, needed, scaled):
    given = [answers[item] for item in items if item in answers]
    return scaled(Fraction(sum(given), len(given))) if len(given) >= needed else None


def _sum(values):
    return None if None in values else sum(values)

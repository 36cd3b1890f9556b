"""Construct validity: correlations with other measures, against what was expected of them."""

from collections.abc import Collection
from dataclasses import dataclass

from crossprom.analysis.results import Results
from crossprom.files.spellings import parse_number
from crossprom.problems import CrosspromError, Problem
from crossprom_scoring.psychometrics.classical import summarise
from crossprom_scoring.psychometrics.correlation import Method, correlate
from crossprom_scoring.psychometrics.estimation import Floats, Unavailable, attempt


@dataclass(frozen=True)
class Comparator:
    column: str
    scale: str | None = None
    """None compares every scale."""
    expected: tuple[float, float] | None = None


def parse_comparator(text: str, scales: Collection[str]) -> Comparator:
    """From ``[SCALE:]COLUMN[=LOW..HIGH]``."""
    column, expected = text, None
    if "=" in text:
        column, _, span = text.rpartition("=")
        ends = [parse_number(end) for end in span.split("..")]
        bounds = [float(end) for end in ends if end is not None]
        if not (len(ends) == len(bounds) == 2 and -1 <= bounds[0] < bounds[1] <= 1):
            cause = f"'{span}' is not a range of correlations."
            remedy = "Give the lower end first, such as sf36_pf=0.5..1 or pain_vas=-1..-0.4."
            raise CrosspromError(Problem("bad-hypothesis", "--compare", cause, remedy))
        expected = bounds[0], bounds[1]
    scale, _, rest = column.partition(":")
    if rest and scale.strip().lower() in scales:
        return Comparator(rest.strip(), scale.strip().lower(), expected)
    return Comparator(column.strip(), None, expected)


def compare(comparator: Comparator, scores: Floats, values: Floats, judged_by: Method) -> Results:
    found = {
        method: attempt(correlate, scores, values, method) for method in ("pearson", "spearman")
    }
    judged, confirmed = found[judged_by], None
    if comparator.expected and not isinstance(judged, Unavailable):
        confirmed = comparator.expected[0] <= judged.r <= comparator.expected[1]
    return {
        "column": comparator.column,
        "summary": attempt(summarise, values),
        **found,
        "expected": comparator.expected,
        "confirmed": confirmed,
    }

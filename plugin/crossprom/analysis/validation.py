"""What a validation paper reports, for each scale."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from crossprom.analysis.cautions import unreversed
from crossprom.analysis.cohort import Cohort
from crossprom.analysis.comparators import Comparator, compare
from crossprom.analysis.description import describe
from crossprom.analysis.grouping import Grouping, group_by
from crossprom.analysis.results import Results, heading, plain
from crossprom.analysis.scales import Scale
from crossprom.problems import CrosspromError, Problem
from crossprom_scoring.psychometrics.change import change
from crossprom_scoring.psychometrics.classical import consistency, distribution
from crossprom_scoring.psychometrics.correlation import Method
from crossprom_scoring.psychometrics.estimation import Floats, Unavailable, attempt
from crossprom_scoring.psychometrics.retest import retest

Visits = tuple[str, str]

_BARS = 20


@dataclass(frozen=True)
class Design:
    group: str | None = None
    visit: str | None = None
    retest: Visits | None = None
    change: Visits | None = None
    comparators: Sequence[Comparator] = ()
    correlation: Method = "spearman"
    describe: Sequence[str] = ()


class Validation:
    def __init__(self, cohort: Cohort, design: Design) -> None:
        self._everyone, self._design = cohort, design
        self._retest_visits = _checked(cohort, design.retest, "--retest")
        self._change_visits = _checked(cohort, design.change, "--change")
        paired = self._retest_visits or self._change_visits
        if not paired and cohort.visits_are_ordered and len(cohort.visits) > 1:
            self._change_visits = cohort.visits[0], cohort.visits[-1]
        first = next(iter(paired or cohort.visits), None)
        self._visit = cohort.visit(design.visit, "--visit") if design.visit else first

        self._at_visit = cohort.at(self._visit) if self._visit else cohort
        self._sample = self._at_visit.one_each()
        self._grouping = group_by(self._sample, design.group) if design.group else None
        self.retested = cohort.paired(*self._retest_visits) if self._retest_visits else None
        self._changed = cohort.paired(*self._change_visits) if self._change_visits else None

    def results(self) -> Results:
        sample, grouping = self._sample, self._grouping
        scales = {scale.id: self._scale(place, scale) for place, scale in enumerate(sample.scales)}
        outcomes = [each["confirmed"] for s in scales.values() for each in s["comparators"]]
        results: Results = plain(
            {
                **heading("validate", sample),
                "n": len(sample),
                "visit": self._visit,
                "retest_visits": self._retest_visits,
                "change_visits": self._change_visits,
                "group": grouping.column if grouping else None,
                "groups": grouping.sizes if grouping else {},
                "correlation": self._design.correlation,
                "hypotheses": {
                    "stated": sum(
                        1 for s in scales.values() for c in s["comparators"] if c["expected"]
                    ),
                    "confirmed": outcomes.count(True),
                },
                "notes": [*sample.notes, *self._notes()],
                "description": describe(sample, self._design.describe, grouping),
                "scales": scales,
            }
        )
        return results

    def _notes(self) -> list[str]:
        notes = []
        if repeats := len(self._at_visit) - len(self._sample):
            notes.append(f"Each person counts once; further responses left out: {repeats:,}.")
        if unplaced := int((self._everyone.columns["visit"] == "").sum()) if self._visit else 0:
            notes.append(f"Responses left out for naming no visit: {unplaced:,}.")
        pairings = {self._retest_visits: self.retested, self._change_visits: self._changed}
        for visits, pairs in pairings.items():
            if visits and pairs:
                lost = len(self._everyone.at(visits[0]).one_each()) - len(pairs[0])
                note = f"Persons at {visits[0]} with no matching response at {visits[1]}: {lost:,}."
                notes += [note] if lost else []
        return notes

    def _scale(self, place: int, scale: Scale) -> Results:
        points, design = scale.points, self._design
        reliability = attempt(consistency, points)
        item_rest = [] if isinstance(reliability, Unavailable) else reliability.item_rest
        comparators = [each for each in design.comparators if each.scale in (None, scale.id)]
        found = {
            "title": scale.title,
            "range": scale.span,
            "falls_with_points": scale.by_sum is not None and scale.by_sum[0] > scale.by_sum[-1],
            "alpha": None if isinstance(reliability, Unavailable) else reliability.alpha,
            "cautions": list(unreversed(dict(zip(scale.items, item_rest, strict=False)))),
            "score": attempt(distribution, scale.scores, *scale.span),
            "histogram": histogram(scale, scale.scores),
            "consistency": reliability,
            "items": {
                item: {"range": (levels[0], levels[-1])}
                | plain(attempt(distribution, column, levels[0], levels[-1]))
                for item, levels, column in zip(scale.items, scale.levels, points.T, strict=True)
            },
            "groups": _by_group(scale, self._grouping) if self._grouping else {},
            "comparators": [
                compare(each, scale.scores, self._sample.numbers(each.column), design.correlation)
                for each in comparators
            ],
            "retest": None,
            "change": None,
        }
        if self.retested:
            first, second = (cohort.scales[place] for cohort in self.retested)
            found["retest"] = attempt(retest, first.scores, second.scores)
            columns = zip(scale.items, first.points.T, second.points.T, strict=True)
            found["item_retest"] = {
                item: attempt(lambda a, b: retest(a, b).agreement, a, b) for item, a, b in columns
            }
        if self._changed:
            found["change"] = attempt(
                change, *(each.scales[place].scores for each in self._changed)
            )
        return found


def histogram(scale: Scale, scores: Floats) -> Results:
    """Bars that each hold equally many of the values that complete answers can give."""
    low, high = scale.span
    steps = _BARS if scale.by_sum is None else len(scale.by_sum) - 1
    step, per_bar = (high - low) / steps, -(-steps // _BARS)
    edges = low + step * (np.arange(0, steps + per_bar + 1, per_bar) - 0.5)
    return {"edges": edges, "counts": np.histogram(scores[~np.isnan(scores)], edges)[0]}


def _by_group(scale: Scale, grouping: Grouping) -> Results:
    found = {}
    for group, name in enumerate(grouping.names):
        own = scale.take(np.flatnonzero(grouping.membership == group))
        found[name] = {
            "score": attempt(distribution, own.scores, *scale.span),
            "consistency": attempt(consistency, own.points),
        }
    return found


def _checked(cohort: Cohort, visits: Visits | None, option: str) -> Visits | None:
    if visits is None:
        return None
    first, second = (cohort.visit(name, option) for name in visits)
    if first == second:
        cause, remedy = f"Both visits are {first}.", "Name two different visits."
        raise CrosspromError(Problem("same-visit", option, cause, remedy))
    if not len(cohort.paired(first, second)[0]):
        cause = f"Nobody has a response, for the same side, at both {first} and {second}."
        remedy = "Check the ids: their column is called participant, or is named in a --map."
        raise CrosspromError(Problem("no-pairs", option, cause, remedy))
    return first, second

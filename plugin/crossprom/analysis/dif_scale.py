"""Everything that is reported on one scale's models, by the names of its items and groups."""

from collections.abc import Iterable
from functools import cached_property
from itertools import combinations

import numpy as np

from crossprom.analysis.grouping import Grouping
from crossprom.analysis.results import Results, plain
from crossprom.analysis.scales import Scale
from crossprom.analysis.validation import histogram
from crossprom.progress import tracking
from crossprom_scoring.psychometrics.cfa.invariance import FactorAnalysis
from crossprom_scoring.psychometrics.cfa.model import Level
from crossprom_scoring.psychometrics.classical import consistency, distribution
from crossprom_scoring.psychometrics.estimation import Floats, Pair, Unavailable, attempt
from crossprom_scoring.psychometrics.evidence import Evidence, GroupModels, ScaleModels
from crossprom_scoring.psychometrics.partial_gamma import dependence_gamma, dif_gamma
from crossprom_scoring.psychometrics.rasch import andersen, effects, equating
from crossprom_scoring.psychometrics.rasch.terms import PLAIN, Term
from crossprom_scoring.psychometrics.rasch.thresholds import thresholds
from crossprom_scoring.psychometrics.significance import ChiSquare, false_discovery
from crossprom_scoring.psychometrics.verdict import Finding, Judged

_SCORE_BANDS = 6
_FEWEST_IN_A_BAND = 5
_ALL_PAIRS_UP_TO = 4
"""With more groups, partial gamma compares only the first with each of the others."""


class ScaleReport:
    def __init__(
        self,
        scale: Scale,
        grouping: Grouping,
        models: ScaleModels,
        evidence: Evidence,
        finding: Finding,
    ) -> None:
        self._scale, self._grouping = scale, grouping
        self._models, self._evidence, self._finding = models, evidence, finding
        self._sample, self._search, self._fit = models.sample, models.search, evidence.fit
        sums = np.arange(self._sample.top_score + 1.0)
        self._by_sum = sums if scale.by_sum is None else scale.by_sum

    def results(self) -> Results:
        sample, by_sum = self._sample, self._by_sum
        reliability = attempt(consistency, sample.answers.astype(float))
        tests = len(self._search.candidates(PLAIN))
        found: Results = plain(
            {
                "n": len(sample),
                "range": self._scale.span,
                "is_plain_sum": self._scale.by_sum is not None,
                "alpha": self._alpha(self._grouping.membership >= 0),
                "largest_shift": effects.largest_shift(self._fit, by_sum),
                "detectable": attempt(effects.detectable_dif, self._fit, tests, by_sum),
                "groups": {name: self._group(name) for name in sample.groups},
                "plain_model": self._plain_model(),
                "final_model": self._final_model(),
                "items": self._items(getattr(reliability, "item_rest", None)),
                "pairs": list(map(self._pair, self._evidence.correlated)),
            }
        )
        return found

    def _names(self, term: Term | Iterable[int]) -> list[str]:
        return [self._sample.items[item] for item in ([term] if isinstance(term, int) else term)]

    def _alpha(self, rows: np.ndarray) -> float | None:
        found = attempt(consistency, self._scale.take(np.flatnonzero(rows)).points)
        return None if isinstance(found, Unavailable) else found.alpha

    def _group(self, name: str) -> Results:
        rows = self._grouping.membership == self._grouping.names.index(name)
        scores, tests = self._scale.scores[rows], self._evidence.validity[name]
        judged, models = self._finding.validity, self._models.groups[name]
        return {
            "n": len(models.sample),
            "incomplete": int(rows.sum()) - len(models.sample),
            "alpha": self._alpha(rows),
            "score": distribution(scores, *self._scale.span),
            "histogram": histogram(self._scale, scores),
            "cfa": _with_judgement(tests.cfa, judged.get((name, "cfa"))),
            "rasch": _with_judgement(tests.rasch, judged.get((name, "rasch"))),
            "loadings": attempt(self._loadings, models),
        }

    def _loadings(self, group: GroupModels) -> Results:
        estimates = zip(*group.factors.fit(self._evidence.correlated).loadings(), strict=True)
        named = zip(self._names(group.factors.items), estimates, strict=True)
        return {"items": {item: {"loading": value, "se": se} for item, (value, se) in named}}

    @cached_property
    def _factors(self) -> FactorAnalysis | Unavailable:
        return attempt(FactorAnalysis, self._sample)

    def _invariance(self, correlated: tuple[Pair, ...], freed: tuple[int, ...]) -> object:
        if isinstance(factors := self._factors, Unavailable):
            return factors
        steps = {level.name.lower(): factors.step(correlated, level) for level in Level}
        return {
            **steps,
            "partial": factors.partial(correlated, freed),
            "merged": {self._sample.items[item]: sets for item, sets in factors.merged.items()},
            "left_out": self._names(sorted(set(self._sample.varying) - set(factors.items))),
        }

    def _plain_model(self) -> Results:
        fit = self._search.plain
        estimates: Results = {item: [] for item in self._sample.items}
        for each in thresholds(fit)[0]:
            estimates[self._sample.items[each.item]].append({"logit": each.estimate, "se": each.se})
        return {
            "loglik": fit.loglik,
            "n_parameters": fit.n_parameters,
            "andersen_score": attempt(andersen.by_score, fit),
            "andersen_group": attempt(andersen.by_group, fit),
            "thresholds": estimates,
            "cfa": {name: group.cfa() for name, group in self._models.groups.items()},
            "invariance": self._invariance((), ()),
        }

    def _final_model(self) -> Results:
        evidence, judged, steps = self._evidence, self._finding.final, self._evidence.steps
        return {
            "searched": steps is not None,
            "steps": [
                {"added": step.added, "items": self._names(step.term), **vars(step.test)}
                for step in steps or ()
            ],
            "anchors": self._names(evidence.anchors),
            "loglik": self._fit.loglik,
            "n_parameters": self._fit.n_parameters,
            "diverging": self._fit.diverging,
            "andersen_score": _with_judgement(evidence.by_score, judged.get("score")),
            "andersen_group": _with_judgement(evidence.by_group, judged.get("group")),
            "invariance": self._invariance(evidence.correlated, self._fit.terms.dif),
        }

    def _items(self, item_rest: list[float | None] | None) -> Results:
        """Each item's DIF, given the other terms of the final model."""
        sample, fit = self._sample, self._fit
        tests = {item: attempt(self._search.test, fit, item) for item in sample.varying}
        made = {item: test.p for item, test in tests.items() if isinstance(test, ChiSquare)}
        adjusted = dict(zip(made, false_discovery(list(made.values())), strict=True))
        groups = list(combinations(range(len(sample.groups)), 2))
        if len(sample.groups) > _ALL_PAIRS_UP_TO:
            groups = groups[: len(sample.groups) - 1]
        return {
            name: {
                "dif": item in fit.terms.dif,
                "range": self._scale.levels[item][[0, -1]],
                "varies": item in sample.varying,
                "item_rest": item_rest[item] if item_rest else None,
                "test": tests.get(item, Unavailable("The item does not vary.")),
                "q": adjusted.get(item),
                "size": self._search.size(fit, item) if item in made else None,
                "partial_gamma": [
                    {"groups": [sample.groups[group] for group in pair]}
                    | plain(attempt(dif_gamma, sample, item, *pair))
                    for pair in groups
                ],
                "curves": self._curves(item),
            }
            for item, name in enumerate(sample.items)
        }

    def _curves(self, item: int) -> Results:
        """For each group, the item's points by score: as the model has them, and as observed."""
        levels, expected = self._scale.levels[item], effects.item_curves(self._fit, item)
        curves = {}
        for group, (name, own) in enumerate(self._models.groups.items()):
            possible = ~np.isnan(expected[group])
            points = equating.as_scores(expected[group, possible], levels)
            model = np.column_stack([self._by_sum[possible], points])
            sums, answers = own.sample.scores, levels[own.sample.answers[:, item]]
            band = sums * _SCORE_BANDS // len(self._by_sum)
            persons = np.bincount(band)
            shown = persons >= _FEWEST_IN_A_BAND
            totals = np.column_stack([np.bincount(band, v) for v in (self._by_sum[sums], answers)])
            observed = totals[shown] / persons[shown, None]
            curves[name] = {"model": model.T.round(3), "observed": observed.T.round(3)}
        return curves

    def _pair(self, pair: Pair) -> Results:
        shares = [
            attempt(lambda g: g.factors.error_share(self._evidence.correlated, pair), group)
            for group in self._models.groups.values()
        ]
        known = [share for share in shares if isinstance(share, float)]
        return {
            "items": self._names(pair),
            "in_rasch_model": pair in self._fit.terms,
            "test": attempt(self._search.test, self._fit, pair),
            "partial_gamma": [
                attempt(dependence_gamma, self._sample, *order) for order in (pair, pair[::-1])
            ],
            "own_share": float(np.median(known)) if known else None,
        }

    def conversion(self, reference: str, draws: int, random: np.random.Generator) -> Results:
        """A row for each score of the reference group, from the lowest, as in the paper's table."""
        groups = self._sample.groups
        source = groups.index(reference) if reference in groups else 0
        tables = equating.conversion_tables(self._fit, source)
        with tracking(f"{self._scale.title}: bootstrap", draws) as advance:
            bands = attempt(equating.bootstrap, self._fit, source, draws, random, advance)
        order = np.argsort(self._by_sum)
        kept = ~np.isnan(tables.sum(axis=0)[order])

        def rows(sums: Floats) -> Floats:
            return equating.as_scores(sums[..., order[kept]], self._by_sum)

        columns = dict(zip(groups, rows(tables), strict=True))
        intervals: Results = {}
        if not isinstance(bands, Unavailable):
            ends = np.sort(np.stack([rows(bands.lower), rows(bands.upper)], axis=2))
            intervals = {name: ends[g] for g, name in enumerate(groups) if g != source}
        return {
            "reference": groups[source],
            "table": columns,
            "intervals": intervals,
            "failed_draws": bands if isinstance(bands, Unavailable) else bands.failed,
            "refused_rows": self._by_sum[order[~kept]],
            "converted_means": {
                name: self._converted_mean(name, columns[name], columns[groups[source]])
                for name in groups
            },
        }

    def _converted_mean(self, group: str, own: Floats, reference: Floats) -> float:
        scores = self._scale.scores[self._grouping.membership == self._grouping.names.index(group)]
        return float(np.nanmean(np.interp(scores, own, reference)))


def _with_judgement(test: object, judged: Judged | None) -> Results:
    found: Results = plain(test) | (plain(judged) if judged else {})
    if isinstance(test, andersen.Andersen):
        found["rmsea"] = test.misfit
    return found

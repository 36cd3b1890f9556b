"""The stepwise search for DIF and local dependence.

Terms enter one at a time, because real DIF in one item shows as artificial DIF in the others.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations

from crossprom_scoring.psychometrics.criteria import Criterion
from crossprom_scoring.psychometrics.estimation import NotEstimableError, Pair
from crossprom_scoring.psychometrics.partial_gamma import dependence_gamma
from crossprom_scoring.psychometrics.rasch.effects import dif_size
from crossprom_scoring.psychometrics.rasch.fit import RaschFit, fit_rasch
from crossprom_scoring.psychometrics.rasch.terms import PLAIN, Term, Terms, term_df
from crossprom_scoring.psychometrics.sample import Sample
from crossprom_scoring.psychometrics.significance import LEVEL, ChiSquare, false_discovery

MAX_SEARCHED_CELLS = 700
HOPELESS_P = 0.3


def max_dependent_pairs(items: int) -> int:
    """Without a limit the pairs absorb a second dimension, and a scale that is invalid passes.

    The factor model of three items is saturated without any.
    """
    return (items - 1) // 2 if items > 3 else 0


@dataclass(frozen=True)
class Step:
    added: bool
    term: Term
    test: ChiSquare


class Search:
    """Tests of terms in one sample. Models are remembered, so that a second search is cheap."""

    def __init__(self, sample: Sample, on_fit: Callable[[], None] = lambda: None) -> None:
        self.sample = sample
        self.plain = fit_rasch(sample)
        self._on_fit = on_fit
        self._fits = {PLAIN: self.plain}
        self._screened: dict[tuple[Terms, Term], ChiSquare] = {}

    def fit(self, terms: Terms, near: RaschFit | None = None) -> RaschFit:
        if terms not in self._fits:
            self._fits[terms] = fit_rasch(self.sample, terms, near or self.plain)
        return self._fits[terms]

    def test(self, fit: RaschFit, term: Term) -> ChiSquare:
        """The likelihood ratio test of adding the term, or of dropping it if the model has it."""
        other = fit.terms.minus(term) if term in fit.terms else fit.terms.plus(term)
        gain = abs(self.fit(other, fit).loglik - fit.loglik)
        return ChiSquare.of(2 * gain, term_df(self.sample, term))

    def _screen(self, fit: RaschFit, term: Term) -> ChiSquare:
        """The test of adding the term. One that is far from significant is left rough, as it then
        has no say in the search; that spares most terms all but one Newton step."""
        terms, df = fit.terms.plus(term), term_df(self.sample, term)
        if (fit.terms, term) not in self._screened:
            rough = fit_rasch(self.sample, terms, fit, tolerance=df / 2)
            if ChiSquare.of(2 * (rough.loglik - fit.loglik), df).p < HOPELESS_P:
                rough = fit_rasch(self.sample, terms, rough, tolerance=0.02)
            self._screened[fit.terms, term] = ChiSquare.of(2 * (rough.loglik - fit.loglik), df)
            self._on_fit()
        return self._screened[fit.terms, term]

    def candidates(self, terms: Terms) -> list[Term]:
        items = self.sample.varying
        anchors = [item for item in items if item not in terms.dif]
        found: list[Term] = [*anchors] if len(anchors) > 1 and len(self.sample.groups) > 1 else []
        if len(terms.dependent) < max_dependent_pairs(len(items)):
            found += [
                pair
                for pair in combinations(items, 2)
                if pair not in terms.dependent
                and terms.plus(pair).largest_table(self.sample.tops) <= MAX_SEARCHED_CELLS
            ]
        return found

    def size(self, fit: RaschFit, term: Term) -> float:
        """The term's effect size, in the model that holds it."""
        if isinstance(term, int):
            return dif_size(self.fit(fit.terms.plus(term), fit), term)
        return _dependence_size(self.sample, term)

    def run(self, criterion: Criterion) -> tuple[RaschFit, list[Step]]:
        """Add the strongest term and drop those that it explains, until nothing enters."""
        fit, steps, seen = self.plain, [], set()
        while fit.terms not in seen:
            seen.add(fit.terms)
            if entering := self._strongest_absent(fit, criterion):
                steps.append(entering)
                fit = self.fit(fit.terms.plus(entering.term), fit)
                while leaving := self._weakest_held(fit, criterion):
                    steps.append(leaving)
                    fit = self.fit(fit.terms.minus(leaving.term), fit)
        return fit, steps

    def _strongest_absent(self, fit: RaschFit, criterion: Criterion) -> Step | None:
        steps = [Step(True, term, self._screen(fit, term)) for term in self.candidates(fit.terms)]
        steps.sort(key=lambda step: step.test.strength, reverse=True)
        for step, q in zip(steps, false_discovery([step.test.p for step in steps]), strict=True):
            if q <= LEVEL and self._large_enough(fit, step.term, criterion):
                return step
        return None

    def _weakest_held(self, fit: RaschFit, criterion: Criterion) -> Step | None:
        steps = [Step(False, term, self.test(fit, term)) for term in fit.terms]
        for step in sorted(steps, key=lambda step: step.test.strength):
            if step.test.p > LEVEL or not self._large_enough(fit, step.term, criterion):
                return step
        return None

    def _large_enough(self, fit: RaschFit, term: Term, criterion: Criterion) -> bool:
        bound = criterion.dif_size if isinstance(term, int) else criterion.dependence
        return not bound or self.size(fit, term) >= bound


def _dependence_size(sample: Sample, pair: Pair) -> float:
    try:
        both = dependence_gamma(sample, *pair), dependence_gamma(sample, *reversed(pair))
    except NotEstimableError:
        return 0.0
    return abs(both[0].gamma + both[1].gamma) / 2

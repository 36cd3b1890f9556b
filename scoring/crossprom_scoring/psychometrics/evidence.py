"""The models and tests on which the verdict on one scale rests."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from crossprom_scoring.psychometrics.cfa.fit import FitIndices
from crossprom_scoring.psychometrics.cfa.invariance import FactorAnalysis
from crossprom_scoring.psychometrics.criteria import Criterion
from crossprom_scoring.psychometrics.estimation import (
    NotEstimableError,
    Pair,
    Unavailable,
    attempt,
)
from crossprom_scoring.psychometrics.rasch import andersen
from crossprom_scoring.psychometrics.rasch.andersen import Andersen
from crossprom_scoring.psychometrics.rasch.fit import RaschFit, fit_rasch
from crossprom_scoring.psychometrics.rasch.search import Search, Step, max_dependent_pairs
from crossprom_scoring.psychometrics.rasch.terms import Terms
from crossprom_scoring.psychometrics.sample import Sample
from crossprom_scoring.psychometrics.significance import LEVEL, ChiSquare

MIN_GROUP = 30
"""With fewer informative persons no test has power, and finding nothing would mean nothing."""


@dataclass(frozen=True)
class Validity:
    """Whether the items measure one thing in one group."""

    cfa: FitIndices | Unavailable
    rasch: Andersen | Unavailable


class GroupModels:
    """The models of one group on its own."""

    def __init__(self, sample: Sample) -> None:
        self.sample = sample

    @cached_property
    def factors(self) -> FactorAnalysis:
        return FactorAnalysis(self.sample)

    def cfa(self, correlated: Sequence[Pair] = ()) -> FitIndices | Unavailable:
        return attempt(lambda: self.factors.fit(correlated).indices)

    def rasch(self, dependent: tuple[Pair, ...] = ()) -> Andersen | Unavailable:
        return attempt(lambda: andersen.by_score(fit_rasch(self.sample, Terms((), dependent))))


@dataclass(frozen=True, eq=False)
class Evidence:
    """A final model, and how well it fits."""

    fit: RaschFit
    steps: list[Step] | None
    """How the search came to the terms; None if the user fixed them."""
    correlated: tuple[Pair, ...]
    """The pairs whose errors correlate in the factor models: the dependent ones, and maybe more."""
    validity: dict[str, Validity]
    by_score: Andersen | Unavailable
    by_group: Andersen | Unavailable

    @property
    def anchors(self) -> list[int]:
        return [item for item in self.fit.sample.varying if item not in self.fit.terms.dif]


class ScaleModels:
    """Everything that is fitted to one scale."""

    def __init__(self, sample: Sample, on_fit: Callable[[], None] = lambda: None) -> None:
        self.sample = sample
        self.search = Search(sample, on_fit)
        self.groups = {name: GroupModels(sample.only(g)) for g, name in enumerate(sample.groups)}

    def evidence(self, criterion: Criterion, fixed: Terms | None = None) -> Evidence:
        fit, steps = self.search.run(criterion) if fixed is None else (self._fit(fixed), None)
        dependent = fit.terms.dependent
        correlated = self._correlated_errors(dependent, criterion) if fixed is None else dependent
        validity = {
            name: Validity(group.cfa(correlated), group.rasch(dependent))
            for name, group in self.groups.items()
        }
        splits = attempt(andersen.by_score, fit), attempt(andersen.by_group, fit)
        return Evidence(fit, steps, correlated, validity, *splits)

    def _correlated_errors(self, pairs: tuple[Pair, ...], criterion: Criterion) -> tuple[Pair, ...]:
        """The dependent pairs and, within the same limit, those that only the CFA can see.

        The CFA spends one parameter on a pair and the Rasch model many. Left to the Rasch search,
        a single mild pair would be missed and would then make the CFA reject a sound scale.
        """
        while len(pairs) < max_dependent_pairs(len(self.sample.varying)):
            fits = [(group, group.cfa(pairs)) for group in self.groups.values()]
            fitted = [(g.factors, cfa) for g, cfa in fits if not isinstance(cfa, Unavailable)]
            if not any(cfa.p <= LEVEL and criterion.misfit_matters(cfa) for _, cfa in fitted):
                break
            pair = attempt(_residual_pair, [factors for factors, _ in fitted], pairs)
            if not isinstance(pair, tuple):
                break
            pairs = (*pairs, pair)
        return pairs

    def _fit(self, terms: Terms) -> RaschFit:
        named = {*terms.dif, *(item for pair in terms.dependent for item in pair)}
        if constant := sorted(named - set(self.sample.varying)):
            name = self.sample.items[constant[0]]
            raise NotEstimableError(f"The fixed terms name {name}, which does not vary.")
        return self.search.fit(terms)


def _residual_pair(groups: Sequence[FactorAnalysis], pairs: Sequence[Pair]) -> Pair | None:
    """The pair with the most residual correlation, if that is significant among all pairs."""
    squares: dict[Pair, list[float]] = defaultdict(list)
    for group in groups:
        for pair, z in group.residual_z(pairs).items():
            squares[pair].append(z**2)
    tests = {pair: ChiSquare.of(sum(each), len(each)) for pair, each in squares.items()}
    strongest = max(tests, key=lambda pair: tests[pair].strength)
    return strongest if tests[strongest].p * len(tests) <= LEVEL else None


def without_small_groups(sample: Sample) -> tuple[Sample, dict[str, int]]:
    """The groups that can be compared, and the informative persons in each of the others."""
    counts = dict(zip(sample.groups, map(int, sample.score_counts.sum(axis=1)), strict=True))
    kept = [group for group, count in enumerate(counts.values()) if count >= MIN_GROUP]
    small = {name: count for name, count in counts.items() if count < MIN_GROUP}
    return (sample.of_groups(kept) if small else sample), small

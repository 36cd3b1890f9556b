"""Factor models of a sample: one group's validity, and the invariance of several."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from crossprom_scoring.psychometrics.cfa.fit import FactorFit, FitIndices
from crossprom_scoring.psychometrics.cfa.model import FactorModel, Level
from crossprom_scoring.psychometrics.cfa.polychoric import estimate_moments
from crossprom_scoring.psychometrics.estimation import (
    NotEstimableError,
    Pair,
    Unavailable,
    attempt,
)
from crossprom_scoring.psychometrics.sample import Sample
from crossprom_scoring.psychometrics.significance import ChiSquare


@dataclass(frozen=True)
class Comparison:
    fit: FitIndices | Unavailable
    difference: ChiSquare | Unavailable | None
    """Against the step before; for partial invariance, against the configural model."""


class FactorAnalysis:
    """The models of one sample. Items are given by their index in the sample.

    Groups can be compared only on categories that all of them use, so any other category is merged
    with its neighbour, in every group. An item that is left with one category is left out.
    """

    def __init__(self, sample: Sample) -> None:
        self.merged: dict[int, list[list[int]]] = {}
        """For each item that needed it, the sets of categories that were made one."""
        self.items: list[int] = []
        columns = []
        for item, top in enumerate(sample.tops):
            answers = sample.answers[:, item]
            cells = sample.membership * (top + 1) + answers
            counts = np.bincount(cells, minlength=len(sample.groups) * (top + 1))
            sets = _common_categories(counts.reshape(-1, top + 1) > 0)
            if len(sets) > 1:
                self.items.append(item)
                columns.append(np.repeat(np.arange(len(sets)), list(map(len, sets)))[answers])
                if len(sets) <= top:
                    self.merged[item] = [joined for joined in sets if len(joined) > 1]
        if len(self.items) < 3:
            raise NotEstimableError("A factor model needs three items that vary in every group.")
        recoded = np.array(columns)
        self.moments = [
            estimate_moments(recoded[:, sample.membership == group].T)
            for group in range(len(sample.groups))
        ]
        self._fits: dict[tuple[object, ...], FactorFit] = {}

    def fit(
        self,
        correlated: Sequence[Pair] = (),
        level: Level = Level.CONFIGURAL,
        freed: Collection[int] = (),
    ) -> FactorFit:
        place = {item: index for index, item in enumerate(self.items)}
        pairs = tuple((place[a], place[b]) for a, b in correlated if a in place and b in place)
        free = frozenset(place[item] for item in freed if item in place)
        if (key := (pairs, level, free)) not in self._fits:
            self._fits[key] = FactorFit(self.moments, FactorModel(self.moments, pairs, level, free))
        return self._fits[key]

    def residual_z(self, correlated: Sequence[Pair]) -> dict[Pair, float]:
        pairs = combinations(self.items, 2)
        return dict(zip(pairs, self.fit(correlated).residual_z().tolist(), strict=True))

    def error_share(self, correlated: Sequence[Pair], pair: Pair) -> float:
        """How much of what two items have in common is their own, and not the factor's."""
        if not set(pair) <= set(self.items):
            raise NotEstimableError("One of the two items does not vary.")
        first, second = map(self.items.index, pair)
        loadings = self.fit(list(dict.fromkeys([*correlated, pair]))).loadings()[0]
        common = loadings[first] * loadings[second]
        own = self.moments[0].correlations[first, second] - common
        return float(abs(own) / (abs(own) + abs(common) + 1e-12))

    def step(self, correlated: Sequence[Pair], level: Level) -> Comparison:
        """One level of invariance, tested against the level before."""
        fit = attempt(lambda: self.fit(correlated, level).indices)
        if level is Level.CONFIGURAL:
            return Comparison(fit, None)
        before = Level(level - 1)
        return Comparison(
            fit, attempt(lambda: self.fit(correlated, level).against(self.fit(correlated, before)))
        )

    def partial(self, correlated: Sequence[Pair], freed: Collection[int]) -> Comparison:
        """Equal thresholds, loadings and intercepts in all items but the ``freed`` ones."""

        def fit() -> FactorFit:
            if len(set(self.items) - set(freed)) < 2:
                raise NotEstimableError("Fewer than two items are left to link the groups.")
            return self.fit(correlated, Level.INTERCEPTS, freed)

        return Comparison(
            attempt(lambda: fit().indices), attempt(lambda: fit().against(self.fit(correlated)))
        )


def _common_categories(used: np.ndarray) -> list[list[int]]:
    """Runs of neighbouring categories, each as short as it can be with every group in it."""
    sets: list[list[int]] = []
    run: list[int] = []
    for category in range(used.shape[1]):
        run.append(category)
        if used[:, run].any(axis=1).all():
            sets.append(run)
            run = []
    return [*sets[:-1], sets[-1] + run] if sets else [run]

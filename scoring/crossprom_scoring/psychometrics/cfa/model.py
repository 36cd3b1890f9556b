"""The one-factor model in several groups, identified as Wu and Estabrook propose (delta form).

threshold   = (tau - intercept - loading * mean) * scale
correlation = scale_i * scale_j * loading_i * loading_j * variance, plus a term of its own
              if the two items' errors correlate
"""

from collections.abc import Collection, Sequence
from enum import IntEnum

import numpy as np

from crossprom_scoring.psychometrics.cfa.polychoric import Moments
from crossprom_scoring.psychometrics.estimation import Floats, Pair

FIXED = -1


class Level(IntEnum):
    """What the groups share. Each level includes those before it."""

    CONFIGURAL = 0
    THRESHOLDS = 1
    LOADINGS = 2
    INTERCEPTS = 3


class FactorModel:
    """Each group has the same row of values; ``slots`` says which free parameter each one is."""

    def __init__(
        self,
        moments: Sequence[Moments],
        correlated: Sequence[Pair] = (),
        level: Level = Level.CONFIGURAL,
        freed: Collection[int] = (),
    ) -> None:
        steps = moments[0].steps
        items = len(steps)
        self._owner = np.repeat(np.arange(items), steps)
        self._first, self._second = np.triu_indices(items, 1)
        pairs = list(zip(self._first.tolist(), self._second.tolist(), strict=True))
        self._correlated = np.array([pairs.index(pair) for pair in correlated], dtype=np.intp)

        sizes = [sum(steps), items, items, items, 1, 1, len(correlated)]
        places = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
        self._tau, self.loadings, self._intercepts, self._scales = places[:4]
        self._mean, self._variance, self._errors = places[4:]

        self._defaults = np.zeros(sum(sizes))
        self._defaults[self._scales] = self._defaults[self._variance] = 1
        self._assign_slots(len(moments), level, ~np.isin(np.arange(items), list(freed)))
        self.start = self._first_guess(moments)

    def _assign_slots(self, groups: int, level: Level, equal: np.ndarray) -> None:
        """The first group defines the metric. Each constraint lets the others free something."""
        basic = np.concatenate([self._tau, self.loadings, self._errors])
        shared = np.zeros(len(self._defaults), dtype=bool)
        free = shared.copy()
        free[basic] = True
        if level >= Level.THRESHOLDS:
            shared[self._tau[equal[self._owner]]] = True
            free[self._scales[equal]] = True
            free[self._intercepts[equal]] = level < Level.INTERCEPTS
        if level >= Level.LOADINGS:
            shared[self.loadings[equal]] = True
            free[self._variance] = True
        free[self._mean] = level >= Level.INTERCEPTS

        self.slots = np.full((groups, len(free)), FIXED)
        self.slots[0, basic] = np.arange(len(basic))
        own = free & ~shared
        for row in self.slots[1:]:
            row[own] = self.slots.max() + 1 + np.arange(own.sum())
            row[shared] = self.slots[0, shared]
        self.size = int(self.slots.max()) + 1

    def _first_guess(self, moments: Sequence[Moments]) -> Floats:
        values = np.tile(self._defaults, (len(moments), 1))
        for row, group in zip(values, moments, strict=True):
            row[self._tau] = group.thresholds
            row[self.loadings] = _principal_loadings(group.correlations)
        free = self.slots != FIXED
        return np.bincount(self.slots[free], values[free]) / np.bincount(self.slots[free])

    def evaluate(self, parameters: Floats) -> tuple[Floats, Floats]:
        """The implied moments of all groups, end to end, and their derivatives."""
        implied, jacobians = [], []
        for slots in self.slots:
            free = slots != FIXED
            moments, derivatives = self._one_group(
                np.where(free, parameters[slots], self._defaults)
            )
            jacobian = np.zeros((len(moments), self.size))
            jacobian[:, slots[free]] = derivatives[:, free]
            implied.append(moments)
            jacobians.append(jacobian)
        return np.concatenate(implied), np.vstack(jacobians)

    def _one_group(self, values: Floats) -> tuple[Floats, Floats]:
        loading, scale = values[self.loadings], values[self._scales]
        mean, variance = values[self._mean], values[self._variance]
        item, first, second = self._owner, self._first, self._second
        derivatives = np.zeros((len(item) + len(first), len(values)))

        distance = values[self._tau] - (values[self._intercepts] + loading * mean)[item]
        rows = np.arange(len(item))
        derivatives[rows, self._tau] = scale[item]
        derivatives[rows, self._intercepts[item]] = -scale[item]
        derivatives[rows, self.loadings[item]] = -mean * scale[item]
        derivatives[rows, self._mean] = -(loading * scale)[item]
        derivatives[rows, self._scales[item]] = distance

        scaled = loading * scale
        correlations = scaled[first] * scaled[second] * variance
        correlations[self._correlated] += values[self._errors]
        rows = len(item) + np.arange(len(first))
        for one, other in ((first, second), (second, first)):
            derivatives[rows, self.loadings[one]] = scale[one] * scaled[other] * variance
            derivatives[rows, self._scales[one]] = loading[one] * scaled[other] * variance
        derivatives[rows, self._variance] = scaled[first] * scaled[second]
        derivatives[rows[self._correlated], self._errors] = 1
        return np.concatenate([distance * scale[item], correlations]), derivatives


def _principal_loadings(correlations: Floats) -> Floats:
    values, vectors = np.linalg.eigh(correlations)
    loadings = 0.9 * vectors[:, -1] * np.sqrt(values[-1])
    return np.asarray(loadings if loadings.sum() >= 0 else -loadings)

"""The conditional likelihood of a log-linear Rasch model, with its first two derivatives.

Each component is a polynomial whose coefficients are the weights of its bins, and their product
holds the elementary symmetric functions, gamma. The products that leave out one or two components
are built up by multiplication alone, because dividing a polynomial out is unstable.
"""

from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from crossprom_scoring.psychometrics.estimation import Floats
from crossprom_scoring.psychometrics.rasch.layout import Layout, lay_out, sum_at
from crossprom_scoring.psychometrics.rasch.terms import Terms
from crossprom_scoring.psychometrics.sample import Sample


class Counts:
    """The sufficient statistics of a sample for one model."""

    def __init__(self, sample: Sample, terms: Terms) -> None:
        self.layout: Layout = lay_out(sample.tops, len(sample.groups), terms)
        indicators = np.hstack([*sample.category_counts, *map(sample.pair_counts, terms.dependent)])
        self.scores = sample.score_counts
        if not terms.dif:
            indicators = indicators.sum(axis=0, keepdims=True)
            self.scores = self.scores.sum(axis=0, keepdims=True)
        self.observed = self.layout.gather(indicators)
        # A parameter that nobody's answers hold is minus infinity: its cells have no weight.
        unseen = self.observed[self.layout.slots] == 0
        self.empty_cells = self.layout.cell_sums(unseen.astype(float)) > 0


class Likelihood:
    """A model evaluated at one vector of parameters. Arrays have the group as their first axis."""

    def __init__(self, counts: Counts, parameters: Floats) -> None:
        self.counts = counts
        self.layout = counts.layout
        self.parameters = parameters
        self.weights, log_scale = self._cell_weights()
        self._multipliers = self._multiplication_matrices()

        gamma = self._multipliers[0][:, :1]
        for multiplier in self._multipliers[1:]:
            gamma = gamma @ multiplier
        self.gamma: Floats = gamma[:, 0]
        """By group and score, up to a factor for each group."""

        seen = counts.scores > 0
        self.value = -np.inf
        if (self.gamma[seen] > 1e-290).all():
            self.value = float(
                counts.observed @ parameters
                - counts.scores[seen] @ np.log(self.gamma[seen])
                - counts.scores.sum(axis=1) @ log_scale
            )

    def _cell_weights(self) -> tuple[Floats, Floats]:
        """Weights that sum to 1 in each component, and the logarithm of what was divided out."""
        layout = self.layout
        component = layout.bin_component[layout.cell_bin]
        eta = layout.cell_sums(self.parameters[layout.slots])
        eta[self.counts.empty_cells] = -1e9
        peak = np.maximum.reduceat(eta, layout.component_starts, axis=1)
        weights = np.exp(eta - peak[:, component])
        total = np.add.reduceat(weights, layout.component_starts, axis=1)
        return weights / total[:, component], (peak + np.log(total)).sum(axis=1)

    def _multiplication_matrices(self) -> Floats:
        """For each component and group, the matrix that multiplies a polynomial by its own."""
        layout = self.layout
        groups, length = self.counts.scores.shape
        padded = np.zeros((len(layout.component_starts), groups, 2 * length - 1))
        coefficients = np.add.reduceat(self.weights, layout.bin_starts, axis=1)
        padded[layout.bin_component, :, length - 1 + layout.bin_sum] = coefficients.T
        return np.ascontiguousarray(sliding_window_view(padded, length, axis=2)[:, :, ::-1])

    @cached_property
    def _inverse_gamma(self) -> Floats:
        inverse = np.zeros_like(self.gamma)
        return np.divide(1, self.gamma, out=inverse, where=self.gamma > 1e-290)

    @cached_property
    def _leaving_out(self) -> tuple[Floats, Floats]:
        """Gamma without each component; and for components ``a < b`` with the sum ``s`` between
        them, the sum over persons of gamma without both at ``score - s``, over gamma at ``score``.
        """
        components, groups, length, _ = self._multipliers.shape
        reach = 2 * int(self.layout.bin_sum.max()) + 1

        later = np.zeros((components, groups, length + reach - 1))
        later[-1, :, :length] = self.counts.scores * self._inverse_gamma
        for b in range(components - 1, 0, -1):
            later[b - 1, :, :length, None] = self._multipliers[b] @ later[b, :, :length, None]
        shifted = np.ascontiguousarray(sliding_window_view(later, reach, axis=2))

        # Row 0 is the product of the components so far; row a + 1 is the same without a.
        products = np.zeros((groups, components + 1, length))
        products[:, 0, 0] = 1
        pairs = np.zeros((groups, components, components, reach))
        for b in range(components):
            pairs[:, :b, b] = products[:, 1 : b + 1] @ shifted[b]
            products[:, b + 1] = products[:, 0]
            products[:, : b + 1] = products[:, : b + 1] @ self._multipliers[b]
        return products[:, 1:], pairs

    @cached_property
    def _bin_factors(self) -> Floats:
        """By group, bin and score: what turns a cell's weight into its conditional probability."""
        without_one = self._leaving_out[0]
        groups, components, length = without_one.shape
        padded = np.zeros((groups, components, 2 * length))
        padded[:, :, length:] = without_one
        rest = sliding_window_view(padded, length, axis=2)
        factors = rest[:, self.layout.bin_component, length - self.layout.bin_sum]
        return np.asarray(factors * self._inverse_gamma[:, None, :])

    @cached_property
    def _bin_indicators(self) -> Floats:
        """By group, indicator and bin: the weight of the bin's cells that hold the indicator."""
        (cells, indicators), layout = self.layout.held, self.layout
        width, bins = layout.slots.shape[1], len(layout.bin_sum)
        places = indicators * bins + layout.cell_bin[cells]
        return sum_at(places, self.weights[:, cells], width * bins).reshape(-1, width, bins)

    @cached_property
    def conditional_means(self) -> Floats:
        """By group, indicator and score: the indicator's probability given the score."""
        return self._bin_indicators @ self._bin_factors

    @cached_property
    def gradient(self) -> Floats:
        expected = self.conditional_means @ self.counts.scores[:, :, None]
        return self.counts.observed - self.layout.gather(expected)

    @cached_property
    def information(self) -> Floats:
        """The covariance of the indicators given the score, summed over persons."""
        layout, persons = self.layout, self.counts.scores
        component, total = layout.bin_component, layout.bin_sum
        pairs = self._leaving_out[1]
        _, components, _, reach = pairs.shape

        places = (component * components * reach + total)[:, None] + (component * reach + total)
        bin_pairs = pairs.reshape(len(pairs), -1).take(places, axis=1)
        between = self._bin_indicators @ bin_pairs @ self._bin_indicators.mT

        per_weight = (self._bin_factors @ persons[:, :, None])[:, layout.cell_bin, 0]
        cells, together = layout.held_together
        within = sum_at(together, (self.weights * per_weight)[:, cells], between[0].size)

        means = self.conditional_means
        squares = (means * persons[:, None, :]) @ means.mT
        return layout.gather_square(within.reshape(between.shape) + between + between.mT - squares)

"""Fit a log-linear Rasch model by Newton's method."""

from dataclasses import dataclass

import numpy as np
from scipy.linalg import lapack

from crossprom_scoring.psychometrics.estimation import Floats, NotEstimableError
from crossprom_scoring.psychometrics.rasch.layout import Layout
from crossprom_scoring.psychometrics.rasch.likelihood import Counts, Likelihood
from crossprom_scoring.psychometrics.rasch.terms import PLAIN, Terms, parameter_count
from crossprom_scoring.psychometrics.sample import Sample

MAX_ITERATIONS = 200
MAX_STEP = 4.0
"""Logits. Far from the maximum, or on the way to an infinite one, Newton's step overshoots."""


@dataclass(frozen=True, eq=False)
class RaschFit:
    sample: Sample
    terms: Terms
    likelihood: Likelihood
    diverging: bool
    """Some estimate besides those of empty cells is infinite. The log-likelihood still holds."""

    @property
    def loglik(self) -> float:
        return self.likelihood.value

    @property
    def n_parameters(self) -> int:
        return parameter_count(self.sample, self.terms)

    @property
    def layout(self) -> Layout:
        return self.likelihood.layout

    def row(self, group: int) -> int:
        """Where a group stands in the likelihood's arrays."""
        return group if self.terms.dif else 0

    def gamma(self, group: int) -> Floats:
        return np.asarray(self.likelihood.gamma[self.row(group)])

    def parameters_in(self, layout: Layout) -> Floats:
        """These estimates as parameters of another model of the same items; new terms are 0."""
        own = self.likelihood.parameters[self.layout.slots]
        if len(own) != len(layout.slots):
            own = own.mean(axis=0, keepdims=True)
        parameters = np.zeros(layout.size)
        for term, block in layout.blocks.items():
            if term in self.layout.blocks:
                parameters[layout.slots[:, block]] = own[:, self.layout.blocks[term]]
        return parameters


def fit_rasch(
    sample: Sample, terms: Terms = PLAIN, start: RaschFit | None = None, tolerance: float = 1e-7
) -> RaschFit:
    """The fit stops after a step that promised less than ``tolerance`` in log-likelihood."""
    if len(sample.varying) < 2:
        raise NotEstimableError("Fewer than two items vary between the lowest and highest score.")
    counts = Counts(sample, terms)
    guess = start.parameters_in(counts.layout) if start else _first_guess(sample, counts.layout)
    current = Likelihood(counts, guess)
    persons = float(counts.scores.sum())
    for _ in range(MAX_ITERATIONS):
        if not np.isfinite(current.value):
            break
        step = solve_information(current.information, current.gradient, persons)
        promised = float(step @ current.gradient) / 2
        current = _climb(current, step)
        if promised < max(tolerance, 1e-10 * persons):
            # A step that is long and yet gains nothing is on its way to infinity.
            return RaschFit(sample, terms, current, diverging=bool(np.abs(step).max() > 0.2))
    if start is not None:
        return fit_rasch(sample, terms, None, tolerance)
    raise NotEstimableError("The Rasch model did not converge.")


def solve_information(information: Floats, vector: Floats, persons: float) -> Floats:
    """Solve a singular system: a faint ridge keeps the solution out of the null space."""
    for ridge in (1e-11, 1e-8, 1e-5):
        ridged = information + np.diag(np.full(len(information), ridge * persons))
        _, solution, failed = lapack.dposv(ridged, vector, overwrite_a=1)
        if not failed and np.isfinite(solution).all():
            return np.asarray(solution)
    raise NotEstimableError("The Rasch model did not converge.")


def _first_guess(sample: Sample, layout: Layout) -> Floats:
    parameters = np.zeros(layout.size)
    for item, counts in enumerate(sample.category_counts):
        logits = np.log(counts.sum(axis=0) + 0.5)
        parameters[layout.slots[:, layout.blocks[item]]] = logits - logits.mean()
    return parameters


def _climb(current: Likelihood, step: Floats) -> Likelihood:
    """Take the step, or as much of it as does not lower the likelihood."""
    step = step * (MAX_STEP / max(float(np.abs(step).max()), MAX_STEP))
    rounding = 1e-13 * (abs(current.value) + 1)
    for _ in range(30):
        trial = Likelihood(current.counts, current.parameters + step)
        if trial.value >= current.value - rounding:
            return trial
        step = step / 2
    return current

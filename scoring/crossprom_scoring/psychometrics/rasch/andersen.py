"""Andersen's likelihood ratio test: do the parts of a sample share one set of item parameters?"""

from dataclasses import dataclass

import numpy as np

from crossprom_scoring.psychometrics.estimation import NotEstimableError
from crossprom_scoring.psychometrics.rasch.fit import RaschFit, fit_rasch
from crossprom_scoring.psychometrics.rasch.terms import Terms, parameter_count
from crossprom_scoring.psychometrics.sample import Sample
from crossprom_scoring.psychometrics.significance import ChiSquare, rmsea


@dataclass(frozen=True)
class Andersen(ChiSquare):
    n: dict[str, int]
    loglik: dict[str, float]
    cut: float | None = None
    """In a split by score, the low part scores this or less."""

    @property
    def misfit(self) -> float:
        return rmsea(self, sum(self.n.values()))


def by_score(fit: RaschFit) -> Andersen:
    """Split at the median score: a test of validity."""
    sample = fit.sample
    cut = float(np.median(sample.scores))
    inner = sample.scores[sample.informative]
    if not inner.min() <= cut < inner.max():
        # Half the sample sits at the floor or ceiling, so only the rest can be split.
        cut = min(float(np.median(inner)), float(inner.max() - 1))
    if cut < inner.min():
        raise NotEstimableError("The scores vary too little to be split into low and high.")
    parts = {"low": sample.take(sample.scores <= cut), "high": sample.take(sample.scores > cut)}
    return _compare(fit, parts, fit.terms, fit.n_parameters, cut)


def by_group(fit: RaschFit) -> Andersen:
    """Split by group: a test of invariance, beyond the DIF that the model holds."""
    sample = fit.sample
    within = Terms(dependent=fit.terms.dependent)
    df = len(sample.groups) * parameter_count(sample, within) - fit.n_parameters
    parts = {name: sample.only(group) for group, name in enumerate(sample.groups)}
    return _compare(fit, parts, within, df, None)


def _compare(
    joint: RaschFit, parts: dict[str, Sample], terms: Terms, df: int, cut: float | None
) -> Andersen:
    if df < 1:
        raise NotEstimableError("The model leaves no degrees of freedom for this test.")
    # Where no two items vary, the scores fix the answers and the conditional likelihood is 1.
    logliks = {
        name: fit_rasch(part, terms, joint).loglik if len(part.varying) > 1 else 0.0
        for name, part in parts.items()
    }
    test = ChiSquare.of(2 * (sum(logliks.values()) - joint.loglik), df)
    sizes = {name: len(part) for name, part in parts.items()}
    return Andersen(test.chi2, test.df, test.p, sizes, logliks, cut)

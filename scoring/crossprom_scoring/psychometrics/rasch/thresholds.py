"""Partial credit thresholds, as papers report them."""

from dataclasses import dataclass

import numpy as np

from crossprom_scoring.psychometrics.estimation import Floats
from crossprom_scoring.psychometrics.rasch.fit import RaschFit, solve_information

UNBOUNDED_SE = 25.0


@dataclass(frozen=True)
class Threshold:
    """Where ``category`` becomes likelier than the one below it, in logits."""

    item: int
    group: int | None
    """None if all groups share the threshold."""
    category: int
    estimate: float | None
    """None if it is infinite, as when nobody chose one of the two categories."""
    se: float | None


def thresholds(fit: RaschFit) -> tuple[list[Threshold], float]:
    """The thresholds with their mean at 0, and where that mean lies on the fit's own scale."""
    if fit.terms.dependent:
        raise ValueError("Locally dependent items have no thresholds of their own.")
    labels, contrasts = _contrasts(fit)
    likelihood = fit.likelihood
    persons = float(likelihood.counts.scores.sum())
    covariance = contrasts @ solve_information(likelihood.information, contrasts.T, persons)
    estimates = contrasts @ likelihood.parameters

    # Only differences between thresholds are identified, so a finite one is known by being close
    # to others. The largest such set is reported.
    own = np.diag(covariance)
    usable = np.abs(contrasts) @ (likelihood.counts.observed == 0) == 0
    close = (own[:, None] + own - 2 * covariance < UNBOUNDED_SE**2) & usable & usable[:, None]
    finite = close[close.sum(axis=1).argmax()]

    mean = finite / max(int(finite.sum()), 1)
    centred = contrasts - mean @ contrasts
    variances = (centred.T * solve_information(likelihood.information, centred.T, persons)).sum(0)
    origin = float(mean @ estimates)
    found = [
        Threshold(*label, float(estimate - origin), float(np.sqrt(max(variance, 0))))
        if known
        else Threshold(*label, None, None)
        for label, estimate, variance, known in zip(
            labels, estimates, variances, finite, strict=True
        )
    ]
    return found, origin


def _contrasts(fit: RaschFit) -> tuple[list[tuple[int, int | None, int]], Floats]:
    labels: list[tuple[int, int | None, int]] = []
    rows = []
    for item, top in enumerate(fit.sample.tops):
        groups = range(len(fit.sample.groups)) if item in fit.terms.dif else [None]
        for group in groups:
            slots = fit.layout.slots[group or 0, fit.layout.blocks[item]]
            for category in range(1, top + 1):
                row = np.zeros(fit.layout.size)
                row[slots[category - 1]], row[slots[category]] = 1, -1
                labels.append((item, group, category))
                rows.append(row)
    return labels, np.array(rows)

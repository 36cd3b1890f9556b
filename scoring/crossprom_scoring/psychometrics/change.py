"""Responsiveness: how far a score moves between two visits."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from crossprom_scoring.psychometrics.estimation import Floats, NotEstimableError
from crossprom_scoring.psychometrics.significance import student_p


@dataclass(frozen=True)
class Change:
    """A ratio is None if the standard deviation under it is 0."""

    n: int
    means: tuple[float, float]
    sds: tuple[float, float]
    mean_change: float
    sd_change: float
    interval: tuple[float, float]
    p: float | None
    """Of the paired t-test."""
    effect_size: float | None
    """The mean change in standard deviations of the first visit."""
    standardised_response_mean: float | None
    """The mean change in standard deviations of the change."""


def change(before: Floats, after: Floats) -> Change:
    """The same persons at two visits. Those who lack either value are left out."""
    both = ~np.isnan(before) & ~np.isnan(after)
    before, after, n = before[both], after[both], int(both.sum())
    if n < 3:
        raise NotEstimableError("Fewer than three persons have a score at both visits.")
    mean, sd = float((after - before).mean()), float((after - before).std(ddof=1))
    sds = float(before.std(ddof=1)), float(after.std(ddof=1))
    se = sd / math.sqrt(n)
    reach = float(special.stdtrit(n - 1, 0.975)) * se
    return Change(
        n=n,
        means=(float(before.mean()), float(after.mean())),
        sds=sds,
        mean_change=mean,
        sd_change=sd,
        interval=(mean - reach, mean + reach),
        p=student_p(mean / se, n - 1) if sd > 1e-9 else None,
        effect_size=mean / sds[0] if sds[0] > 1e-9 else None,
        standardised_response_mean=mean / sd if sd > 1e-9 else None,
    )

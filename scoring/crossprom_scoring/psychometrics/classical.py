"""Distributions and internal consistency."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from crossprom_scoring.psychometrics.estimation import Floats, NotEstimableError

FLAGGED_SHARE = 0.15
"""A larger share at the floor, at the ceiling or missing is flagged."""


@dataclass(frozen=True)
class Summary:
    n: int
    missing: float
    mean: float
    sd: float | None
    """None for a single value."""
    median: float
    quartiles: tuple[float, float]
    minimum: float
    maximum: float


@dataclass(frozen=True)
class Distribution(Summary):
    floor: float
    ceiling: float
    """Like ``floor``, a share of those who have a value."""
    flags: tuple[str, ...]


def summarise(values: Floats) -> Summary:
    """NaN is a missing value."""
    known = values[~np.isnan(values)]
    if not len(known):
        raise NotEstimableError("Nobody has a value.")
    least, lower, median, upper, most = np.percentile(known, [0, 25, 50, 75, 100]).tolist()
    sd = float(known.std(ddof=1)) if len(known) > 1 else None
    missing = (len(values) - len(known)) / len(values)
    return Summary(
        len(known), missing, float(known.mean()), sd, median, (lower, upper), least, most
    )


def distribution(values: Floats, lowest: float, highest: float) -> Distribution:
    """``lowest`` and ``highest`` are the ends of the scale, whether or not anyone is there."""
    summary = summarise(values)
    floor, ceiling = (int(np.isclose(values, end).sum()) / summary.n for end in (lowest, highest))
    shares = {"floor": floor, "ceiling": ceiling, "missing": summary.missing}
    flags = tuple(name for name, share in shares.items() if share > FLAGGED_SHARE)
    return Distribution(**vars(summary), floor=floor, ceiling=ceiling, flags=flags)


@dataclass(frozen=True)
class Consistency:
    """An entry is None where it would rest on a constant item, or on a single one."""

    n: int
    alpha: float
    alpha_interval: tuple[float, float]
    """Feldt's 95% interval."""
    alpha_standardised: float | None
    """Of the items that vary."""
    mean_inter_item: float
    alpha_if_dropped: list[float | None]
    item_rest: list[float | None]
    inter_item: list[list[float | None]]


def consistency(points: Floats) -> Consistency:
    """``points`` holds persons by items, all running the same way. Incomplete rows are left out."""
    complete = points[~np.isnan(points).any(axis=1)]
    n, items = complete.shape
    if n < 3:
        raise NotEstimableError("Fewer than three persons answered every item.")
    varying = np.ptp(complete, axis=0) > 0
    if varying.sum() < 2:
        raise NotEstimableError("Fewer than two items vary.")
    covariance = np.cov(complete, rowvar=False) * np.outer(varying, varying)
    variances, total = np.diag(covariance), covariance.sum()
    if total < 1e-12:
        raise NotEstimableError("Everyone has the same sum.")

    with_rest = covariance.sum(axis=1) - variances
    rest = total - variances - 2 * with_rest
    correlations = _ratio(covariance, np.sqrt(np.outer(variances, variances)))
    count = int(varying.sum())
    mean = float((np.nansum(correlations) - count) / (count * (count - 1)))
    standardised_total = 1 + (count - 1) * mean
    alpha = float(items / (items - 1) * (1 - variances.sum() / total))
    dropped = _ratio((items - 1) * (rest - variances.sum() + variances), (items - 2) * rest)
    upper, lower = special.fdtri(n - 1, (n - 1) * (items - 1), np.array([0.025, 0.975]))
    return Consistency(
        n=n,
        alpha=alpha,
        alpha_interval=(float(1 - (1 - alpha) * lower), float(1 - (1 - alpha) * upper)),
        alpha_standardised=count * mean / standardised_total if standardised_total > 1e-9 else None,
        mean_inter_item=mean,
        alpha_if_dropped=_listed(dropped),
        item_rest=_listed(_ratio(with_rest, np.sqrt(variances * np.maximum(rest, 0)))),
        inter_item=[_listed(row) for row in correlations],
    )


def _ratio(numerator: Floats, denominator: Floats) -> Floats:
    undefined = np.full_like(numerator, np.nan)
    return np.divide(numerator, denominator, out=undefined, where=denominator > 1e-12)


def _listed(values: Floats) -> list[float | None]:
    return [None if np.isnan(value) else float(value) for value in values]

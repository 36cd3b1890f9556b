"""Convert scores between groups: two scores are equivalent if one trait level expects both."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crossprom_scoring.psychometrics.estimation import Floats, NotEstimableError
from crossprom_scoring.psychometrics.rasch.fit import RaschFit, fit_rasch

TRAIT_BOUND = 64.0
MAX_FAILED_SHARE = 0.1


def expected_scores(gamma: Floats, traits: Floats) -> Floats:
    scores = np.flatnonzero(gamma > 0)
    exponents = np.log(gamma[scores]) + traits[:, None] * scores
    weights = np.exp(exponents - exponents.max(axis=1, keepdims=True))
    return np.asarray(weights @ scores / weights.sum(axis=1))


def trait_levels(gamma: Floats, scores: Floats) -> Floats:
    """Maximum likelihood estimates; NaN for a score at or beyond an end of the model's range."""
    traits, step = np.zeros(len(scores)), TRAIT_BOUND
    while step > 1e-8:
        step /= 2
        traits += np.where(expected_scores(gamma, traits) < scores, step, -step)
    lowest, highest = _range(gamma)
    return np.where((scores > lowest) & (scores < highest), traits, np.nan)


def _range(gamma: Floats) -> tuple[int, int]:
    possible = np.flatnonzero(gamma > 0)
    return int(possible[0]), int(possible[-1])


def equate(source: Floats, target: Floats) -> Floats:
    """For each sum from 0 up, its equivalent under the target's gamma.

    An end category that only one group left unused shortens that group's range. The sums beyond
    it have no trait level, and are NaN.
    """
    scores = np.arange(len(source), dtype=float)
    converted = expected_scores(target, trait_levels(source, scores))
    (lowest, highest), (target_lowest, target_highest) = _range(source), _range(target)
    if lowest == target_lowest:
        converted[: lowest + 1] = scores[: lowest + 1]
    if highest == target_highest:
        converted[highest:] = scores[highest:]
    converted[[0, -1]] = scores[[0, -1]]
    return converted


def bridged(table: Floats) -> Floats:
    """The table with straight lines across the rows that it lacks."""
    known = np.flatnonzero(~np.isnan(table))
    return np.asarray(np.interp(np.arange(len(table)), known, table[known]))


def conversion_table(fit: RaschFit, source: int, target: int) -> Floats:
    if fit.row(source) == fit.row(target):
        return np.arange(fit.sample.top_score + 1, dtype=float)
    return equate(fit.gamma(source), fit.gamma(target))


@dataclass(frozen=True, eq=False)
class Bands:
    """95% percentile intervals, by source group and sum."""

    lower: Floats
    upper: Floats
    draws: int
    failed: int


def bootstrap(
    fit: RaschFit,
    target: int,
    draws: int,
    random: np.random.Generator,
    advance: Callable[[int], None] = lambda _: None,
) -> Bands:
    """Resample persons within their groups, and fit the same terms again."""
    tables = []
    for _ in range(draws):
        advance(1)
        try:
            again = fit_rasch(fit.sample.resampled(random), fit.terms, fit, tolerance=1e-2)
        except NotEstimableError:
            continue
        groups = range(len(fit.sample.groups))
        tables.append([bridged(conversion_table(again, group, target)) for group in groups])
    failed = draws - len(tables)
    if failed > MAX_FAILED_SHARE * draws:
        raise NotEstimableError(f"{failed} of {draws} bootstrap samples could not be fitted.")
    lower, upper = np.percentile(tables, [2.5, 97.5], axis=0)
    return Bands(lower, upper, draws, failed)

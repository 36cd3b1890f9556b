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


def equate(source: Floats, targets: Floats) -> Floats:
    """For each target's gamma, the equivalent of every sum from 0 up under the source's.

    An end category that only some groups left unused shortens their range. The source's sums
    beyond its range have no trait level, and are NaN.
    """
    scores = np.arange(len(source), dtype=float)
    traits, (lowest, highest) = trait_levels(source, scores), _range(source)
    tables = np.array([expected_scores(target, traits) for target in targets])
    for table, target in zip(tables, targets, strict=True):
        if _range(target)[0] == lowest:
            table[: lowest + 1] = scores[: lowest + 1]
        if _range(target)[1] == highest:
            table[highest:] = scores[highest:]
    tables[:, [0, -1]] = scores[[0, -1]]
    return tables


def bridged(table: Floats) -> Floats:
    """The table with straight lines across the rows that it lacks."""
    known = np.flatnonzero(~np.isnan(table))
    return np.asarray(np.interp(np.arange(len(table)), known, table[known]))


def as_scores(sums: Floats, by_sum: Floats) -> Floats:
    """Sums, which need not be whole, on the scale's own metric."""
    return np.asarray(np.interp(sums, np.arange(len(by_sum)), by_sum))


def conversion_tables(fit: RaschFit, source: int) -> Floats:
    """By group and sum: what each of the source group's sums is worth there."""
    groups = range(len(fit.sample.groups))
    tables = equate(fit.gamma(source), np.array([fit.gamma(group) for group in groups]))
    tables[[fit.row(group) == fit.row(source) for group in groups]] = np.arange(tables.shape[1])
    return tables


@dataclass(frozen=True, eq=False)
class Bands:
    """95% percentile intervals, of ``conversion_tables``."""

    lower: Floats
    upper: Floats
    draws: int
    failed: int


def bootstrap(
    fit: RaschFit,
    source: int,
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
        tables.append([bridged(table) for table in conversion_tables(again, source)])
    failed = draws - len(tables)
    if failed > MAX_FAILED_SHARE * draws:
        raise NotEstimableError(f"{failed} of {draws} bootstrap samples could not be fitted.")
    lower, upper = np.percentile(tables, [2.5, 97.5], axis=0)
    return Bands(lower, upper, draws, failed)

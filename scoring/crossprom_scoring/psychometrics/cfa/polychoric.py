"""Thresholds and polychoric correlations of one group, with their sampling covariance.

All pairs of items are estimated at once. Items with fewer categories than the longest are padded
with empty ones.
"""

from dataclasses import dataclass

import numpy as np
from scipy import special

from crossprom_scoring.psychometrics.cfa import bivariate_normal as normal
from crossprom_scoring.psychometrics.estimation import Flags, Floats, Integers, NotEstimableError

INFINITY = 12.0
"""Stands in for an infinite threshold: no probability beyond it shows in a double."""
MAX_CORRELATION = 0.999
TINY = 1e-15
CHUNK = 2048


@dataclass(frozen=True, eq=False)
class Moments:
    n: int
    steps: tuple[int, ...]
    """The number of thresholds of each item."""
    values: Floats
    """The thresholds item by item, then the correlations above the diagonal row by row."""
    covariance: Floats
    """Asymptotic: ``n`` times the covariance of the values."""

    @property
    def thresholds(self) -> Floats:
        return self.values[: sum(self.steps)]

    @property
    def correlations(self) -> Floats:
        matrix = np.zeros((len(self.steps),) * 2)
        matrix[np.triu_indices(len(matrix), 1)] = self.values[sum(self.steps) :]
        return matrix + matrix.T + np.eye(len(matrix))


def estimate_moments(answers: Integers) -> Moments:
    """Each item must use all its categories, from 0 to at least 1."""
    columns = np.ascontiguousarray(answers.T, dtype=np.intp)
    steps = columns.max(axis=1)
    width, n = int(steps.max()) + 1, len(answers)
    shares = np.array([np.bincount(column, minlength=width) for column in columns]) / n
    real = np.arange(width - 1) < steps[:, None]
    cuts = np.full((len(columns), width + 1), INFINITY)
    cuts[:, 0] = -INFINITY
    cuts[:, 1:-1][real] = special.ndtri(shares.cumsum(axis=1)[:, :-1][real])

    first, second = np.triu_indices(len(columns), 1)
    tables = np.array(
        [
            np.bincount(columns[i] * width + columns[j], minlength=width**2)
            for i, j in zip(first, second, strict=True)
        ],
        dtype=float,
    ).reshape(-1, width, width)
    x, y = cuts[first][:, :, None], cuts[second][:, None, :]
    binary = (steps[first] == 1) & (steps[second] == 1)
    rho = _correlations(_without_empty_corners(tables, binary), x, y)[:, None, None]

    probabilities = _cell_probabilities(x, y, rho)
    pair_scores = np.where(tables > 0, _cells(normal.density(x, y, rho)) / probabilities, 0)
    products = _score_products(columns, _threshold_scores(cuts, shares), real, pair_scores)

    # How each correlation's estimating equation moves with the thresholds of its two items.
    weighted = tables * pair_scores / probabilities
    coupling = np.zeros((len(first), *real.shape))
    pairs = np.arange(len(first))
    coupling[pairs, first] = _threshold_coupling(weighted, x, y, rho)
    coupling[pairs, second] = _threshold_coupling(weighted.mT, y.mT, x.mT, rho)

    covariance = n * _sandwich(products, coupling[:, real], np.nonzero(real)[0])
    values = np.concatenate([cuts[:, 1:-1][real], rho.ravel()])
    return Moments(n, tuple(steps.tolist()), values, covariance)


def _cells(corners: Floats) -> Floats:
    return np.diff(np.diff(corners, axis=1), axis=2)


def _cell_probabilities(x: Floats, y: Floats, rho: Floats) -> Floats:
    corners = special.ndtr(np.minimum(x, y))
    corners[:, 1:-1, 1:-1] = normal.cdf(x[:, 1:-1], y[:, :, 1:-1], rho)
    return np.maximum(_cells(corners), TINY)


def _without_empty_corners(tables: Floats, binary: Flags) -> Floats:
    """An empty cell makes a 2 x 2 table's correlation perfect: give it half a person."""
    tables = tables.copy()
    diagonal = np.array([[0.5, -0.5], [-0.5, 0.5]])
    for pair in np.flatnonzero(binary):
        table = tables[pair, :2, :2]
        if (table == 0).any():
            table += diagonal if np.diag(table).min() == 0 else -diagonal
    return tables


def _correlations(tables: Floats, x: Floats, y: Floats) -> Floats:
    """Newton's method, which falls back on bisection when it leaves the bracket."""
    rho = np.full(len(tables), 0.4)
    low, high = np.full_like(rho, -MAX_CORRELATION), np.full_like(rho, MAX_CORRELATION)
    for _ in range(60):
        r = rho[:, None, None]
        probabilities, density = _cell_probabilities(x, y, r), normal.density(x, y, r)
        score = _cells(density) / probabilities
        bend = _cells(density * normal.log_density_slope(x, y, r)) / probabilities - score**2
        slope, curvature = (tables * score).sum(axis=(1, 2)), (tables * bend).sum(axis=(1, 2))
        # An observed cell that has lost all its probability means that rho is too extreme.
        lost = ((tables > 0) & (probabilities <= TINY)).any(axis=(1, 2))
        rising = np.where(lost, rho < 0, slope > 0)
        low, high = np.where(rising, rho, low), np.where(rising, high, rho)
        newton = rho - slope / np.minimum(curvature, -TINY)
        trusted = (newton >= low) & (newton <= high) & ~lost
        previous, rho = rho, np.where(trusted, newton, (low + high) / 2)
        if np.abs(rho - previous).max() < 1e-7:
            break
    return rho


def _threshold_scores(cuts: Floats, shares: Floats) -> Floats:
    """By item, category and threshold: the derivative of the category's log probability."""
    width = shares.shape[1]
    signs = np.eye(width, width - 1) - np.eye(width, width - 1, k=-1)
    heights = normal.marginal_density(cuts[:, None, 1:-1])
    return np.asarray(signs * heights / np.maximum(shares, TINY)[:, :, None])


def _score_products(
    columns: Integers, threshold_scores: Floats, real: Flags, pair_scores: Floats
) -> Floats:
    """The cross products of the persons' scores, a few persons at a time."""
    items, width, _ = threshold_scores.shape
    first, second = np.triu_indices(items, 1)
    owner, position = np.nonzero(real)
    by_threshold = threshold_scores[owner, :, position]
    threshold_rows = width * np.arange(len(owner))[:, None]
    pair_rows = width**2 * np.arange(len(first))[:, None]
    products = np.zeros((len(owner) + len(first),) * 2)
    for start in range(0, columns.shape[1], CHUNK):
        chunk = columns[:, start : start + CHUNK]
        scores = np.vstack(
            [
                by_threshold.take(threshold_rows + chunk[owner]),
                pair_scores.take(pair_rows + (chunk * width)[first] + chunk[second]),
            ]
        )
        products += scores @ scores.T
    return products


def _threshold_coupling(weighted: Floats, x: Floats, y: Floats, rho: Floats) -> Floats:
    slopes = np.diff(normal.cdf_slope(x[:, 1:-1], y, rho), axis=2)
    return np.asarray(((weighted[:, :-1] - weighted[:, 1:]) * slopes).sum(axis=2))


def _sandwich(products: Floats, coupling: Floats, owner: Integers) -> Floats:
    count = len(owner)
    if not (np.diag(products) > 1e-6).all():
        raise NotEstimableError("Two items correlate perfectly.")
    bread = np.diag(np.diag(products))
    bread[:count, :count] = products[:count, :count] * (owner[:, None] == owner)
    bread[count:, :count] = coupling
    inverse = np.linalg.inv(bread)
    return np.asarray(inverse @ products @ inverse.T)

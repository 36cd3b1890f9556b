"""The correlation of a score with a comparator."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from crossprom_scoring.psychometrics.estimation import Floats, NotEstimableError
from crossprom_scoring.psychometrics.significance import Z95, student_p

Method = Literal["pearson", "spearman"]


@dataclass(frozen=True)
class Correlation:
    n: int
    r: float
    interval: tuple[float, float]
    """By Fisher's transformation; for ranks, with Bonett and Wright's variance."""
    p: float


def correlate(x: Floats, y: Floats, method: Method) -> Correlation:
    """Persons who lack either value are left out."""
    both = ~np.isnan(x) & ~np.isnan(y)
    x, y, n = x[both], y[both], int(both.sum())
    if n < 4:
        raise NotEstimableError("Fewer than four persons have both values.")
    if not np.ptp(x) or not np.ptp(y):
        raise NotEstimableError("One of the two is the same for everyone.")
    if method == "spearman":
        x, y = _ranks(x), _ranks(y)
    r = float(np.corrcoef(x, y)[0, 1])
    if abs(r) > 1 - 1e-12:
        return Correlation(n, r, (r, r), 0.0)
    variance = (1 + r**2 / 2 if method == "spearman" else 1) / (n - 3)
    centre, reach = math.atanh(r), Z95 * math.sqrt(variance)
    p = student_p(r * math.sqrt((n - 2) / (1 - r**2)), n - 2)
    return Correlation(n, r, (math.tanh(centre - reach), math.tanh(centre + reach)), p)


def _ranks(values: Floats) -> Floats:
    _, position, ties = np.unique(values, return_inverse=True, return_counts=True)
    return np.asarray((np.cumsum(ties) - (ties - 1) / 2)[position])

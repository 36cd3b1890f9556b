"""Chi-square tests and control of the false discovery rate."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import special

LEVEL = 0.05
"""The level of every test, and the false discovery rate of every family of tests."""

Z95 = float(special.ndtri(0.975))


@dataclass(frozen=True)
class ChiSquare:
    chi2: float
    df: int
    p: float

    @classmethod
    def of(cls, chi2: float, df: int) -> "ChiSquare":
        chi2 = max(float(chi2), 0.0)
        return cls(chi2, int(df), float(special.chdtrc(df, chi2)))

    @property
    def strength(self) -> tuple[float, float]:
        """Orders tests by their evidence, also in samples so large that every p is 0."""
        return -self.p, (self.chi2 - self.df) / math.sqrt(self.df)


def rmsea(test: ChiSquare, n: float) -> float:
    """The misfit for each person and degree of freedom, which does not grow with ``n``."""
    return math.sqrt(max(test.chi2 - test.df, 0.0) / (test.df * n))


def false_discovery(p_values: Sequence[float]) -> list[float]:
    """Benjamini and Hochberg's adjusted p-values, in the order given."""
    p = np.asarray(p_values, dtype=float)
    descending = np.argsort(p)[::-1]
    q = np.empty_like(p)
    q[descending] = np.minimum.accumulate(p[descending] * len(p) / np.arange(len(p), 0, -1))
    return [float(value) for value in q]


def normal_p(z: float) -> float:
    return float(2 * special.ndtr(-abs(z)))


def student_p(t: float, df: int) -> float:
    return float(2 * special.stdtr(df, -abs(t)))

"""Test-retest reliability: intraclass correlations and measurement error."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from crossprom_scoring.psychometrics.estimation import Floats, NotEstimableError
from crossprom_scoring.psychometrics.significance import Z95


@dataclass(frozen=True)
class Icc:
    """The reliability of a single measurement."""

    icc: float
    interval: tuple[float, float]
    f: float | None
    """None if the occasions leave no error at all."""
    df: tuple[int, int]
    p: float


class Anova:
    """The mean squares of persons by occasions, and Shrout and Fleiss's correlations from them."""

    def __init__(self, ratings: Floats) -> None:
        self.n, self.k = n, k = ratings.shape
        if n < 3:
            raise NotEstimableError("Fewer than three persons have a score on both occasions.")
        within = ratings - ratings.mean(axis=1, keepdims=True)
        self.persons = float(k * ratings.mean(axis=1).var(ddof=1))
        if self.persons < 1e-12:
            raise NotEstimableError("The persons do not differ in their scores.")
        self.occasions = float(n * ratings.mean(axis=0).var(ddof=1))
        self.within = float(np.sum(within**2)) / (n * (k - 1))
        self.error = float(np.sum((within - within.mean(axis=0)) ** 2)) / ((n - 1) * (k - 1))

    def one_way(self) -> Icc:
        """ICC(1,1)."""
        return self._from_ratio(self.within, self.n * (self.k - 1))

    def consistency(self) -> Icc:
        """ICC(3,1), which forgives a shift of everyone."""
        return self._from_ratio(self.error, (self.n - 1) * (self.k - 1))

    def agreement(self) -> Icc:
        """ICC(2,1), the one for test and retest."""
        n, k, persons, occasions, error = self.n, self.k, self.persons, self.occasions, self.error
        test = self.consistency()
        if self.within < 1e-12:
            return test
        icc = (persons - error) / (persons + (k - 1) * error + k * (occasions - error) / n)
        # Satterthwaite's degrees of freedom for the mixture of two mean squares.
        first, second = k * icc * occasions, (n * (1 + (k - 1) * icc) - k * icc) * error
        df = (first + second) ** 2 / (first**2 / (k - 1) + second**2 / test.df[1])
        noise = k * occasions + (k * n - k - n) * error
        lower, upper = (
            float(n * (persons - f * error) / (f * noise + n * persons))
            for f in special.fdtri(n - 1, max(df, 1.0), np.array([0.975, 0.025]))
        )
        return Icc(icc, (lower, upper), test.f, test.df, test.p)

    def _from_ratio(self, error: float, error_df: int) -> Icc:
        df = (self.n - 1, error_df)
        if error < 1e-12:
            return Icc(1.0, (1.0, 1.0), None, df, 0.0)
        f = self.persons / error
        ratios = f / np.array([1, *special.fdtri(*df, np.array([0.975, 0.025]))])
        icc, lower, upper = ((ratios - 1) / (ratios + self.k - 1)).tolist()
        return Icc(icc, (lower, upper), f, df, float(special.fdtrc(*df, f)))


@dataclass(frozen=True)
class Retest:
    n: int
    means: tuple[float, float]
    agreement: Icc
    consistency: Icc
    sem: float
    """The standard error of measurement for agreement: a shift between occasions is error too."""
    sdc: float
    """The smallest change in one person that measurement error does not explain (95%)."""
    sdc_group: float
    mean_difference: float
    limits_of_agreement: tuple[float, float]


def retest(first: Floats, second: Floats) -> Retest:
    """The same persons on two occasions. Those who lack either value are left out."""
    ratings = np.column_stack([first, second])
    ratings = ratings[~np.isnan(ratings).any(axis=1)]
    anova = Anova(ratings)
    sem = math.sqrt(anova.error + max(anova.occasions - anova.error, 0) / anova.n)
    sdc = Z95 * math.sqrt(2) * sem
    differences = ratings[:, 1] - ratings[:, 0]
    bias, reach = float(differences.mean()), Z95 * float(differences.std(ddof=1))
    return Retest(
        n=anova.n,
        means=(float(ratings[:, 0].mean()), float(ratings[:, 1].mean())),
        agreement=anova.agreement(),
        consistency=anova.consistency(),
        sem=sem,
        sdc=sdc,
        sdc_group=sdc / math.sqrt(anova.n),
        mean_difference=bias,
        limits_of_agreement=(bias - reach, bias + reach),
    )

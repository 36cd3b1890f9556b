"""Fit a factor model by diagonally weighted least squares, and test it (scaled and shifted).

Everything is worked in moments divided by their standard errors. There the weights are 1 and the
moments' covariance is a correlation matrix, with one block for each group.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from crossprom_scoring.psychometrics.cfa.model import FactorModel
from crossprom_scoring.psychometrics.cfa.polychoric import Moments
from crossprom_scoring.psychometrics.estimation import Floats, NotEstimableError
from crossprom_scoring.psychometrics.significance import ChiSquare, rmsea

MAX_ITERATIONS = 300


@dataclass(frozen=True)
class FitIndices(ChiSquare):
    """``chi2``, ``p``, ``cfi``, ``tli`` and ``rmsea`` are the scaled ones."""

    chi2_unscaled: float
    scaling_factor: float
    shift: float
    n_parameters: int
    cfi: float
    tli: float | None
    rmsea: float
    srmr: float
    baseline: ChiSquare


class FactorFit:
    def __init__(self, moments: Sequence[Moments], model: FactorModel) -> None:
        self.moments, self.model = moments, model
        self._sizes = np.array([group.n for group in moments])
        variances = np.array([np.diag(group.covariance) for group in moments])
        self._observed = np.concatenate([group.values for group in moments])
        self._precision = np.sqrt(self._sizes[:, None] / variances).ravel()
        self._weights = np.sqrt((self._sizes[:, None] - 1) / variances).ravel()
        covariances = np.array([group.covariance for group in moments])
        self._blocks = covariances / np.sqrt(variances[:, :, None] * variances[:, None, :])

        self.parameters = self._minimise()
        implied, self._jacobian = model.evaluate(self.parameters)
        self._residuals = self._observed - implied
        self.discrepancy = float(np.sum((self._weights * self._residuals) ** 2))
        self._basis = _orthonormal(self._precision[:, None] * self._jacobian)
        self.df = len(implied) - self._basis.shape[1]

    def _minimise(self) -> Floats:
        """Levenberg and Marquardt's method, whose damping also copes with redundant parameters."""

        def at(parameters: Floats) -> tuple[Floats, Floats]:
            implied, jacobian = self.model.evaluate(parameters)
            return self._weights * (self._observed - implied), self._weights[:, None] * jacobian

        parameters, damping = self.model.start, 1e-6
        residuals, jacobian = at(parameters)
        for _ in range(MAX_ITERATIONS):
            normal, gradient = jacobian.T @ jacobian, jacobian.T @ residuals
            step = np.linalg.solve(normal + np.diag(damping * (np.diag(normal) + 1)), gradient)
            trial = at(parameters + step)
            if step @ gradient < 1e-11 * (1 + residuals @ residuals):
                return np.asarray(parameters + step)
            if trial[0] @ trial[0] < residuals @ residuals:
                parameters, damping = parameters + step, max(damping / 10, 1e-10)
                residuals, jacobian = trial
            else:
                damping *= 10
        raise NotEstimableError("The factor model did not converge.")

    def _correlated(self, basis: Floats) -> Floats:
        """The moments' correlation matrix times ``basis``."""
        by_group = basis.reshape(*self._blocks.shape[:2], -1)
        return np.reshape(self._blocks @ by_group, basis.shape)

    def loadings(self) -> tuple[Floats, Floats]:
        """The first group's loadings and their robust standard errors."""
        slots = self.model.slots[0, self.model.loadings]
        influence = np.linalg.pinv(self._precision[:, None] * self._jacobian)[slots].T
        variances = (influence * self._correlated(influence)).sum(axis=0)
        n = self._sizes.sum()
        return self.parameters[slots], np.sqrt(variances * n / (n - len(self._sizes)))

    def residual_z(self) -> Floats:
        """The first group's residual correlations in standard errors; 0 where none can be left."""
        moments, thresholds = len(self._blocks[0]), sum(self.moments[0].steps)
        leftover = (np.eye(len(self._basis)) - self._basis @ self._basis.T)[:, thresholds:moments]
        variances = (leftover * self._correlated(leftover)).sum(axis=0)
        residuals = (self._precision * self._residuals)[thresholds:moments]
        return np.where(variances > 1e-8, residuals / np.sqrt(np.maximum(variances, 1e-8)), 0)

    @cached_property
    def indices(self) -> FitIndices:
        if self.df < 1:
            raise NotEstimableError("The factor model is saturated, so its fit cannot be tested.")
        spread = self._correlated(self._basis)
        inner = self._basis.T @ spread
        trace = len(self._observed) - np.trace(inner)
        square = np.sum(self._blocks**2) - 2 * np.sum(spread**2) + np.sum(inner**2)
        test, factor, shift = _scaled(self.discrepancy, self.df, trace, square)

        baseline = self._baseline()
        excess, baseline_excess = max(test.chi2 - test.df, 0), baseline.chi2 - baseline.df
        relative = (test.chi2 - test.df) * baseline.df / test.df
        groups = len(self._sizes)
        return FitIndices(
            test.chi2,
            test.df,
            test.p,
            chi2_unscaled=self.discrepancy,
            scaling_factor=factor,
            shift=shift,
            n_parameters=self._basis.shape[1],
            cfi=1 - excess / max(baseline_excess, excess) if excess else 1.0,
            tli=1 - relative / baseline_excess if baseline_excess > 0 else None,
            rmsea=rmsea(test, float(self._sizes.sum() - groups) / groups),
            srmr=self._srmr(),
            baseline=baseline,
        )

    def _baseline(self) -> ChiSquare:
        """The test of the model in which no items correlate."""
        thresholds = sum(self.moments[0].steps)
        standardised = (self._weights * self._observed).reshape(len(self._sizes), -1)
        correlations = standardised[:, thresholds:]
        square = np.sum(self._blocks[:, thresholds:, thresholds:] ** 2)
        return _scaled(np.sum(correlations**2), correlations.size, correlations.size, square)[0]

    def _srmr(self) -> float:
        steps = self.moments[0].steps
        residuals = self._residuals.reshape(len(self._sizes), -1)[:, sum(steps) :]
        by_group = np.sqrt((residuals**2).sum(axis=1) / (residuals.shape[1] + len(steps)))
        return float(np.average(by_group, weights=self._sizes))

    def against(self, freer: "FactorFit") -> ChiSquare:
        """Satorra's scaled difference test. Scaled statistics themselves cannot be subtracted."""
        df = self.df - freer.df
        if df < 1:
            raise NotEstimableError("This step constrains nothing in items of so few categories.")
        span = _orthonormal(freer._jacobian)
        nested = _orthonormal(self._precision[:, None] * (span @ (span.T @ self._jacobian)))
        spread = self._correlated(freer._basis)
        wide, cross = freer._basis.T @ spread, nested.T @ spread
        narrow = nested.T @ self._correlated(nested)
        trace = np.trace(wide) - np.trace(narrow)
        square = np.sum(wide**2) - 2 * np.sum(cross**2) + np.sum(narrow**2)
        return _scaled(self.discrepancy - freer.discrepancy, df, trace, square)[0]


def _scaled(
    statistic: float, df: int, trace: float, square: float
) -> tuple[ChiSquare, float, float]:
    """Give a statistic the mean and variance of a chi-square: the test, its divisor and shift."""
    if square < 1e-9:
        raise NotEstimableError("The answers hold too little information to test the factor model.")
    factor = float(np.sqrt(square / df))
    shift = float(df - trace / factor)
    return ChiSquare.of(statistic / factor + shift, df), factor, shift


def _orthonormal(matrix: Floats) -> Floats:
    """A basis of the column space. Its size counts the parameters that the data identify."""
    matrix = matrix / np.maximum(np.linalg.norm(matrix, axis=0), 1e-12)
    values, vectors = np.linalg.eigh(matrix.T @ matrix)
    kept = values > 1e-11 * values[-1]
    return np.asarray(matrix @ (vectors[:, kept] / np.sqrt(values[kept])))

"""Partial gamma: the rank association of two variables among persons of the same score."""

from dataclasses import dataclass

import numpy as np

from crossprom_scoring.psychometrics.estimation import Floats, Integers, NotEstimableError
from crossprom_scoring.psychometrics.sample import Sample
from crossprom_scoring.psychometrics.significance import normal_p


@dataclass(frozen=True)
class PartialGamma:
    gamma: float
    se: float
    p: float | None
    """None when gamma is -1 or 1, where the standard error is 0 and says nothing."""


def partial_gamma(x: Integers, y: Integers, strata: Integers) -> PartialGamma:
    shape = tuple(int(values.max(initial=0)) + 1 for values in (strata, x, y))
    cells = np.ravel_multi_index((strata, x, y), shape)
    table = np.bincount(cells, minlength=int(np.prod(shape))).reshape(shape).astype(float)

    # For a person in each cell, how many others are ordered the same way, and the opposite way.
    agreeing = _on_the_diagonals(table)
    opposing = _on_the_diagonals(table[:, :, ::-1])[:, :, ::-1]
    concordant, discordant = (table * agreeing).sum() / 2, (table * opposing).sum() / 2
    pairs = concordant + discordant
    if not pairs:
        raise NotEstimableError("No two persons of the same score differ in both variables.")
    gamma = float((concordant - discordant) / pairs)
    spread = (table * (discordant * agreeing - concordant * opposing) ** 2).sum()
    se = float(2 * np.sqrt(spread) / pairs**2)
    return PartialGamma(gamma, se, normal_p(gamma / se) if se else None)


def _on_the_diagonals(table: Floats) -> Floats:
    """For each cell, the count that is lower on both variables or higher on both."""
    _, rows, columns = table.shape
    below, left = np.tri(rows, k=-1), np.tri(columns, k=-1)
    return np.asarray(below @ table @ left.T + below.T @ table @ left)


def dif_gamma(sample: Sample, item: int, first: int, second: int) -> PartialGamma:
    """Positive if, at the same sum, the second group answers the item higher than the first."""
    either = (sample.membership == first) | (sample.membership == second)
    in_second = (sample.membership[either] == second).astype(np.intp)
    return partial_gamma(sample.answers[either, item], in_second, sample.scores[either])


def dependence_gamma(sample: Sample, first: int, second: int) -> PartialGamma:
    """The association of two items, given the sum without the first."""
    answers = sample.answers
    return partial_gamma(answers[:, first], answers[:, second], sample.scores - answers[:, first])

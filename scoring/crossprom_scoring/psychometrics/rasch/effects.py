"""How much DIF matters: its size in an item, its shift of the score, and what a sample can miss."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from crossprom_scoring.psychometrics.estimation import Floats, NotEstimableError
from crossprom_scoring.psychometrics.rasch.equating import (
    as_scores,
    bridged,
    conversion_tables,
    equate,
    trait_levels,
)
from crossprom_scoring.psychometrics.rasch.fit import RaschFit, solve_information
from crossprom_scoring.psychometrics.rasch.likelihood import Counts, Likelihood
from crossprom_scoring.psychometrics.rasch.terms import term_df
from crossprom_scoring.psychometrics.significance import LEVEL

POWER = 0.8
MAX_DETECTABLE_LOGITS = 5.0


def item_curves(fit: RaschFit, item: int) -> Floats:
    """By group and sum: the item's expected answer, or NaN where the model rules the sum out."""
    means = fit.likelihood.conditional_means[:, fit.layout.blocks[item]]
    expected = np.arange(means.shape[1]) @ means
    curves = np.where(fit.likelihood.gamma > 0, expected, np.nan)
    return curves[[fit.row(group) for group in range(len(fit.sample.groups))]]


def dif_size(fit: RaschFit, item: int) -> float:
    """The mean gap between the highest and lowest group's expected answer at the trait levels of
    the sample, as a share of the item's range."""
    layout, sample = fit.layout, fit.sample
    scores = np.arange(sample.top_score + 1, dtype=float)
    traits = np.concatenate([trait_levels(gamma, scores) for gamma in fit.likelihood.gamma])
    persons = fit.likelihood.counts.scores.ravel()[~np.isnan(traits)]
    traits = traits[~np.isnan(traits)]

    cells, answers = layout.answers_to(item)
    with np.errstate(divide="ignore"):
        log_weights = np.log(fit.likelihood.weights[:, None, cells])
    tilt = traits[:, None] * layout.bin_sum[layout.cell_bin][cells]
    expected = special.softmax(log_weights + tilt, axis=2) @ answers
    return float(np.ptp(expected, axis=0) @ persons / max(persons.sum(), 1)) / sample.tops[item]


@dataclass(frozen=True)
class Shift:
    """The most that conversion moves a score."""

    points: float
    source: str
    target: str
    at_score: float


def largest_shift(fit: RaschFit, by_sum: Floats) -> Shift:
    """``by_sum`` holds the score that each sum gives."""
    names, shifts = fit.sample.groups, []
    for source, name in enumerate(names):
        gaps = np.abs(as_scores(conversion_tables(fit, source), by_sum) - by_sum)
        target, at = divmod(int(np.nanargmax(gaps)), len(by_sum))
        shifts.append(Shift(float(gaps[target, at]), name, names[target], float(by_sum[at])))
    return max(shifts, key=lambda shift: shift.points)


@dataclass(frozen=True)
class Detectable:
    """The least DIF that the search finds four times in five: a typical item made uniformly harder
    in the group about which the sample says least."""

    logits: float
    points: float
    """The most that such DIF moves the score."""
    item: str
    group: str


def detectable_dif(fit: RaschFit, tests: int, by_sum: Floats) -> Detectable:
    """``tests`` is the number of terms among which the search must find the one."""
    sample = fit.sample
    anchors = [item for item in sample.varying if item not in fit.terms.dif]
    if len(anchors) < 2:
        raise NotEstimableError("Too few items are free of DIF to say what else could be found.")
    logits = np.array([_detectable_logits(fit, item, LEVEL / tests) for item in anchors])
    group = int(np.median(logits, axis=0).argmax())
    typical = int(np.argsort(logits[:, group])[len(anchors) // 2])
    item, size = anchors[typical], float(logits[typical, group])
    if size > MAX_DETECTABLE_LOGITS:
        raise NotEstimableError(
            f"{sample.groups[group]} gives so little information that even very large DIF would "
            "be missed."
        )
    split = _with_item_split(fit, item)
    harder = Likelihood(split.counts, split.parameters - size * _uniform_shift(split, item, group))
    table = bridged(equate(harder.gamma[group], split.gamma[[group]])[0])
    points = float(np.abs(as_scores(table, by_sum) - by_sum).max())
    return Detectable(size, points, sample.items[item], sample.groups[group])


def _with_item_split(fit: RaschFit, item: int) -> Likelihood:
    """The fit, written in the parameters of the model that also has DIF in ``item``."""
    counts = Counts(fit.sample, fit.terms.plus(item))
    unseen = fit.likelihood.counts.empty_cells
    counts.empty_cells = np.broadcast_to(unseen, counts.empty_cells.shape)
    return Likelihood(counts, fit.parameters_in(counts.layout))


def _uniform_shift(split: Likelihood, item: int, group: int) -> Floats:
    direction = np.zeros(split.layout.size)
    slots = split.layout.slots[group, split.layout.blocks[item]]
    direction[slots] = np.arange(len(slots))
    return direction


def _detectable_logits(fit: RaschFit, item: int, level: float) -> Floats:
    """For each group, from the information that is left once the shared parameters are fitted."""
    split = _with_item_split(fit, item)
    groups = range(len(fit.sample.groups))
    shifts = np.column_stack([_uniform_shift(split, item, group) for group in groups])
    shared = np.zeros((split.layout.size, fit.layout.size))
    shared[split.layout.slots, fit.layout.slots] = 1

    response = split.information @ shifts
    cross = shared.T @ response
    absorbed = solve_information(fit.likelihood.information, cross, len(fit.sample))
    left = (shifts * response).sum(axis=0) - (cross * absorbed).sum(axis=0)

    df = term_df(fit.sample, item)
    noncentrality = special.chndtrinc(special.chdtri(df, level), df, 1 - POWER)
    return np.asarray(np.sqrt(noncentrality / np.maximum(left, 1e-9)))

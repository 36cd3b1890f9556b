"""A score and its items, as numbers to analyse."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from crossprom_scoring.evaluate import BLANK, Codes, score_answers
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.lowering import formulas
from crossprom_scoring.psychometrics.estimation import Floats, Integers


@dataclass(frozen=True, eq=False)
class Scale:
    id: str
    title: str
    items: tuple[str, ...]
    levels: tuple[Floats, ...]
    """For each item, the points that it can give, in rising order."""
    ranks: Integers
    """Responses by items: a position in ``levels``, or ``BLANK``."""
    scores: Floats
    """NaN where there is none."""
    span: tuple[float, float]
    by_sum: Floats | None
    """The score for each sum of ranks; None if that sum does not determine the score."""
    parts: tuple[str, ...] = ()
    """The reported scores that this one combines, if it combines several."""

    @property
    def points(self) -> Floats:
        """Responses by items, with NaN for no answer."""
        columns = zip(self.levels, self.ranks.T, strict=True)
        return np.column_stack([np.append(levels, np.nan)[ranks] for levels, ranks in columns])

    @property
    def tops(self) -> tuple[int, ...]:
        return tuple(len(levels) - 1 for levels in self.levels)

    def take(self, rows: Integers) -> "Scale":
        return replace(self, ranks=self.ranks[rows], scores=self.scores[rows])


def instrument_scales(
    instrument: Instrument, rule: str | None, answers: Mapping[str, Codes], texts: Mapping[str, str]
) -> list[Scale]:
    """The reported scores whose items are all among the answers. ``texts`` has their titles."""
    scores, known, scales = score_answers(instrument, answers, rule), formulas(instrument, rule), []
    for name, formula in known.items():
        items = instrument.items_of(name, rule)
        if not set(items) <= answers.keys():
            continue
        levels, ranks = zip(*(_ranked(instrument, i, answers[i]) for i in items), strict=True)
        operands = instrument.scores_under(rule)[name].of
        scales.append(
            Scale(
                id=name,
                title=texts.get(f"score.{name}", name),
                items=items,
                levels=levels,
                ranks=np.column_stack(ranks),
                scores=scores[name].unrounded(),
                span=(float(formula.lowest), float(formula.highest)),
                by_sum=_by_sum(instrument, rule, name, levels),
                parts=operands if len(operands) > 1 and set(operands) <= known.keys() else (),
            )
        )
    return scales


def summed_scale(items: Sequence[str], ranks: Integers, lowest: int, highest: int) -> Scale:
    """The plain sum of columns that all take the whole numbers from ``lowest`` to ``highest``."""
    by_sum = np.arange(len(items) * lowest, len(items) * highest + 1, dtype=float)
    scores = np.where((ranks == BLANK).any(axis=1), np.nan, by_sum[0] + ranks.sum(axis=1))
    levels = (np.arange(lowest, highest + 1, dtype=float),) * len(items)
    span = float(by_sum[0]), float(by_sum[-1])
    return Scale("total", "Total", tuple(items), levels, ranks, scores, span, by_sum)


def _ranked(instrument: Instrument, item: str, codes: Codes) -> tuple[Floats, Codes]:
    scale = instrument.items[item].scale
    levels = sorted(set(scale.points_by_code.values()))
    rank_of = np.full(max(scale.values) + 2, BLANK, np.int16)  # BLANK picks the spare at the end
    for code, points in scale.points_by_code.items():
        rank_of[code] = levels.index(points)
    return np.array(levels, dtype=float), rank_of[codes]


def _by_sum(
    instrument: Instrument, rule: str | None, score: str, levels: Sequence[Floats]
) -> Floats | None:
    definitions = instrument.scores_under(rule)
    operands = definitions[score].of
    while len(operands) == 1 and operands[0] in definitions:
        operands = definitions[operands[0]].of
    steps = {round(high - low, 6) for each in levels for low, high in pairwise(each)}
    if len(steps) != 1 or not set(operands) <= instrument.items.keys():
        return None

    # One way to reach each sum: raise the items to their tops, one after the other.
    left, answers = np.arange(sum(len(each) - 1 for each in levels) + 1), {}
    for item, own in zip(operands, levels, strict=True):
        code_of = {float(p): c for c, p in instrument.items[item].scale.points_by_code.items()}
        ranks = np.minimum(left, len(own) - 1)
        answers[item] = np.array([code_of[points] for points in own], np.int16)[ranks]
        left = left - ranks
    by_sum = score_answers(instrument, answers, rule)[score].unrounded()
    return by_sum if abs(np.sign(np.diff(by_sum)).sum()) == len(by_sum) - 1 else None

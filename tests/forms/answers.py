"""Generated answers that reach what a formula can get wrong: blanks, limits and rounding ties."""

import random
from fractions import Fraction

import numpy as np

from crossprom_scoring.evaluate import BLANK
from tests import oracle

_SEARCHED = 3000


def generated(instrument, rule=None, *, at_random=12, ties=4):
    """Answer sets, as codes by item id, the same on every run."""
    chance = random.Random(f"{instrument.id} {rule}")
    ends = [{i.id: end(i.scale.values) for i in instrument.items.values()} for end in (min, max)]
    drawn = [_drawn(instrument, chance) for _ in range(_SEARCHED)]
    tied = [answers for answers in drawn if has_tie(instrument.id, answers, rule)]
    return [{}, *ends, *_at_the_limit(instrument, rule, chance), *drawn[:at_random], *tied[:ties]]


def spread(prefix, answered, total):
    """KOOS answers to the first so many items, with this sum."""
    return {f"{prefix}{n + 1}": min(4, max(0, total - 4 * n)) for n in range(answered)}


def has_tie(instrument_id, answers, rule=None):
    unit = 10 ** oracle.DECIMALS.get(instrument_id, 2)
    scores = oracle.exact_scores(instrument_id, answers, rule).values()
    return any(score is not None and score * unit % 1 == Fraction(1, 2) for score in scores)


def as_columns(instrument, cases):
    return {
        item: np.array([answers.get(item, BLANK) for answers in cases], np.int16)
        for item in instrument.items
    }


def as_fields(instrument, answers):
    return {instrument.column(item): str(code) for item, code in answers.items()}


def as_fractions(scores):
    """A column of ``Exact`` scores, as they are reported."""
    pairs = zip(scores.valid, scores.scaled().tolist(), strict=True)
    return [Fraction(scaled, 10**scores.decimals) if valid else None for valid, scaled in pairs]


def read(text):
    """A score as an engine wrote it: 19.440000000000001 would not pass for 19.44."""
    return Fraction(text) if text else None


def _drawn(instrument, chance, blanks=None):
    blanks = chance.choice([0, 0, 0.04, 0.15, 0.5]) if blanks is None else blanks
    return {
        item.id: chance.choice(item.scale.values[: chance.choice([25, None])])
        for item in instrument.items.values()
        if chance.random() >= blanks
    }


def _at_the_limit(instrument, rule, chance):
    """One set with just enough answers for every score, and one with one too few."""
    for spare in (0, -1):
        answers = _drawn(instrument, chance, blanks=0)
        for score in instrument.scores_under(rule).values():
            needed = getattr(score, "at_least", None) or len(score.of)
            for name in chance.sample(score.of, len(score.of))[needed + spare :]:
                answers.pop(name, None)
        yield answers

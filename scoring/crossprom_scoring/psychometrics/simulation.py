"""Draw answers from a partial credit model, to try the methods where the truth is known."""

from collections.abc import Sequence

import numpy as np

from crossprom_scoring.psychometrics.estimation import Floats, Integers
from crossprom_scoring.psychometrics.sample import Sample

STEPS = (-1.5, -0.5, 0.5, 1.5)


def draw_answers(
    traits: Floats, random: np.random.Generator, steps: Sequence[float] = STEPS
) -> Integers:
    """``traits`` holds, for each person and item, the trait level less the item's location."""
    logits = traits[..., None] * np.arange(len(steps) + 1) - np.cumsum([0, *steps])
    cumulative = np.cumsum(np.exp(logits - logits.max(axis=-1, keepdims=True)), axis=-1)
    drawn = random.random((*traits.shape, 1)) * cumulative[..., -1:]
    answers: Integers = (cumulative < drawn).sum(axis=-1, dtype=np.int16)
    return answers


def draw_sample(
    random: np.random.Generator,
    items: int,
    size: int = 150,
    means: Sequence[float] = (0.0, 0.3, -0.3),
    sd: float = 1.3,
    harder: Floats | float = 0.0,
    disturbance: Floats | float = 0.0,
) -> Sample:
    """``size`` persons for each of the ``means``, who answer items of five categories.

    ``harder`` (groups by items) is DIF in logits. ``disturbance`` (persons by items) is added to
    the trait levels, to make local dependence or a second dimension.
    """
    membership = np.repeat(np.arange(len(means)), size)
    traits = random.normal(np.asarray(means)[membership], sd)
    locations = np.linspace(-0.8, 0.8, items) + np.broadcast_to(harder, (len(means), items))
    return Sample(
        draw_answers(traits[:, None] + disturbance - locations[membership], random),
        membership,
        tops=(len(STEPS),) * items,
        items=tuple(f"q{item + 1}" for item in range(items)),
        groups=tuple(f"g{group + 1}" for group in range(len(means))),
    )

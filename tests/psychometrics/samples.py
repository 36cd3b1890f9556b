"""Simulated samples with a known truth."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from crossprom_scoring.psychometrics.simulation import draw_sample


def shifted(logits, size=150, items=5, seed=0):
    """The third item is harder in the second group."""
    harder = np.zeros((3, items))
    harder[1, 2] = logits
    return draw_sample(np.random.default_rng(seed), items, size, harder=harder)


@st.composite
def awkward_samples(draw, sizes=(3, 10, 40)):
    """Few persons, far from the items; unequal, constant, copied and reversed items."""
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    tops = draw(st.lists(st.integers(1, 4), min_size=2, max_size=6))
    means = draw(st.lists(st.sampled_from([-4, -2, 0, 3]), min_size=2, max_size=3))
    sample = draw_sample(random, len(tops), draw(st.sampled_from(sizes)), means)
    answers = sample.answers * np.array(tops) // 4
    oddity = draw(st.sampled_from(["none", "constant", "copy", "reversed", "noise"]))
    answers[:, 0] = {
        "none": answers[:, 0],
        "constant": 0,
        "copy": np.minimum(answers[:, 1], tops[0]),
        "reversed": tops[0] - answers[:, 0],
        "noise": random.integers(tops[0] + 1, size=len(answers)),
    }[oddity]
    return replace(sample, answers=answers, tops=tuple(tops))

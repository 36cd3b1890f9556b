"""Real answers, with what R's psych, psychotools, eRm and lavaan make of them."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pytest

from crossprom_scoring.psychometrics.sample import Sample
from tests.needs import shared

ANALYSES = {
    "enjoyment": "pisa2009",
    "relations": "pisa2009",
    "climate": "pisa2009",
    "by_gender": "desc2",
    "by_clinic": "desc2",
}
every_analysis = pytest.mark.parametrize("name", ANALYSES)


def reference(data):
    return json.loads(shared(f"data/{data}.reference.json").read_text(encoding="utf-8"))


@cache
def analysis(name):
    """The sample of one analysis, and R's results for it."""
    expected = reference(ANALYSES[name])["analyses"][name]
    items, top = expected["items"], expected["highest_code"] - expected["lowest_code"]
    rows = pd.read_csv(shared(f"data/{ANALYSES[name]}.csv"))
    rows = rows.dropna(subset=[*items, expected["group"]])
    answers = rows[items].astype(int) - expected["lowest_code"]
    answers[expected["reversed"]] = top - answers[expected["reversed"]]
    membership = np.array([expected["groups"].index(group) for group in rows[expected["group"]]])
    sample = Sample(
        answers.to_numpy(), membership, (top,) * len(items), tuple(items), tuple(expected["groups"])
    )
    assert len(sample) == expected["n_complete"]
    return sample, expected


def near(expected, tolerance=1e-5):
    return pytest.approx(expected, abs=tolerance, rel=0)


def assert_same_test(found, expected, df="df"):
    assert found.chi2 == near(expected["chi2"], 1e-2)
    assert found.df == expected[df]
    if expected["df"] == found.df:
        assert found.p == near(expected["p"], 1e-3)

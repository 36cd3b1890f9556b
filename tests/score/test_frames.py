"""``crossprom.score`` and ``crossprom.convert``."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from pandas.testing import assert_frame_equal

import crossprom
from crossprom.catalog.instruments import load_instrument


@pytest.fixture
def answers():
    random, items = np.random.default_rng(7), list(load_instrument("koos").items)
    frame = pd.DataFrame(random.integers(0, 5, (600, len(items))), columns=items)
    frame = frame.mask(random.random(frame.shape) < 0.3)
    country = random.choice(["DK", "NO", "SE"], len(frame))
    locale = pd.Series(country).map({"DK": "da", "NO": "nb", "SE": "sv"})
    return frame.assign(country=country, locale=locale).set_axis(random.integers(0, 9, len(frame)))


def test_scores_equal_the_formula_and_the_frame_is_untouched(answers):
    before = answers.copy()
    scored = crossprom.score(answers, "koos")
    pain = answers.filter(regex=r"^p\d")
    expected = (100 - 25 * pain.mean(axis=1)).where(pain.count(axis=1) >= 5)
    np.testing.assert_allclose(scored["koos_pain"], expected, atol=0.00501, rtol=0)
    assert_frame_equal(answers, before)
    assert_frame_equal(scored[list(answers)], before)


def test_the_function_and_the_command_agree(answers, score):
    result = score(answers.to_csv(index=False), "-i koos --to DK")
    scored = crossprom.score(answers, "koos", to="DK")
    for name in ("koos_pain", "koos_pain_pooled", "koos_sport_pooled"):
        np.testing.assert_array_equal(scored[name], [float(cell or "nan") for cell in result[name]])
    assert scored["koos_pain_pooling"].fillna("").tolist() == result["koos_pain_pooling"]


@pytest.mark.parametrize("to", ["DK", "NO", "SE"])
def test_rounded_scores_convert_as_their_answers_do(answers, to):
    direct = crossprom.score(answers, "koos", to=to)
    converted = crossprom.convert(crossprom.score(answers, "koos"), "koos", to=to)
    assert_frame_equal(converted[list(direct)], direct)


def test_a_frame_with_no_rows_gains_the_columns(answers):
    scored = crossprom.score(answers.iloc[:0], "koos", to="DK")
    assert (len(scored), scored["koos_pain_pooled"].dtype) == (0, float)
    assert crossprom.convert(scored.iloc[:, :45], "koos", to="DK").empty


def test_a_bad_answer_is_placed_by_its_index():
    frame = pd.DataFrame({"a": [0, 9], "Q2": 1, "Q3": 1, "Q4": 1}, index=["x", "y"])
    with pytest.raises(crossprom.CrosspromError, match=r"row 2, column a \(index y\): '9'"):
        crossprom.score(frame, "koos", column_map={"items": {"q1": "a"}})
    with pytest.warns(crossprom.CrosspromWarning, match="absent-scales"):
        scored = crossprom.score(frame, "koos", column_map={"items": {"q1": "a"}}, missing=9)
    assert scored["koos_qol"].to_dict() == {"x": 81.25, "y": 75.0}


@pytest.mark.parametrize(
    ("columns", "options", "code"),
    [
        ({"koos_pain": [101]}, {}, "unknown-score"),
        ({"pain": [50]}, {}, "no-scores"),
        ({"koos_pain": [50]}, {"column_map": {"itms": {}}}, "bad-map"),
    ],
)
def test_what_cannot_be_converted(columns, options, code):
    with pytest.raises(crossprom.CrosspromError, match=code):
        crossprom.convert(pd.DataFrame(columns).assign(country="NO"), "koos", to="DK", **options)


def test_the_command_line_starts_without_the_heavy_libraries():
    code = "import sys, crossprom.cli; print(*{'numpy', 'pandas', 'pydantic'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code]).strip() == b""

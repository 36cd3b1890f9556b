"""The demo's study, through the command line and through ``crossprom.Study``."""

import pandas as pd
import pytest

import crossprom
from tests.commands import run


def test_conversion_brings_the_simulated_countries_together(demo):
    responses = crossprom.Study(demo).responses()
    means = responses[responses.visit == "baseline"].groupby("country").mean(numeric_only=True)
    gaps = means.max() - means.min()
    assert min(gaps.koos_pain, gaps.koos_sport) > 1
    assert max(gaps.koos_pain_pooled, gaps.koos_sport_pooled) < 0.5
    assert responses.participant.str.startswith("SIM-").all()
    assert set(responses.wording) == {"practice"}


def test_the_frame_is_the_export(demo):
    exported = pd.read_csv(demo / "exports/simulated.csv", parse_dates=["assessed_on"])
    responses = crossprom.Study(demo).responses()
    assert list(responses.columns) == list(exported.columns)
    numbers = exported.select_dtypes("number").columns
    pd.testing.assert_frame_equal(responses[numbers], exported[numbers], check_dtype=False)
    assert (responses.assessed_on == exported.assessed_on).all()


def test_another_reference_country(demo):
    responses = crossprom.Study(demo).responses(to="Sweden")
    assert set(responses[responses.koos_qol_pooling == "reference"].country) == {"SE"}


def test_a_script_hears_of_what_is_set_aside(demo):
    submission = next((demo / "inbox/copenhagen").rglob("*.xml"))
    text = (
        submission.read_text(encoding="utf-8")
        .replace("uuid:", "uuid:0")
        .replace("<visit>", "<visit>x")
    )
    submission.with_name("other.xml").write_text(text, encoding="utf-8")
    study = crossprom.Study(demo)
    with pytest.warns(crossprom.CrosspromWarning, match="visit"):
        study.sync()
    with pytest.warns(crossprom.CrosspromWarning, match="set aside"):
        study.responses()


def test_the_demo_runs_again_in_its_own_folder_and_in_no_other(demo):
    before = (demo / "exports/simulated.csv").read_bytes()
    run("demo", demo)
    assert (demo / "exports/simulated.csv").read_bytes() == before
    with (demo / "study.yaml").open("a", encoding="utf-8") as settings:
        settings.write("# now my own\n")
    assert "folder-in-use" in run("demo", demo, status=1).stderr

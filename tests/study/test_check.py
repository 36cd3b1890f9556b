"""What check finds before any answer is collected."""

import pytest

from crossprom.catalog.instruments import instrument_path
from tests.commands import run
from tests.studies import make_study

OSLO = {"oslo": {"country": "NO", "locales": ["nb"], "files": "inbox"}}


def check(folder, listed=None, status=0, **settings):
    if listed:
        (folder / "people.csv").write_text(listed, encoding="utf-8")
        settings["participants"] = "people.csv"
    make_study(folder, **{"instruments": ["oks"], "sites": OSLO} | settings)
    return run("check", "--study", folder, status=status).output


@pytest.mark.parametrize(
    ("rows", "code"),
    [
        ("1,left,next week", "bad-date"),
        ("1,left,03/04/2025", "ambiguous-date"),
        ("1,both,2025-04-03", "bad-side"),
        ("1,left,2025-04-03\n1,L,2025-06-01", "two-start-dates"),
    ],
)
def test_faults_in_the_participant_table_that_would_spoil_the_report(tmp_path, rows, code):
    assert f"[{code}]" in check(tmp_path, f"participant,side,start_date\n{rows}\n", status=1)


def test_a_listed_id_that_the_form_would_refuse(tmp_path):
    said = check(tmp_path, "participant\nNO-01\nNO-2\n", participant_pattern="NO-[0-9]{2}")
    assert "participant_pattern does not fit the listed NO-2." in said


def test_a_short_form_whose_parent_is_misspelt(tmp_path):
    text = instrument_path("koos_jr").read_text(encoding="utf-8").replace("id: koos_jr", "id: mine")
    assert text.count("id: koos") == 1
    (tmp_path / "mine.yaml").write_text(text.replace("id: koos", "id: kooz"), encoding="utf-8")
    said = check(tmp_path, instruments=["mine.yaml"], status=1)
    assert "Did you mean 'koos'? [unknown-parent]" in said


def test_the_pooling_statuses_that_occur_are_explained(tmp_path):
    said = check(tmp_path)
    assert "no_evidence: " in said
    assert "converted" not in said


def test_a_remedy_that_several_problems_share_is_given_once(tmp_path):
    said = check(tmp_path, instruments=["oks", "ohs"], practice=False, status=1)
    assert (said.count("no approved wording"), said.count("wording import")) == (2, 1)


@pytest.mark.parametrize("here", [".", "knees/build"])
def test_from_the_wrong_folder_the_study_is_pointed_out(tmp_path, here):
    make_study(tmp_path / "knees")
    (tmp_path / "knees/build").mkdir()
    said = run("check", "--study", tmp_path / here, status=1).stderr
    assert f"There is one in {tmp_path.resolve() / 'knees'}:" in said


def test_a_folder_that_is_missing_and_a_file_that_notepad_renamed(tmp_path):
    assert "no such folder" in run("check", "--study", tmp_path / "typo", status=1).stderr
    (tmp_path / "study.yaml.txt").touch()
    assert "Rename study.yaml.txt" in run("check", "--study", tmp_path, status=1).stderr


@pytest.mark.parametrize("gap", ["", "\xa0"])
def test_a_key_without_an_ordinary_space_after_it(tmp_path, gap):
    (tmp_path / "study.yaml").write_text(f"format:{gap}1\nid: knees\n", encoding="utf-8")
    assert "line 1: No ordinary space" in run("check", "--study", tmp_path, status=1).stderr

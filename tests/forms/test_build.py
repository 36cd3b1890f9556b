"""The files that init and build write."""

import os
import re
import subprocess
import sys

import openpyxl
import pytest
from pyxform.xls2xform import convert

from crossprom.blueprint.planning import plan_site
from crossprom.odk.xlsform import compile_form
from crossprom.study.folder import open_study
from tests.commands import run
from tests.studies import make_study


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}


def test_the_same_input_gives_the_same_bytes_in_any_process(tmp_path):
    study = make_study(tmp_path / "study", instruments=["koos", "hhs"])
    for name, zone in (("1", "UTC+8"), ("2", "UTC-13")):
        command = ["-m", "crossprom", "build", "--site", "oslo", "-o", tmp_path / name]
        environment = os.environ | {"PYTHONHASHSEED": name, "TZ": zone}
        subprocess.run([sys.executable, *command], cwd=study.root, env=environment, check=True)
    assert contents(tmp_path / "1") == contents(tmp_path / "2")
    assert len(contents(tmp_path / "1")) >= 6


def test_the_version_follows_the_content(tmp_path):
    def version(name, **settings):
        return compile_form(plan_site(make_study(tmp_path / name, **settings), "umea")).version

    first = version("first")
    assert version("other window", visits={"baseline": {}, "year1": {"due": 365}}) == first
    assert version("other visits", visits=["baseline"]) != first
    assert version("other metric", reference_country="NO") != first


def test_the_xlsform_converts_to_the_xform_with_no_warning(tmp_path):
    run("build", "hhs", "--locale", "da", "--locale", "fa", "--locale", "sv-FI", "-o", tmp_path)
    result = convert(tmp_path / "odk/hhs.xlsx", form_name="data")
    assert result.warnings == []
    # What pyxform does to any workbook, and build warns of for approved wording.
    altered = str.maketrans("‘’“”\xa0", "''\"\" ")
    assert result.xform == (tmp_path / "odk/hhs.xml").read_text("utf-8").translate(altered)
    workbook = openpyxl.load_workbook(tmp_path / "odk/hhs.xlsx")
    assert workbook.sheetnames == ["survey", "choices", "settings"]
    assert [cell.value for cell in workbook["survey"][1]][:3] == [
        "type",
        "name",
        "label::Dansk (da)",
    ]


@pytest.mark.parametrize("instrument", ["dash", "quickdash"])
def test_no_practice_form_bears_the_dash_name(tmp_path, instrument):
    run("build", instrument, "-o", tmp_path)
    assert not [name for name, content in contents(tmp_path).items() if b"DASH" in content]


def test_without_practice_a_study_needs_its_own_wording(tmp_path):
    make_study(tmp_path, practice=False)
    assert "wording import" in run("build", "--study", tmp_path, status=1).stderr
    assert not (tmp_path / "build").exists()


@pytest.mark.parametrize(
    ("folder", "study_id"),
    [("Knæ-studie 2025", "knae_studie_2025"), ("2025", "study_2025"), ("زانو", "study")],
)
def test_a_new_study_is_in_order_whatever_its_folder_is_called(tmp_path, folder, study_id):
    run("init", tmp_path / folder, "-i", "oks")
    settings = open_study(tmp_path / folder).settings
    assert (settings.id, settings.title) == (study_id, folder)
    assert re.search(
        r"oslo +nb +oks +no_evidence", run("check", "--study", tmp_path / folder).stdout
    )


def test_init_leaves_a_study_alone(tmp_path):
    (tmp_path / "study.yaml").write_text("mine", encoding="utf-8")
    assert "study-exists" in run("init", tmp_path, status=1).stderr
    assert (tmp_path / "study.yaml").read_text(encoding="utf-8") == "mine"


def test_instruments_says_whom_the_evidence_is_from_and_why_pain_is_approximate():
    text = " ".join(run("instruments", "koos").stdout.split())
    assert "before knee ligament reconstruction" in text
    assert "28 rows" in text
    assert "quickdash" in run("instruments").stdout


def test_init_does_not_choose_between_two_folders(tmp_path):
    run("init", tmp_path / "a", "--study", tmp_path / "b", status=2)
    assert not list(tmp_path.iterdir())


def test_a_site_given_in_place_of_an_instrument(tmp_path):
    make_study(tmp_path)
    assert "--site oslo" in run("build", "oslo", "--study", tmp_path, status=2).stderr


def test_a_form_that_is_left_from_an_earlier_build_is_pointed_out(tmp_path):
    def build(*locales):
        site = {"country": "NO", "locales": list(locales)}
        make_study(tmp_path, instruments=["oks"], sites={"oslo": site})
        return run("build", "--study", tmp_path)

    first = build("nb", "en")
    assert first.stdout == f"Wrote 7 files to {tmp_path / 'build/oslo'}: odk, redcap and paper.\n"
    assert "old-files" not in first.stderr
    said = build("nb").stderr
    assert "trial_oslo_en.html" in said
    assert "trial_oslo_nb.html" not in said

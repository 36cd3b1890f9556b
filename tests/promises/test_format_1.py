"""A study as format 1 wrote it. Its files are never regenerated: every later version opens them.

The instrument and its wording are invented, and the answers simulated.
"""

import csv
import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.commands import run

FIXTURE = Path(__file__).parent / "format_1"


@pytest.fixture
def study(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FIXTURE / "study", tmp_path / "study"))


def rows(path):
    with Path(path).open(encoding="utf-8-sig", newline="") as handle:
        found = list(csv.DictReader(handle))
    return sorted(found, key=lambda row: (row["participant"], row["visit"], row["instrument"]))


def assert_exports_as_it_did():
    run("export", "-o", "now.csv")
    then = rows(FIXTURE / "export.csv")
    assert [{column: row[column] for column in then[0]} for row in rows("now.csv")] == then


def test_the_store_gives_the_same_responses_by_the_same_conversion_set(study):
    assert_exports_as_it_did()


def test_the_same_files_are_not_taken_in_twice_and_the_erased_stay_out(study):
    run("sync", "--full")
    assert_exports_as_it_did()


def test_history_and_what_was_set_aside(study):
    status = json.loads(run("status", "--json").stdout)
    set_aside = [each for each in status["findings"] if each["kind"] == "set-aside"]
    assert sorted(each["site"] for each in set_aside) == ["copenhagen", "oslo"]
    assert {"site": "oslo", "deleted": 1, "rejected": 0} in status["left_out"]
    assert "edited" in run("status", "--history", "NO-001").stdout


def test_the_ledger_remembers_what_the_registry_has(study):
    run("export", "--format", "register", "--changes", "-o", "again.csv")
    assert not Path("again.csv").exists()


def test_the_approved_wording_builds_under_its_old_version(study):
    run("check")
    run("build")
    [version] = {row["wording"] for row in rows(FIXTURE / "export.csv") if row["country"] == "DK"}
    xform = Path("build/copenhagen/odk/kept_copenhagen.xml").read_text(encoding="utf-8")
    assert version in xform
    assert "Prøvespørgsmål f" in xform


def test_the_adaptation_goes_on(study):
    assert "sv" in run("adapt", "status").stdout
    run("adapt", "report", "-o", "dossier.html")


def test_a_store_from_a_newer_version_is_refused_untouched(study):
    with closing(sqlite3.connect("store.sqlite")) as db:
        db.execute("PRAGMA user_version = 9999")
    before = Path("store.sqlite").read_bytes()
    for command in (["sync"], ["status"], ["report"], ["export", "-o", "now.csv"]):
        assert "newer-store" in run(*command, status=1).stderr
    assert Path("store.sqlite").read_bytes() == before


@pytest.mark.parametrize(
    "name", ["study.yaml", "reach/instrument.yaml", "conversions.yaml", "oslo.yaml"]
)
def test_a_file_from_a_newer_version_is_refused(study, name):
    text = Path(name).read_text(encoding="utf-8")
    Path(name).write_text(text.replace("format: 1", "format: 9999", 1), encoding="utf-8")
    assert "newer-format" in run("check", status=1).stderr

"""What the commands say to a newcomer."""

import pytest

from tests.commands import run
from tests.studies import make_study


@pytest.mark.parametrize("group", [[], ["adapt"], ["wording"]])
def test_no_summary_of_a_command_is_cut_short(group):
    assert "..." not in run(*group, "--help").stdout.partition("Commands:")[2]


@pytest.mark.parametrize("words", [("report", "--as-of"), ("export", "--since")])
def test_a_day_that_is_written_another_way_gets_an_example(words):
    assert "such as 2025-04-03" in run(*words, "30-06-2026", status=2).stderr


def test_an_export_to_old_excel_is_pointed_to_the_new(tmp_path):
    make_study(tmp_path)
    said = run("export", "--study", tmp_path, "-o", tmp_path / "a.xls", status=1).stderr
    assert "end the name in .xlsx" in said


def test_erase_doubts_an_unknown_id_before_it_is_kept_out(tmp_path):
    make_study(tmp_path)
    assert "spelling" in run("erase", "typo", "--study", tmp_path, given="n\n", status=1).stderr

import pytest
from openpyxl import Workbook

from crossprom.problems import CrosspromError
from crossprom.study.participants import read_participants

SITES = ("oslo", "umea")


def read(tmp_path, text, sites=SITES):
    path = tmp_path / "participants.csv"
    path.write_text(text, encoding="utf-8")
    return read_participants(path, sites)


def test_ids_stay_text_and_go_to_their_own_site(tmp_path):
    found = read(tmp_path, "participant,site\n001017,oslo\n1017,umea\n1e5,oslo\nNA,oslo\n")
    assert found.ids_at("oslo") == ["001017", "1e5", "NA"]
    assert found.ids_at("umea") == ["1017"]


def test_both_knees_are_two_rows_of_one_participant(tmp_path):
    found = read(tmp_path, "Site;Participant;Side\nOslo ;P1;left\nOSLO; P1;right\n")
    assert found.ids_at("oslo") == ["P1"]
    assert [row.cells[found.table.find("side")] for row in found] == ["left", "right"]


def test_a_workbook_with_a_title_and_numeric_ids(tmp_path):
    workbook = Workbook()
    for row in (["Enrolment log"], [], ["participant", "site"], [1017, "oslo"]):
        workbook.active.append(row)
    workbook.save(tmp_path / "log.xlsx")
    assert read_participants(tmp_path / "log.xlsx", SITES).ids_at("oslo") == ["1017"]


def test_only_a_study_of_one_site_may_leave_the_site_out(tmp_path):
    assert read(tmp_path, "participant\nP1\n", ["oslo"]).ids_at("oslo") == ["P1"]
    with pytest.raises(CrosspromError, match="no column called site"):
        read(tmp_path, "participant\nP1\n")


def test_every_faulty_row_is_named(tmp_path):
    with pytest.raises(CrosspromError) as caught:
        read(tmp_path, "participant,site\nP1,oslo\n,oslo\nP2,bergen\nP3,\nP1,umea\nP\t4,oslo\n")
    assert [(problem.where[-5:], problem.code) for problem in caught.value.problems] == [
        ("row 3", "missing-participant"),
        ("row 4", "unknown-site"),
        ("row 5", "unknown-site"),
        ("row 6", "participant-at-two-sites"),
        ("row 7", "bad-participant"),
    ]

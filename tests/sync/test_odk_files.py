"""Submission XML from tablets, and Central's exports."""

import itertools
import sqlite3
from contextlib import closing

import pytest

from crossprom.files.archives import zip_bytes
from tests.sync.bench import central_row, qol, table, visit, xml


def test_a_tablet_folder_is_scored_and_its_other_files_passed_over(bench):
    bench.put("t1/instances/a_2025/a_2025.xml", xml("uuid:a", visit("P1")))
    bench.put("t1/instances/a_2025/audit.csv", "event,node\nform start,\n")
    bench.put("t1/instances/a_2025/photo.jpg", b"\xff\xd8")
    bench.put("t1/forms/trial.xml", "<h:html xmlns:h='http://www.w3.org/1999/xhtml'/>")
    bench.put("t1/forms/trial-media/last-saved.xml", xml("uuid:old", visit("P9")))
    bench.put("t1/forms/trial-media/participants.csv", "name,label\n1,P1\n")
    bench.put("README.txt", "Put the tablets' folders here.\n")
    assert not bench.sync().stderr
    columns = ("participant", "site", "country", "locale", "wording", "submission", "koos_qol")
    assert bench.responses(*columns) == [("P1", "umea", "SE", "sv", "practice", "uuid:a", "75.00")]


@pytest.mark.parametrize("flags", [(), ("--full",)])
def test_syncing_twice_changes_nothing(bench, flags):
    bench.put("a.xml", xml("uuid:a", visit("P1")))
    bench.put("b.xml", xml("uuid:b", visit("P1", 2), edits="uuid:a"))
    bench.put("cut.xml", "<data id='x'>")
    bench.put("central.csv", table(central_row("uuid:c", visit("P2"), review="approved")))
    bench.put("plain.csv", table({"participant": "P3", "visit": "year9", **qol(1)}))
    bench.sync(status=1)
    before = bench.dump()
    bench.sync(*flags)
    assert bench.dump() == before


@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_one_submission_by_three_routes_is_held_once(bench, order):
    fields = {k: v for k, v in visit("P1").items() if k not in qol(1)}
    export = table(central_row("uuid:a", fields | qol(1, "g-koos_") | {"g-koos_p1": ""}))
    routes = [
        ("a.xml", xml("uuid:a", fields | qol(1, "g-koos_"))),
        ("bare.csv", table(central_row("uuid:a", visit("P1")))),
        ("all.zip", zip_bytes({"trial.csv": export.encode(), "media/x.csv": b"a,b\n1,2\n"})),
    ]
    for route in order:
        bench.put(*routes[route])
        bench.sync()
    assert bench.responses("koos_qol") == ["75.00"]
    assert bench.events("uuid:a") == ["received"]


@pytest.mark.parametrize("order", list(itertools.permutations(range(4))))
def test_the_last_edit_wins_in_whatever_order_the_files_come(bench, order):
    for n in order:
        edits = f"uuid:{n - 1}" if n else None
        bench.put(f"{n}.xml", xml(f"uuid:{n}", visit("P1", n), edits=edits))
        bench.sync()
    assert bench.responses("submission", "koos_qol") == [("uuid:0", "25.00")]


@pytest.mark.parametrize("step", [1, -1])
def test_an_export_places_an_edit_whose_forerunner_was_never_seen(bench, step):
    row = central_row("uuid:0", visit("P1", 2), instance="uuid:2", edits=2)
    files = [("2.xml", xml("uuid:2", visit("P1", 2), edits="uuid:1")), ("c.csv", table(row))]
    for file in files[::step]:
        bench.put(*file)
        bench.sync()
    assert bench.responses("submission", "koos_qol") == [("uuid:0", "50.00")]


def test_a_stale_file_never_supersedes_a_later_edit(bench):
    bench.put("new.csv", table(central_row("uuid:a", visit("P1", 2), instance="uuid:b", edits=1)))
    bench.sync()
    bench.put("old.csv", table(central_row("uuid:a", visit("P1", 1))))
    bench.put("old.xml", xml("uuid:a", visit("P1", 1)))
    bench.sync()
    assert bench.responses("koos_qol") == ["50.00"]


def test_of_an_edit_an_approval_and_an_arrival_only_the_edit_adds_a_version(bench):
    bench.put("c.csv", table(central_row("a", visit("P1")), central_row("b", visit("P2"))))
    bench.sync()
    edited = central_row("a", visit("P1", 2), instance="a2", edits=1, review="edited")
    approved = central_row("b", visit("P2"), review="approved")
    bench.put("c.csv", table(edited, approved, central_row("c", visit("P3"))))
    assert bench.sync().stdout.splitlines()[-1].split()[2:7] == ["1", "1", "1", "0", "0"]
    assert bench.responses("koos_qol") == ["50.00", "75.00", "75.00"]
    assert bench.events("a") == ["received", "edited", "review: edited"]
    assert bench.events("b") == ["received", "review: approved"]


def test_a_rejected_submission_stays_out_when_its_tablet_or_an_old_export_is_copied(bench):
    old = table(central_row("a", visit("P1")))
    bench.put("old.csv", old)
    bench.put("new.csv", table(central_row("a", visit("P1"), review="rejected")))
    bench.sync()
    bench.put("a.xml", xml("a", visit("P1")))
    bench.put("old - Copy.csv", old)
    bench.sync()
    assert bench.responses("participant") == []
    assert bench.status()["left_out"] == [{"site": "umea", "deleted": 0, "rejected": 1}]


def test_an_item_that_moves_into_a_group_is_scored_in_both_versions(bench):
    header = {k: v for k, v in visit("P2").items() if k not in qol(1)}
    moved = header | qol(2, "page-koos_")
    bench.put("c.csv", table(central_row("a", visit("P1")), central_row("b", moved)))
    bench.put("x.xml", xml("c", moved | {"participant": "P3"}, version="2"))
    bench.sync()
    expected = [("P1", "75.00"), ("P2", "50.00"), ("P3", "50.00")]
    assert bench.responses("participant", "koos_qol") == expected


def test_two_answers_to_one_item_are_not_chosen_between(bench):
    bench.put("a.xml", xml("a", visit("P1", **{"again-koos_q1": "3"})))
    bench.sync(status=1)
    assert bench.set_aside() == ["ambiguous-column"]


def test_a_blank_form_is_a_response_without_a_score(bench):
    bench.configure(instruments=["koos", "oks"])
    bench.put("a.xml", xml("a", visit("P1", "", oks_wording="", oks_q1="")))
    bench.sync()
    assert bench.responses("instrument", "koos_qol", "koos_qol_pooled") == [("koos", "", "")]


@pytest.mark.parametrize(
    ("content", "code"),
    [
        (xml("b", visit("P2"))[:-20], "bad-xml"),
        ("", "bad-xml"),
        ("<data id='trial_umea' encrypted='yes'><x/></data>", "not-decrypted"),
        (xml("b", visit("P2", 7)), "unknown-answer"),
        (xml("b", visit("")), "no-participant"),
        (xml("b", visit("P2", visit="year9")), "unknown-visit"),
        (xml("b", visit("P2", side="both")), "unknown-side"),
        (xml("b", visit("P2", assessed_on="2025-02-30")), "unknown-date"),
        (xml("b", visit("P2", site="lund")), "unknown-site"),
        (xml("b", visit("P2"), form="other_umea"), "other-study"),
        (xml("b", {"household": "4"}, form="census"), "no-items"),
    ],
)
def test_what_cannot_be_understood_is_set_aside_and_the_rest_goes_through(bench, content, code):
    bench.put("good.xml", xml("a", visit("P1")))
    bench.put("odd.xml", content)
    assert f"[{code}]" in bench.sync(status=1).stderr
    assert bench.responses("participant") == ["P1"]
    assert set(bench.set_aside()) == {code}


def test_a_damaged_submission_is_kept_whole_and_settled_by_a_good_copy(bench):
    whole = xml("a", visit("P1"))
    bench.put("a.xml", whole[:-20])
    bench.sync(status=1)
    bench.put("a.xml", whole)
    bench.sync()
    assert (bench.set_aside(), bench.responses("participant")) == ([], ["P1"])
    assert whole[:-20].encode() in bench.store_path.read_bytes()


def test_a_draft_waits_until_the_tablet_lists_it_as_finalised(bench):
    def list_as(state):
        path = bench.put("t1/metadata/instances.db", b"")
        with closing(sqlite3.connect(path)) as db, db:
            db.execute("CREATE TABLE instances (instanceFilePath, status)")
            db.execute("INSERT INTO instances VALUES ('a_1/a_1.xml', ?)", (state,))

    bench.put("t1/instances/a_1/a_1.xml", xml("a", visit("P1")))
    list_as("incomplete")
    assert "[draft]" in bench.sync().stderr
    assert bench.responses("participant") == []
    list_as("complete")
    bench.sync()
    assert bench.responses("participant") == ["P1"]


def test_without_that_list_a_later_copy_completes_a_draft(bench):
    bench.put("monday/a.xml", xml("a", visit("P1", "")))
    bench.sync()
    bench.put("friday/a.xml", xml("a", visit("P1", 1)))
    bench.sync()
    bench.put("backup/a.xml", xml("a", visit("P1", "")))
    bench.sync("--full")
    assert bench.responses("koos_qol") == ["75.00"]


def test_rows_that_are_still_encrypted_are_reported_and_not_stored(bench):
    locked = central_row("b", visit("", ""), state="not decrypted")
    bench.put("c.csv", table(central_row("a", visit("P1")), locked))
    for _ in range(2):
        assert "[not-decrypted]" in bench.sync(status=1).stderr
    assert (bench.responses("participant"), bench.set_aside()) == (["P1"], [])


def test_a_foreign_form_is_read_through_a_map_whatever_its_groups(bench):
    items = "{q1: life-a, q2: life-b, q3: c, q4: d}"
    bench.configure(f"items: {items}\ncolumns: {{participant: pid}}\nconstants: {{visit: year1}}")
    answers = {"life-a": "1", "life-b": "1", "other-a": "4", "x-c": "1", "d": "1"}
    bench.put("a.xml", xml("a", {"who-pid": "P1", "country": "Iran"} | answers, form="old"))
    bench.put("b.xml", xml("b", {"pid": "P2", "life-a": "2", "moved-b": "2"}, form="old"))
    bench.put("ours.xml", xml("c", visit("P3", 3)))
    bench.sync()
    assert bench.responses("participant", "visit", "country", "koos_qol") == [
        ("P1", "year1", "SE", "75.00"),
        ("P2", "year1", "SE", "50.00"),
        ("P3", "baseline", "SE", "25.00"),
    ]


def test_a_name_in_the_map_that_no_submission_has_is_not_taken_for_a_blank(bench):
    bench.configure("items: {q1: a, q2: b, q3: cc}")
    fields = {"participant": "P1", "visit": "year1", "a": "1", "b": "1", "c": "4"}
    bench.put("a.xml", xml("a", fields, form="old"))
    assert "Did you mean 'c'?" in bench.sync(status=1).stderr
    assert bench.responses("participant") == []


@pytest.mark.parametrize(
    "tidied",
    [{"ReviewState": "Review State", "SubmissionDate": "Submission Date"}, {"KEY": "x"}],
)
def test_a_rejected_row_stays_out_of_an_export_that_someone_has_tidied(bench, tidied):
    rows = (central_row("a", visit("P1")), central_row("b", visit("P2"), review="Rejected"))
    bench.put("c.csv", table(*({tidied.get(k, k): v for k, v in row.items()} for row in rows)))
    bench.sync()
    assert bench.responses("participant") == ["P1"]

"""Any table, with or without a column map; and what is the same for every kind of file."""

import csv
import io
import json
import os
import subprocess
import sys
from datetime import date

import openpyxl
import pytest

from crossprom.responses.model import Selection
from tests.needs import shared
from tests.sync.bench import UMEA, qol, redcap_row, table, visit, xml


def row(participant, answer=1, **others):
    return {"participant": participant, "visit": "baseline", **qol(answer, "")} | others


def test_ids_that_look_like_numbers_or_blanks_are_four_people(bench):
    ids = ["001017", "1017", "1e5", "NA"]
    bench.put("t.csv", table(*map(row, ids)))
    bench.sync()
    assert bench.responses("participant") == ids
    assert bench.findings("duplicate") == []


def test_a_row_without_answers_has_no_score(bench):
    bench.put("t.csv", table(row("P1", "")))
    bench.sync()
    assert bench.responses("koos_qol") == [""]


@pytest.mark.parametrize("zone", ["PST8", "TOT-13"])
def test_a_date_is_the_same_in_every_time_zone(bench, zone):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    cells = row("P1", assessed_on=date(1980, 1, 1))
    book.active.append(list(cells))
    book.active.append(list(cells.values()))
    book.save(saved)
    bench.put("t.xlsx", saved.getvalue())
    bench.put("a.xml", xml("a", visit("P2", assessed_on="1980-01-01T00:30:00.000+13:00")))
    command = [sys.executable, "-c", "from crossprom.cli import main; main()", "sync"]
    subprocess.run(command, cwd=bench.root, env=os.environ | {"TZ": zone}, check=True)
    assert bench.responses("assessed_on") == ["1980-01-01"] * 2


def test_an_ambiguous_date_waits_for_its_order(bench):
    bench.put("t.csv", table(row("P1", assessed_on="03/04/2025")))
    assert "date_order" in bench.sync(status=1).stderr
    bench.configure("date_order: dmy")
    assert bench.responses("assessed_on") == ["2025-04-03"]
    bench.sync()
    assert bench.responses("assessed_on") == ["2025-04-03"]


def test_a_corrected_study_releases_a_submission_whose_file_is_gone(bench):
    path = bench.put("t.csv", table(row("P1", visit="year2")))
    bench.sync(status=1)
    path.unlink()
    assert "1 submission still set aside" in bench.sync().stderr
    bench.configure(visits=["baseline", "year2"])
    assert bench.responses("visit") == ["year2"]


def test_a_new_map_has_the_file_read_again_and_nothing_is_counted_twice(bench):
    bench.put("t.csv", table({"Patient": "P1", "Knee": "2", "visit": "Year 1", **qol(2, "")}))
    bench.sync(status=1)
    bench.configure(
        "columns: {participant: Patient, side: Knee}\nvalues: {side: {2: right}}\ncoding: one-based"
    )
    bench.sync()
    columns = ("participant", "visit", "side", "koos_q1", "koos_qol")
    assert bench.responses(*columns) == [("P1", "year1", "right", "1", "75.00")]
    assert bench.set_aside() == []


def test_a_file_saved_again_replaces_its_rows_and_a_new_name_only_adds(bench):
    bench.put("t.csv", table(row("P1"), row("P2"), row("P33")))
    bench.sync()
    bench.put("t.csv", table(row("P3"), row("P2", 2), row("P1")))
    bench.put("more.csv", table(row("P4")))
    bench.sync()
    assert bench.responses("participant") == ["P1", "P2", "P3", "P4"]
    assert bench.events("P2") == ["received", "edited"]


def test_losing_most_of_a_site_needs_confirmation(bench):
    everyone = table(row("P1"), row("P2"), row("P3"))
    bench.put("t.csv", everyone)
    bench.sync()
    bench.put("t.csv", table(row("P1"), row("P4"), row("P5")))
    for _ in range(2):
        assert "2 of the 3 records" in bench.sync(status=1).stderr
    assert len(bench.responses("participant")) == 5
    bench.sync("--accept-deletions")
    assert bench.responses("participant") == ["P1", "P4", "P5"]


def test_tables_of_two_instruments_do_not_overwrite_each_other(bench):
    bench.configure(instruments=["koos", "oks"])
    about = {"participant": "P1", "visit": "baseline"}
    bench.put("koos.csv", table(about | qol(1)))
    bench.put("oks.csv", table(about | {f"oks_q{n}": "3" for n in range(1, 13)}))
    bench.sync()
    assert bench.responses("instrument") == ["koos", "oks"]


def test_bare_items_that_two_instruments_share_are_not_guessed(bench):
    bench.configure(instruments=["koos", "oks"])
    bench.put("t.csv", table(row("P1")))
    bench.sync(status=1)
    assert bench.responses("instrument") == []
    bench.configure("items: {q1: q1}", instruments=["koos", "oks"])
    assert "as in koos_q1" in bench.sync(status=1).stderr


def test_a_misspelled_column_is_not_scored_as_unanswered(bench):
    bench.put("t.csv", table(row("P1")).replace("q4", "g4"))
    assert "no column for koos_q4" in bench.sync(status=1).stderr
    assert bench.responses("koos_qol") == []


@pytest.mark.parametrize("instruments", [["koos", "koos_jr"], ["koos_jr"]])
def test_a_short_form_is_scored_from_its_parents_answers(bench, instruments):
    bench.configure(instruments=instruments, reference_country=None)
    items = dict.fromkeys(("s6", "p2", "p3", "p6", "p9", "a3", "a5"), "0") | {"p2": "1"}
    bench.put("a.xml", xml("a", visit("P1", **{f"koos_{k}": v for k, v in items.items()})))
    bench.sync()
    assert bench.responses("koos_jr_total", selection=Selection(instruments=["koos_jr"])) == [
        "91.975"
    ]


def test_a_selection_narrows_by_site_visit_and_date(bench):
    bench.configure(sites={"umea": UMEA, "lund": UMEA | {"files": "lund"}})
    dated = (
        row("P1", assessed_on="2025-01-01"),
        row("P2", visit="year1", assessed_on="2026-01-01"),
    )
    bench.put("t.csv", table(*dated))
    bench.put("t.csv", table(row("P3")), "lund")
    bench.sync()

    def chosen(**selection):
        return bench.responses("participant", selection=Selection(**selection))

    assert chosen(sites=["lund"]) == ["P3"]
    assert chosen(visits=["year1"]) == ["P2"]
    assert chosen(until=date(2025, 1, 1)) == ["P1"]
    assert chosen(since=date(2025, 1, 2)) == ["P2"]


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("cut.csv", table(row("P2"), row("P3"))[:-6], "cut-short"),
        ("other.csv", "a,b\n1,2\n", "no-items"),
        ("broken.zip", "PK", "damaged-file"),
    ],
)
def test_a_bad_file_adds_nothing_and_stops_no_other(bench, name, content, code):
    bench.put(name, content)
    bench.put("good.csv", table(row("P1")))
    assert f"[{code}]" in bench.sync(status=1).stderr
    assert bench.responses("participant") == ["P1"]
    assert [(s["succeeded"], s["failure"]) for s in bench.status()["syncs"]] == [(None, code)]


def test_a_failing_site_stops_no_other(bench):
    sites = {"lund": UMEA | {"files": "lund"}, "umea": UMEA}
    bench.configure(sites=sites | {"falun": UMEA | {"files": "falun", "map": "none.yaml"}})
    (bench.root / "lund").rmdir()
    bench.put("t.csv", table(row("P1")))
    stderr = bench.sync(status=1).stderr
    assert "[missing-folder]" in stderr
    assert "[missing-file]" in stderr
    assert bench.responses("participant") == ["P1"]
    bench.sync("--site", "umea")


def test_the_published_nhs_scores_agree_with_ours_at_both_visits(bench):
    with shared("data/nhs-proms-knee.csv").open(encoding="utf-8", newline="") as file:
        rows = [{"participant": str(n)} | each for n, each in enumerate(csv.DictReader(file))]
    visits, expected = {}, []
    for name, stage in (("baseline", "Pre-Op"), ("year1", "Post-Op")):
        *items, score = [c for c in rows[0] if c.startswith(f"Knee Replacement {stage} Q ")][:13]
        # The total does not depend on the items' order.
        numbered = {f"q{n}": column for n, column in enumerate(items, start=1)}
        visits[name] = {"items": numbered, "scores": {"total": score}}
        expected += [(each["participant"], name, each[score] == "") for each in rows]
    column_map = json.dumps({"missing": [9], "visits": visits})
    bench.configure(column_map, instruments=["oks"], reference_country=None)
    bench.put("nhs.csv", table(*rows))
    bench.sync()
    found = bench.responses("participant", "visit", "oks_total")
    assert [(who, when, total == "") for who, when, total in found] == sorted(expected)
    assert bench.findings("device-differs") == []


def test_another_sites_row_is_read_by_the_map_of_the_folder_that_it_came_in(bench):
    sites = {"umea": UMEA | {"map": "map.yaml"}, "lund": UMEA | {"files": "lund"}}
    bench.configure("coding: one-based", sites=sites)
    bench.put("t.csv", table(row("P1", 2, site="Lund")))
    bench.sync()
    assert bench.responses("site", "koos_qol") == [("lund", "75.00")]


def test_a_site_that_joins_a_folder_ahead_of_its_first_doubles_nothing(bench):
    bench.put("t.csv", table(row("P1", site="umea")))
    bench.put("redcap.csv", table(redcap_row("P2", site="umea")))
    bench.sync()
    bench.configure(sites={"lund": UMEA, "umea": UMEA})
    bench.sync()
    assert bench.responses("participant", "site") == [("P1", "umea"), ("P2", "umea")]


def test_a_table_that_only_looks_like_redcaps_loses_no_row_silently(bench):
    rows = (row("P1", visit=name, rehab_complete="1") for name in ("baseline", "year1"))
    bench.configure("missing: [9]")
    bench.put("t.csv", table(*rows))
    assert "[repeated-row]" in bench.sync(status=1).stderr


@pytest.mark.skipif(os.name == "nt", reason="links need special rights")
def test_a_link_back_into_the_folder_is_not_followed(bench):
    bench.put("sub/t.csv", table(row("P1")))
    (bench.root / "inbox/sub/up").symlink_to(bench.root / "inbox")
    bench.sync()
    assert bench.responses("participant") == ["P1"]

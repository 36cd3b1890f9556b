"""The pre-test: its form on the real engines, each way its answers come back, and its analysis."""

import csv
import re
from itertools import combinations_with_replacement
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossprom.adaptation.comprehension import analyse, summarise
from crossprom.adaptation.record import Answer
from crossprom.workflows.remote import redcap
from tests.adaptation.coordinator import (
    LOGGED,
    PERSIAN,
    TEHRAN,
    Coordinator,
    edit,
    participant,
    rows_of,
    where,
)
from tests.doubles.central import EMAIL, PASSWORD, CentralDouble
from tests.doubles.redcap import TOKEN, RedcapDouble
from tests.engines.xforms import ENGINES, Case, Job, fill
from tests.needs import shared
from tests.odk.central.people import Manager

FOLDER = Path("adaptations/mhhs_fa/pretest")


def prefix(coordinator):
    return list(rows_of(coordinator.sheet("pretest", "answers"))[0])[1].partition("_")[0]


def pretest_form(coordinator, folder=FOLDER):
    coordinator.type("build", "--study", folder)
    (path,) = folder.glob("build/*/odk/*.xml")
    return path.read_text(encoding="utf-8")


def test_bothorels_table_2():
    """The paper gives no ratings, but just one set of eight fits each of its rows."""
    paper = shared("papers/bothorel-harris-hip-french.txt").read_text(encoding="utf-8")
    table = re.findall(r"\t([\d.]+)±([\d.]+)\t\(([\d.]+)-([\d.]+)\)\t([\d.]+)", paper)
    assert len(table) == 8
    fitting = {}
    for ratings in combinations_with_replacement(range(5, 11), 8):
        r = summarise(ratings)
        printed = tuple(map(str, (r.mean, r.sd, float(r.lowest), float(r.highest), r.median)))
        fitting.setdefault(printed, []).append(ratings)
    assert [len(fitting.get(row, [])) for row in table] == [1] * 8
    assert fitting[table[2]] == [(7, 8, 8, 10, 10, 10, 10, 10)]


@given(st.lists(st.integers(1, 10), min_size=2, max_size=40))
def test_the_statistics_agree_with_numpy(ratings):
    found = summarise(ratings)
    expected = (np.mean(ratings), np.std(ratings, ddof=1), np.median(ratings))
    assert list(map(float, (found.mean, found.sd, found.median))) == pytest.approx(
        expected, abs=0.0501
    )


@pytest.mark.parametrize(
    ("codes", "ratings", "findings"),
    [
        ("1212121212", [7] * 10, []),
        ("1212121212", [6] * 5 + [7] * 5, ["The median rating is 6.5, below 7."]),
        ("121212121-", [1] * 4 + [7] * 6, []),
        ("12121212--", [9] * 10, ["2 of 10 gave no answer."]),
        ("1111111112", [9] * 10, ["9 of 10 gave the same answer."]),
        ("1111111122", [None] * 10, ["Nobody rated it."]),
        ("1111", [9] * 4, []),
    ],
)
def test_findings(codes, ratings, findings):
    answers = {
        str(number): {"q": Answer(code=None if code == "-" else int(code), rating=rating)}
        for number, (code, rating) in enumerate(zip(codes, ratings, strict=True))
    }
    assert analyse(["q"], answers)[0].findings == findings


@pytest.mark.parametrize("engine", ENGINES)
def test_the_form_asks_for_a_suggestion_at_six_and_its_answers_come_from_a_tablet(at, engine):
    coordinator = at("pretest")
    limp = f"{prefix(coordinator)}_limp"
    said = {f"{limp}_suggestion": "لنگیدن"}
    cases = [
        Case({"participant": "007", "visit": "pretest", limp: "2", f"{limp}_rating": "6"} | said),
        Case(
            {"participant": "7", "visit": "pretest", limp: "3", f"{limp}_rating": "7"} | said,
            refused=said,
        ),
    ]
    [filled] = fill(engine, [Job(pretest_form(coordinator), cases)])
    assert PERSIAN in filled[0].shown[limp].label
    assert list(filled[0].shown[f"{limp}_rating"].choices) == [str(n) for n in range(1, 11)]
    assert [each.violations for each in filled] == [{}, {}]

    coordinator.refused("no-answers", "receive", FOLDER)
    for number, each in enumerate(filled):
        instance = FOLDER / "inbox" / "instances" / f"form_{number}"
        instance.mkdir(parents=True)
        (instance / f"form_{number}.xml").write_text(each.xml, encoding="utf-8")
    for words in coordinator.offered()[2:4]:
        coordinator.type(*words)
    assert "limp 6.5 0.7 6-7 6.5 0 The median" in coordinator.status()
    assert "لنگیدن" in coordinator.dossier()


def test_by_way_of_central_and_of_its_export(monkeypatch):
    monkeypatch.setenv("CROSSPROM_CENTRAL_EMAIL", EMAIL)
    monkeypatch.setenv("CROSSPROM_CENTRAL_PASSWORD", PASSWORD)
    with CentralDouble() as server:
        manager = Manager(server.url, EMAIL, PASSWORD)
        coordinator = Coordinator(
            servers={"central": {"kind": "odk", "url": server.url, "project": manager.project}},
            sites={"tehran": TEHRAN | {"server": "central"}},
        )
        coordinator.start("dual-panel")
        build, deploy, sync, receive, *_ = coordinator.work_until("pretest").offered()
        coordinator.type(*build)
        coordinator.type(*deploy)
        code = prefix(coordinator)
        form = f"pretest_{code}_ir"
        tablet = manager.tablet_for(form)
        about = {"visit": "pretest", "assessed_on": "2025-03-04", f"{code}_limp_suggestion": "لنگ"}
        keys = [
            tablet.submit(
                tablet.download(form), about | {"participant": n, f"{code}_limp_rating": n}
            )
            for n in "234"
        ]
        coordinator.type(*sync)
        assert "so far: 3" in coordinator.type(*receive)
        manager.review(form, keys[0], "rejected")
        coordinator.type(*sync)
        assert "so far: 2" in coordinator.type(*receive)
        Path("export.csv").write_bytes(
            manager.call("GET", f"/forms/{form}/submissions.csv").content
        )
    assert "so far: 2" in coordinator.adapt("receive", "export.csv")
    assert "limp 3.5 0.7 3-4 3.5" in coordinator.status()
    assert "2 ×" in coordinator.dossier()


def test_by_way_of_our_model_of_redcap(at, monkeypatch):
    monkeypatch.setenv("CROSSPROM_CLINIC_TOKEN", TOKEN)
    monkeypatch.setattr(redcap, "REQUESTS_PER_MINUTE", None)
    coordinator = at("pretest")
    code = prefix(coordinator)
    with RedcapDouble() as server:
        with (FOLDER / "study.yaml").open("a", encoding="utf-8") as file:
            file.write(
                f"    server: clinic\nservers:\n  clinic: {{kind: redcap, url: '{server.url}'}}\n"
            )
        coordinator.type("deploy", "--study", FOLDER)
        values = {"visit": "pretest", f"{code}_limp_rating": "4", f"{code}_limp_suggestion": "لنگ"}
        server.save("007", values, event="pretest_arm_1")
        coordinator.type("sync", "--study", FOLDER)
    assert "so far: 1" in coordinator.adapt("receive", FOLDER)
    assert "لنگ" in coordinator.dossier()


def test_a_redcap_export_has_an_empty_row_beside_a_repeating_forms(at):
    coordinator = at("pretest")
    fields = list(rows_of(coordinator.sheet("pretest", "answers"))[0])
    filled = {"participant": "007", "redcap_repeat_instance": "1", fields[2]: "8"}
    with Path("export.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, [*fields, "redcap_repeat_instance"])
        writer.writeheader()
        writer.writerows([{"participant": "007"}, filled, {"participant": "008"}])
    assert "so far: 1" in coordinator.adapt("receive", "export.csv")
    assert "pain 8.0 8-8 8.0" in coordinator.status()


def test_rows_are_added_corrected_and_withdrawn(at):
    coordinator = at("pretest")
    sheet = edit(coordinator.sheet("pretest", "answers"), lambda row, n: participant(row, n, 3))
    assert "so far: 3" in coordinator.adapt("receive", sheet)
    rating = f"{prefix(coordinator)}_limp_rating"
    with Path("more.csv").open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, rows_of(sheet)[0], delimiter=";")
        writer.writeheader()
        writer.writerows([{"participant": "000"}, {"participant": "untouched"}])
        writer.writerows({"participant": name, rating: "۳"} for name in ("001", "1"))
    assert "so far: 3" in coordinator.adapt("receive", "more.csv")
    assert "limp 5.0 3.5 3-9 3.0 2" in coordinator.status()


@pytest.mark.parametrize(
    ("code", "column", "value"),
    [
        ("unknown-answer", "{}_limp_rating", 11),
        ("unknown-answer", "{}_limp_rating", "7,5"),
        ("unknown-answer", "{}_limp", 0),
        ("no-participant", "participant", ""),
        ("repeated-participant", "participant", "001"),
    ],
)
def test_bad_answers_are_refused_with_their_place(at, code, column, value):
    coordinator = at("pretest")
    cells = {column.format(prefix(coordinator)): value}
    sheet = coordinator.filled("pretest", "answers", where("participant", "000", **cells))
    assert re.search(r"row [23]", coordinator.refused(code, "receive", sheet))


def test_too_few_people_hold_up_the_review(at):
    coordinator = at("pretest")
    sheet = edit(coordinator.sheet("pretest", "answers"), lambda row, n: participant(row, n, 29))
    coordinator.adapt("receive", sheet, coordinator.filled("pretest", "notes"))
    assert "29 took part" in coordinator.refused("pretest-size", "send")
    coordinator.hand_in("pretest", "answers")
    coordinator.adapt("send")


def test_an_item_that_fails_must_be_reworded_and_can_be_tested_again(at):
    coordinator = at("pretest")
    limp = f"{prefix(coordinator)}_limp"
    poor = {f"{limp}_rating": 4, f"{limp}_suggestion": "لنگیدن"}
    coordinator.hand_in("pretest", "answers", lambda row, _: row["participant"] and poor)
    coordinator.work_until("pretest-review")
    (row,) = (
        r for r in rows_of(coordinator.sheet("pretest-review", "final")) if r["part"] == "Item limp"
    )
    assert row["remarks"].startswith("To resolve: The median rating is 4.0")
    assert "لنگیدن" in row["remarks"]
    coordinator.hand_in("pretest-review", "final")
    assert "[pretest-log]" in coordinator.refused("pretest-understood", "send")

    change = where("part", "Item limp", agreed_wording="لنگیدن شما", **LOGGED)
    coordinator.hand_in("pretest-review", "final", change)
    assert "reworded without a further test: limp" in coordinator.dossier()
    coordinator.adapt("repeat", "pretest", "--reason", "To test the new words.")
    coordinator.adapt("send")
    assert "لنگیدن شما" in pretest_form(coordinator, FOLDER.with_name("pretest-2"))
    coordinator.refused("sheet-closed", "receive", coordinator.sheet("pretest", "answers"))
    assert "Every item passed." in coordinator.work_until().dossier()


def test_an_unapproved_form_does_not_bear_the_dash_name():
    coordinator = Coordinator("quickdash")
    coordinator.start("dual-panel")
    folder = Path("adaptations/quickdash_fa/pretest")
    assert "dash" not in pretest_form(coordinator.work_until("pretest"), folder).lower()


def test_the_clinicians_findings_are_not_put_to_patients():
    coordinator = Coordinator("hhs")
    coordinator.start("dual-panel")
    columns = rows_of(coordinator.work_until("pretest").sheet("pretest", "answers"))[0]
    assert len(columns) == 1 + 3 * 8

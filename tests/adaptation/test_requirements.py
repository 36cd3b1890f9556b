"""What the protocols demand, departures from it, and repeated stages."""

from pathlib import Path

import pytest

from tests.adaptation.coordinator import LOGGED, PERSIAN, Coordinator, rows_of, where


def unmet(coordinator):
    lines = coordinator.adapt("status").splitlines()
    return {line.split()[0] for line in lines if "  not met  " in line}


@pytest.mark.parametrize(
    ("protocol", "code", "cells", "expected"),
    [
        ("beaton", "T2", {"name": ""}, {"forward-count", "forward-naive"}),
        ("beaton", "T2", {"mother tongue": "English"}, {"forward-mother-tongue"}),
        ("beaton", "T2", {"mother tongue": "Kurdish and fa"}, set()),
        ("beaton", "T2", {"knows what is measured": "yes"}, {"forward-informed", "forward-naive"}),
        ("beaton", "T1", {"knows what is measured": "no"}, {"forward-informed"}),
        (
            "beaton",
            "T2",
            {"name": "person t1 "},
            {"forward-distinct", "synthesis-neutral", "back-distinct"},
        ),
        ("beaton", "R1", {"name": ""}, {"synthesis-recorder"}),
        ("beaton", "BT1", {"mother tongue": "Persian"}, {"back-mother-tongue"}),
        ("beaton", "BT1", {"knows what is measured": ""}, {"back-naive"}),
        ("beaton", "BT2", {"name": "Person T2"}, {"back-distinct"}),
        ("beaton", "BT2", {"on the committee": "no"}, {"committee-translators"}),
        ("beaton", "M1", {"on the committee": "no"}, {"committee-methodologist"}),
        ("beaton", "C1", {"role": "Other"}, {"committee-clinician"}),
        ("beaton", "L1", {"name": ""}, {"committee-language"}),
        ("ispor", "PM", {"name": ""}, {"manager"}),
        ("ispor", "BT2", {"name": ""}, {"back-count"}),
        ("ispor", "T1", {"fluent in both languages": "no"}, {"forward-fluent"}),
        ("dual-panel", "B3", {"role": "lay panellist"}, {"bilingual-size", "lay-monolingual"}),
        ("dual-panel", "L1", {"connected to the condition": "yes"}, {"lay-unaffected"}),
    ],
)
def test_the_team_is_checked(protocol, code, cells, expected):
    coordinator = Coordinator()
    coordinator.start(protocol)
    coordinator.hand_in("team", "team", where("code", code, **cells))
    assert unmet(coordinator) == expected


def test_a_stage_waits_until_its_departure_is_recorded_and_that_stays_visible(at):
    coordinator = at("team")
    coordinator.hand_in("team", "team", where("code", "BT2", name=""))
    coordinator.work_until("synthesis").hand_in("synthesis", "T12")
    coordinator.refused("back-count", "send")
    coordinator.refused("not-unmet", "depart", "forward-count", "--reason", "None needed.")
    coordinator.refused("empty-option", *coordinator.offered()[-1][1:])
    coordinator.adapt("depart", "back-count", "--reason", "Only one <native> speaker.")
    coordinator.work_until()
    assert "Reason: Only one <native> speaker." in coordinator.status()
    assert coordinator.dossier().count("Only one &lt;native&gt; speaker.") == 2


def test_a_back_translation_that_was_left_out_is_not_claimed(at):
    coordinator = at("team")
    coordinator.hand_in("team", "team", lambda r, _: {"name": ""} if "BT" in r["code"] else {})
    coordinator.adapt("depart", "back-count", "--reason", "No funds.")
    coordinator.work_until()
    assert "Back-translation left out" in coordinator.status()
    assert "Method of translation forward only" in coordinator.status()


def test_differing_translations_must_be_logged(at):
    coordinator = at("forward")
    coordinator.hand_in("forward", "T1")
    coordinator.hand_in("forward", "T2", where("part", "Item limp", translation="لنگش"))
    coordinator.adapt("send")
    silent = where(
        "part", "Item limp", agreed_wording="t2", issue="", equivalence="", resolution=""
    )
    coordinator.hand_in("synthesis", "T12", silent)
    assert "logged for Item limp." in " ".join(coordinator.refused("synthesis-log", "send").split())
    coordinator.hand_in("synthesis", "T12", where("part", "Item limp", **LOGGED))
    coordinator.adapt("send")
    assert "لنگش" in [row["text"] for row in rows_of(coordinator.sheet("back", "BT1"))]


def test_repeating_a_stage_does_not_hide_an_unlogged_change(at):
    coordinator = at("committee")
    coordinator.hand_in("committee", "pre-final", where("part", "Item limp", agreed_wording="لنگش"))
    coordinator.adapt("depart", "committee-log", "--reason", "Minutes were lost.")
    coordinator.adapt("repeat", "IV", "--reason", "Second meeting.")
    coordinator.adapt("send")
    coordinator.hand_in("committee-2", "pre-final")
    assert unmet(coordinator) == {"committee-log"}


def test_a_second_back_translation_asks_only_for_what_the_committee_changed(at):
    coordinator = at("committee")
    change = where("part", "Item limp", agreed_wording=f"{PERSIAN} نو", **LOGGED)
    coordinator.hand_in("committee", "pre-final", change)
    coordinator.refused("sheet-closed", "receive", coordinator.sheet("back", "BT1"))
    coordinator.refused("unknown-stage", "repeat", "pretest", "--reason", "Too early.")
    coordinator.adapt("repeat", "back", "--reason", "The limp item changed.")
    coordinator.adapt("send")
    rows = rows_of(coordinator.sheet("back-2", "BT1"))
    assert [row["text"] for row in rows if not row["translation"]] == [f"{PERSIAN} نو"]
    coordinator.refused("sheet-closed", "receive", coordinator.sheet("back", "BT1"))
    dossier = coordinator.work_until().dossier()
    assert all(text in dossier for text in ("The limp item changed.", "round 2", "later repeated"))
    assert "Changed since" not in dossier


def test_the_team_sheet_cannot_drop_or_add_a_translator_after_the_fact(at):
    coordinator = at("back")
    newcomer = {"code": "T3", "role": "forward translator", "name": "Person T3"}
    sheet = coordinator.filled("team", "team", where("code", "T2", name=""), [newcomer])
    output = coordinator.refused("team-changed", "receive", sheet)
    assert "T2 has handed in work" in output
    assert "T3 is a new forward translator" in output


def test_a_translator_who_joins_in_time_gets_a_sheet(at):
    coordinator = at("forward")
    newcomer = {"code": "t3", "role": "Forward translator", "name": "Person T3"}
    coordinator.hand_in("team", "team", added=[newcomer])
    coordinator.hand_in("team", "team", where("code", "t3", **{"knows what is measured": "no"}))
    assert "T3.xlsx" in coordinator.adapt("send")
    assert "waiting for T1, T2, T3" in coordinator.status()


def test_a_gap_in_the_record_is_noticed(at):
    coordinator = at("back")
    next(Path("adaptations/mhhs_fa/record").glob("004-*")).unlink()
    assert "Entry 4" in coordinator.refused("broken-record", "status")


def test_harmonisation_shows_the_studys_other_languages():
    coordinator = Coordinator()
    coordinator.add_wording("da", {key: f"Dansk {key}" for key in coordinator.original})
    coordinator.start("ispor")
    coordinator.work_until("harmonisation")
    first = rows_of(coordinator.sheet("harmonisation", "harmonised"))[0]
    assert first["version in da"] == "Dansk title"

"""What the sheets hold when they go out, and the states in which they come back."""

import csv
import zipfile
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import load_workbook

from crossprom.adaptation.differences import differ, marked
from crossprom.adaptation.lines import without_name
from crossprom.catalog.instruments import load_instrument
from tests.adaptation.coordinator import ENGLISH, LOGGED, PERSIAN, edit, rows_of, where


def as_csv(rows, name="returned.csv", encoding="utf-8-sig", delimiter=","):
    with Path(name).open("w", encoding=encoding, errors="replace", newline="") as file:
        writer = csv.DictWriter(file, rows[0], delimiter=delimiter)
        writer.writeheader()
        writer.writerows(rows)
    return name


def test_a_back_translator_gets_nothing_of_the_original(at):
    coordinator = at("synthesis")
    untranslated = where(
        "part", "Item limp", agreed_wording=coordinator.original["item.limp"], **LOGGED
    )
    coordinator.hand_in("synthesis", "T12", untranslated)
    coordinator.adapt("send")
    sheet = coordinator.sheet("back", "BT1")
    with zipfile.ZipFile(sheet) as archive:
        parts = [archive.read(name).decode() for name in archive.namelist()]
    everything = " ".join([sheet.name, *archive.namelist(), *parts]).lower()
    assert PERSIAN in everything
    secrets = [ENGLISH, "mhhs", "harris", "item.", "choice.", "Two readings", "T12"]
    secrets += coordinator.instrument.items
    assert [secret for secret in secrets if secret.lower() in everything] == []
    assert len(rows_of(sheet)) == len(coordinator.original) - 2


def test_the_name_is_blanked_and_a_word_like_it_is_not():
    text = "KOOS-vragenlijst: wat u koos, knee injury and osteoarthritis outcome score."
    assert without_name(load_instrument("koos"), text) == "[…]-vragenlijst: wat u koos, […]."


def test_differences_are_marked_side_by_side_with_the_comments(at):
    coordinator = at("forward")
    coordinator.hand_in("forward", "T1", where("part", "Title", translation="درد شدید لگن"))
    other = where("part", "Title", translation="درد زیاد لگن", comment="=Unsure")
    coordinator.hand_in("forward", "T2", other)
    coordinator.adapt("send")
    path = coordinator.sheet("synthesis", "T12")
    first, second, *_ = rows_of(path)
    assert (first["agreed wording"], first["remarks"]) == ("", "T2: =Unsure")
    assert second["agreed wording"] == second["T1"] == second["T2"]
    cell = load_workbook(path, rich_text=True)["Fill in"].cell(2, list(first).index("T2") + 1)
    assert [run.text for run in cell.value if run.font.b] == ["زیاد "]
    assert cell.alignment.readingOrder == 2
    assert "درد <mark>زیاد </mark>لگن" in coordinator.dossier()


@given(st.text(), st.lists(st.text(), max_size=2))
def test_marking_never_changes_the_text(text, others):
    assert "".join(run.text for run in marked(text, others)) == text
    assert not any(run.differs for run in marked(text, [text]))


def test_what_counts_as_a_difference():
    assert not differ("Hvor  ondt?", "hvor ondt\u00a0?")
    assert differ("3 km", "2 km")
    assert [run.text for run in marked("膝が痛い", ["腰が痛い"]) if run.differs] == ["膝"]


@pytest.mark.parametrize(("encoding", "delimiter"), [("utf-8-sig", ";"), ("utf-16", "\t")])
def test_a_sheet_comes_back_renamed_resorted_and_in_another_format(at, encoding, delimiter):
    coordinator = at("forward")
    awkward = "=1+1 “a|b”\u00a0${x} می‌روم\nline two"
    sheet = coordinator.filled("forward", "T2", where("part", "Title", translation=awkward))
    rows = [{"my notes": "Kept", **row} for row in reversed(rows_of(sheet))]
    name = as_csv(rows, "final FINAL.txt", encoding, delimiter)
    assert "recorded as T2" in coordinator.adapt("receive", name)
    (copy,) = Path("adaptations/mhhs_fa/received").glob("*-T2.txt")
    assert copy.read_bytes() == Path(name).read_bytes()
    assert "nothing has changed" in coordinator.adapt("receive", sheet)
    coordinator.hand_in("forward", "T1")
    coordinator.adapt("send")
    assert rows_of(coordinator.sheet("synthesis", "T12"))[0]["T2"] == awkward


def swap_texts(rows):
    rows[3]["text"], rows[4]["text"] = rows[4]["text"], rows[3]["text"]
    return rows


@pytest.mark.parametrize(
    ("code", "damage"),
    [
        ("missing-rows", lambda rows: rows[:-1]),
        ("repeated-ref", lambda rows: [*rows, rows[0]]),
        ("unknown-ref", lambda rows: [*rows, rows[0] | {"ref": ""}]),
        ("empty-cells", lambda rows: [rows[0] | {"translation": " "}, *rows[1:]]),
        ("changed-cells", swap_texts),
        ("unknown-sheet", lambda rows: [row | {"ref": ""} for row in rows]),
        ("unknown-sheet", lambda rows: [r | {"ref": f"ZZZZZ{r['ref'][5:]}"} for r in rows]),
        ("unknown-column", lambda rows: [{"ref": r["ref"], "text": r["text"]} for r in rows]),
    ],
)
def test_a_damaged_sheet_is_refused(at, code, damage):
    coordinator = at("forward")
    rows = rows_of(coordinator.filled("forward", "T1"))
    coordinator.refused(code, "receive", as_csv(damage(rows)))


def test_persian_saved_in_a_western_code_page_is_refused(at):
    coordinator = at("forward")
    rows = rows_of(coordinator.filled("forward", "T1"))
    coordinator.refused("lost-letters", "receive", as_csv(rows, encoding="cp1252"))


@pytest.mark.parametrize(
    ("code", "cells"),
    [
        ("bad-log", {"issue": "Unclear.", "equivalence": "semantic"}),
        ("bad-log", {"resolution": "Kept."}),
        ("bad-log", LOGGED | {"equivalence": "semantic, poetic"}),
        ("bad-cell", {"agreed wording": "BT1"}),
        ("same-label", {"agreed wording": f"{PERSIAN} 3"}),
    ],
)
def test_a_review_that_does_not_hold_together_is_refused(at, code, cells):
    coordinator = at("committee")
    sheet = coordinator.filled("committee", "pre-final", where("part", "Choice 1 of pain", **cells))
    coordinator.refused(code, "receive", sheet)


def test_all_of_a_team_sheets_faults_come_at_once(at):
    coordinator = at("team")
    wrong = {"code": "../x", "role": "chef", "mother tongue": "Elvish", "on the committee": "maybe"}
    sheet = coordinator.filled("team", "team", where("code", "T2", **wrong))
    assert coordinator.refused("bad-cell", "receive", sheet).count("row 3") == 4


def test_two_translators_who_were_sent_the_same_sheet(at):
    coordinator = at("forward")
    rows = rows_of(coordinator.filled("forward", "T1"))
    first, second = as_csv(rows, "a.csv"), as_csv([rows[0] | {"comment": "B"}, *rows[1:]], "b.csv")
    assert "[same-sheet]" in coordinator.type("adapt", "receive", first, second, status=1)
    assert "waiting for T2" in coordinator.status()
    coordinator.refused("unknown-sender", "receive", second, "--from", "BT1")
    assert "recorded as T2" in coordinator.adapt("receive", second, "--from", "t2")


def test_a_correction_keeps_the_earlier_sheet(at):
    coordinator = at("forward")
    coordinator.hand_in("forward", "T1")
    output = coordinator.hand_in("forward", "T1", where("part", "Title", comment="Later"))
    assert "takes the place" in output
    copies = sorted(Path("adaptations/mhhs_fa/received").glob("*-T1.xlsx"))
    assert [rows_of(copy)[0]["comment"] for copy in copies] == ["", "Later"]


def test_send_replaces_a_lost_sheet_and_never_one_that_is_being_filled_in(at):
    coordinator = at("forward")
    begun, lost = coordinator.sheet("forward", "T1"), coordinator.sheet("forward", "T2")
    before = edit(begun, where("part", "Title", translation="نیمه")).read_bytes(), rows_of(lost)
    lost.unlink()
    coordinator.type(*coordinator.offered()[0])
    assert (begun.read_bytes(), rows_of(lost)) == before

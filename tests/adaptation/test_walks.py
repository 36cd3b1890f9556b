"""Each protocol from start to a built form, typing only what status says."""

import re
from pathlib import Path

import pytest

from crossprom.study.wording import own_version
from tests.adaptation.coordinator import (
    APPROVAL,
    ENGLISH,
    LOGGED,
    PERSIAN,
    Coordinator,
    rows_of,
    where,
)
from tests.engines.xforms import JAVAROSA, Case, Job, fill


def built_form(folder="build"):
    (path,) = Path(folder).glob("*/odk/*.xml")
    return path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("protocol", "method", "numbered"),
    [
        ("beaton", "forward-backward", 6),
        ("ispor", "forward-backward", 10),
        ("dual-panel", "dual panel", 3),
    ],
)
def test_from_start_to_a_form_with_approved_wording(protocol, method, numbered):
    coordinator = Coordinator()
    assert "Scenario E" in coordinator.start(protocol)
    coordinator.work_until("pretest-review")
    reworded = "«درد» ۲\u00a0روز (*hip*)؟"
    change = where("part", "Item limp", agreed_wording=reworded, **LOGGED)
    coordinator.hand_in("pretest-review", "debriefed" if protocol == "ispor" else "final", change)
    coordinator.work_until()
    assert "[no-wording]" in coordinator.type("build", status=1)
    assert f"Method of translation {method}" in coordinator.status()

    coordinator.adapt("decide", "approved", *APPROVAL)
    assert coordinator.offered() == [["build"]]
    coordinator.type("build")
    version = own_version(coordinator.study, "mhhs", "fa")
    expected = {key: text.replace(ENGLISH, PERSIAN) for key, text in coordinator.original.items()}
    assert version.draft.texts == expected | {"item.limp": reworded}
    assert [(a.by, a.licence) for a in version.approvals] == [("The owner's committee", "L-17")]
    form = built_form()
    assert all(text in form for text in (expected["item.pain"], "© The owner", version.id))
    assert ENGLISH not in form

    dossier = coordinator.dossier()
    assert version.id in dossier
    assert re.search(r"<strong>([0-9]+) of \1</strong> <span>requirements met", dossier)
    assert "Changed since the pre-test: Item limp." in dossier
    protocol_file = Path("adaptations/mhhs_fa/adaptation.yaml").read_text(encoding="utf-8")
    assert protocol_file.count(" number: ") == numbered


def test_one_item_can_get_its_own_choice_and_the_engine_shows_it(at):
    coordinator = at("pretest-review")
    own = {"ref": "item.limp.1", "agreed wording": "هیچ", **LOGGED}
    coordinator.hand_in("pretest-review", "final", added=[own])
    coordinator.work_until().adapt("decide", "approved", *APPROVAL)
    coordinator.type("build")
    [[filled]] = fill(JAVAROSA, [Job(built_form(), [Case({})])])
    assert filled.shown["mhhs_limp"].choices["1"] == "هیچ"
    assert PERSIAN in filled.shown["mhhs_limp"].choices["2"]


@pytest.mark.parametrize(
    ("target", "more", "scenario"),
    [("en-AU", (), "Scenario C"), ("en-US", ("--culture", "Settled immigrants"), "Scenario B")],
)
def test_without_a_change_of_language_the_committee_starts_from_the_original(
    target, more, scenario
):
    coordinator = Coordinator(sites={"site": {"country": target[3:], "locales": [target]}})
    assert scenario in coordinator.start("beaton", "en-US", target, *more)
    assert "translat" not in "".join(
        row["role"] for row in rows_of(coordinator.sheet("team", "team"))
    )
    coordinator.work_until("committee")
    change = where("part", "Item distance", agreed_wording="How many metres?", **LOGGED)
    coordinator.hand_in("committee", "pre-final", change)
    coordinator.work_until().adapt("decide", "approved", *APPROVAL)
    coordinator.type("build")
    assert "How many metres?" in built_form()
    assert own_version(coordinator.study, "mhhs", "en").draft.texts == coordinator.original


def test_a_language_that_crossprom_lacks_gets_the_forms_own_strings_translated():
    coordinator = Coordinator(sites={"kabul": {"country": "AF", "locales": ["ps"]}})
    coordinator.start("dual-panel", target="ps")
    coordinator.work_until("prompts")
    lost = coordinator.filled("prompts", "prompts", lambda row, _: {"translation": "پوښتنه"})
    coordinator.refused("lost-placeholder", "receive", lost)
    coordinator.hand_in("prompts", "prompts", lambda row, _: {"translation": f"پښتو {row['text']}"})
    coordinator.work_until().adapt("decide", "approved", *APPROVAL)
    coordinator.type("build")
    assert all(f"پښتو {text}" in built_form() for text in ("Participant id", "Total"))


def test_a_rehearsal_says_so_on_the_form_even_when_the_study_stops_practising():
    coordinator = Coordinator(
        practice=True, sites={"perth": {"country": "AU", "locales": ["en-AU"]}}
    )
    assert "rehearsal" in coordinator.start("dual-panel", target="en-AU")
    coordinator.work_until().adapt("decide", "approved", *APPROVAL)
    settings = Path("study.yaml")
    settings.write_bytes(settings.read_bytes().replace(b"practice: true", b"practice: false"))
    coordinator.type("build")
    assert "PRACTICE FORM" in built_form()


def test_only_an_approval_makes_wording_and_a_later_one_makes_a_new_version(at):
    coordinator = at("end")
    coordinator.refused("empty-option", *coordinator.offered()[-1][1:])
    coordinator.refused("empty-option", "decide", "approved", "--by", "Owner")
    coordinator.adapt("decide", "clarify", "--by", "Owner", "--note", "Which cane?")
    assert "asks for clarification" in coordinator.status()
    assert own_version(coordinator.study, "mhhs", "fa") is None

    coordinator.adapt("decide", "approved", *APPROVAL, "--date", "2025-03-04")
    coordinator.refused("already-approved", "decide", "refused", "--by", "Owner")
    coordinator.refused("sheet-closed", "receive", coordinator.sheet("team", "team"))
    coordinator.adapt("repeat", "pretest-review", "--reason", "A misprint.")
    coordinator.refused("unfinished", "decide", "approved", *APPROVAL)
    coordinator.adapt("send")
    change = where("part", "Item support", agreed_wording="عصا", **LOGGED)
    coordinator.hand_in("pretest-review-2", "final", change)
    assert "fa-v2-" in coordinator.work_until().adapt("decide", "approved", *APPROVAL)
    dossier = coordinator.dossier()
    assert all(text in dossier for text in ("Which cane?", "2025-03-04", "fa-v1-", "fa-v2-"))


def test_commands_name_the_study_and_the_adaptation_when_they_must(at, monkeypatch):
    coordinator = at("synthesis")
    coordinator.start("ispor", target="da-DK")
    assert "mhhs_da-DK, mhhs_fa" in coordinator.refused("which-adaptation", "send")
    study = Path.cwd()
    monkeypatch.chdir(study.parent)
    study.rename("my study")
    sheet = Path("my study/adaptations/mhhs_fa/sheets/synthesis/T12.xlsx")
    output = coordinator.adapt("receive", sheet, "--study", "my study")
    assert 'crossprom adapt send --adaptation mhhs_fa --study "my study"' in output

from pathlib import Path

import pytest

from crossprom.adaptation.quality import QUESTIONS, published_versions
from crossprom.adaptation.scenario import Population, scenario_for
from crossprom.catalog.instruments import built_in_ids
from tests.adaptation.coordinator import Coordinator, rows_of, usual_work


@pytest.mark.parametrize(
    ("locale", "country", "culture", "row"),
    [  # Beaton's Table 1: the letter, translation, cultural adaptation
        ("sv", "SE", "", ("A", False, False)),
        ("sv-SE", "SE", "Settled immigrants", ("B", False, True)),
        ("sv-FI", "FI", "", ("C", False, True)),
        ("ar", "SE", "New immigrants", ("D", True, True)),
        ("da", "DK", "", ("E", True, True)),
    ],
)
def test_guillemins_scenarios(locale, country, culture, row):
    target = Population(locale=locale, country=country, culture=culture)
    found = scenario_for(Population(locale="sv", country="SE"), target)
    assert (found.letter, found.translation, found.cultural_adaptation) == row


def test_the_same_population_needs_nothing():
    assert "Scenario A" in Coordinator().start(target="en-US")
    assert not Path("adaptations").exists()


def test_the_source_need_not_be_english():
    coordinator = Coordinator("koos_child", practice=True)
    output = coordinator.start(source="sv-SE", target="da-DK")
    assert "from Swedish (Sweden) to Danish (Denmark)" in output
    assert "Junge" in output
    tongues = {"T": "dansk", "B": "Svenska, English"}
    coordinator.hand_in(
        "team", "team", lambda r, _: {"mother tongue": tongues.get(r["code"][:1], "")}
    )
    assert "not met" not in coordinator.status()
    coordinator.adapt("send")
    assert "Svullnad" in [row["text"] for row in rows_of(coordinator.sheet("forward", "T1"))]


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("no-country", "mhhs --from en --to fa-IR"),
        ("no-country", "mhhs --from en-US --to de"),
        ("unknown-locale", "mhhs --from en-US --to elvish"),
        ("no-wording", "mhhs --from sv-SE --to fa-IR"),
        ("unknown-instrument", "oks --from en-GB --to fa-IR"),
        ("unknown-instrument", "harris --from en-GB --to fa-IR"),
    ],
)
def test_what_cannot_be_started(code, words):
    Coordinator().refused(code, "start", *words.split())


def test_an_adaptation_is_never_started_over_or_onto_its_original():
    coordinator = Coordinator()
    coordinator.refused("no-adaptation", "status")
    coordinator.start()
    coordinator.refused("already-started", "start", "mhhs", "--from", "en-US", "--to", "fa")
    coordinator.add_wording("en-US", coordinator.original)
    same = ("--from", "en-US", "--to", "en-US", "--culture", "Settled immigrants")
    coordinator.refused("same-locale", "start", "mhhs", *same)


def test_a_later_change_to_the_original_does_not_reach_the_sheets(at):
    coordinator = at("team")
    coordinator.add_wording("en", coordinator.original | {"item.pain": "Changed since"})
    coordinator.adapt("receive", usual_work(coordinator.sheet("team", "team")))
    coordinator.adapt("send")
    texts = [row["text"] for row in rows_of(coordinator.sheet("forward", "T1"))]
    assert sorted(texts) == sorted(coordinator.original.values())


def test_published_versions_show_every_indicator_with_its_source():
    coordinator = Coordinator()
    for version in published_versions():
        assert list(version.indicators) == list(QUESTIONS)
        assert set(version.instruments) <= set(built_in_ids())
    shown = " ".join(coordinator.type("instruments", "oks").split())
    assert "Persian (Iran)" in shown
    assert "Cognitive interviews: no." in shown
    assert "Ebrahimzadeh" in shown

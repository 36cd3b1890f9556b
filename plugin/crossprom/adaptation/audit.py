"""Checking the record against what the protocol demands."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from crossprom.adaptation import protocol
from crossprom.adaptation.differences import differ
from crossprom.adaptation.fields import LABELS, NO
from crossprom.adaptation.lines import keys_of_item, part_name
from crossprom.adaptation.protocol import Kind, Requirement, Stage
from crossprom.adaptation.record import Departure, Person
from crossprom.adaptation.state import Adaptation, Round
from crossprom.files.spellings import folded
from crossprom_scoring.phrasing import some_of


class Verdict(StrEnum):
    MET = "met"
    UNMET = "not met"
    DEPARTURE = "departure"
    NOT_DONE = "not done (optional)"
    OPEN = "not yet"


@dataclass(frozen=True)
class Check:
    stage: Stage
    requirement: Requirement
    verdict: Verdict
    finding: str
    departure: Departure | None = None


def audit(adaptation: Adaptation) -> list[Check]:
    return [
        _check(adaptation, stage, requirement)
        for stage in adaptation.stages
        for requirement in stage.requires
    ]


def _check(adaptation: Adaptation, stage: Stage, requirement: Requirement) -> Check:
    if not (adaptation.team if requirement.is_about_the_team else adaptation.is_back(stage)):
        return Check(stage, requirement, Verdict.OPEN, "")
    met, finding = _examine(adaptation, stage, requirement)
    if met:
        return Check(stage, requirement, Verdict.MET, finding)
    if departure := adaptation.departures.get(requirement.id):
        return Check(stage, requirement, Verdict.DEPARTURE, finding, departure)
    optional = isinstance(requirement, protocol.Stated) and requirement.optional
    return Check(stage, requirement, Verdict.NOT_DONE if optional else Verdict.UNMET, finding)


def _examine(adaptation: Adaptation, stage: Stage, requirement: Requirement) -> tuple[bool, str]:
    match requirement:
        case protocol.People():
            return _people(adaptation, requirement)
        case protocol.Distinct():
            return _distinct([p for p in adaptation.team if p.role in requirement.roles])
        case protocol.Documented():
            return _documented(adaptation, stage)
        case protocol.Sample():
            size = len(adaptation.live[stage.id].answers)
            return size >= requirement.at_least, f"{size} took part."
        case protocol.Understood():
            return _understood(adaptation, adaptation.live[stage.id])
        case protocol.Stated():
            return _stated(adaptation, requirement.fields)


def _people(adaptation: Adaptation, requirement: protocol.People) -> tuple[bool, str]:
    start = adaptation.start
    population = start.source if requirement.mother_tongue == "source" else start.target

    def fits(person: Person) -> bool:
        tongue = not requirement.mother_tongue or population.language in person.mother_tongues
        return tongue and requirement.having.items() <= person.traits.items()

    people = [person for person in adaptation.team if person.role in requirement.roles]
    fitting = [person for person in people if fits(person)]
    if requirement.at_least is None and requirement.at_most is None:
        if others := [person for person in people if not fits(person)]:
            return False, f"The team sheet does not say so of {_codes(others)}."
        return True, f"{_codes(people)}." if people else "Nobody has such a role."
    most = len(fitting) if requirement.at_most is None else requirement.at_most
    met = (requirement.at_least or 0) <= len(fitting) <= most
    return (
        met,
        f"The team has {len(fitting)}: {_codes(fitting)}." if fitting else "The team has none.",
    )


def _distinct(people: Sequence[Person]) -> tuple[bool, str]:
    names = Counter(folded(person.name) for person in people)
    if twice := [person for person in people if names[folded(person.name)] > 1]:
        return False, f"A name is shared among {_codes(twice)}."
    return True, f"{_codes(people)}." if people else "Nobody has such a role."


def _documented(adaptation: Adaptation, stage: Stage) -> tuple[bool, str]:
    # Every round counts, or repeating a stage would wipe out what it failed to log.
    unlogged: set[str] = set()
    logged = 0
    for found in adaptation.rounds_of(stage):
        if found.review:
            unlogged |= _discrepancies(adaptation, found)
            unlogged -= found.review.log.keys()
            logged += len(found.review.log)
    if unlogged:
        parts = [
            part_name(adaptation.instrument, key) for key in adaptation.texts if key in unlogged
        ]
        return False, f"No resolution is logged for {'; '.join(parts[:8]) or 'a removed row'}" + (
            f" and {len(parts) - 8} more." if len(parts) > 8 else "."
        )
    return True, f"{logged} logged." if logged else "There were none."


def _discrepancies(adaptation: Adaptation, found: Round) -> set[str]:
    """The rows that a review changed, and those that came to it in dispute."""
    texts = found.review.texts if found.review else {}
    keys = changed_keys(found)
    forward = _newly_shown(found, Kind.FORWARD)
    if forward and not any(earlier.review for earlier in found.earlier.values()):
        translations = [entry.content.texts for entry in forward.returns.values()]
        keys |= {
            key for key in texts if differ(texts[key], *(t.get(key, "") for t in translations))
        }
    if pretest := _newly_shown(found, Kind.PRETEST):
        keys |= {f"item.{result.item}" for result in adaptation.results(pretest) if result.findings}
    return keys


def changed_keys(found: Round) -> set[str]:
    """Where a review's version differs from the one that it started with."""
    if not (found.review and found.base):
        return set()
    return {key for key, text in found.review.texts.items() if text != found.base.get(key)}


def _newly_shown(found: Round, kind: Kind) -> Round | None:
    """What an earlier round of the same review has dealt with need not be logged twice."""
    shown, previous = found.shown(kind), found.previous
    while previous and not previous.review:
        previous = previous.previous
    return None if previous and previous.shown(kind) is shown else shown


def _understood(adaptation: Adaptation, found: Round) -> tuple[bool, str]:
    pretest = found.shown(Kind.PRETEST)
    if not (pretest and found.review):
        return False, "No pre-test precedes this review."
    final, tested = found.review.texts, pretest.base
    failed = [result.item for result in adaptation.results(pretest) if not result.passes]
    kept = [
        item
        for item in failed
        if all(
            final[key] == tested.get(key)
            for key in keys_of_item(adaptation.instrument, item, final)
        )
    ]
    if kept:
        return False, f"Did not pass, and kept as tested: {some_of(kept, 12)}."
    if failed:
        return True, f"Did not pass, and reworded without a further test: {some_of(failed, 12)}."
    return True, "Every item passed."


def _stated(adaptation: Adaptation, fields: Sequence[str]) -> tuple[bool, str]:
    given = [name for name in fields if adaptation.notes.get(name, NO) != NO]
    if given:
        return True, "The coordinator states so."
    label = LABELS.get(fields[0], fields[0])
    return False, f"'{label}' is empty or says no." if len(fields) == 1 else "Nothing is stated."


def _codes(people: Sequence[Person]) -> str:
    return ", ".join(person.code for person in people)

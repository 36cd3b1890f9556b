"""Where each participant stands with each visit."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date, timedelta
from enum import StrEnum
from typing import NamedTuple

from crossprom.study.settings import Visit


class Person(NamedTuple):
    """Each knee or hip is followed up by itself."""

    site: str
    participant: str
    side: str


class Standing(StrEnum):
    DONE = "done"
    OVERDUE = "overdue"
    MISSED = "missed"
    """Not done, though a later visit is."""
    DUE = "due"
    WAITING = "waiting"
    """Not yet due, or there is no date to go by."""


class Overdue(NamedTuple):
    person: Person
    visit: str
    due_on: date
    days_late: int


@dataclass
class FollowUp:
    counts: dict[tuple[str, str], Counter[Standing]] = field(
        default_factory=lambda: defaultdict(Counter)
    )
    """By site and visit."""
    overdue: list[Overdue] = field(default_factory=list)
    """The least late come first: they are the likeliest still to answer."""
    participants: int = 0


def completeness(counts: Counter[Standing]) -> float | None:
    """Of the visits that should have taken place by now, the share that did."""
    expected = counts[Standing.DONE] + counts[Standing.OVERDUE] + counts[Standing.MISSED]
    return counts[Standing.DONE] / expected if expected else None


def follow_up(
    visits: Mapping[str, Visit],
    responses: Iterable[tuple[Person, str, date | None]],
    listed: Mapping[Person, date | None],
    today: date,
) -> FollowUp:
    """``listed`` holds the participant table's starting dates; an empty side there means any."""
    done: dict[Person, dict[str, date | None]] = defaultdict(dict)
    for person, visit, day in responses:
        done[person][visit] = day or done[person].get(visit)
    heard_from = {person._replace(side="") for person in done}
    silent = [person for person in listed if person not in done and person not in heard_from]
    result = FollowUp(participants=len({person[:2] for person in (*done, *silent)}))
    for person in (*done, *silent):
        start = listed.get(person) or listed.get(person._replace(side=""))
        start = start or _implied_start(visits, done[person])
        for visit, standing, due_on in _standings(visits, done[person], start, today):
            result.counts[person.site, visit][standing] += 1
            if standing is Standing.OVERDUE and due_on:
                result.overdue.append(Overdue(person, visit, due_on, (today - due_on).days))
    result.overdue.sort(key=lambda each: (each.days_late, each.person))
    return result


def _implied_start(visits: Mapping[str, Visit], done: Mapping[str, date | None]) -> date | None:
    """The first visit is day 0 unless it says otherwise."""
    for position, (name, visit) in enumerate(visits.items()):
        if (day := done.get(name)) and (visit.due is not None or position == 0):
            return day - timedelta(visit.due or 0)
    return None


def _standings(
    visits: Mapping[str, Visit], done: Mapping[str, date | None], start: date | None, today: date
) -> Iterator[tuple[str, Standing, date | None]]:
    names = list(visits)
    for position, (name, visit) in enumerate(visits.items()):
        due_on = start + timedelta(visit.due) if start and visit.due is not None else None
        if name in done:
            standing = Standing.DONE
        elif done.keys() & names[position:]:
            standing = Standing.MISSED
        elif due_on is None or (due_on - today).days > visit.window:
            standing = Standing.WAITING
        else:
            standing = Standing.OVERDUE if (today - due_on).days > visit.window else Standing.DUE
        yield name, standing, due_on

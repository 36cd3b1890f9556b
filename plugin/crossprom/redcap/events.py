"""A project's events, and what they need for each visit to have the study's form, repeating.

REDCap replaces all of a project's mappings, or all of its repeating set-up, with whatever is
imported. So what is sent is always what is there, and then ours.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

from crossprom.redcap.api import Project, ProjectInfo, Row
from crossprom.redcap.columns import EVENT, FORM, INSTANCE, NAME_LETTERS
from crossprom.redcap.fields import rows_csv

_LABEL_LETTERS = 30
_FIRST_EVENT = {"event_name": "Event 1", "arm_num": "1", "unique_event_name": "event_1_arm_1"}


def event_name(visit: str, arm: str = "1") -> str:
    """The unique name that REDCap gives an event that is labelled with this visit."""
    stem = re.sub(r"[^a-z0-9]+", "_", visit.lower().replace("-", ""))[:NAME_LETTERS].strip("_")
    return f"{stem}_arm_{arm}"


@dataclass(frozen=True, slots=True)
class Schedule:
    """The rows of the API's exports. A classic project has no events and no mappings."""

    events: Sequence[Row] = ()
    mappings: Sequence[Row] = ()
    repeating: Sequence[Row] = ()

    @classmethod
    def read(cls, project: Project, info: ProjectInfo) -> Self:
        # Asking for what a project does not use is an error.
        return cls(
            project.design("event") if info.is_longitudinal else (),
            project.design("formEventMapping") if info.is_longitudinal else (),
            project.design("repeatingFormsEvents") if info.has_repeating else (),
        )

    def send(self, project: Project, extra: "Schedule") -> None:
        """Make this the project's schedule, given that the project lacks only ``extra``."""
        if extra.events:
            # A unique name would mean an existing event; and sent twice, an event is added twice.
            events = [{**event, "unique_event_name": ""} for event in extra.events]
            project.import_design("event", events, repeatable=False)
        if extra.mappings:
            project.import_design("formEventMapping", self.mappings)
        if extra.repeating:
            project.import_design("repeatingFormsEvents", self.repeating)

    def files(self) -> dict[str, bytes]:
        parts = {"events": self.events, "mappings": self.mappings, "repeating": self.repeating}
        return {f"{name}.csv": rows_csv(rows) for name, rows in parts.items() if rows}

    @property
    def is_classic(self) -> bool:
        """True also of a project that has only just been told to use events."""
        return [event["event_name"] for event in self.events] in ([], [_FIRST_EVENT["event_name"]])

    def as_longitudinal(self, first_form: str) -> "Schedule":
        """What REDCap will make of a classic project: one event, which holds all of its data."""
        place = {"event_name": _FIRST_EVENT["unique_event_name"]}
        repeating = [{**row, **place} for row in self.repeating]
        return Schedule([_FIRST_EVENT], [_mapping(_FIRST_EVENT, first_form)], repeating)

    def with_forms_at_first(self, forms: Iterable[str]) -> "Schedule":
        """A form that is in no event is out of sight, and so is its data."""
        return self.including(Schedule((), [_mapping(self.events[0], form) for form in forms]))

    def events_of(self, visit: str) -> list[Row]:
        """One an arm. An event that someone labelled 'Year 1' is that of the visit year1."""
        matches = [
            event
            for event in self.events
            if _letters(visit[:_LABEL_LETTERS]) == _letters(event["event_name"])
            or _letters(visit) == _letters(event["unique_event_name"].rpartition("_arm_")[0])
        ]
        return list({event["arm_num"]: event for event in reversed(matches)}.values())[::-1]

    def event_names(self, visits: Iterable[str]) -> dict[str, list[str]]:
        return {
            visit: [event["unique_event_name"] for event in self.events_of(visit)]
            for visit in visits
        }

    def with_events(self, visits: Sequence[str]) -> "Schedule":
        """With an event for every visit in every arm, after the events that are there."""
        events = list(self.events)
        for arm in dict.fromkeys(event["arm_num"] for event in self.events):
            # Events are listed in the order of their offsets.
            day = max(_day(event) for event in self.events if event["arm_num"] == arm)
            for visit in visits:
                if all(event["arm_num"] != arm for event in self.events_of(visit)):
                    day += 1
                    events.append(
                        {
                            "event_name": visit[:_LABEL_LETTERS],
                            "arm_num": arm,
                            "day_offset": str(day),
                            "unique_event_name": event_name(visit, arm),
                        }
                    )
        return Schedule(events, self.mappings, self.repeating)

    def with_form(self, form: str, visits: Sequence[str], label: str) -> "Schedule":
        """With the form in each visit's event, repeating there so that it holds both sides."""
        events = [event for visit in visits for event in self.events_of(visit)]
        mappings = [_mapping(event, form) for event in events]
        places = [{"event_name": each["unique_event_name"]} for each in events] or [{}]
        # An event that repeats as a whole has no form name, and cannot also repeat a form.
        settled = {
            row.get("event_name") for row in self.repeating if row["form_name"] in ("", form)
        }
        repeating = [
            {**place, "form_name": form, "custom_form_label": label}
            for place in places
            if place.get("event_name") not in settled
        ]
        return self.including(Schedule((), mappings, repeating))

    def row_place(self, form: str, visit: str) -> Row:
        """The columns that put an imported row at a visit, as its first instance."""
        event = next((each["unique_event_name"] for each in self.events_of(visit)), "")
        place = {EVENT: event} if self.events else {}
        for row in self.repeating:
            if row.get("event_name", "") == event and row["form_name"] in ("", form):
                place[FORM] = row["form_name"]
                place[INSTANCE] = "1"
        return place

    def including(self, other: "Schedule") -> "Schedule":
        """With the other's mappings and repeating set-up too."""
        extra = other.beyond(self)
        return Schedule(
            self.events, [*self.mappings, *extra.mappings], [*self.repeating, *extra.repeating]
        )

    def beyond(self, other: "Schedule") -> "Schedule":
        """What this has and the other lacks."""
        return Schedule(
            _lacking(self.events, other.events, "unique_event_name"),
            _lacking(self.mappings, other.mappings, "unique_event_name", "form"),
            _lacking(self.repeating, other.repeating, "event_name", "form_name"),
        )

    def described(self) -> list[str]:
        """Each row as a thing to do."""
        return [
            *(f"add the event {row['event_name']} to arm {row['arm_num']}" for row in self.events),
            *(
                f"designate the form {row['form']} for the event {row['unique_event_name']}"
                for row in self.mappings
            ),
            *(
                f"let {'the form ' + row['form_name'] if row['form_name'] else 'all forms'} repeat"
                + (f" in the event {row['event_name']}" if row.get("event_name") else "")
                for row in self.repeating
            ),
        ]


def _mapping(event: Row, form: str) -> Row:
    place = {key: event[key] for key in ("arm_num", "unique_event_name")}
    return {**place, "form": form}


def _lacking(rows: Sequence[Row], others: Sequence[Row], *key: str) -> list[Row]:
    present = {tuple(row.get(name, "") for name in key) for row in others}
    return [row for row in rows if tuple(row.get(name, "") for name in key) not in present]


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def _day(event: Row) -> int:
    offset = event.get("day_offset", "")
    return int(offset) if offset.isdecimal() else 0

"""All that has happened to a submission since it first arrived."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from crossprom.odk.submissions import BOOKKEEPING
from crossprom.problems import CrosspromError, Problem
from crossprom.responses.reader import ResponseReader
from crossprom.store import reading
from crossprom.store.database import Store, open_store
from crossprom.store.sources import Source
from crossprom.study.folder import StudyFolder


class Event(NamedTuple):
    at: str
    event: str
    """``received``, ``edited``, ``deleted``, ``restored``, or ``review:`` and a state."""
    source: str = ""
    form_version: str = ""
    current: bool = False
    """Whether this is the version that is scored."""
    changes: Sequence[tuple[str, str, str]] = ()
    """Each field that changed, with its value before and after."""


class History(NamedTuple):
    submission: str
    site: str
    review: str
    deleted: bool
    events: Sequence[Event]

    def as_json(self) -> dict[str, Any]:
        events = [
            event._asdict()
            | {"changes": [{"field": f, "before": b, "after": a} for f, b, a in event.changes]}
            for event in self.events
        ]
        return self._asdict() | {"events": events}


def histories(study: StudyFolder, name: str, sites: Sequence[str] = ()) -> list[History]:
    """Of the submission or response with this key, or else of all of a participant's."""
    name, wanted = name.strip(), study.checked_sites(sites)
    with open_store(study.store_path) as store, store.snapshot():
        if key := reading.find_key(store, name) or reading.find_key(store, name.rpartition("#")[0]):
            return [_history(store, key)]
        versions = ResponseReader(study, store).versions_of(name) if name else []
        records = dict(reading.record_of(store, version) for version in versions)
        if keys := [key for key, site in records.items() if site in wanted or not sites]:
            return [_history(store, key) for key in keys]
    cause = f"The store has no participant or submission '{name}'."
    remedy = "Spell it exactly as in `crossprom status` or in an export."
    raise CrosspromError(Problem("unknown-submission", "--history", cause, remedy))


def _history(store: Store, key: str) -> History:
    marks = (Event(at, mark) for at, mark in reading.marks_of(store, key))
    events = sorted([*_edits(reading.versions_of(store, key)), *marks], key=lambda event: event.at)
    return History(key, *reading.state_of(store, key), events)


def _edits(versions: Sequence[reading.Version]) -> Iterator[Event]:
    before: dict[str, str] = {}
    for number, version in enumerate(versions):
        after = {name: value for name, value in version.cells if value}
        changes = [
            (name, before.get(name, ""), after.get(name, ""))
            for name in before | after
            if before.get(name) != after.get(name) and name not in BOOKKEEPING
        ]
        event = "edited" if number else "received"
        source = str(Source.named(version.source))
        yield Event(version.received, event, source, version.form_version, version.current, changes)
        before = after

"""Making the store agree with one REDCap project.

Every pull lists all record ids, which shows what is new, deleted or renamed. Rows carry no time
of change, so edits are found by asking which records changed lately. That may miss a change that
REDCap does not log as one, so now and then every record is fetched.
"""

import hashlib
import json
import re
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, Self

from crossprom.problems import CrosspromError, Problem
from crossprom.progress import tracking
from crossprom.redcap.api import Project, ProjectInfo, Row
from crossprom.redcap.fields import Field
from crossprom.redcap.records import TEST_PREFIX, RecordReader, held_ids
from crossprom.store.intake import Intake
from crossprom.study.sought import SoughtColumns
from crossprom_scoring.phrasing import some_of

BATCH = 100
_SMALL_BATCH = 10
_FEW_BATCHES = 5
"""A project of this size is always fetched whole, which costs little more than asking."""
_OVERLAP = timedelta(days=2)
"""REDCap reads times in a zone that it does not tell, so this covers any zone, and a day more."""
_FETCH_ALL_EVERY = timedelta(days=7)
_HASHED_ID = re.compile(r"[0-9a-f]{32}")


class _Cursor(NamedTuple):
    project: str
    design: str
    """Changes when the same records would be stored differently."""
    started: float
    """When the last pull began, in seconds since 1970."""
    fetched_all: float

    @classmethod
    def read(cls, text: str) -> Self | None:
        return cls(*json.loads(text)) if text else None

    def still_holds(self, now: Self) -> bool:
        """False too if this computer's clock has been put back."""
        is_recent = now.started - self.fetched_all < _FETCH_ALL_EVERY.total_seconds()
        return self.design == now.design and self.started <= now.started and is_recent


def pull_project(
    project: Project, site: str, projects: Mapping[str, str], sought: SoughtColumns, intake: Intake
) -> None:
    """``site`` and ``projects`` are as for ``RecordReader``."""
    reader = RecordReader(site, projects, sought)
    started, info = datetime.now(UTC).timestamp(), project.info()
    export = _Export(project, project.dictionary(), sought)
    design = (export.id_field, export.fields, info.missing_codes, info.is_longitudinal)
    digest = hashlib.sha256(repr((design, projects, sought.fingerprint)).encode()).hexdigest()[:16]
    last, cursor = _Cursor.read(intake.cursor), _Cursor(info.id, digest, started, started)
    _check_same_project(project, info, last)

    listed, held = export.ids(), held_ids(intake)
    wanted = set(listed)
    if last and last.still_holds(cursor) and len(listed) > _FEW_BATCHES * BATCH:
        since = datetime.fromtimestamp(last.started, UTC) - _OVERLAP
        wanted = (wanted - held) | set(export.ids(since))
        cursor = cursor._replace(fetched_all=last.fetched_all)
    # What is no longer listed is asked for by name too, so that no short list deletes a record.
    wanted |= held - listed
    with tracking(f"Fetching {intake.source}", len(wanted)) as advance:
        for ids, rows in export.batches(sorted(wanted)):
            reader.put_rows(intake, rows, export.id_field, info.missing_codes)
            advance(len(ids))
    reader.reconcile(intake, listed - wanted)
    intake.cursor = json.dumps(cursor)


def _check_same_project(project: Project, info: ProjectInfo, last: _Cursor | None) -> None:
    """Another project's record 1 would pass for an edit of this one's."""
    if last and last.project != info.id:
        cause = f"The token opens project {info.id}, but the last sync was from {last.project}."
        remedy = "Check the token. If the records really have moved, sync once with --full."
        raise CrosspromError(Problem("wrong-project", project.where, cause, remedy))


class _Export:
    """The project's records, with only the fields that the study has a use for."""

    def __init__(
        self, project: Project, dictionary: Sequence[Field], sought: SoughtColumns
    ) -> None:
        self._project = project
        self._record_id = dictionary[0]
        self.id_field = dictionary[0].name
        self._batch = BATCH
        self._expected = [
            field.name
            for field in dictionary
            if field.type not in ("descriptive", "checkbox", "file") and sought.keeps(field.name)
        ]
        self.fields = self._expected + list(_indirect_fields(dictionary, sought))
        if not sought.asked_in(self.fields, bare=False):
            cause = "The project has no field that is an item of the study's instruments."
            remedy = (
                "Run `crossprom deploy`, or check the token. For a form that crossprom did not "
                "build, name its fields in a column map, and give the site `map:` in study.yaml."
            )
            raise CrosspromError(Problem("no-form", project.where, cause, remedy))

    def ids(self, changed_since: datetime | None = None) -> set[str]:
        ids = self._project.record_ids(self.id_field, changed_since)
        if ids and self._record_id.identifier and all(map(_HASHED_ID.fullmatch, ids)):
            raise self._stripped([self.id_field])
        return {each for each in ids if not each.startswith(TEST_PREFIX)}

    def batches(self, ids: Sequence[str]) -> Iterator[tuple[Sequence[str], list[Row]]]:
        """Some of the ids with all their rows. An id without rows is not on the server."""
        done = 0
        while batch := ids[done : done + self._batch]:
            try:
                rows = self._whole(batch)
            except CrosspromError as error:
                # A long request can exhaust REDCap's memory, or be turned away by a firewall.
                if len(batch) <= _SMALL_BATCH or error.problems[0].code == "address-banned":
                    raise
                self._batch = _SMALL_BATCH
                continue
            if rows and (stripped := [name for name in self._expected if name not in rows[0]]):
                raise self._stripped(stripped)
            yield batch, rows
            done += len(batch)

    def _whole(self, ids: Sequence[str]) -> list[Row]:
        for _ in range(3):
            rows = self._project.records(self.id_field, ids, self.fields)
            absent = sorted(set(ids).difference(row[self.id_field] for row in rows))
            # Either they are deleted, or the reply fell short.
            if not self._project.records(self.id_field, absent, [self.id_field]):
                return rows
        cause = "REDCap keeps leaving records out of its reply, so the store was left as it was."
        remedy = "Sync again. If it still fails, tell the REDCap administrator."
        raise CrosspromError(Problem("incomplete-reply", self._project.where, cause, remedy))

    def _stripped(self, names: Sequence[str]) -> CrosspromError:
        """Without its items, language or date a response would be wrong, and look right."""
        withheld = some_of(names, 6)
        cause = f"The token's export rights withhold {withheld}, so the store was left as it was."
        remedy = "Give the token's user Full Data Set export rights for the forms that hold them."
        return CrosspromError(Problem("fields-stripped", self._project.where, cause, remedy))


def _indirect_fields(dictionary: Sequence[Field], sought: SoughtColumns) -> Iterator[str]:
    """What to ask for to get a mapped column that is not itself a field."""
    for field in dictionary:
        boxes = (f"{field.name}___{code}" for code in field.choices)
        if field.type == "checkbox" and any(map(sought.keeps, boxes)):
            yield field.name
    for form in dict.fromkeys(field.form for field in dictionary):
        if sought.keeps(f"{form}_timestamp") or sought.keeps(f"{form}_complete"):
            yield f"{form}_complete"

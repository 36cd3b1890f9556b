"""Tables in a site's folder: Central's exports, REDCap's, and anyone's.

Each file is a source of its own, taken in whole or not at all. A file that is saved again
under its name replaces what it held; one with a new name only adds and updates.
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from typing import NamedTuple

from crossprom.files.tables import Table, table_from_stream
from crossprom.inbox.codings import check_coding
from crossprom.inbox.job import Job
from crossprom.inbox.listing import InboxFile
from crossprom.inbox.rows import RowReader
from crossprom.odk import submissions
from crossprom.problems import CrosspromError, Problem
from crossprom.progress import tracking
from crossprom.redcap import records
from crossprom.store import inbox
from crossprom.store.arrivals import Arrivals, Authority
from crossprom.store.intake import Intake

SUFFIXES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_REDCAP_NAME = re.compile(r"(.+_DATA_)(\d{4}-\d\d-\d\d_\d{4})")


class _Dated(NamedTuple):
    as_of: int
    file: InboxFile
    digest: bytes


def sync_exports(job: Job, files: Sequence[InboxFile]) -> None:
    """Oldest first. A file that cannot be read is reported, and the others go through."""
    _question_projects(job, files)
    dated = []
    for file in files:
        with job.problems.gathering():
            digest = file.digest()
            as_of = _named_time(file) or inbox.age_if_read(job.store, digest) or file.modified
            dated.append(_Dated(as_of, file, digest))
    for export in sorted(dated, key=lambda export: export.as_of):
        with job.gathering(), export.file.explained(), _without_options():
            _sync_export(job, export)


def _question_projects(job: Job, files: Sequence[InboxFile]) -> None:
    """REDCap names an export after its project, and a report's after both: ``Project-Report``."""
    named = filter(None, (_REDCAP_NAME.match(file.name.rpartition("/")[2]) for file in files))
    projects = sorted({name[1].removesuffix("_DATA_").partition("-")[0] for name in named})
    if len(projects) > 1:
        cause = (
            f"The exports of {' and '.join(projects)} are taken for one REDCap project's, "
            "so records with the same id replace each other."
        )
        remedy = "If they are different projects, give each a site and a folder of its own."
        job.remarks.add(Problem("several-projects", job.site, cause, remedy))


@contextmanager
def _without_options() -> Iterator[None]:
    """The reader's remedies may name options that ``score`` has, and ``sync`` has not."""
    try:
        yield
    except CrosspromError as error:
        remedy = "Put the table right in a spreadsheet, and save it by itself as CSV UTF-8."
        problems = (replace(p, remedy=remedy) if " --" in p.remedy else p for p in error.problems)
        raise CrosspromError(*problems) from error


def _sync_export(job: Job, export: _Dated) -> None:
    file = export.file
    cursor = (
        f"{export.digest.hex()} {job.sought.fingerprint} {json.dumps(job.projects, sort_keys=True)}"
    )
    with job.receiving(file.name, Authority.EXPORT) as intake:
        if intake.cursor == cursor:
            return
        if table := _open(job, file):
            _take_in(job, intake, table, export)
            job.remarks.add(*table.warnings)
        inbox.note_read(job.store, export.digest, export.as_of)
        intake.cursor = "" if intake.problems else cursor


def _open(job: Job, file: InboxFile) -> Table | None:
    """None for a note or an archive's side table, which need not hold answers."""

    def knows(key: str) -> bool:
        is_ours = job.sought.keeps(key, bare=True)
        return is_ours or submissions.knows_column(key) or records.knows_column(key)

    if file.suffix == ".txt" and not _mentions_items(job, file):
        return None
    table = table_from_stream(file.open, file.where, knows=knows)
    if submissions.is_export(table):
        return table
    if "PARENT_KEY" in table.columns:
        _refuse_repeat(job, table)
        return None
    if job.sought.asked_in(table.columns, bare=not records.is_export(table)):
        return table
    if file.packed:
        return None
    cause = "No column holds an item of the study's instruments."
    remedy = "Name the columns in a map (`map` in study.yaml), or move the file out of the folder."
    raise CrosspromError(Problem("no-items", table.name, cause, remedy))


def _mentions_items(job: Job, file: InboxFile) -> bool:
    try:
        table = table_from_stream(file.open, file.where)
    except CrosspromError:
        return False
    return bool(job.sought.asked_in(table.columns, bare=True))


def _refuse_repeat(job: Job, table: Table) -> None:
    if job.sought.asked_in(table.columns, bare=False):
        cause = "These answers are inside a repeating group, which sync cannot read."
        remedy = "Join them to their submissions in one table, and sync that."
        raise CrosspromError(Problem("repeat-group", table.name, cause, remedy))


def _take_in(job: Job, intake: Intake, table: Table, export: _Dated) -> None:
    as_of = export.as_of
    is_servers = submissions.is_export(table) or records.is_export(table)
    check_coding(job, table, bare=job.sought.column_map is not None or not is_servers)
    # A corrected map or study may give the very same rows other keys.
    is_same = intake.cursor.startswith(export.digest.hex())
    if submissions.is_export(table):
        found = submissions.from_export(
            table, job.site, job.sought, intake.problems, as_of=as_of, partial=True
        )
        _replace(intake, found, table)
    elif records.is_export(table):
        if series := _REDCAP_NAME.match(export.file.name):
            intake.succeed(job.source(series[1]), as_of)
        reader = records.RecordReader(job.site, job.projects, job.sought)
        with tracking(f"Reading {table.name}") as advance:
            for batch in table.batches():
                reader.put_batch(intake, table, batch, as_of)
                advance(len(batch))
        reader.reconcile(intake, certain=is_same)
    else:
        _replace(intake, RowReader(table, job, as_of).arrivals(), table, certain=is_same)
    if intake.contested:
        cause = (
            "Another file has other answers for the same participant, visit, side and date "
            f"(rows: {intake.contested:,}). Only the newer file's are used."
        )
        remedy = "If they are not corrections, tell them apart by a `side` or `assessed_on` column."
        job.remarks.add(Problem("replaced-rows", table.name, cause, remedy))


def _replace(
    intake: Intake, found: Iterable[Arrivals], table: Table, *, certain: bool = False
) -> None:
    missing = set(intake.live_keys())
    with tracking(f"Reading {table.name}") as advance:
        for arrivals in found:
            intake.put(arrivals)
            if missing:
                missing.difference_update(envelope.key for envelope in arrivals.envelopes)
            advance(len(arrivals.envelopes))
    if not intake.problems:
        intake.mark_deleted(missing, certain=certain)


def _named_time(file: InboxFile) -> int | None:
    """REDCap names an export after its time, which copying does not change."""
    if named := _REDCAP_NAME.match(file.name):
        try:
            moment = datetime.strptime(named[2], "%Y-%m-%d_%H%M").astimezone(UTC)
        except (ValueError, OverflowError, OSError):
            return None
        return int(moment.timestamp()) * 10**9 if 1970 < moment.year < 2200 else None
    return None

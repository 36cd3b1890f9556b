"""Submission XML, as ODK Collect keeps it."""

import hashlib
from collections.abc import Sequence

from crossprom.files import limits
from crossprom.inbox.job import Job
from crossprom.inbox.listing import InboxFile
from crossprom.inbox.unchanged import changed_since, mark_of
from crossprom.odk.submissions import Submission, from_xml, parse_submission
from crossprom.problems import CrosspromError
from crossprom.progress import tracking
from crossprom.store import inbox
from crossprom.store.arrivals import Authority
from crossprom.store.intake import Intake
from crossprom.store.lineage import place_edit

_BATCH = 2000

_Dated = tuple[Submission, int]


def sync_submissions(job: Job, files: Sequence[InboxFile], settled: int) -> None:
    """Take in the files not read before. One that cannot be parsed is kept and set aside."""
    unreadable: set[tuple[str, bytes]] = set()
    originals: list[_Dated] = []
    edits: list[_Dated] = []
    with (
        job.receiving("", Authority.TABLET) as intake,
        tracking(f"Reading the submissions of {job.site}", len(files)) as advance,
    ):
        wanted, opened = _to_open(job, files, intake.cursor), 0
        advance(len(files) - len(wanted))
        for file in wanted:
            with job.problems.gathering():
                content = file.read(limits.XML_BYTES + 1)
                opened += 1
                if dated := _parsed(job, file, content, unreadable):
                    (edits if dated[0].deprecated else originals).append(dated)
            if len(originals) >= _BATCH:
                _put_originals(job, intake, originals)
                originals.clear()
            advance(1)
        _put_originals(job, intake, originals)
        # One at a time, as each may tell where the next belongs.
        for edit, age in sorted(edits, key=lambda dated: dated[1]):
            place = place_edit(job.store, edit.instance, edit.deprecated)
            intake.put(from_xml([edit], [place], [age], job.site, job.sought))
        inbox.settle_unreadable(job.store, job.site, unreadable)
        intake.cursor = mark_of(files, settled) if opened == len(wanted) else ""


def _to_open(job: Job, files: Sequence[InboxFile], mark: str) -> list[InboxFile]:
    """Those that may have changed, and those that could not be parsed and are still reported."""
    names = {file.name for file in changed_since(mark, files)}
    names.update(each.problem.where for each in inbox.unreadable(job.store))
    return [file for file in files if file.name in names]


def _parsed(
    job: Job, file: InboxFile, content: bytes, unreadable: set[tuple[str, bytes]]
) -> _Dated | None:
    digest = hashlib.sha256(f"{job.site}\0".encode() + content).digest()
    age = inbox.age_if_read(job.store, digest)
    if age is not None and not job.full:
        return None
    try:
        submission = parse_submission(content, file.where)
    except CrosspromError as error:
        name = file.name
        unreadable.add((name, digest))
        if inbox.keep_unreadable(job.store, job.site, name, digest, content, error.problems[0]):
            raise
        return None  # reported when it was first met, and by `status` ever since
    inbox.note_read(job.store, digest, file.modified)
    return (submission, file.modified if age is None else age) if submission else None


def _put_originals(job: Job, intake: Intake, submissions: Sequence[_Dated]) -> None:
    alike: dict[tuple[str, ...], list[_Dated]] = {}
    for dated in submissions:
        alike.setdefault(dated[0].columns, []).append(dated)
    for group in alike.values():
        found, ages = zip(*group, strict=True)
        places = [(submission.instance, 0) for submission in found]
        intake.put(from_xml(found, places, ages, job.site, job.sought))

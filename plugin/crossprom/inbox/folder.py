"""Sorting out what a site's folder holds."""

from collections.abc import Sequence
from pathlib import Path

from crossprom.inbox import exports
from crossprom.inbox.collect import drafts_among, is_apparatus
from crossprom.inbox.job import Job
from crossprom.inbox.listing import InboxFile, files_in
from crossprom.inbox.tablets import sync_submissions
from crossprom.inbox.unchanged import settled_by
from crossprom.problems import Problem

_OTHER_DATA = (
    ".sav",
    ".dta",
    ".sas7bdat",
    ".rds",
    ".parquet",
    ".json",
    ".gz",
    ".7z",
    ".rar",
    ".zip",
)


def sync_folder(job: Job, folder: Path) -> None:
    """Take in all that is new in the folder. Nothing in it is moved or changed."""
    settled = settled_by()
    with files_in(folder, job.problems) as everything:
        files = [file for file in everything if not is_apparatus(file)]
        with job.gathering():
            sync_submissions(job, _finalised(job, files, folder), settled)
        exports.sync_exports(job, [file for file in files if file.suffix in exports.SUFFIXES])
    for file in files:
        if file.suffix in _OTHER_DATA:
            cause = "Sync does not read this kind of file here."
            remedy = "If it holds answers, unpack it or save it as CSV."
            job.remarks.add(Problem("unsupported-file", file.where, cause, remedy))


def _finalised(job: Job, files: Sequence[InboxFile], folder: Path) -> list[InboxFile]:
    drafts = drafts_among(files)
    xml = [file for file in files if file.suffix == ".xml"]
    finalised = [file for file in xml if file.name not in drafts]
    if waiting := len(xml) - len(finalised):
        cause = f"Drafts that were not finalised on the tablet are left out ({waiting:,})."
        remedy = "Finalise them in Collect, and copy the folder again."
        job.remarks.add(Problem("draft", str(folder), cause, remedy))
    return finalised

"""What else is in a folder copied from ODK Collect, and which of its submissions are drafts.

A project's folder holds ``instances`` (a folder for each submission, with its attachments),
``forms`` (blank forms and their lists) and ``metadata``. A draft's XML looks like any other;
only ``metadata/instances.db`` tells them apart.
"""

import shutil
import sqlite3
import tempfile
from collections.abc import Sequence
from contextlib import closing
from pathlib import Path, PurePosixPath

from crossprom.inbox.listing import InboxFile
from crossprom.problems import CrosspromError, Problem

_DRAFT_STATES = ("incomplete", "invalid", "valid", "newEdit")


def is_apparatus(name: PurePosixPath) -> bool:
    """Whether this is a blank form's list or an attachment, which may look like answers."""
    folders = name.parts[:-1]
    is_attachment = folders[-2:-1] == ("instances",) and name.suffix.lower() != ".xml"
    is_media = any(folder.endswith("-media") for folder in folders)
    return is_attachment or is_media or name.name in ("audit.csv", "last-saved.xml")


def drafts_among(files: Sequence[InboxFile]) -> set[PurePosixPath]:
    """The submissions that a tablet's own list says are not finalised."""
    lists = [file for file in files if file.name.parts[-2:] == ("metadata", "instances.db")]
    drafts = set()
    for index in lists:
        parts = [file for file in files if str(file.name).startswith(str(index.name))]
        instances = index.name.parent.parent / "instances"
        # Older versions of Collect give the whole path on the tablet.
        drafts |= {instances.joinpath(*path.split("/")[-2:]) for path in _drafts(index, parts)}
    return drafts


def _drafts(index: InboxFile, parts: Sequence[InboxFile]) -> list[str]:
    """Read from a copy, as SQLite may need its journal, and would write beside the original."""
    with tempfile.TemporaryDirectory() as folder, index.explained():
        for part in parts:
            with part.open() as source, Path(folder, part.name.name).open("wb") as target:
                shutil.copyfileobj(source, target)
        try:
            with closing(sqlite3.connect(Path(folder, index.name.name))) as db:
                rows = db.execute("SELECT instanceFilePath, status FROM instances").fetchall()
        except sqlite3.DatabaseError as error:
            cause = "The tablet's list of drafts cannot be read, so no XML was synced."
            remedy = "Copy it again with Collect closed, or remove it to sync drafts as well."
            raise CrosspromError(Problem("damaged-file", index.where, cause, remedy)) from error
    return [str(path) for path, status in rows if status in _DRAFT_STATES]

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

_LIST = "metadata/instances.db"
_DRAFT_STATES = ("incomplete", "invalid", "valid", "newEdit")


def is_apparatus(file: InboxFile) -> bool:
    """Whether this is a blank form's list or an attachment, which may look like answers."""
    *folders, name = file.name.split("/")
    is_attachment = folders[-2:-1] == ["instances"] and file.suffix != ".xml"
    return is_attachment or "-media/" in file.name or name in ("audit.csv", "last-saved.xml")


def drafts_among(files: Sequence[InboxFile]) -> set[str]:
    """The names of the submissions that a tablet's own list says are not finalised."""
    parts = [file for file in files if _LIST in file.name]
    drafts = set()
    for index in (file for file in parts if file.name.endswith(_LIST)):
        paths = _drafts(index, [part for part in parts if part.name.startswith(index.name)])
        instances = f"{index.name.removesuffix(_LIST)}instances"
        # Older versions of Collect give the whole path on the tablet.
        drafts |= {"/".join([instances, *path.split("/")[-2:]]) for path in paths}
    return drafts


def _drafts(index: InboxFile, parts: Sequence[InboxFile]) -> list[str]:
    """Read from a copy, as SQLite may need its journal, and would write beside the original."""
    with tempfile.TemporaryDirectory() as folder, index.explained():
        for part in parts:
            with (
                part.open() as source,
                Path(folder, PurePosixPath(part.name).name).open("wb") as target,
            ):
                shutil.copyfileobj(source, target)
        try:
            with closing(sqlite3.connect(Path(folder, "instances.db"))) as db:
                rows = db.execute("SELECT instanceFilePath, status FROM instances").fetchall()
        except sqlite3.DatabaseError as error:
            cause = "The tablet's list of drafts cannot be read, so no XML was synced."
            remedy = "Copy it again with Collect closed, or remove it to sync drafts as well."
            raise CrosspromError(Problem("damaged-file", index.where, cause, remedy)) from error
    return [str(path) for path, status in rows if status in _DRAFT_STATES]

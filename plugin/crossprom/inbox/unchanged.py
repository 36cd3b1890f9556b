"""Telling from a folder's listing alone which files need not be opened again.

A mark holds a moment, and one digest of the names, sizes and times of all the files that were
last touched up to then. If any of those has since changed or gone, no file is passed over.
"""

import hashlib
import time
from collections.abc import Sequence

from crossprom.inbox.listing import InboxFile

SETTLING_NANOSECONDS = 3 * 10**9
"""A file that is saved twice within this span may show one time, as FAT counts in two seconds."""


def settled_by() -> int:
    """Ask before listing: a file that was last touched by then cannot change unnoticed."""
    return time.time_ns() - SETTLING_NANOSECONDS


def mark_of(files: Sequence[InboxFile], settled: int) -> str:
    """To be kept once all these files have been read."""
    moment = max((file.touched for file in files if file.touched <= settled), default=0)
    digest = hashlib.sha256()
    for file in files:
        if file.touched <= moment:
            digest.update(f"{file.name}\0{file.modified} {file.touched} {file.traits}\0".encode())
    return f"{moment} {digest.hexdigest()}"


def changed_since(mark: str, files: Sequence[InboxFile]) -> Sequence[InboxFile]:
    moment = int(mark.partition(" ")[0] or 0)
    if mark != mark_of(files, moment):
        return files
    return [file for file in files if file.touched > moment]

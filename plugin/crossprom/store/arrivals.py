"""Records on their way into the store."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum, StrEnum
from typing import NamedTuple

import pyarrow as pa

REJECTED = "rejected"
"""The review state that keeps a record out of every result."""


class Platform(StrEnum):
    ODK = "odk"
    REDCAP = "redcap"
    TABLE = "table"

    def field_of(self, column: str) -> str:
        """The field that a column holds. ODK puts a field's groups before it, as in ``g-q1``."""
        return column.rpartition("-")[2] if self is Platform.ODK else column


class Authority(IntEnum):
    """Whose word counts when a record arrives by several routes."""

    TABLET = 0
    EXPORT = 1
    SERVER = 2


class Envelope(NamedTuple):
    """What the store needs to know of one record, beside its cells."""

    key: str
    """Its name in the study: the same on every route, and after every edit."""
    site: str
    participant: str
    """Empty if it is not known. It serves to find and to erase; the cells are what is read."""
    form_version: str = ""
    review: str | None = None
    """``None`` if the route does not tell, and empty if the record has not been reviewed."""
    stamp: str = ""
    """A server's name for this state of the record, to compare with its next listing."""
    edits: int = 0
    instance: str = ""
    """The instanceID of this edit of an ODK submission, if it is not the key."""
    as_of: int = 0
    """When its file was made, in nanoseconds since 1970. An older one never overrules it."""


@dataclass(frozen=True)
class Arrivals:
    """Records that share their columns: one envelope for each row of ``cells``."""

    platform: Platform
    cells: pa.Table
    """Text, with no nulls."""
    envelopes: Sequence[Envelope]
    bookkeeping: frozenset[str] = frozenset()
    """Fields that are kept, but whose change alone adds no version."""
    partial: bool = False
    """Whether columns may have been left out, in which case they keep their stored values."""

"""What reading the store gives, and how to ask for a part of it."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import pyarrow as pa

from crossprom.problems import Problem
from crossprom.store.sources import Source
from crossprom.study.column_map import FIELDS
from crossprom_scoring.evaluate import Codes

LEADING_COLUMNS = (*FIELDS, "instrument", "wording", "submission")
"""Then come the items, and the scores with their ``_pooled`` and ``_pooling``."""


@dataclass(frozen=True)
class Selection:
    """Whatever is left empty selects everything. A response with no date is outside any span."""

    sites: Collection[str] = ()
    visits: Collection[str] = ()
    instruments: Collection[str] = ()
    since: date | None = None
    until: date | None = None
    """Inclusive, like ``since``."""


class Difference(NamedTuple):
    """A score that came with the answers, and is not what they give. Empty text is no score."""

    row: int
    score: str
    received: str
    recomputed: str


@dataclass(frozen=True)
class Responses:
    """Some responses to one instrument."""

    instrument: str
    table: pa.Table
    """Text in one chunk, empty and never null. An item holds its published code."""
    keys: pa.Array
    """A lasting name for each response, which edits do not change: ``<submission>#<instrument>``.

    From REDCap or a table, this and ``submission`` contain the participant's id.
    """
    answers: Mapping[str, Codes]
    """The items again, by id, as the scoring core takes them."""
    records: Sequence[int]
    """The store's number for each response's record."""
    differences: Callable[[], Iterator[Difference]]
    """Compares the device's scores with ours."""

    def __len__(self) -> int:
        return len(self.keys)


class Fault(NamedTuple):
    """Why something is set aside. ``{}`` in the cause stands for the value that was met."""

    code: str
    cause: str
    remedy: str


class SetAside(NamedTuple):
    """One fault in a record. Without an instrument, it holds back all the record's responses."""

    submission: str
    source: Source
    site: str
    participant: str
    visit: str
    instrument: str
    fault: Fault
    value: str
    record: int
    version: int

    def problem(self, *, discreet: bool = False) -> Problem:
        """A ``discreet`` one does not quote the value, and may go into a log."""
        value = self.value if len(self.value) <= 40 else f"{self.value[:40]}…"
        cause = self.fault.cause.replace("{}", "a value" if discreet else repr(value))
        where = f"{self.source}, submission {self.submission}"
        return Problem(self.fault.code, where, cause, self.fault.remedy)


@dataclass(frozen=True)
class Reading:
    """What one batch of records comes to."""

    responses: list[Responses] = field(default_factory=list)
    set_aside: list[SetAside] = field(default_factory=list)

"""The responses that an export leaves out, each with its reason."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from typing import NamedTuple

import pyarrow as pa

from crossprom.exports.table import KEY, REAL_PARTICIPANT
from crossprom.problems import Problem
from crossprom.responses.model import Fault, SetAside

HEADER = ("participant", "site", "visit", "side", "instrument", "submission", *Fault._fields)
SUPERSEDED = "superseded"
NOT_TAKEN = "visit-not-taken"
SET_ASIDE = "set-aside"


class Omission(NamedTuple):
    """Under the real id, for the data manager's eyes only."""

    key: str
    participant: str
    site: str
    visit: str
    side: str
    instrument: str
    fault: Fault

    @property
    def is_refusal(self) -> bool:
        """Whether it should have gone. What sync set aside has been reported there."""
        return self.fault.code not in (SUPERSEDED, NOT_TAKEN, SET_ASIDE)

    @property
    def cells(self) -> tuple[str, ...]:
        return (*self[1:-1], self.key.rpartition("#")[0], *self.fault)

    def problem(self) -> Problem:
        about = filter(None, (self.participant, self.visit, self.side, self.instrument))
        where = ", ".join(about) or self.key.rpartition("#")[0]
        return Problem(self.fault.code, where, self.fault.cause, self.fault.remedy)


class Omissions:
    def __init__(self) -> None:
        self._found: list[Omission] = []

    def __iter__(self) -> Iterator[Omission]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def add(self, response: Mapping[str, str], *faults: Fault) -> None:
        names = (KEY, REAL_PARTICIPANT, "site", "visit", "side", "instrument")
        key, participant, site, visit, side, instrument = (response[name] for name in names)
        self._found += (
            Omission(key, participant, site, visit, side, instrument, fault) for fault in faults
        )

    def add_all(self, responses: pa.Table, fault: Fault) -> None:
        names = [KEY, REAL_PARTICIPANT, "site", "visit", "side", "instrument"]
        for response in responses.select(names).to_pylist():
            self.add(response, fault)

    def add_set_aside(self, records: Iterable[SetAside]) -> None:
        for each in records:
            problem = each.problem()
            fault = Fault(SET_ASIDE, f"It is set aside: {problem.cause}", problem.remedy)
            about = (each.participant, each.site, each.visit, "", each.instrument)
            self._found.append(Omission(f"{each.submission}#{each.instrument}", *about, fault))

    def keys(self, code: str) -> set[str]:
        return {each.key for each in self._found if each.fault.code == code}

    def counts(self) -> dict[str, int]:
        """By reason. One with several reasons counts under its first."""
        first = {each.key: each.fault.code for each in reversed(self._found)}
        return dict(sorted(Counter(first.values()).items()))

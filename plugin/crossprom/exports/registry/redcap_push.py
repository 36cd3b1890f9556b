"""Sending a registry's rows through REDCap's API, and knowing which of them it took."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from crossprom.exports.changes import Changes
from crossprom.exports.registry.target import RegistryTarget, Row
from crossprom.exports.table import KEY
from crossprom.exports.target import Rows, Withdrawal, records
from crossprom.problems import CrosspromError, Problem
from crossprom.progress import tracking
from crossprom.redcap.api import Project
from crossprom.store.ledger import WITHDRAWN

ROWS_AT_ONCE = 100


class Accepted(NamedTuple):
    entries: Mapping[str, str]
    """For the ledger."""
    rows: Rows | None = None
    withdrawn: int = 0


def push(project: Project, target: RegistryTarget, changes: Changes) -> Iterator[Accepted]:
    """Each part is given once REDCap has confirmed it. Sending one again does no harm.

    Blanks overwrite, so that an answer which was taken back goes. That is why a row holds only
    the fields about which we have something to say. No record is ever deleted.
    """
    withdrawals = list(changes.withdrawn.items())
    with tracking("Sending", len(withdrawals) + sum(map(len, changes.rows))) as advance:
        for start in range(0, len(withdrawals), ROWS_AT_ONCE):
            part = dict(withdrawals[start : start + ROWS_AT_ONCE])
            _clear(project, target, list(part.values()))
            yield Accepted(dict.fromkeys(part, WITHDRAWN), withdrawn=len(part))
            advance(len(part))
        for batch in changes.rows:
            parts = np.arange(len(batch)) // ROWS_AT_ONCE
            for number in range(int(parts[-1]) + 1):
                rows = batch.only(parts == number)
                _send(project, target, [target.said(row) for row in records(rows.cells)])
                keys = rows.responses[KEY].to_pylist()
                yield Accepted({key: changes.entries[key] for key in keys}, rows)
                advance(len(rows))
    yield Accepted({key: text for key, text in changes.entries.items() if text == WITHDRAWN})


def _clear(project: Project, target: RegistryTarget, withdrawals: Sequence[Withdrawal]) -> None:
    rows: dict[tuple[str, ...], dict[str, str]] = {}
    for each in withdrawals:
        cells = target.binding.layouts[0].cells
        theirs = (cell.name for cell in cells if cell.is_fed_by(each.visit, each.instrument))
        row = rows.setdefault(tuple(each.address.values()), dict(each.address))
        row |= {name: "" for name in theirs if name not in each.address}
    _send(project, target, list(rows.values()))


def _send(project: Project, target: RegistryTarget, rows: Sequence[Row]) -> None:
    expected = len({row[target.key[0]] for row in rows})
    if (count := project.import_records(rows, erase=True)) != expected:
        cause = f"REDCap was sent {expected} records, and confirmed {count}."
        remedy = "Look in its Logging page. These rows do not count as sent, and will go again."
        raise CrosspromError(Problem("import-incomplete", project.where, cause, remedy))

"""Comparing an export with what the ledger says its recipient holds."""

import hashlib
import json
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple, Self

import numpy as np

from crossprom.exports.table import KEY
from crossprom.exports.target import Rows, Withdrawal, records
from crossprom.store.ledger import WITHDRAWN

_Address = tuple[tuple[str, str], ...]


class Entry(NamedTuple):
    """What the ledger keeps of a response: enough to take it back once it is gone."""

    digest: str
    """Of the whole row in which it went."""
    address: _Address
    visit: str
    instrument: str

    @classmethod
    def read(cls, text: str) -> Self:
        digest, address, visit, instrument = json.loads(text)
        return cls(digest, tuple(address.items()), visit, instrument)

    def text(self) -> str:
        parts = [self.digest, dict(self.address), self.visit, self.instrument]
        return json.dumps(parts, ensure_ascii=False, separators=(",", ":"))

    @property
    def subject(self) -> tuple[_Address, str, str]:
        return self.address, self.visit, self.instrument


@dataclass(frozen=True)
class Changes:
    rows: Sequence[Rows]
    """Those that are to go."""
    withdrawn: Mapping[str, Withdrawal]
    """By response key."""
    entries: Mapping[str, str]
    """For the ledger, once everything has gone."""
    counts: Mapping[str, int]


def compare(
    batches: Sequence[Rows],
    ledger: Mapping[str, str],
    still_there: Callable[[Collection[str]], Collection[str]],
    *,
    only_changes: bool,
) -> Changes:
    """``still_there`` picks, among keys that this export lacks, those that are not withdrawn."""
    held = {key: Entry.read(text) for key, text in ledger.items()}
    by_batch = [list(_entries(rows)) for rows in batches]
    now = {key: entry for found in by_batch for key, entry in found}
    absent = held.keys() - now.keys()
    gone = absent - set(still_there(absent)) if absent else set()
    remaining = {e.subject for e in (*now.values(), *(held[key] for key in absent - gone))}
    withdrawn = {key: entry for key, entry in held.items() if entry.subject not in remaining}
    known = {entry.address for entry in held.values()}
    emptied = {entry.address for entry in withdrawn.values()}
    entries = dict.fromkeys(sorted(gone), WITHDRAWN)
    going, counts = [], Counter(new=0, changed=0, unchanged=0)
    for rows, found in zip(batches, by_batch, strict=True):
        differs, is_known = np.zeros((2, len(rows)), np.bool_)
        for row, (key, entry) in zip(rows.row_of.tolist(), found, strict=True):
            differs[row] |= held.get(key) != entry or entry.address in emptied
            is_known[row] = entry.address in known
        counts["new"] += int(np.sum(~is_known))
        counts["changed"] += int(np.sum(differs & is_known))
        counts["unchanged"] += int(np.sum(~differs))
        goes = differs | (not only_changes)
        for row, (key, entry) in zip(rows.row_of.tolist(), found, strict=True):
            if goes[row]:
                entries[key] = entry.text()
        if goes.any():
            going.append(replace(rows, replacing=differs & is_known).only(goes))
    # In the order of their addresses, as that of the keys would give real ids away.
    in_order = sorted(withdrawn.items(), key=lambda pair: pair[1].subject)
    withdrawals = {key: Withdrawal(dict(e.address), e.visit, e.instrument) for key, e in in_order}
    return Changes(going, withdrawals, entries, {**counts, "withdrawn": len(withdrawals)})


def _entries(rows: Rows) -> Iterator[tuple[str, Entry]]:
    digests = list(map(_digest, records(rows.cells)))
    addresses = [tuple(address.items()) for address in records(rows.addresses)]
    columns = (rows.responses[name].to_pylist() for name in (KEY, "visit", "instrument"))
    for row, key, visit, instrument in zip(rows.row_of.tolist(), *columns, strict=True):
        yield key, Entry(digests[row], addresses[row], visit, instrument)


def _digest(cells: Mapping[str, str]) -> str:
    """Without the empty cells, so that another instrument's columns change nothing."""
    text = "\x1f".join(f"{name}\x1e{cell}" for name, cell in cells.items() if cell)
    return hashlib.blake2b(text.encode(), digest_size=16).hexdigest()

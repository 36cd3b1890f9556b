"""Reading records back, a batch at a time."""

import json
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import pyarrow as pa

from crossprom.store import cells
from crossprom.store.arrivals import REJECTED
from crossprom.store.database import Store
from crossprom.store.layouts import Layouts

BATCH_BYTES = 8 * 1024 * 1024
_FETCH_ROWS = 512
_SELECT = """
    SELECT r.id, v.id, r.key, r.site, r.source, v.layout, CAST(v.cells AS BLOB)
"""
LIVE = f"NOT r.deleted AND r.review <> '{REJECTED}'"
_CURRENT = "FROM records r CROSS JOIN versions v ON v.id = r.version"
_RECENT = """r.id IN (
    SELECT record FROM versions WHERE id > :version
    UNION SELECT record FROM marks WHERE id > :mark
    UNION SELECT record FROM watched
)"""


@dataclass(frozen=True)
class StoredBatch:
    """Versions of records, column by column."""

    records: Sequence[int]
    versions: Sequence[int]
    keys: Sequence[str]
    sites: Sequence[str]
    sources: Sequence[int]
    layouts: Sequence[int]
    cells: pa.ListArray

    def __len__(self) -> int:
        return len(self.keys)


class Moment(NamedTuple):
    """A point in the store's history."""

    version: int
    mark: int


class Left(NamedTuple):
    """How many of a site's records no result includes."""

    deleted: int
    rejected: int


class Version(NamedTuple):
    received: str
    source: str
    form_version: str
    current: bool
    cells: list[tuple[str, str]]
    """Each field with its value."""


def live_records(store: Store, since: Moment | None = None) -> Iterator[StoredBatch]:
    """The current version of all that is neither deleted nor rejected, in order of arrival.

    ``since`` narrows that to the records that have changed after it, and the watched ones.
    """
    condition = f"{LIVE} AND {_RECENT}" if since else LIVE
    query = f"{_SELECT} {_CURRENT} WHERE {condition} ORDER BY r.id"
    return _batches(store, query, since._asdict() if since else {})


def count_live(store: Store, since: Moment | None = None) -> int:
    condition = f"{LIVE} AND {_RECENT}" if since else LIVE
    query = f"SELECT count(*) FROM records r WHERE version IS NOT NULL AND {condition}"
    return int(store.db.execute(query, since._asdict() if since else {}).fetchone()[0])


def versions_mentioning(store: Store, texts: Iterable[str]) -> Iterator[StoredBatch]:
    """Every version, past or present, with one of these texts somewhere in a cell."""
    needles = {f"t{n}": cells.encode_row([text])[2:-2] for n, text in enumerate(texts)}
    condition = " OR ".join(f"instr(v.cells, :{name})" for name in needles)
    query = f"{_SELECT} FROM versions v CROSS JOIN records r ON r.id = v.record WHERE {condition}"
    return _batches(store, query, needles)


def versions_filed_under(store: Store, participant: str) -> list[int]:
    """The current versions of the records that arrived as this participant's."""
    query = "SELECT version FROM records WHERE participant = ? AND version IS NOT NULL"
    return [version for (version,) in store.db.execute(query, (participant,))]


def record_of(store: Store, version: int) -> tuple[str, str]:
    """The key and the site of the record that a version belongs to."""
    query = "SELECT key, site FROM versions v JOIN records r ON r.id = v.record WHERE v.id = ?"
    key, site = store.db.execute(query, (version,)).fetchone()
    return key, site


def find_key(store: Store, name: str) -> str | None:
    """The key of the record with this key, or with an edit of this instanceID."""
    row = store.db.execute(
        "SELECT key FROM records WHERE version IS NOT NULL"
        " AND (key = ?1 OR id = (SELECT record FROM aliases WHERE instance = ?1))",
        (name,),
    ).fetchone()
    return row[0] if row else None


def versions_of(store: Store, key: str) -> list[Version]:
    """In the order in which they were received."""
    layouts = Layouts(store)
    rows = store.db.execute(
        "SELECT v.received, s.name, v.form_version, v.id = r.version, v.layout, v.cells"
        " FROM records r JOIN versions v ON v.record = r.id JOIN sources s ON s.id = v.source"
        " WHERE r.key = ? ORDER BY v.id",
        (key,),
    )
    versions = []
    for received, source, form_version, current, layout, row in rows:
        pairs = list(zip(layouts[layout].fields(), json.loads(row), strict=True))
        versions.append(Version(received, source, form_version, bool(current), pairs))
    return versions


def marks_of(store: Store, key: str) -> list[tuple[str, str]]:
    """When, and what: ``deleted``, ``restored`` or a review state."""
    query = (
        "SELECT at, mark FROM marks m JOIN records r ON r.id = record WHERE key = ? ORDER BY m.id"
    )
    return store.db.execute(query, (key,)).fetchall()


def state_of(store: Store, key: str) -> tuple[str, str, bool]:
    """A record's site, its review state, and whether it is marked deleted."""
    query = "SELECT site, review, deleted FROM records WHERE key = ?"
    site, review, deleted = store.db.execute(query, (key,)).fetchone()
    return site, review, bool(deleted)


def left_out(store: Store) -> dict[str, Left]:
    """By site."""
    rows = store.db.execute(
        "SELECT site, sum(deleted), sum(NOT deleted) FROM records r"
        f" WHERE version IS NOT NULL AND NOT ({LIVE}) GROUP BY site"
    )
    return {site: Left(deleted, rejected) for site, deleted, rejected in rows}


def _batches(store: Store, query: str, parameters: dict[str, Any]) -> Iterator[StoredBatch]:
    cursor = store.db.execute(query, parameters)
    while True:
        rows: list[Any] = []
        size = 0
        while size < BATCH_BYTES and (more := cursor.fetchmany(_FETCH_ROWS)):
            rows += more
            size += sum(len(row[-1]) + 100 for row in more)
        if not rows:
            return
        records, versions, keys, sites, sources, layouts, encoded = zip(*rows, strict=True)
        yield StoredBatch(records, versions, keys, sites, sources, layouts, cells.decode(encoded))

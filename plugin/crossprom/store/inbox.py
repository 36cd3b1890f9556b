"""What the store remembers of files: those it has read, and submissions it could not parse."""

from collections.abc import Collection
from typing import NamedTuple

from crossprom.clock import now
from crossprom.problems import Problem
from crossprom.store.database import Store
from crossprom.store.erasure import ErasedParticipants


class Unreadable(NamedTuple):
    site: str
    problem: Problem


def age_if_read(store: Store, digest: bytes) -> int | None:
    """The ``as_of`` with which this content was first read. A later copy is no newer."""
    row = store.db.execute("SELECT as_of FROM files WHERE digest = ?", (digest,)).fetchone()
    return row[0] if row else None


def note_read(store: Store, digest: bytes, as_of: int) -> None:
    store.db.execute("INSERT OR IGNORE INTO files VALUES (?, ?)", (digest, as_of))


def keep_unreadable(
    store: Store, site: str, name: str, digest: bytes, content: bytes, problem: Problem
) -> bool:
    """Keep a submission whole. False if it is kept already, or is an erased participant's."""
    if ErasedParticipants(store).appear_in(content, site):
        return False
    added = store.db.execute(
        "INSERT INTO unreadable (site, name, digest, received, code, cause, remedy, content)"
        " VALUES (?, ?, ?, ?, ?, ?, ?, ?) ON CONFLICT (site, name, digest) DO NOTHING",
        (site, name, digest, now(), problem.code, problem.cause, problem.remedy, content),
    )
    return bool(added.rowcount)


def settle_unreadable(store: Store, site: str, remaining: Collection[tuple[str, bytes]]) -> None:
    """Only these (name, digest) pairs are still in the site's folder, and still reported."""
    query = "SELECT id, name, digest, settled FROM unreadable WHERE site = ?"
    for number, name, digest, settled in store.db.execute(query, (site,)).fetchall():
        if settled == ((name, digest) in remaining):
            store.db.execute("UPDATE unreadable SET settled = NOT settled WHERE id = ?", (number,))


def unreadable(store: Store) -> list[Unreadable]:
    rows = store.db.execute(
        "SELECT site, code, name, cause, remedy FROM unreadable WHERE NOT settled ORDER BY id"
    )
    return [Unreadable(site, Problem(*problem)) for site, *problem in rows]

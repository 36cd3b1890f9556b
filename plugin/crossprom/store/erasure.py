"""Erasing a participant for good."""

import hashlib
import html
import re
import sqlite3
from collections.abc import Collection
from typing import NamedTuple

from crossprom.clock import now
from crossprom.store.arrivals import Authority, Platform
from crossprom.store.database import Store

_OF_RECORD = "response >= ?1 || '#' AND response < ?1 || '$'"  # keys are <record key>#<instrument>


class Erased(NamedTuple):
    records: int
    unreadable: int
    recipients: tuple[str, ...]
    """Those who were sent one of the responses, and have to be told."""


class ErasedParticipants:
    """Says whether an id has been erased. The ids themselves are not kept."""

    def __init__(self, store: Store) -> None:
        (self._salt,) = store.db.execute("SELECT value FROM salt").fetchone()
        self._digests = {digest for (digest,) in store.db.execute("SELECT digest FROM erased")}

    def include(self, participant: str, site: str = "") -> bool:
        """Whether the id is erased throughout the study, or at this site."""
        if not self._digests:
            return False
        return any(self.digest(participant, scope) in self._digests for scope in {"", site})

    def appear_in(self, content: bytes, site: str) -> bool:
        """Whether XML that cannot be parsed holds such an id as the text of an element."""
        return bool(self._digests) and any(self.include(t, site) for t in _element_texts(content))

    def digest(self, participant: str, site: str) -> bytes:
        text = f"{site}/{participant}".encode("utf-8", "replace")
        return hashlib.blake2b(text, key=self._salt, digest_size=16).digest()


def erase(
    store: Store, participant: str, versions: Collection[int], sites: Collection[str] = ()
) -> Erased:
    """Remove what is the participant's, and turn the id away from now on. Then ``compact``.

    Without ``sites`` that holds for the whole study.
    """
    with store.writing():
        for site in sites or [""]:
            digest = ErasedParticipants(store).digest(participant, site)
            store.db.execute("INSERT OR IGNORE INTO erased VALUES (?, ?)", (digest, now()))
        unreadable = _erase_unreadable(store)
        erased = erase_versions(store, versions)
        store.db.execute(  # a file may be named after the participant
            "DELETE FROM sources WHERE authority = ? AND instr(name, ?)"
            " AND id NOT IN (SELECT source FROM records UNION SELECT source FROM versions)",
            (Authority.EXPORT, participant),
        )
    return erased._replace(unreadable=unreadable)


def erase_versions(store: Store, versions: Collection[int]) -> Erased:
    """A record goes whole if its current version does.

    One that has since been corrected to another participant loses only the versions named.
    """
    db = store.db
    query = (
        "SELECT r.id, r.key, l.platform FROM versions v"
        " JOIN records r ON r.id = v.record AND r.version = v.id"
        " JOIN layouts l ON l.id = v.layout WHERE v.id = ?"
    )
    records = [row for version in versions for row in db.execute(query, (version,))]
    recipients = {name for _, key, _ in records for name in _recipients(db, key)}
    for record, _, platform in records:
        erase_record(db, record, keep_stub=platform == Platform.ODK)
    db.executemany("DELETE FROM versions WHERE id = ?", [(version,) for version in versions])
    return Erased(len(records), 0, tuple(sorted(recipients)))


def compact(store: Store) -> None:
    """Rewrite the file, so that no stale copy of a row is left between the rows of a page."""
    store.db.execute("VACUUM")


def erase_record(db: sqlite3.Connection, record: int, *, keep_stub: bool) -> None:
    """The stub is the key without participant or answers. Other keys than ODK's hold the id."""
    for (key,) in db.execute("SELECT key FROM records WHERE id = ?", (record,)).fetchall():
        db.execute(f"DELETE FROM sent WHERE {_OF_RECORD}", (key,))
    for table in ("versions", "marks", "watched"):
        db.execute(f"DELETE FROM {table} WHERE record = ?", (record,))
    if keep_stub:
        db.execute("UPDATE records SET version = NULL, participant = '' WHERE id = ?", (record,))
    else:
        db.execute("DELETE FROM records WHERE id = ?", (record,))


def _recipients(db: sqlite3.Connection, key: str) -> list[str]:
    query = f"SELECT recipient FROM sent JOIN exports ON id = export WHERE {_OF_RECORD}"
    return [name for (name,) in db.execute(query, (key,))]


def _erase_unreadable(store: Store) -> int:
    erased = ErasedParticipants(store)
    kept = store.db.execute("SELECT id, content, site FROM unreadable")
    theirs = [(number,) for number, content, site in kept if erased.appear_in(content, site)]
    store.db.executemany("DELETE FROM unreadable WHERE id = ?", theirs)
    return len(theirs)


def _element_texts(content: bytes) -> set[str]:
    decodings = ("utf-8", "cp1252", "utf-16-le", "utf-16-be")
    texts = (re.findall(r">([^<>]+)", content.decode(name, "replace")) for name in decodings)
    return {html.unescape(text).strip() for found in texts for text in found}

"""Which ODK edits belong to which submission.

An edit's XML names only the version just before it. When edits arrive out of order, one
submission may for a while be held as two records, which are joined once the link is known.
"""

import sqlite3

from crossprom.store.arrivals import Envelope
from crossprom.store.database import Store
from crossprom.store.erasure import erase_record

_ALIAS = """
    SELECT r.key, a.edits FROM aliases a JOIN records r ON r.id = a.record WHERE a.instance = ?
"""


def place_edit(store: Store, instance: str, deprecated: str) -> tuple[str, int]:
    """The key of an edit's submission, and how many edits lead up to this one, so far as known."""
    if known := store.db.execute(_ALIAS, (instance,)).fetchone():
        return known[0], known[1]
    key, edits = store.db.execute(_ALIAS, (deprecated,)).fetchone() or (deprecated, 0)
    return key, edits + 1


def link(db: sqlite3.Connection, envelope: Envelope) -> None:
    """Note that the envelope's instance is an edit of its record."""
    key, edits = db.execute(_ALIAS, (envelope.instance,)).fetchone() or (envelope.instance, 0)
    if key != envelope.key:
        _join(db, envelope.key, key, envelope.edits - edits)
    _alias(db, envelope.instance, envelope.key, envelope.edits)


def _join(db: sqlite3.Connection, key: str, branch_key: str, offset: int) -> None:
    """Fold in the record that began at the ``offset``-th edit of ``key``, if there is one."""
    find = "SELECT id, version, participant, edits FROM records WHERE key = ?"
    found = db.execute(find, (branch_key,)).fetchone()
    if found is None:
        return
    branch, version, participant, edits = found
    trunk, trunk_version, _, trunk_edits = db.execute(find, (key,)).fetchone()
    db.execute("UPDATE versions SET record = ? WHERE record = ?", (trunk, branch))
    db.execute("UPDATE marks SET record = ? WHERE record = ?", (trunk, branch))
    db.execute(
        "UPDATE aliases SET record = ?, edits = edits + ? WHERE record = ?", (trunk, offset, branch)
    )
    db.execute("DELETE FROM watched WHERE record = ?", (branch,))
    db.execute("DELETE FROM records WHERE id = ?", (branch,))
    _alias(db, branch_key, key, offset)
    if edits + offset > trunk_edits:
        trunk_version = version
        db.execute(
            "UPDATE records SET version = ?, participant = ?, edits = ? WHERE id = ?",
            (version, participant, edits + offset, trunk),
        )
    if trunk_version is None:
        erase_record(db, trunk, keep_stub=True)


def _alias(db: sqlite3.Connection, instance: str, key: str, edits: int) -> None:
    db.execute(
        "INSERT OR REPLACE INTO aliases SELECT ?, id, ? FROM records WHERE key = ?",
        (instance, edits, key),
    )

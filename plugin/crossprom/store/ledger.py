"""What each recipient has been sent.

Wrap an export in ``store.writing()``, and finish its file inside that block: the ledger then
names an export only if its file is whole. Erasure removes a participant's entries, but not the
manifests, so a manifest must hold no participant id or response key.
"""

import json
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from crossprom.clock import now
from crossprom.store.database import Store

WITHDRAWN = ""
"""The digest by which an export takes a response back."""


class Export(NamedTuple):
    id: int
    recipient: str
    at: str
    manifest: dict[str, Any]


def sent_to(store: Store, recipient: str, *, before: int | None = None) -> dict[str, str]:
    """The digest of each response that the recipient holds, or held before a given export."""
    rows = store.db.execute(
        "SELECT response, digest, max(export) FROM sent JOIN exports ON id = export"
        " WHERE recipient = ?1 AND (?2 IS NULL OR export < ?2) GROUP BY response",
        (recipient, before),
    )
    return {response: digest for response, digest, _ in rows if digest != WITHDRAWN}


def sent_in(store: Store, export: int) -> dict[str, str]:
    """The entries of one export: each response's digest, or ``WITHDRAWN``."""
    return dict(store.db.execute("SELECT response, digest FROM sent WHERE export = ?", (export,)))


def record_export(
    store: Store, recipient: str, manifest: Mapping[str, Any], entries: Iterable[tuple[str, str]]
) -> int:
    """Enter an export with its (response key, content digest) pairs, and give its id."""
    with store.writing():
        [(export,)] = store.db.execute(
            "INSERT INTO exports (recipient, at, manifest) VALUES (?, ?, ?) RETURNING id",
            (recipient, now(), json.dumps(manifest, ensure_ascii=False)),
        )
        store.db.executemany(
            "INSERT INTO sent VALUES (?, ?, ?)",
            ((response, export, digest) for response, digest in entries),
        )
    return int(export)


def exports(store: Store, recipient: str | None = None) -> list[Export]:
    """Past exports, oldest first."""
    rows = store.db.execute(
        "SELECT * FROM exports WHERE ?1 IS NULL OR recipient = ?1 ORDER BY id", (recipient,)
    )
    return [Export(number, name, at, json.loads(text)) for number, name, at, text in rows]

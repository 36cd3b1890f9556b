"""How far sync has looked over the records, so that a repeat need not look at them all."""

from collections.abc import Iterable

from crossprom.store.database import Store
from crossprom.store.reading import LIVE, Moment


def last_review(store: Store) -> Moment:
    return Moment(*store.db.execute("SELECT version, mark FROM reviewed").fetchone())


def watched(store: Store) -> set[int]:
    """The records at fault in the last review, less those since deleted or rejected."""
    query = f"SELECT record FROM watched JOIN records r ON r.id = record WHERE {LIVE}"
    return {record for (record,) in store.db.execute(query)}


def finish_review(store: Store, at_fault: Iterable[int]) -> None:
    """All so far has been seen. The records at fault are read again next time, changed or not."""
    with store.writing():
        store.db.execute(
            "UPDATE reviewed SET version = (SELECT coalesce(max(id), 0) FROM versions),"
            " mark = (SELECT coalesce(max(id), 0) FROM marks)"
        )
        store.db.execute("DELETE FROM watched")
        store.db.executemany(
            "INSERT INTO watched SELECT id FROM records WHERE id = ?",
            ((record,) for record in at_fault),
        )

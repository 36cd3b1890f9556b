"""The rules by which an arriving record becomes a new record, a new version, a mark or nothing."""

import json
from collections import Counter
from collections.abc import Iterable, Sequence
from enum import StrEnum
from typing import NamedTuple

from crossprom.clock import now
from crossprom.store import cells, lineage
from crossprom.store.arrivals import Arrivals, Authority, Envelope, Platform
from crossprom.store.database import Store
from crossprom.store.erasure import ErasedParticipants, erase_record
from crossprom.store.layouts import Layouts


class Change(StrEnum):
    NEW = "new"
    EDITED = "edited"
    REVIEWED = "reviewed"
    DELETED = "deleted"
    RESTORED = "restored"


class _Stored(NamedTuple):
    id: int
    source: int
    authority: int
    version: int | None
    edits: int
    as_of: int
    stamp: str
    review: str
    deleted: int
    layout: int
    cells: str


_FIND = """
    SELECT r.id, r.source, s.authority, r.version, r.edits, r.as_of, r.stamp, r.review, r.deleted,
           v.layout, v.cells
    FROM records r JOIN sources s ON s.id = r.source LEFT JOIN versions v ON v.id = r.version
    WHERE r.key = ?
"""


class RecordWriter:
    """Writes on behalf of one source, within its transaction."""

    def __init__(
        self, store: Store, source: int, authority: Authority, erased: ErasedParticipants
    ) -> None:
        self._db = store.db
        self._source = source
        self._authority = authority
        self._erased = erased
        self._layouts = Layouts(store)
        self._now = now()
        self.changes: Counter[Change] = Counter()
        self.contested = 0
        self.last_record_before = self._last_record = self._number("SELECT max(id) FROM records")
        self._last_version = self._number("SELECT seq FROM sqlite_sequence WHERE name = 'versions'")

    def put(self, arrivals: Arrivals) -> None:
        if not arrivals.envelopes:
            return
        layout = self._layouts.id_of(arrivals.platform, arrivals.cells.column_names)
        for envelope, row in zip(arrivals.envelopes, cells.encode(arrivals.cells), strict=True):
            if self._erased.include(envelope.participant, envelope.site):
                self._turn_away(envelope, arrivals)
            elif self._add_record(envelope, self._last_version + 1):
                self._add_version(self._last_record, envelope, layout, row)
                self.changes[Change.NEW] += 1
            else:
                self._update(envelope, arrivals, layout, row)
            if envelope.instance:
                lineage.link(self._db, envelope)

    def relist(self, key: str, review: str) -> None:
        stored = self._find(key)
        self._restore(stored)
        self._review(stored, review)

    def delete(self, records: Iterable[int]) -> None:
        for record in records:
            self._db.execute("UPDATE records SET deleted = 1 WHERE id = ?", (record,))
            self._mark(record, Change.DELETED, "deleted")

    def _add_record(self, envelope: Envelope, version: int | None) -> bool:
        """False if the key is taken."""
        key, site, participant, _, review, stamp, edits, _, as_of = envelope
        record = self._last_record + 1
        added = self._db.execute(
            "INSERT INTO records VALUES (?,?,?,?,?,?,?,?,?,?,0) ON CONFLICT (key) DO NOTHING",
            (
                record,
                key,
                self._source,
                site,
                participant,
                version,
                edits,
                as_of,
                stamp,
                review or "",
            ),
        ).rowcount
        self._last_record += added
        return bool(added)

    def _add_version(self, record: int, envelope: Envelope, layout: int, row: str) -> None:
        self._last_version += 1
        self._db.execute(
            "INSERT INTO versions VALUES (?,?,?,?,?,?,?)",
            (
                self._last_version,
                record,
                self._source,
                self._now,
                envelope.form_version,
                layout,
                row,
            ),
        )

    def _update(self, envelope: Envelope, arrivals: Arrivals, layout: int, row: str) -> None:
        stored = self._find(envelope.key)
        if arrivals.platform is Platform.TABLE and stored.source != self._source:
            self.contested += self._differs(stored, layout, row, arrivals.bookkeeping)
        if not self._overrules(stored, envelope):
            return
        version = stored.version
        if arrivals.partial and version and envelope.edits == stored.edits:
            layout, row = self._completed(stored, layout, row)
        if version is None:  # erased, and back only if an edit has made it someone else's
            is_news = envelope.edits > stored.edits
        else:
            is_news = self._differs(stored, layout, row, arrivals.bookkeeping)
        if is_news:
            self._add_version(stored.id, envelope, layout, row)
            version = self._last_version
            self.changes[Change.EDITED] += 1
        if version is not None:
            self._db.execute(
                "UPDATE records SET version = ?, site = ?, participant = ?, edits = ? WHERE id = ?",
                (version, envelope.site, envelope.participant, envelope.edits, stored.id),
            )
        if self._authority >= stored.authority:
            self._take_over(stored, envelope)
            self._restore(stored)
            if envelope.review is not None:
                self._review(stored, envelope.review)

    def _overrules(self, stored: _Stored, envelope: Envelope) -> bool:
        if self._authority is Authority.SERVER:
            return True
        if envelope.edits != stored.edits:
            return envelope.edits > stored.edits
        if self._authority is Authority.EXPORT and stored.source == self._source:
            return True  # the same file, saved again
        return (self._authority, envelope.as_of) >= (stored.authority, stored.as_of)

    def _take_over(self, stored: _Stored, envelope: Envelope) -> None:
        state = (self._source, envelope.stamp, envelope.as_of)
        if state != (stored.source, stored.stamp, stored.as_of):
            self._db.execute(
                "UPDATE records SET source = ?, stamp = ?, as_of = ? WHERE id = ?",
                (*state, stored.id),
            )

    def _turn_away(self, envelope: Envelope, arrivals: Arrivals) -> None:
        """An ODK key says nothing of the participant, so it can stay to stop further fetches."""
        stub = arrivals.platform is Platform.ODK
        if stub and self._add_record(envelope._replace(participant=""), None):
            return
        row = self._db.execute(_FIND, (envelope.key,)).fetchone()
        if row and self._overrules(stored := _Stored(*row), envelope):
            erase_record(self._db, stored.id, keep_stub=stub)
            if self._authority >= stored.authority:
                self._take_over(stored, envelope)

    def _completed(self, stored: _Stored, layout: int, row: str) -> tuple[int, str]:
        """The row, with the stored values of fields that it has no column for."""
        if layout == stored.layout:
            return layout, row
        platform, columns = self._layouts[layout]
        fields = set(map(platform.field_of, columns))
        kept = {
            column: value
            for column, value in self._pairs(stored.layout, stored.cells)
            if value and platform.field_of(column) not in fields
        }
        if not kept:
            return layout, row
        wider = self._layouts.id_of(platform, (*columns, *kept))
        return wider, cells.encode_row([*json.loads(row), *kept.values()])

    def _differs(self, stored: _Stored, layout: int, row: str, ignored: frozenset[str]) -> bool:
        if (layout, row) == (stored.layout, stored.cells):
            return False
        before = self._answers(stored.layout, stored.cells, ignored)
        return before != self._answers(layout, row, ignored)

    def _answers(self, layout: int, row: str, ignored: frozenset[str]) -> set[tuple[str, str]]:
        """What was answered, whatever the route, the order of the columns or their groups."""
        field_of = self._layouts[layout].platform.field_of
        filled = ((field_of(column), value) for column, value in self._pairs(layout, row) if value)
        return {(field, value) for field, value in filled if field not in ignored}

    def _pairs(self, layout: int, row: str) -> Iterable[tuple[str, str]]:
        values: Sequence[str] = json.loads(row)
        return zip(self._layouts[layout].columns, values, strict=True)

    def _restore(self, stored: _Stored) -> None:
        if stored.deleted:
            self._db.execute("UPDATE records SET deleted = 0 WHERE id = ?", (stored.id,))
            self._mark(stored.id, Change.RESTORED, "restored")

    def _review(self, stored: _Stored, review: str) -> None:
        if review != stored.review:
            self._db.execute("UPDATE records SET review = ? WHERE id = ?", (review, stored.id))
            # Central sets "edited" by itself, and the edit has been counted already.
            change = None if review == "edited" or stored.version is None else Change.REVIEWED
            self._mark(stored.id, change, f"review: {review or 'none'}")

    def _mark(self, record: int, change: Change | None, mark: str) -> None:
        self._db.execute(
            "INSERT INTO marks (record, at, mark) VALUES (?, ?, ?)", (record, self._now, mark)
        )
        if change:
            self.changes[change] += 1

    def _find(self, key: str) -> _Stored:
        return _Stored(*self._db.execute(_FIND, (key,)).fetchone())

    def _number(self, query: str) -> int:
        return int(self._db.execute(f"SELECT coalesce(({query}), 0)").fetchone()[0])

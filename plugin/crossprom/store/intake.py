"""Taking in what one source holds, in one transaction.

A pull from a server is a function of an ``Intake``. By list and compare::

    def pull(intake):
        listing, etag = list_submissions(if_none_match=intake.cursor)
        held = intake.held()
        intake.put(fetch(those whose stamp is not held[key].stamp))
        intake.reconcile({key: review state, for all that are listed})
        intake.cursor = etag

If it raises, or the process dies, the store is as it was.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from crossprom.problems import Problem, Problems
from crossprom.store.arrivals import Arrivals, Authority
from crossprom.store.database import Store
from crossprom.store.erasure import ErasedParticipants
from crossprom.store.writer import Change, RecordWriter


class Held(NamedTuple):
    """What the store has of one record."""

    stamp: str
    review: str
    deleted: bool


class MassDeletion(NamedTuple):
    """A source no longer lists most of a site's records."""

    source: str
    site: str
    gone: int
    held: int

    def __str__(self) -> str:
        return f"{self.gone:,} of the {self.held:,} records of {self.site} are no longer there."


Confirm = Callable[[MassDeletion], bool]


@dataclass(frozen=True)
class Feed:
    """One thing to pull from a server: an ODK form, or a REDCap project."""

    source: str
    """Its lasting name in the store and in messages, such as ``central/nordic_acl_oslo``."""
    sites: tuple[str, ...]
    pull: Callable[["Intake"], None]


@contextmanager
def receiving(
    store: Store,
    source: str,
    authority: Authority = Authority.SERVER,
    *,
    confirm: Confirm = lambda _: False,
    full: bool = False,
) -> Iterator["Intake"]:
    """An intake whose work, cursor included, is kept only if the block ends well."""
    with store.writing():
        intake = Intake(store, source, authority, confirm, full)
        yield intake
        intake._keep_cursor()


class Intake:
    """What a source may do to the store."""

    def __init__(
        self, store: Store, source: str, authority: Authority, confirm: Confirm, full: bool
    ) -> None:
        self._db = store.db
        self._db.execute(
            "INSERT OR IGNORE INTO sources (name, authority) VALUES (?, ?)", (source, authority)
        )
        self._id, cursor, doubted = self._db.execute(
            "SELECT id, cursor, doubted FROM sources WHERE name = ?", (source,)
        ).fetchone()
        self._confirm = confirm
        self._doubted: int | None = doubted
        self._erased = ErasedParticipants(store)
        self._writer = RecordWriter(store, self._id, authority, self._erased)
        self.source = source
        self.full = full
        """The user asks for everything to be fetched again, changed or not."""
        self.cursor: str = "" if full else cursor
        """Any text that the last pull left here, such as an ETag. Set it for the next one."""
        self.changes: Counter[Change] = self._writer.changes
        self.problems = Problems()
        """Faults that did not stop the pull. They are shown, and the sync counts as failed."""

    @property
    def contested(self) -> int:
        """How many of a table's rows another table has too, with other content."""
        return self._writer.contested

    def held(self) -> dict[str, Held]:
        """This source's records by key, as they stand now, deleted ones included.

        An erased ODK submission is among them, so that it is not fetched again and again.
        """
        rows = self._db.execute(
            "SELECT key, stamp, review, deleted FROM records WHERE source = ?", (self._id,)
        )
        return {key: Held(stamp, review, bool(deleted)) for key, stamp, review, deleted in rows}

    def live_keys(self) -> Iterator[str]:
        """The keys of this source's records that are not marked deleted."""
        query = "SELECT key FROM records WHERE source = ? AND NOT deleted"
        return (key for (key,) in self._db.execute(query, (self._id,)))

    def put(self, arrivals: Arrivals) -> None:
        """Add records, or bring them up to date. Only a change of answers adds a version.

        A record that was marked deleted is restored. A server always has the last word; a file
        is ignored where the store has a later edit, a newer file or a server's word.
        """
        self._writer.put(arrivals)

    def reconcile(self, listed: Mapping[str, str]) -> None:
        """Make the store agree with a complete listing of keys and their review states.

        Held records that are not listed are marked deleted, and those that are back restored.
        """
        held = self.held()
        for key, record in held.items():
            if key in listed and (record.deleted or record.review != listed[key]):
                self._writer.relist(key, listed[key])
        self.mark_deleted(key for key in held if key not in listed)

    def succeed(self, series: str, as_of: int) -> None:
        """Answer from now on for the older records of sources whose names start with ``series``."""
        self._db.execute(
            "UPDATE records SET source = ?1, as_of = ?2 WHERE as_of < ?2"
            " AND source IN (SELECT id FROM sources WHERE instr(name, ?3) = 1)",
            (self._id, as_of, series),
        )
        (self._doubted,) = self._db.execute(
            "SELECT min(doubted) FROM sources WHERE instr(name, ?) = 1", (series,)
        ).fetchone()
        self._db.execute("UPDATE sources SET doubted = NULL WHERE instr(name, ?) = 1", (series,))

    def mark_deleted(self, keys: Iterable[str], *, certain: bool = False) -> None:
        """Mark this source's records deleted. Call it once a pull, with all that are gone.

        If that is most of a site's records, the user is asked. Without a yes they are left,
        a problem is added, and the cursor is cleared so that the next sync asks again.
        Be ``certain`` only if the same rows have just been put under other keys.
        """
        gone: dict[str, list[int]] = {}
        for key in set(keys):
            for record, site in self._db.execute(
                "SELECT id, site FROM records"
                " WHERE key = ? AND source = ? AND NOT deleted AND version IS NOT NULL",
                (key, self._id),
            ):
                gone.setdefault(site, []).append(record)
        # What has come since the records went is not counted: it may be another project's.
        last_trusted, self._doubted = self._doubted or self._writer.last_record_before, None
        for site, records in sorted(gone.items()):
            if certain or self._may_delete(site, len(records), last_trusted):
                self._writer.delete(sorted(records))
            else:
                self._doubted = last_trusted

    def _may_delete(self, site: str, gone: int, last_trusted: int) -> bool:
        (held,) = self._db.execute(
            "SELECT count(*) FROM records"
            " WHERE source = ? AND site = ? AND id <= ? AND NOT deleted AND version IS NOT NULL",
            (self._id, site, last_trusted),
        ).fetchone()
        deletion = MassDeletion(self.source, site, gone, held)
        if 2 * gone <= held or self._confirm(deletion):
            return True
        cause = f"{deletion} None has been marked deleted."
        remedy = (
            "Check that the account still sees the whole project, or give a file that only adds "
            "records a name of its own. If they really are deleted, sync with --accept-deletions."
        )
        self.problems.add(Problem("mass-deletion", self.source, cause, remedy))
        return False

    def _keep_cursor(self) -> None:
        state = ("" if self._doubted else self.cursor, self._doubted)
        self._db.execute(
            "UPDATE sources SET cursor = ?1, doubted = ?2"
            " WHERE id = ?3 AND (cursor, doubted) IS NOT (?1, ?2)",
            (*state, self._id),
        )

"""The rows of a table that no server made, as records for the store."""

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import cache
from urllib.parse import quote

import pyarrow as pa

from crossprom.files.arrow_text import text_array
from crossprom.files.spellings import AmbiguousDate, folded, parse_date, parse_side
from crossprom.files.tables import Table
from crossprom.inbox.job import Job
from crossprom.odk.submissions import review_states
from crossprom.redcap.records import named_by
from crossprom.store.arrivals import Arrivals, Envelope, Platform
from crossprom.study.column_map import FieldName


class RowReader:
    """A row has no id, so it is known by what it is about.

    That is its site, participant, visit, side and date, and the table's instruments, as in
    ``umea/1017/baseline/left/2025-03-01/koos``. A second such row in a file ends in ``/2``.
    """

    def __init__(self, table: Table, job: Job, as_of: int) -> None:
        self._table = table
        self._job = job
        self._as_of = as_of
        self._kept = [name for name in table.columns if job.sought.keeps(name, bare=True)]
        self._emptied = list(filter(job.sought.tells_of_other_items, table.columns))
        self._instruments = "+".join(sorted(job.sought.asked_in(self._kept, bare=True)))
        self._seen: Counter[str] = Counter()
        self._date = cache(self._date_key)
        self._site = cache(lambda cell: named_by(cell, job.projects) or job.site)

    def arrivals(self) -> Iterator[Arrivals]:
        for name in self._kept:
            self._table.find(name)  # refuses a column that is there twice
        for batch in self._table.batches():
            cells = batch.cells.select(self._kept)
            for name in self._emptied:
                cells = cells.append_column(name, text_array([""] * len(batch)))
            envelopes = self._envelopes(cells, review_states(batch.cells))
            yield Arrivals(Platform.TABLE, cells, list(envelopes))

    def _envelopes(self, cells: pa.Table, reviews: Sequence[str | None]) -> Iterator[Envelope]:
        participants = self._field("participant", cells)
        sites = map(self._site, self._field("site", cells))
        visits = map(cache(_word), self._field("visit", cells))
        sides = map(cache(lambda cell: _word(parse_side(cell) or cell)), self._field("side", cells))
        dates = map(self._date, self._field("assessed_on", cells))
        for participant, site, review, *about in zip(
            participants, sites, reviews, visits, sides, dates, strict=True
        ):
            key = "/".join([site, quote(participant, safe=""), *about, self._instruments])
            self._seen[key] += 1
            if (count := self._seen[key]) > 1:
                key = f"{key}/{count}"
            yield Envelope(key, site, participant, review=review, as_of=self._as_of)

    def _field(self, field: FieldName, cells: pa.Table) -> list[str]:
        sought = self._job.sought
        return sought.values_of(field, cells, sought.column_of(field, self._kept))

    def _date_key(self, cell: str) -> str:
        """The same however a spreadsheet has respelled it."""
        column_map = self._job.sought.column_map
        with suppress(AmbiguousDate):
            if day := parse_date(cell, column_map.date_order if column_map else None):
                return day.isoformat()
        return _word(cell)


def _word(cell: str) -> str:
    return quote(folded(cell), safe="")

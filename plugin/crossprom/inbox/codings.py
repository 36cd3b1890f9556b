"""Noticing a table whose answers are numbered otherwise than published.

Setting aside each KOOS row with a 5 is not enough: every other row would be scored 25 too low.
"""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from crossprom.files.tables import Batch, Table
from crossprom.inbox.job import Job
from crossprom.problems import CrosspromError, Problem
from crossprom.scores.answers import PUBLISHED, TELLING_ANSWERS, AnswerReader
from crossprom.study.column_map import ColumnMap
from crossprom.study.columns import instrument_columns
from crossprom.study.sought import WORDING
from crossprom_scoring.evaluate import BLANK
from crossprom_scoring.instrument import Instrument


@dataclass
class _Rival:
    """Another coding, and how the answers so far bear on it."""

    instrument: Instrument
    coding: str
    items: Mapping[str, str]
    """By column."""
    missing: Sequence[str]
    only_its_rows: int = 0
    changed_answers: int = 0

    def survives(self, batch: Batch) -> bool:
        """False once an answer is a published code and none of this coding's."""
        only_its = np.zeros(len(batch), np.bool_)
        for column, item in self.items.items():
            published, other = (
                AnswerReader(self.instrument, item, coding=coding, missing=self.missing).read(
                    batch.column(column)
                )
                for coding in (None, self.coding)
            )
            is_answer = published.codes != BLANK
            if (is_answer & other.unknown).any():
                return False
            only_its |= published.unknown & ~other.unknown
            self.changed_answers += int((is_answer & (published.codes != other.codes)).sum())
        self.only_its_rows += int(only_its.sum())
        return True

    def problem(self, code: str, where: str, finding: str) -> Problem:
        name = self.instrument.id
        cause = f"The answers to {name} fit the coding '{self.coding}', {finding}."
        remedy = (
            f"Say which is meant in the site's column map: `coding: {{{name}: {self.coding}}}` "
            f"or `coding: {{{name}: {PUBLISHED}}}`."
        )
        return Problem(code, where, cause, remedy)


def check_coding(job: Job, table: Table, *, bare: bool) -> None:
    """Refuse a table that another coding explains better. One row alone may be a slip."""
    rivals = list(_rivals(job, table, bare))
    for batch in table.batches() if rivals else ():
        if not (rivals := [rival for rival in rivals if rival.survives(batch)]):
            return
    for rival in rivals:
        if rival.only_its_rows > 1:
            finding = f"and {rival.only_its_rows:,} rows do not fit the published codes"
            raise CrosspromError(rival.problem("other-coding", table.name, finding))
        if rival.changed_answers >= TELLING_ANSWERS:
            finding = "which gives other scores than the published codes that they are read as"
            job.remarks.add(rival.problem("doubtful-coding", table.name, finding))


def _rivals(job: Job, table: Table, bare: bool) -> Iterator[_Rival]:
    column_map = job.sought.column_map or ColumnMap()
    missing = (*column_map.missing, *job.missing)
    instruments = {each.id: each for each in job.sought.instruments}
    for instrument in instruments.values():
        is_ours = any(name.endswith(instrument.column(WORDING)) for name in table.columns)
        if is_ours or column_map.coding_of(instrument.id):
            continue
        items: dict[str, str] = {}
        for part in column_map.by_visit():
            with suppress(CrosspromError):  # reported when the records are read
                found = instrument_columns(table, instrument, instruments, part, bare=bare)
                items |= {column: item for item, column in found.items()}
        if items:
            yield from (_Rival(instrument, name, items, missing) for name in instrument.codings)

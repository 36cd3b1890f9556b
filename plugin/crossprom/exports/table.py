"""The study's responses as one table: a row for each, and the columns of every instrument."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import pyarrow as pa

from crossprom.exports.columns import Column, aligned, response_columns, typed, typed_schema
from crossprom.responses.model import Selection, SetAside
from crossprom.responses.reader import EVERYTHING, ResponseReader
from crossprom.store.database import Store
from crossprom.study.folder import StudyFolder
from crossprom_scoring.pooling import Pooling


@dataclass
class ResponseTable:
    """``pooling`` takes the place of the study's own. Duplicates are all there."""

    study: StudyFolder
    store: Store
    selection: Selection = EVERYTHING
    pooling: Pooling | None = None
    set_aside: list[SetAside] = field(default_factory=list, init=False)
    """What the latest pass could not read, and so left out."""

    @property
    def columns(self) -> list[Column]:
        chosen = self.selection.instruments or self.study.instruments
        instruments = [name for name in self.study.instruments if name in chosen]
        return response_columns(self.study, instruments, self.pooling or self.study.pooling)

    def batches(self) -> Iterator[pa.Table]:
        """Text, in which an empty cell is empty text."""
        names, self.set_aside = [column.name for column in self.columns], []
        for reading in ResponseReader(self.study, self.store, self.pooling).read(self.selection):
            self.set_aside += reading.set_aside
            yield from (aligned(responses.table, names) for responses in reading.responses)

    def typed(self) -> pa.Table:
        """The whole table, with whole numbers, decimals and dates, and nulls for empty cells."""
        columns = self.columns
        batches = (typed(batch, columns) for batch in self.batches())
        return pa.concat_tables([typed_schema(columns).empty_table(), *batches])

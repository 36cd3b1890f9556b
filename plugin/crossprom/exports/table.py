"""The study's responses as one table: a row for each, and the columns of every instrument."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa

from crossprom.exports.columns import Column, aligned, response_columns, typed, typed_schema
from crossprom.files.arrow_text import index_array
from crossprom.responses.model import Selection, SetAside
from crossprom.responses.reader import EVERYTHING, ResponseReader
from crossprom.store.database import Store
from crossprom.study.folder import StudyFolder
from crossprom_scoring.pooling import Pooling

# These travel with a response through an export, and are never written.
KEY = "_key"
RECORD = "_record"
REAL_PARTICIPANT = "_participant"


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
        chosen = self.selection.instruments
        return response_columns(self.study, chosen, self.pooling or self.study.pooling)

    def batches(self) -> Iterator[pa.Table]:
        """Text, in which an empty cell is empty text."""
        return (each.drop_columns([KEY, RECORD, REAL_PARTICIPANT]) for each in self.traced())

    def traced(self) -> Iterator[pa.Table]:
        """The same batches, each of one instrument, with what ties them to the store."""
        names, self.set_aside = [column.name for column in self.columns], []
        for reading in ResponseReader(self.study, self.store, self.pooling).read(self.selection):
            self.set_aside += reading.set_aside
            for responses in reading.responses:
                yield (
                    aligned(responses.table, names)
                    .append_column(KEY, responses.keys)
                    .append_column(RECORD, index_array(np.array(responses.records)))
                    .append_column(REAL_PARTICIPANT, responses.table["participant"])
                )

    def typed(self) -> pa.Table:
        """The whole table, with whole numbers, decimals and dates, and nulls for empty cells."""
        columns = self.columns
        batches = (typed(batch, columns) for batch in self.batches())
        return pa.concat_tables([typed_schema(columns).empty_table(), *batches])

"""A table for analysis."""

import io
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO

import pyarrow as pa

from crossprom.exports.analysis import codebook, formats, wide
from crossprom.exports.columns import ON_LABELS, Column
from crossprom.exports.joining import Register, UnfitError
from crossprom.exports.parcel import json_bytes, write_list
from crossprom.exports.privacy import Privacy
from crossprom.exports.request import Duplicates
from crossprom.exports.table import REAL_PARTICIPANT
from crossprom.exports.target import PRACTICE_NOTICE, Delivery, Rows, Target, one_to_one
from crossprom.files.arrow_text import text_array
from crossprom.problems import CrosspromError, Problem, Problems

_ADDRESS = ("participant", "site", "side", "submission")


@dataclass(frozen=True)
class Join:
    """Columns of the participant table, added to every response."""

    register: Register
    sources: dict[str, Column]
    """By their headers in the table."""
    privacy: Privacy
    warnings: Problems

    def added(self, batch: pa.Table) -> pa.Table:
        about = (batch[name].to_pylist() for name in (REAL_PARTICIPANT, "site", "side"))
        people = list(zip(*about, strict=True))
        for absent in sorted({who for who, _, _ in people if not self.register.has(who)}):
            cause = f"The id is not in {self.register.name}, so the joined cells are empty."
            self.warnings.add(Problem("unlisted-participant", absent, cause, "Add or correct it."))
        for header, column in self.sources.items():
            found = {
                person: self._cell(header, column, *person) for person in dict.fromkeys(people)
            }
            batch = batch.append_column(column.name, text_array([found[each] for each in people]))
        return batch

    def _cell(self, header: str, column: Column, participant: str, site: str, side: str) -> str:
        try:
            text = self.register.text(header, participant, site, side)
            is_date = column.kind == "date"
            return self.privacy.coarse(self.register.day(header, text)) if is_date else text
        except UnfitError as error:
            code, cause, remedy = error.fault
            self.warnings.add(Problem(code, participant, f"{cause} The cell is empty.", remedy))
            return ""


@dataclass
class AnalysisTarget(Target):
    visits: Sequence[str] = ()
    """Those that stand side by side in a wide table. None for a row a response."""
    join: Join | None = None
    written: Sequence[Column] = field(default=(), init=False)

    @property
    def layout(self) -> str:
        return "wide" if self.visits else "long"

    @property
    def duplicates(self) -> Duplicates:
        return "latest" if self.visits else "keep"

    def arrange(self, batches: Iterable[pa.Table]) -> Iterator[Rows]:
        """Not a generator, as the columns must be known before the first row is asked for."""
        joined = self.join.privacy.described(list(self.join.sources.values())) if self.join else []
        batches = map(self.join.added, batches) if self.join else batches
        self.written = _distinct([*self.columns, *joined])
        if not self.visits:
            names = [column.name for column in self.written]
            return (one_to_one(batch, names, _ADDRESS) for batch in batches)
        found = list(batches)
        responses = pa.concat_tables(found) if found else None
        spread = wide.Spread(self.study, self.written, self.visits, responses)
        self.written = _distinct(spread.columns)
        return iter([spread.rows(responses)] if responses else [])

    def write(self, handle: BinaryIO, delivery: Delivery) -> None:
        formats.WRITERS[self.name](handle, self._sheet, delivery.tables())

    def companions(self, file_name: str) -> dict[str, bytes]:
        if self.name == "csv":
            package = codebook.data_package(self.study.settings.id, self._sheet, file_name)
            return {"datapackage.json": json_bytes(package)}
        if self.name == "xlsx":  # it has a sheet for that
            return {}
        buffer = io.BytesIO()
        names = formats.names_in(self.name, self.written)
        write_list(buffer, codebook.HEADER, codebook.entries(self.written, names))
        return {"codebook.csv": buffer.getvalue()}

    @property
    def _sheet(self) -> codebook.Description:
        settings = self.study.settings
        if settings.practice:
            title = f"PRACTICE DATA: {settings.title}"
            return codebook.Description(title, [PRACTICE_NOTICE, ON_LABELS], self.written)
        return codebook.Description(settings.title, [ON_LABELS], self.written)


def _distinct(columns: Sequence[Column]) -> Sequence[Column]:
    counts = Counter(column.name.lower() for column in columns)
    if twice := [name for name, count in counts.items() if count > 1]:
        cause = f"Two columns would be called {twice[0]}."
        remedy = "Rename the joined column or the visit, or export one --instrument at a time."
        raise CrosspromError(Problem("duplicate-column", "export", cause, remedy))
    return columns

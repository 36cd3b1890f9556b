"""One row for each participant and side, with the visits side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crossprom.exports.columns import Column, combined
from crossprom.exports.target import Rows
from crossprom.files.arrow_text import (
    distinct_cells,
    index_array,
    text_array,
)
from crossprom.study.folder import StudyFolder

_ADDRESS = ("participant", "site", "side")
_OF_EACH_RESPONSE = ("assessed_on", "country", "locale", "wording")


class Spread:
    """``koos_pain_year1`` is a score at a visit, and ``koos_pain_year1_change`` its change."""

    def __init__(
        self,
        study: StudyFolder,
        columns: Sequence[Column],
        visits: Sequence[str],
        responses: pa.Table | None,
    ) -> None:
        self._study, self._long = study, columns
        self._baseline = next(iter(study.settings.visits))
        self._leading = [c for c in columns if c.name in _ADDRESS or c.role == "joined"]
        met = (
            pc.unique(combined(responses, ["instrument", "visit"])).to_pylist() if responses else []
        )
        instruments = dict.fromkeys(column.instrument for column in columns if column.instrument)
        self._occasions = [
            (instrument, visit)
            for visit in visits
            for instrument in instruments
            if instrument in study.reported_at(visit) or f"{instrument}\x1f{visit}" in met
        ]

    @property
    def columns(self) -> list[Column]:
        spread = (wide for each in self._occasions for wide, _ in self._columns_at(*each))
        return [*self._leading, *spread]

    def rows(self, responses: pa.Table) -> Rows:
        """There must be no duplicates among the responses."""
        _, row_of = distinct_cells(combined(responses, _ADDRESS))
        first = index_array(np.unique(row_of, return_index=True)[1])
        cells = {column.name: responses[column.name].take(first) for column in self._leading}
        occasions = np.array(combined(responses, ["instrument", "visit"]).to_pylist(), object)
        for instrument, visit in self._occasions:
            theirs = np.flatnonzero(occasions == f"{instrument}\x1f{visit}")
            places = np.full(len(first), -1)
            places[row_of[theirs]] = theirs
            chosen = pa.array(places, mask=places < 0)
            for column, source in self._columns_at(instrument, visit):
                if column.role == "change":
                    before, after = (cells[f"{source}_{v}"] for v in (self._baseline, visit))
                    cells[column.name] = _differences(before, after)
                else:
                    cells[column.name] = responses[source].take(chosen).fill_null("")
        table = pa.table(cells)
        return Rows(table, table.select(_ADDRESS), responses, row_of)

    def _columns_at(self, instrument: str, visit: str) -> Iterator[tuple[Column, str]]:
        """Each with the name of the column from which it is made."""
        title = self._study.instruments[instrument].instrument.label
        has_change = visit != self._baseline and (instrument, self._baseline) in self._occasions
        for column in self._long:
            name, label = f"{column.name}_{visit}", f"{visit}: {column.label}"
            if column.name in _OF_EACH_RESPONSE:
                name, label = f"{instrument}_{name}", f"{visit}: {title}, {column.label}"
            elif column.instrument != instrument:
                continue
            yield replace(column, name=name, label=label), column.name
            if has_change and column.role in ("score", "pooled"):
                label = f"{visit} minus {self._baseline}: {column.label}"
                change = replace(column, name=f"{name}_change", label=label, role="change")
                yield replace(change, bounds=None), column.name


def _differences(before: pa.ChunkedArray, after: pa.ChunkedArray) -> pa.Array:
    """Of the scores as they are reported, so that a reader can check them."""
    pairs = zip(before.to_pylist(), after.to_pylist(), strict=True)
    return text_array([str(Decimal(b) - Decimal(a)) if a and b else "" for a, b in pairs])

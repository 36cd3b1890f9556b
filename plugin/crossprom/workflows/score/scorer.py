"""Scoring a table a batch at a time, for each of the visits that its rows hold."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from functools import reduce

import numpy as np
import pyarrow as pa

from crossprom.files.tables import Batch, Table, header_key
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.scores.columns import score_column_names, score_columns
from crossprom.study.column_map import ColumnMap
from crossprom.study.columns import find_scores
from crossprom.workflows.score.answers import ItemColumns
from crossprom.workflows.score.locate import foreign_items, item_columns, scorable, unscorable
from crossprom.workflows.score.origins import OriginColumns
from crossprom.workflows.score.request import Plan
from crossprom.workflows.score.stored import StoredScore
from crossprom_scoring.evaluate import BLANK, Codes


class Scorer:
    """Call ``finish`` after the last batch, and trust no score until it has returned."""

    def __init__(self, table: Table, plan: Plan) -> None:
        self._table = table
        problems = Problems()
        self._visits = []
        for part in plan.column_map.by_visit():
            with problems.gathering():
                self._visits.append(_Visit(table, plan, part))
        problems.raise_any()
        self.added = [name for visit in self._visits for name in visit.names.values()]
        self.kept = kept_names(table.headers, self.added)
        used = {column for visit in self._visits for column in visit.columns.values()}
        self.has_only_items = used == set(table.columns)
        self.unanswered: list[int] = []
        """The numbers of the rows that hold no answer."""

    def score(self, batch: Batch) -> list[pa.Array]:
        """A column of text for each name in ``added``."""
        answers = [visit.items.read(batch) for visit in self._visits]
        highest = reduce(np.maximum, (codes for each in answers for codes in each.values()))
        self.unanswered += batch.rows[highest == BLANK].tolist()
        pairs = zip(self._visits, answers, strict=True)
        return [column for visit, each in pairs for column in visit.score(batch, each)]

    def finish(self) -> list[Problem]:
        """Raise whatever could not be read, or else give the warnings."""
        Problems(error for visit in self._visits for error in visit.errors()).raise_any()
        warnings = (warning for visit in self._visits for warning in visit.warnings())
        return list(Problems([*self._table.warnings, *warnings]))


def holds_numbers(added_column: str) -> bool:
    return not added_column.endswith(("_pooling", "_rule"))


def kept_names(headers: Sequence[str], added: Sequence[str]) -> list[str]:
    """The table's own names. One that a new column needs gives way, and ends in ``_stored``."""
    needed = {header_key(name) for name in added}
    taken, names = needed | {header_key(name) for name in headers}, []
    for name in headers:
        if header_key(name) in needed:
            while header_key(name) in taken:
                name += "_stored"
            taken.add(header_key(name))
        names.append(name)
    return names


class _Visit:
    def __init__(self, table: Table, plan: Plan, column_map: ColumnMap) -> None:
        self._table, self._plan = table, plan
        instrument, pooling = plan.instrument, plan.pooling
        self.columns = item_columns(table, plan, column_map)
        self.items = ItemColumns(table, plan, self.columns)
        self._origins = (
            OriginColumns(table, column_map, pooling, instrument.id) if pooling else None
        )
        stored, scores = _stored_columns(table, plan, column_map), scorable(plan, self.columns)
        self._stored = {
            instrument.column(score): StoredScore(table, column, plan.missing)
            for score, column in stored.items()
            if score in scores and column not in self.columns.values()
        }
        # A stored score that cannot be recomputed is left in place.
        left = {instrument.column(score) for score in stored if score not in scores}
        prefix = f"{column_map.constants['visit']}_" if column_map.names_every_item else ""
        self.names = {
            name: prefix + name
            for name in score_column_names(instrument, plan.rule, pooled=bool(pooling))
            if name.removesuffix("_pooled").removesuffix("_pooling") not in left
        }

    def score(self, batch: Batch, answers: Mapping[str, Codes]) -> list[pa.Array]:
        plan, origins = self._plan, self._origins.read(batch) if self._origins else None
        columns = score_columns(plan.instrument, answers, plan.rule, plan.pooling, origins)
        for name, stored in self._stored.items():
            stored.compare(batch, columns[name])
        return [columns[name] for name in self.names]

    def errors(self) -> Iterator[Problem]:
        yield from self.items.errors()
        yield from self._origins.errors() if self._origins else ()

    def warnings(self) -> Iterator[Problem]:
        yield from unscorable(self._table, self._plan, self.columns)
        yield from foreign_items(self._table, self._plan, self.columns)
        yield from self.items.warnings()
        for stored in self._stored.values():
            yield from stored.warnings()
        yield from self._origins.warnings() if self._origins else ()


def _stored_columns(table: Table, plan: Plan, column_map: ColumnMap) -> dict[str, str]:
    """Those that the map names must exist. Others are compared only if they are beyond doubt."""
    instrument, found = plan.instrument, dict[str, str]()
    if column_map.scores:
        return find_scores(table, instrument.id, list(instrument.scores), column_map)
    for score in instrument.scores:
        with suppress(CrosspromError):
            found |= find_scores(table, instrument.id, [score], column_map)
    return found

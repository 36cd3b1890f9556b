"""Reading each row's country and language, for conversion."""

from collections import Counter
from collections.abc import Callable, Iterator

import numpy as np
import pyarrow as pa

from crossprom.files.arrow_text import (
    distinct_cells,
    texts_at,
)
from crossprom.files.spellings import is_blank, parse_country, parse_locale
from crossprom.files.tables import Batch, Table
from crossprom.problems import CrosspromError, Problem
from crossprom.scores.columns import Origins
from crossprom.study.column_map import ColumnMap, FieldName
from crossprom.study.columns import find_field
from crossprom.workflows.score.tally import Tally, quoted
from crossprom_scoring.phrasing import some_of
from crossprom_scoring.pooling import Origin, Pooling

_EXAMPLES = {"country": "DK", "locale": "da"}


class OriginColumns:
    def __init__(
        self, table: Table, column_map: ColumnMap, pooling: Pooling, instrument: str
    ) -> None:
        self._name, self._instrument = table.name, instrument
        self._reference, self._set = pooling.reference, pooling.sets.get(instrument)
        self._country = _Field(table, column_map, "country", parse_country)
        self._locale = _Field(table, column_map, "locale", parse_locale)
        self._rows: Counter[Origin] = Counter()
        if not self._country.is_given:
            cause = "Conversion needs each row's country, and no column is called country."
            remedy = "Name it with --country-column, or put 'constants: {country: NO}' in a map."
            raise CrosspromError(Problem("no-country", table.name, cause, remedy))

    def read(self, batch: Batch) -> Origins:
        locales = self._locale.read(batch) if self._locale.is_given else None
        origins = Origins.of(self._country.read(batch), locales)
        counts = np.bincount(origins.of_row).tolist()
        self._rows.update(dict(zip(origins.distinct, counts, strict=True)))
        return origins

    def errors(self) -> Iterator[Problem]:
        yield from self._country.errors()
        yield from self._locale.errors()

    def warnings(self) -> Iterator[Problem]:
        remedy = "Their pooled scores are empty. Name other evidence with --conversion."
        if self._set is None:
            cause = f"No conversion set covers {self._instrument} for {self._reference}, "
            cause += "so rows from other countries cannot be pooled."
            yield Problem("no-evidence", self._name, cause, remedy)
            return
        versions = {each: self._set.version_of(each.country, each.locale) for each in self._rows}
        if uncovered := [origin for origin, version in versions.items() if version is None]:
            counts = [f"{_described(origin)}: {self._rows[origin]:,}" for origin in uncovered]
            cause = f"{self._set.id} does not cover some rows ({some_of(counts, 12)})."
            yield Problem("no-evidence", self._name, cause, remedy)
        covered = [self._set.versions[version] for version in versions.values() if version]
        if covered and not self._locale.is_given:
            assumed = sorted(f"{version.locales[0]} in {version.country}" for version in covered)
            cause = (
                "With no column for the language, everyone is taken to have answered in the one "
                f"that {self._set.id} covers: {', '.join(assumed)}."
            )
            remedy = "If some did not, name a column with --locale-column."
            yield Problem("assumed-locale", self._name, cause, remedy)


def _described(origin: Origin) -> str:
    if not origin.country:
        return "no country"
    language = "" if origin.locale is None else f" in {origin.locale or 'no stated language'}"
    return origin.country + language


class _Field:
    """A column or a constant, as tidy codes; empty where it is blank or not understood."""

    def __init__(
        self,
        table: Table,
        column_map: ColumnMap,
        name: FieldName,
        parse: Callable[[str], str | None],
    ) -> None:
        self._table, self._map, self._name, self._parse = table, column_map, name, parse
        self._column = find_field(table, name, column_map)
        self._constant = column_map.constants.get(name)
        self._unknown = Tally()
        self.is_given = bool(self._column or self._constant)
        if self._constant and self._code(self._constant) is None:
            cause = f"{quoted(self._constant)} is not a {name}."
            remedy = f"Write a code such as {_EXAMPLES[name]}."
            raise CrosspromError(Problem(f"unknown-{name}", "the map", cause, remedy))

    def read(self, batch: Batch) -> pa.Array:
        if self._column is None:
            code = self._code(self._constant or "") or ""
            return texts_at([code], np.zeros(len(batch), np.int64))
        cells, positions = distinct_cells(batch.column(self._column))
        codes = [self._code(cell) for cell in cells]
        if None in codes:
            is_unknown = np.array([code is None for code in codes])
            self._unknown.add(batch, self._column, is_unknown[positions])
        return texts_at([code or "" for code in codes], positions)

    def errors(self) -> Iterator[Problem]:
        name, example = self._name, _EXAMPLES[self._name]
        for value, seen in self._unknown.in_order():
            cause = f"{quoted(value)} is not a {name}.{seen.elsewhere()}"
            remedy = (
                f"Write a code such as {example}, or say in a map what it stands for: "
                f"values: {{{name}: {{{quoted(value)}: {example}}}}}"
            )
            yield Problem(f"unknown-{name}", self._table.where(*seen.places[0]), cause, remedy)

    def _code(self, cell: str) -> str | None:
        meaning = self._map.recoded(self._name, cell)
        return "" if is_blank(meaning) else self._parse(meaning)

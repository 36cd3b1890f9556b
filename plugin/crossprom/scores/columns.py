"""Scores, pooled scores and their statuses as columns of text."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crossprom.files.arrow_text import index_array, index_values, text_array
from crossprom_scoring.evaluate import Codes, Exact, Integers, score_answers
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.lowering import formulas
from crossprom_scoring.pooling import STATUSES, Origin, Pooling


@dataclass(frozen=True, slots=True)
class Origins:
    """The country and language of every row, with each distinct pair held once."""

    distinct: tuple[Origin, ...]
    of_row: Integers

    @classmethod
    def of(cls, countries: pa.Array, locales: pa.Array | None = None) -> "Origins":
        """From tidy codes. Without locales, each country's covered version is assumed."""
        country_names, by_country = _distinct(countries)
        if locales is None:
            return cls(tuple(Origin(country, None) for country in country_names), by_country)
        locale_names, by_locale = _distinct(locales)
        pairs, of_row = np.unique(by_country * len(locale_names) + by_locale, return_inverse=True)
        positions = (divmod(pair, len(locale_names)) for pair in pairs.tolist())
        return cls(tuple(Origin(country_names[c], locale_names[n]) for c, n in positions), of_row)


def score_column_names(instrument: Instrument, rule: str | None, *, pooled: bool) -> list[str]:
    """The columns that ``score_columns`` gives, in its order."""
    endings = ("", "_pooled", "_pooling") if pooled else ("",)
    names = [each.name + end for each in formulas(instrument, rule).values() for end in endings]
    return [*names, instrument.column("rule")] if instrument.rules else names


def score_columns(
    instrument: Instrument,
    answers: Mapping[str, Codes],
    rule: str | None = None,
    pooling: Pooling | None = None,
    origins: Origins | None = None,
) -> dict[str, pa.Array]:
    """Every score by its column's name. Where there is no score, the cell is empty text."""
    columns = {}
    for name, scores in score_answers(instrument, answers, rule).items():
        column = instrument.column(name)
        columns[column] = score_text(scores)
        if pooling and origins:
            columns |= pooled_columns(instrument, name, scores, pooling, origins)
    if used := rule or instrument.default_rule:
        rows = len(next(iter(answers.values())))
        columns[instrument.column("rule")] = _chosen([used], np.zeros(rows, np.int64))
    return columns


def pooled_columns(
    instrument: Instrument, score: str, scores: Exact, pooling: Pooling, origins: Origins
) -> dict[str, pa.Array]:
    pooled = pooling.pool(instrument.id, score, scores, origins.distinct, origins.of_row)
    column = instrument.column(score)
    return {
        f"{column}_pooled": score_text(pooled.scores),
        f"{column}_pooling": _chosen([*STATUSES, ""], pooled.status.astype(np.int64)),
    }


def score_text(scores: Exact) -> pa.Array:
    """With all of the score's decimals, such as ``45.00``."""
    absent = np.iinfo(np.int64).min
    values, positions = _distinct(index_array(np.where(scores.valid, scores.scaled(), absent)))
    unit, decimals = 10**scores.decimals, scores.decimals
    return _chosen(["" if v == absent else f"{v / unit:.{decimals}f}" for v in values], positions)


def _distinct(column: pa.Array | pa.ChunkedArray) -> tuple[list[Any], Integers]:
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    encoded = pc.dictionary_encode(column)
    return encoded.dictionary.to_pylist(), index_values(encoded.indices)


def _chosen(texts: list[str], positions: Integers) -> pa.Array:
    return text_array(texts).take(index_array(positions))

"""Scores, pooled scores and their statuses as columns of text."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crossprom.files.arrow_text import (
    distinct_cells,
    index_array,
    index_values,
    texts_at,
)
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
        country_names, by_country = distinct_cells(countries)
        if locales is None:
            return cls(tuple(Origin(country, None) for country in country_names), by_country)
        locale_names, by_locale = distinct_cells(locales)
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
    columns: dict[str, pa.Array] = {}
    for name, scores in score_answers(instrument, answers, rule).items():
        # A score takes few values, so each is converted and spelled once for each origin.
        parts = [scores.valid.astype(np.int64), scores.numerator, scores.denominator]
        samples, positions = _kinds_of_row([*parts, origins.of_row] if origins else parts)
        few = scores[samples]
        texts = {instrument.column(name): score_text(few)}
        if pooling and origins:
            theirs = Origins(origins.distinct, origins.of_row[samples])
            texts |= pooled_columns(instrument, name, few, pooling, theirs)
        columns |= {column: cells.take(positions) for column, cells in texts.items()}
    if used := rule or instrument.default_rule:
        rows = len(next(iter(answers.values())))
        columns[instrument.column("rule")] = texts_at([used], np.zeros(rows, np.int64))
    return columns


def pooled_columns(
    instrument: Instrument, score: str, scores: Exact, pooling: Pooling, origins: Origins
) -> dict[str, pa.Array]:
    pooled = pooling.pool(instrument.id, score, scores, origins.distinct, origins.of_row)
    column = instrument.column(score)
    return {
        f"{column}_pooled": score_text(pooled.scores),
        f"{column}_pooling": texts_at([*STATUSES, ""], pooled.status.astype(np.int64)),
    }


def score_text(scores: Exact) -> pa.Array:
    """With all of the score's decimals, such as ``45.00``."""
    absent = np.iinfo(np.int64).min
    values, positions = distinct_cells(index_array(np.where(scores.valid, scores.scaled(), absent)))
    unit, decimals = 10**scores.decimals, scores.decimals
    return texts_at(["" if v == absent else f"{v / unit:.{decimals}f}" for v in values], positions)


def _kinds_of_row(parts: Sequence[Integers]) -> tuple[Integers, pa.Array]:
    """One row for each distinct combination of values, and every row's position among those."""
    rows = np.arange(len(parts[0]), dtype=np.int64)
    lows = [int(part.min(initial=0)) for part in parts]
    spans = [int(part.max(initial=0)) - low + 1 for part, low in zip(parts, lows, strict=True)]
    if math.prod(spans) > np.iinfo(np.int64).max:
        return rows, index_array(rows)
    keys = np.zeros_like(rows)
    for part, low, span in zip(parts, lows, spans, strict=True):
        keys *= span
        keys += part - low
    encoded = pc.dictionary_encode(index_array(keys))
    samples = np.zeros(len(encoded.dictionary), np.int64)
    samples[index_values(encoded.indices)] = rows
    return samples, encoded.indices

"""Items that belong to no instrument: columns of whole numbers, to be summed."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise

import numpy as np

from crossprom.analysis.scales import Scale, summed_scale
from crossprom.files.arrow_text import distinct_cells
from crossprom.files.spellings import parse_number
from crossprom.files.tables import Batch, Table
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.study.columns import require_column
from crossprom.workflows.cohort.cells import no_value
from crossprom.workflows.cohort.source import Source
from crossprom.workflows.score.tally import Tally, quoted
from crossprom_scoring.evaluate import BLANK
from crossprom_scoring.phrasing import some_of

_WIDEST = 100
_FAR = 1000
"""Stands for every cell that is not a whole number of a likely size."""


def loose_scale(
    table: Table, batch: Batch, source: Source, missing: Sequence[str]
) -> tuple[Scale, list[str]]:
    """The scale, and notes on what was assumed."""
    columns, reversed_columns = _columns(table, source)
    numbers = np.column_stack([_numbers(batch, column, missing) for column in columns])
    used = np.unique(numbers[np.abs(numbers) < _FAR]).astype(int).tolist()
    lowest, highest = source.range or (min(used, default=0), max(used, default=1))
    unfit = (numbers < lowest) | (numbers > highest)
    Problems(_unfit_cells(table, batch, columns, unfit, source.range)).raise_any()
    _check_range(table, used, lowest, highest, is_stated=bool(source.range))

    turned = np.isin(columns, reversed_columns)
    ranks = np.nan_to_num(np.where(turned, highest - numbers, numbers - lowest), nan=BLANK)
    notes = [f"Reversed before summing: {', '.join(reversed_columns)}."] if turned.any() else []
    if not source.range:
        notes.append(f"Every item is taken to run from {lowest} to {highest}, as the answers do.")
    return summed_scale(columns, ranks.astype(np.int16), lowest, highest), notes


def _columns(table: Table, source: Source) -> tuple[list[str], list[str]]:
    problems, found = Problems(), {}
    for name in (*source.items, *source.reverse):
        with problems.gathering():
            found[name] = require_column(table, name)
    problems.raise_any()
    columns, turned = ([found[name] for name in names] for names in (source.items, source.reverse))
    if len(set(columns)) < max(len(columns), 2):
        cause, remedy = "A scale needs two or more columns, each once.", "Give them as A,B,C."
        problems.add(Problem("bad-items", "--items", cause, remedy))
    for column in turned:
        if column not in columns:
            cause = f"'{column}' is not among the items."
            problems.add(Problem("bad-items", "--reverse", cause, "Add it to --items."))
    problems.raise_any()
    return columns, turned


def _numbers(batch: Batch, column: str, missing: Sequence[str]) -> np.ndarray:
    def value(cell: str) -> float:
        if no_value(cell, missing):
            return np.nan
        number = parse_number(cell)
        is_likely = number is not None and abs(number) < _FAR and not number % Decimal(1)
        return float(number or 0) if is_likely else _FAR

    cells, positions = distinct_cells(batch.column(column))
    return np.array(list(map(value, cells)), dtype=float)[positions]


def _unfit_cells(
    table: Table,
    batch: Batch,
    columns: Sequence[str],
    unfit: np.ndarray,
    span: tuple[int, int] | None,
) -> Iterator[Problem]:
    tally = Tally()
    for column, rows in zip(columns, unfit.T, strict=True):
        tally.add(batch, column, rows)
    expected = f"a whole number from {span[0]} to {span[1]}" if span else "a small whole number"
    for value, seen in tally.in_order():
        cause = f"{quoted(value)} is not {expected}.{seen.elsewhere()}"
        remedy = "If it stands for no answer, name it with --missing; otherwise correct it."
        yield Problem("unknown-answer", table.where(*seen.places[0]), cause, remedy)


def _check_range(
    table: Table, used: Sequence[int], lowest: int, highest: int, *, is_stated: bool
) -> None:
    """A 9 or a -1 among the answers 0 to 4 is most likely a code for no answer."""
    has_outlier = lowest < 0 or any(high - low > 2 for low, high in pairwise(used))
    if (has_outlier and not is_stated) or not 0 < highest - lowest <= _WIDEST:
        held = some_of(list(map(str, used)), 12) or "nothing"
        cause = f"The items hold {held}, which is no plain range."
        remedy = "Name the codes for no answer with --missing, or the true range with --range."
        raise CrosspromError(Problem("doubtful-range", table.name, cause, remedy))

"""Converting scores that come without their items."""

from fractions import Fraction

import numpy as np
import pyarrow as pa

from crossprom.files.arrow_text import distinct_cells
from crossprom.files.spellings import is_blank, parse_number
from crossprom.files.tables import Batch, Table
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.scores.columns import pooled_columns
from crossprom.study.columns import find_scores
from crossprom.workflows.score.origins import OriginColumns
from crossprom.workflows.score.request import Plan
from crossprom.workflows.score.tally import Tally, quoted
from crossprom_scoring.evaluate import Exact
from crossprom_scoring.lowering import formulas
from crossprom_scoring.tree import Formula

_FINEST = 10_000
"""The largest denominator of a score that no answers could have given, such as a mean."""


def convert_scores(table: Table, plan: Plan) -> tuple[dict[str, pa.Array], list[Problem]]:
    """The ``_pooled`` and ``_pooling`` columns of each score in the table, and the warnings."""
    instrument, pooling, batch = plan.instrument, plan.pooling, table.whole()
    assert pooling
    known = formulas(instrument, plan.rule)
    found = find_scores(table, instrument.id, list(known), plan.column_map)
    if not found:
        cause = f"No column holds a score of {instrument.id}."
        remedy = f"Use the names {', '.join(f.name for f in known.values())}, or a map's 'scores'."
        raise CrosspromError(Problem("no-scores", table.name, cause, remedy))
    reader = OriginColumns(table, plan.column_map, pooling, instrument.id)
    origins = reader.read(batch)
    problems, columns = Problems(reader.errors()), dict[str, pa.Array]()
    for score, column in found.items():
        with problems.gathering():
            items = len(instrument.items_of(score, plan.rule))
            scores = _read_scores(table, batch, column, known[score], items)
            columns |= pooled_columns(instrument, score, scores, pooling, origins)
    problems.raise_any()
    return columns, list(reader.warnings())


def _read_scores(table: Table, batch: Batch, column: str, formula: Formula, items: int) -> Exact:
    cells, positions = distinct_cells(batch.column(column))
    values = [_unrounded(cell, formula, items) for cell in cells]
    valid = np.array([value is not None for value in values], np.bool_)
    tally = Tally()
    tally.add(batch, column, ~(valid | np.array(list(map(is_blank, cells)), np.bool_))[positions])
    span = f"{float(formula.lowest):g} to {float(formula.highest):g}"
    Problems(
        Problem(
            "unknown-score",
            table.where(*seen.places[0]),
            f"{quoted(value)} is not a score from {span}.{seen.elsewhere()}",
            "Correct it, or leave it empty.",
        )
        for value, seen in tally.in_order()
    ).raise_any()
    parts = np.array([(value or 0).as_integer_ratio() for value in values], np.int64).reshape(-1, 2)
    return Exact(valid[positions], parts[positions, 0], parts[positions, 1], formula.decimals)


def _unrounded(cell: str, formula: Formula, items: int) -> Fraction | None:
    """55.56 is taken for the 500/9 that nine answers give, so that it converts as they would."""
    number = parse_number(cell)
    if number is None or not formula.lowest <= Fraction(number) <= formula.highest:
        return None
    mean = Fraction(number).limit_denominator(items)
    is_rounded_mean = 2 * abs(mean - Fraction(number)) * 10 ** max(formula.decimals, 2) <= 1
    return mean if is_rounded_mean else Fraction(number).limit_denominator(_FINEST)

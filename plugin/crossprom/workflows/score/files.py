"""From a file of answers to a file of scores, which appears whole or not at all."""

import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import BinaryIO

import pyarrow as pa

from crossprom.files.ahead import one_ahead
from crossprom.files.csv_output import save_csv, write_csv
from crossprom.files.output import refuse_overwriting, whole_file
from crossprom.files.tables import ReadOptions
from crossprom.problems import CrosspromError, Problem
from crossprom.progress import tracking
from crossprom.workflows.score.request import Request, plan_for
from crossprom.workflows.score.scorer import Scorer, holds_numbers
from crossprom_scoring.phrasing import some_of

_DELIMITERS = {".csv": ",", ".txt": ",", "": ",", ".tsv": "\t", ".tab": "\t"}
_PLAIN_NUMBER = re.compile(r"0|-?[1-9][0-9]{0,8}|-?(0|[1-9][0-9]{0,8})\.[0-9]{0,5}[1-9]")
"""A number that Excel shows just as it is written."""


@dataclass(frozen=True)
class Scored:
    rows: int
    warnings: Sequence[Problem]


def score_file(
    path: Path, request: Request, output: Path | BinaryIO, options: ReadOptions | None = None
) -> Scored:
    """Write the table with its scores added: to a stream as CSV, or to a file as its name says."""
    if isinstance(output, Path):
        _check_output(output, path, *request.wording)
    plan = plan_for(request)
    table = plan.open(path, options)
    scorer, warnings = Scorer(table, plan), list[Problem]()
    names = [*scorer.kept, *scorer.added]

    def batches() -> Iterator[pa.Table]:
        # With no id beside it, an empty row may be an empty form, known only by its place.
        read = one_ahead(table.batches(keep_empty=scorer.has_only_items))
        scored = (
            pa.table([*each.cells.columns, *scorer.score(each)], names=names) for each in read
        )
        with tracking(f"Scoring {path.name}") as advance:
            for batch in one_ahead(scored):
                yield batch
                advance(len(batch))
        warnings.extend(scorer.finish())

    if not isinstance(output, Path):
        rows = _send_csv(output, names, batches())
    elif output.suffix.lower() == ".xlsx":
        rows = _save_workbook(output, names, scorer.added, batches())
    else:
        rows = save_csv(output, names, batches(), delimiter=_DELIMITERS[output.suffix.lower()])
    if scorer.unanswered:
        numbers = some_of(list(map(str, scorer.unanswered)))
        cause = f"These rows hold no answer, and are kept with no score: {numbers}."
        remedy = "If one is a note or a row of units, take it out before you count."
        warnings.append(Problem("unanswered-rows", table.name, cause, remedy))
    if not rows:
        cause = "The table has no rows below its header."
        warnings.append(Problem("no-rows", table.name, cause, "Check that it is the right file."))
    return Scored(rows, warnings)


def _check_output(output: Path, *inputs: Path) -> None:
    refuse_overwriting(output, *inputs)
    if output.suffix.lower() not in (*_DELIMITERS, ".xlsx"):
        cause = f"Scores cannot be written as {output.suffix}."
        remedy = "End the name in .csv, .tsv or .xlsx."
        raise CrosspromError(Problem("unknown-format", str(output), cause, remedy))


def _send_csv(stream: BinaryIO, names: Sequence[str], batches: Iterable[pa.Table]) -> int:
    """By way of a draft, so that a fault in the last row leaves no partial result in a pipe."""
    with tempfile.TemporaryFile() as draft:
        rows = write_csv(draft, names, batches)
        draft.seek(0)
        shutil.copyfileobj(draft, stream)
    stream.flush()
    return rows


def _save_workbook(
    path: Path, names: Sequence[str], added: Sequence[str], batches: Iterable[pa.Table]
) -> int:
    from crossprom.files.workbooks import Sheet, Value, workbook_bytes

    tables, columns = list(batches), list[Sequence[Value]]()
    for position, name in enumerate(names):
        cells = [cell for table in tables for cell in table.column(position).to_pylist()]
        is_score = name in added and holds_numbers(name)
        if is_score or all(_PLAIN_NUMBER.fullmatch(cell) for cell in set(cells) - {""}):
            columns.append([Decimal(cell) if cell else None for cell in cells])
        else:
            columns.append(cells)
    content = workbook_bytes([Sheet("scores", names, zip(*columns, strict=True))])
    with whole_file(path) as handle:
        handle.write(content)
    return len(columns[0])

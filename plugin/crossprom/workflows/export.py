"""Exporting a study's responses."""

from dataclasses import dataclass
from pathlib import Path

from crossprom.exports.table import ResponseTable
from crossprom.files.csv_output import save_csv
from crossprom.files.output import refuse_overwriting
from crossprom.files.spellings import parse_country
from crossprom.problems import CrosspromError, Problem
from crossprom.store.database import open_store
from crossprom.study.folder import StudyFolder


@dataclass(frozen=True)
class Exported:
    rows: int
    set_aside: list[Problem]


def export(study: StudyFolder, output: Path, to: str | None = None) -> Exported:
    refuse_overwriting(output, study.store_path, study.document.path)
    country = parse_country(to) if to else None
    if to and not country:
        cause, remedy = f"'{to}' is not a country.", "Give its two-letter code, such as DK."
        raise CrosspromError(Problem("unknown-country", "--to", cause, remedy))
    with open_store(study.store_path) as store, store.snapshot():
        table = ResponseTable(study, store, pooling=study.pooling_to(country) if country else None)
        rows = save_csv(output, [column.name for column in table.columns], table.batches())
    return Exported(rows, [each.problem() for each in table.set_aside])

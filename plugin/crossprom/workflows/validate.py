"""``validate``: the statistics of a validation paper, as a report and as data."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from crossprom.analysis.comparators import parse_comparator
from crossprom.analysis.results import REPORT_FILE, RESULTS_FILE, Results, results_bytes
from crossprom.analysis.validation import Design, Validation
from crossprom.analysis.validation_report import validation_report
from crossprom.files.output import write_files
from crossprom.problems import Problem, Problems
from crossprom.workflows.cohort.load import load_cohort, scale_ids
from crossprom.workflows.cohort.source import Source, Wanted


@dataclass(frozen=True)
class Validated:
    results: Results
    warnings: Sequence[Problem]


def validate(
    source: Source, output: Path, design: Design, compare: Sequence[str] = ()
) -> Validated:
    """``compare`` holds the comparators as the user wrote them."""
    problems, comparators = Problems(), []
    scales = scale_ids(source) if compare else []
    for text in compare:
        with problems.gathering():
            comparators.append(parse_comparator(text, scales))
    problems.raise_any()
    wanted = Wanted(design.group, [*design.describe, *(each.column for each in comparators)])
    cohort = load_cohort(source, wanted)
    validation = Validation(cohort, replace(design, comparators=comparators))
    results = validation.results()
    page = validation_report(results, validation.retested)
    write_files(
        {output / RESULTS_FILE: results_bytes(results), output / REPORT_FILE: page.encode()}
    )
    return Validated(results, cohort.warnings)

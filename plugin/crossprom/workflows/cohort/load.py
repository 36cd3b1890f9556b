"""From a source to a cohort."""

from dataclasses import replace

from crossprom.analysis.cohort import Cohort
from crossprom.catalog.instruments import load_instrument
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.study.folder import open_study
from crossprom.workflows.cohort.from_store import read_store
from crossprom.workflows.cohort.from_table import read_table
from crossprom.workflows.cohort.source import Source, Wanted
from crossprom_scoring.phrasing import use_one_of


def load_cohort(source: Source, wanted: Wanted) -> Cohort:
    Problems(source.conflicts()).raise_any()
    cohort = read_table(source.file, source, wanted) if source.file else read_store(source, wanted)
    known, chosen = [scale.id for scale in cohort.scales], {name.lower() for name in source.scale}
    Problems(
        Problem("unknown-scale", "--scale", f"There is no scale '{name}'.", use_one_of(known))
        for name in sorted(chosen - set(known))
    ).raise_any()
    cohort = replace(cohort, scales=[s for s in cohort.scales if s.id in (chosen or known)])
    if not (cohort.scales and len(cohort.answered())):
        cause, remedy = "There are no answers to analyse.", "Check that this is the right source."
        raise CrosspromError(Problem("no-answers", cohort.source, cause, remedy))
    return cohort


def scale_ids(source: Source) -> list[str]:
    """The scales that the source can have, known before any answer is read."""
    Problems(source.conflicts()).raise_any()
    if not source.file:
        instruments = open_study(source.study).instruments.values()
        return [name for used in instruments for name in used.instrument.scores]
    return list(load_instrument(source.instrument).scores) if source.instrument else ["total"]

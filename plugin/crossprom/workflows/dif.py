"""``dif``: whether groups can be pooled, and the tables that convert between them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from crossprom.analysis.cohort import Cohort
from crossprom.analysis.derived_set import SET_FILE, derive_set, set_bytes
from crossprom.analysis.dif import Settings, analyse
from crossprom.analysis.dif_report import dif_report
from crossprom.analysis.fixed_terms import parse_terms
from crossprom.analysis.grouping import Grouping, group_by, group_by_version
from crossprom.analysis.results import REPORT_FILE, RESULTS_FILE, Results, plain, results_bytes
from crossprom.files.output import write_files
from crossprom.problems import CrosspromError, Problem
from crossprom.workflows.cohort.load import load_cohort
from crossprom.workflows.cohort.source import Source, Wanted
from crossprom_scoring.conversion import ConversionSet
from crossprom_scoring.phrasing import some_of
from crossprom_scoring.psychometrics.criteria import CRITERIA
from crossprom_scoring.psychometrics.estimation import attempt


@dataclass(frozen=True)
class Question:
    """The attributes bear the names of the options."""

    group: str | None = None
    visit: str | None = None
    reference: str | None = None
    criterion: str = "tests"
    terms: str | None = None
    draws: int = 500
    seed: int = 1


@dataclass(frozen=True)
class Compared:
    results: Results
    warnings: Sequence[Problem]


def dif(source: Source, output: Path, question: Question) -> Compared:
    cohort = _one_response_each(load_cohort(source, Wanted(question.group)), question.visit)
    grouping = _grouping(cohort, question.group)
    if unknown := int((grouping.membership < 0).sum()):
        note = f"Persons left out for having no {grouping.column}: {unknown:,}."
        cohort = replace(cohort, notes=[*cohort.notes, note])
    settings = Settings(
        _reference(cohort, grouping, question.reference),
        CRITERIA[question.criterion],
        parse_terms(question.terms, cohort.scales) if question.terms else {},
        question.draws,
        question.seed,
    )
    results = analyse(cohort, grouping, settings)

    files, warnings = {}, list(cohort.warnings)
    derived = attempt(derive_set, results, cohort, grouping)
    if isinstance(derived, ConversionSet):
        files[output / SET_FILE] = set_bytes(derived)
        versions = {name: version.model_dump() for name, version in derived.versions.items()}
        results["conversion_set"] = plain(
            {"file": SET_FILE, "id": derived.id, "versions": versions}
        )
        warnings += _assumed_languages(cohort, derived, output)
    else:
        results["conversion_set"] = plain(derived)
        warnings += _stale_set(output)
    files[output / RESULTS_FILE] = results_bytes(results)
    files[output / REPORT_FILE] = dif_report(results).encode()
    write_files(files)
    return Compared(results, warnings)


def _one_response_each(cohort: Cohort, visit: str | None) -> Cohort:
    notes = list(cohort.notes)
    if visit:
        visit = cohort.visit(visit, "--visit")
        cohort = cohort.at(visit)
        notes.append(f"Only the visit {visit} is used.")
    answered = cohort.answered()
    chosen = answered.one_each()
    if empty := len(cohort) - len(answered):
        notes.append(f"Responses left out for holding no answer: {empty:,}.")
    if later := len(answered) - len(chosen):
        notes.append(f"Each person's earliest response is used; others left out: {later:,}.")
    if not visit and len(cohort.visits) > 1 and len(answered) == len(chosen):
        notes.append("No person was recognised at two visits. If some were, name one with --visit.")
    return replace(chosen, notes=notes)


def _grouping(cohort: Cohort, column: str | None) -> Grouping:
    grouping = group_by(cohort, column) if column else group_by_version(cohort)
    if len(grouping.names) < 2:
        found = f"only {grouping.names[0]}" if grouping.names else "no values"
        cause = f"There are no two groups to compare: {grouping.column} has {found}."
        remedy = "Name the column that holds the groups with --group."
        raise CrosspromError(Problem("one-group", cohort.source, cause, remedy))
    return grouping


def _reference(cohort: Cohort, grouping: Grouping, wanted: str | None) -> str:
    if wanted is None:
        return grouping.named(cohort.reference_country or "") or grouping.names[0]
    if found := grouping.named(wanted):
        return found
    cause, remedy = f"There is no group '{wanted}'.", f"Use one of: {some_of(grouping.names, 12)}."
    raise CrosspromError(Problem("unknown-group", "--reference", cause, remedy))


def _assumed_languages(cohort: Cohort, derived: ConversionSet, output: Path) -> list[Problem]:
    if (cohort.columns["locale"] != "").any():
        return []
    assumed = ", ".join(
        f"{each.locales[0]} in {each.country}" for each in derived.versions.values()
    )
    cause = f"With no column called locale, the forms' languages are taken to be {assumed}."
    remedy = "If they were others, correct them under versions."
    return [Problem("assumed-locale", str(output / SET_FILE), cause, remedy)]


def _stale_set(output: Path) -> list[Problem]:
    """It is not removed, since a study may name it."""
    if not (output / SET_FILE).exists():
        return []
    cause = "This set is from an earlier analysis, and does not belong to the new report."
    remedy = "Give each analysis a folder of its own."
    return [Problem("stale-conversion", str(output / SET_FILE), cause, remedy)]

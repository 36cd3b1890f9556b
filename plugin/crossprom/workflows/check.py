"""Trying out everything that a study's folder holds, without writing or connecting."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from crossprom.catalog.instruments import built_in_ids
from crossprom.problems import Problem, Problems
from crossprom.reporting.roster import starting_dates
from crossprom.study.folder import StudyFolder
from crossprom.study.id_pattern import matches
from crossprom.study.routes import sought_columns
from crossprom.workflows.build import build_study
from crossprom.workflows.wording.exchange import study_doubts
from crossprom_scoring.lowering import formulas
from crossprom_scoring.phrasing import some_of, suggestion
from crossprom_scoring.pooling import Origin, Status


@dataclass(frozen=True)
class Outlook:
    """How the scores that one site collects in one language will pool."""

    site: str
    locale: str
    instrument: str
    scores: dict[Status, list[str]]


@dataclass(frozen=True)
class Checked:
    outlook: tuple[Outlook, ...]
    remarks: tuple[Problem, ...]


def check_study(study: StudyFolder) -> Checked:
    """Raises ``CrosspromError`` with all that would stop a later command, and doubts on wording."""
    settings, problems, remarks = study.settings, Problems(), Problems()
    # A site with a map collects on a form of its own, so it needs no wording.
    if built_here := [name for name, site in settings.sites.items() if not site.map]:
        with problems.gathering():
            remarks.add(*build_study(study, built_here).remarks)
    with problems.gathering():
        remarks.add(*_unfitting_ids(study, (each.participant for each in starting_dates(study))))
    for name in settings.sites:
        with problems.gathering():
            sought_columns(study, name)
    problems.add(*_unknown_parents(study), *study_doubts(study))
    problems.raise_any()
    return Checked(tuple(_outlook(study)), (*remarks, *_remarks(study)))


def _unfitting_ids(study: StudyFolder, ids: Iterable[str]) -> Iterator[Problem]:
    pattern = study.settings.participant_pattern
    if pattern and (odd := [each for each in dict.fromkeys(ids) if not matches(pattern, each)]):
        cause = f"participant_pattern does not fit the listed {some_of(odd)}."
        remedy = f"Correct the pattern, or the ids in {study.settings.participants}."
        yield study.document.problem("unfitting-id", ("participant_pattern",), cause, remedy)


def _unknown_parents(study: StudyFolder) -> Iterator[Problem]:
    """With a misspelt parent, patients would be asked a short form's items twice."""
    for name, used in study.instruments.items():
        known = sorted({*built_in_ids(), *study.instruments} - {name})
        if (parent := used.instrument.parent) and parent.id not in known:
            cause = f"Its parent '{parent.id}' is neither built in nor in the study."
            remedy = suggestion(parent.id, known, "Add that instrument, or remove parent.")
            yield Problem("unknown-parent", str(used.path), cause, remedy)


def _remarks(study: StudyFolder) -> Iterator[Problem]:
    settings, document = study.settings, study.document
    for name, site in settings.sites.items():
        if not (site.server or site.files):
            cause = "Nothing says where this site's answers will come from."
            yield document.problem("no-source", ("sites", name), cause, "Add server or files.")
    for position, name in enumerate(study.instruments):
        if not any(name in study.reported_at(visit) for visit in settings.visits):
            cause, remedy = f"No visit has {name}.", "Add it to a visit, or remove it."
            yield document.problem("unused-instrument", ("instruments", position), cause, remedy)
    if len({site.country for site in settings.sites.values()}) > 1 and not study.pooling:
        cause = "The sites are in several countries, but exports will not say which scores pool."
        yield document.problem("no-reference", (), cause, "Add reference_country.")


def _outlook(study: StudyFolder) -> Iterator[Outlook]:
    if study.pooling is None:
        return
    for name, site in study.settings.sites.items():
        for locale in site.locales:
            for instrument, used in study.instruments.items():
                scores: dict[Status, list[str]] = {}
                for score in formulas(used.instrument, used.rule):
                    route = study.pooling.route(instrument, score, Origin(site.country, locale))
                    scores.setdefault(route.status, []).append(score)
                yield Outlook(name, locale, instrument, scores)

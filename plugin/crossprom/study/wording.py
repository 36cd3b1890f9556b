"""A study's approved wording, and which wording its forms use."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from crossprom.files.output import write_files
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.study.folder import StudyFolder
from crossprom.wording.completion import as_wording, left_in_english
from crossprom.wording.doubts import doubts, practice_in_disguise
from crossprom.wording.drafts import Draft
from crossprom.wording.faults import faults
from crossprom.wording.locales import language_of
from crossprom.wording.phrases import phrase_file, read_phrases
from crossprom.wording.practice import practice_wording
from crossprom.wording.texts import Wording, all_keys
from crossprom.wording.versions import Approval, Version, newest_version, read_version

FOLDER = "wording"
_PHRASE_FOLDER = "form-strings"  # with a hyphen, which no instrument's id has


@dataclass(frozen=True)
class Approved:
    version: Version
    previous: Version | None
    """The newest version before, which is the same one if the wording has not changed."""
    files: dict[Path, bytes]
    """Those that change; none if all of this was known."""
    doubts: list[Problem]


def site_wording(study: StudyFolder, instrument: str, locales: Sequence[str]) -> dict[str, Wording]:
    """By locale. Practice wording fills in only if the study says ``practice: true``."""
    found, problems = {}, Problems()
    for locale in locales:
        with problems.gathering():
            found[locale] = _wording(study, instrument, locale)
    problems.raise_any()
    return found


def approve(
    study: StudyFolder, instrument: str, draft: Draft, approval: Approval, *, dry_run: bool = False
) -> Approved:
    """Make the draft the wording that forms use from now on, or raise all that is wrong with it."""
    used = study.instruments[instrument]
    problems = Problems(faults(draft, used.instrument, used.without))
    problems.add(*practice_in_disguise(draft, used.instrument, used.path))
    problems.raise_any()
    previous = own_version(study, instrument, draft.locale)
    texts = {key: draft.texts[key] for key in all_keys(used.instrument) if draft.texts.get(key)}
    version = _following(previous, Version(instrument, 1, replace(draft, texts=texts), (approval,)))
    files = {}
    if previous is None or version.file_content() != previous.file_content():
        path = _folder(study, instrument, draft.locale) / version.file_name
        files[path] = version.file_content()
    phrase_path = _phrase_path(study, draft.locale)
    phrases = read_phrases(phrase_path)
    if changed := {k: text for k, text in draft.phrases.items() if text and text != phrases.get(k)}:
        files[phrase_path] = phrase_file(phrases | changed)
    if not dry_run:
        write_files(files)
    return Approved(version, previous, files, wording_doubts(study, instrument, draft))


def own_version(study: StudyFolder, instrument: str, locale: str) -> Version | None:
    """The newest that was approved for exactly this locale."""
    version = newest_version(_folder(study, instrument, locale))
    if version and (version.instrument, version.draft.locale) != (instrument, locale):
        cause = (
            f"The file is of {version.instrument} in {version.draft.locale}, not of this folder."
        )
        remedy = "Move it back. To use it here, give it to crossprom wording import."
        raise CrosspromError(Problem("edited-wording", version.draft.name, cause, remedy))
    return version


def version_in_use(study: StudyFolder, instrument: str, locale: str) -> Version | None:
    """The locale's own, or else its parent's if the study allows that."""
    versions = (own_version(study, instrument, each) for each in _lineage(study, locale))
    return next(filter(None, versions), None)


def all_versions(study: StudyFolder, instrument: str) -> list[Version]:
    """In every language, the superseded ones too."""
    versions = map(read_version, (study.root / FOLDER / instrument).glob("*/v[0-9]*.yaml"))
    return sorted(versions, key=lambda version: (version.draft.locale, version.number))


def study_phrases(study: StudyFolder, locale: str) -> dict[str, str]:
    """The study's replacements for the form's own strings."""
    paths = (_phrase_path(study, each) for each in reversed(_lineage(study, locale)))
    return {key: text for path in paths for key, text in read_phrases(path).items()}


def wording_doubts(study: StudyFolder, instrument: str, draft: Draft) -> list[Problem]:
    used = study.instruments[instrument]
    source = own_version(study, instrument, draft.source_locale) if draft.source_locale else None
    return doubts(draft, used.instrument, used.path, source.draft.texts if source else None)


def _wording(study: StudyFolder, instrument: str, locale: str) -> Wording:
    used, phrases = study.instruments[instrument], study_phrases(study, locale)
    version = version_in_use(study, instrument, locale)
    if version is None:
        if not study.settings.practice:
            raise CrosspromError(_no_wording(study, instrument, locale))
        return replace(practice_wording(used.instrument, used.path, locale), phrases=phrases)
    draft = replace(version.draft, locale=locale, phrases=phrases)
    wording = as_wording(draft, used.instrument, used.path, version.id)
    problems = Problems(faults(draft, used.instrument, used.without))
    if not study.settings.practice:
        problems.add(*left_in_english(wording, used.instrument, draft.name))
    problems.raise_any()
    return wording


def _no_wording(study: StudyFolder, instrument: str, locale: str) -> Problem:
    cause = f"The study has no approved wording for {instrument} in {locale}."
    remedy = "Add it with crossprom wording import, or set practice: true to rehearse."
    if own_version(study, instrument, language_of(locale)):
        remedy = (
            f"Import it, or use that in {language_of(locale)}: add use_parent_wording: [{locale}]."
        )
    return study.document.problem("no-wording", ["practice"], cause, remedy)


def _following(previous: Version | None, new: Version) -> Version:
    """New words get the next number. The same words keep theirs, and gain any new approval."""
    if previous is None:
        return new
    if (previous.draft.texts, previous.draft.copyright) != (new.draft.texts, new.draft.copyright):
        return replace(new, number=previous.number + 1)
    known = {(each.by, each.licence) for each in previous.approvals}
    added = tuple(each for each in new.approvals if (each.by, each.licence) not in known)
    return replace(new, number=previous.number, approvals=previous.approvals + added)


def _lineage(study: StudyFolder, locale: str) -> tuple[str, ...]:
    falls_back = locale in study.settings.use_parent_wording
    return (locale, language_of(locale)) if falls_back else (locale,)


def _folder(study: StudyFolder, instrument: str, locale: str) -> Path:
    return study.root / FOLDER / instrument / locale


def _phrase_path(study: StudyFolder, locale: str) -> Path:
    return study.root / FOLDER / _PHRASE_FOLDER / f"{locale}.yaml"

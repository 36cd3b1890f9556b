"""Handing wording out as a sheet, and taking it into a study."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from crossprom.catalog.instruments import instrument_path, load_instrument
from crossprom.files.output import write_files
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.study.folder import StudyFolder, StudyInstrument
from crossprom.study.wording import (
    Approved,
    approve,
    own_version,
    study_phrases,
    version_in_use,
    wording_doubts,
)
from crossprom.study.wording_match import Matched
from crossprom.wording.catalogs import SOURCE_LOCALE
from crossprom.wording.completion import as_wording, left_in_english
from crossprom.wording.drafts import Draft, filled
from crossprom.wording.foreign import ForeignForm
from crossprom.wording.locales import checked_locale, language_of
from crossprom.wording.practice import practice_texts
from crossprom.wording.rows import sheet_rows
from crossprom.wording.sheets import Heading, sheet_bytes
from crossprom.wording.versions import Approval, Version
from crossprom.workflows.wording.reading import Matching, in_locale, match_content, open_wording
from crossprom_scoring.phrasing import some_of


@dataclass(frozen=True)
class Exported:
    strings: int
    version: str | None
    """That of the approved wording which the sheet holds."""
    source: str | None
    """That of the source, unless it is the practice wording."""


@dataclass(frozen=True)
class Incoming:
    """A file's wording, laid over what the study has already."""

    instrument: str
    matched: Matched


def export_sheet(
    study: StudyFolder | None,
    reference: str,
    locale: str,
    output: Path,
    *,
    source_locale: str | None = None,
    per_item: bool = False,
) -> Exported:
    """Practice prompts stand only in the source column, so a sheet left as it is has no wording."""
    used, locale = _instrument(study, reference), checked_locale(locale)
    name, draft, version, source = used.instrument.id, Draft("", locale, {}), None, None
    if study:
        version = version_in_use(study, name, locale)
        if version:
            own = version.draft.locale == locale
            draft = version.draft if own else replace(version.draft, locale=locale, source_texts={})
        draft = replace(draft, phrases=study_phrases(study, locale))
        source = _source(study, name, draft)
    if source_locale:
        source = _named_source(study, name, checked_locale(source_locale, "--source"))
    if not source or source.draft.locale != draft.source_locale:
        draft = replace(draft, source_texts={})
    strings = _write_sheet(used, draft, source, output, per_item)
    return Exported(strings, version.id if version else None, source.id if source else None)


def read_incoming(
    study: StudyFolder,
    path: Path,
    reference: str | None,
    locale: str | None,
    matching: Matching,
    copyright_line: str = "",
) -> Incoming:
    content = in_locale(open_wording(path, matching.dictionary), locale and checked_locale(locale))
    stated = "" if isinstance(content, ForeignForm) else content.instrument
    used = _study_instrument(study, reference or stated)
    matched = match_content(content, used, matching)
    draft = _over_known(study, used, matched.draft)
    if isinstance(content, ForeignForm) and not draft.texts.get("title"):
        draft = replace(draft, texts={**draft.texts, "title": used.instrument.label})
    draft = replace(draft, copyright=copyright_line.strip() or draft.copyright)
    return Incoming(used.instrument.id, replace(matched, draft=draft))


def write_draft(study: StudyFolder, incoming: Incoming, output: Path) -> None:
    """A sheet of what was matched, for a person to complete."""
    used, draft = study.instruments[incoming.instrument], incoming.matched.draft
    source = _source(study, incoming.instrument, draft)
    has_gaps = bool(incoming.matched.unsettled)
    _write_sheet(used, replace(draft, source_texts={}), source, output, per_item=has_gaps)


def import_wording(
    study: StudyFolder, incoming: Incoming, approval: Approval, *, dry_run: bool = False
) -> tuple[Approved, list[Problem]]:
    """With what the user should know, though it does not stop the import."""
    incoming.matched.unsettled.raise_any()
    draft = incoming.matched.draft
    approved = approve(study, incoming.instrument, draft, approval, dry_run=dry_run)
    return approved, [*approved.doubts, *_remarks(study, incoming.instrument, draft)]


def study_doubts(study: StudyFolder) -> Problems:
    """About the approved wording that the sites' forms use."""
    locales = (locale for site in study.settings.sites.values() for locale in site.locales)
    problems = Problems()
    for locale in dict.fromkeys(locales):
        for name in study.instruments:
            with problems.gathering():
                if version := version_in_use(study, name, locale):
                    draft = replace(version.draft, phrases=study_phrases(study, locale))
                    problems.add(*wording_doubts(study, name, draft))
    return problems


def _over_known(study: StudyFolder, used: StudyInstrument, draft: Draft) -> Draft:
    """Strings that a file does not mention stay as they are. One that it leaves empty goes."""
    name = used.instrument.id
    version = version_in_use(study, name, draft.locale)
    known = version.draft if version else Draft("", draft.locale, {})
    texts = {**known.texts, **draft.texts}
    if draft.locale in study.settings.use_parent_wording:
        parent = own_version(study, name, language_of(draft.locale))
        texts = {**(parent.draft.texts if parent else {}), **filled(texts)}
    notes = {k: note for k, note in known.deliberate.items() if texts.get(k) == known.texts.get(k)}
    source_locale, sources = draft.source_locale, dict(draft.source_texts)
    if (
        known.locale == draft.locale
        and known.source_texts
        and source_locale in (known.source_locale, "")
    ):
        source_locale, sources = known.source_locale, {**known.source_texts, **sources}
    elif not sources and (source := _source(study, name, draft)):
        source_locale, sources = source.draft.locale, dict(source.draft.texts)
    return replace(
        draft,
        texts=filled(texts),
        copyright=draft.copyright or known.copyright,
        deliberate=filled({**notes, **draft.deliberate}),
        source_locale=source_locale,
        source_texts=filled(sources),
    )


def _source(study: StudyFolder, instrument: str, draft: Draft) -> Version | None:
    """The language it was translated from before, or else its parent, or else English."""
    falls_back = draft.locale in study.settings.use_parent_wording
    locales = [draft.source_locale, language_of(draft.locale) * falls_back, SOURCE_LOCALE]
    others = (locale for locale in locales if locale not in ("", draft.locale))
    return next(filter(None, (own_version(study, instrument, each) for each in others)), None)


def _named_source(study: StudyFolder | None, instrument: str, locale: str) -> Version:
    if study and (version := own_version(study, instrument, locale)):
        return version
    cause = f"There is no approved wording for {instrument} in {locale} to translate from."
    raise CrosspromError(Problem("no-wording", "--source", cause, "Import it into a study first."))


def _write_sheet(
    used: StudyInstrument, draft: Draft, source: Version | None, output: Path, per_item: bool
) -> int:
    instrument = used.instrument
    sources = source.draft.texts if source else practice_texts(instrument, used.path, SOURCE_LOCALE)
    rows = sheet_rows(instrument, draft, sources, without=used.without, per_item=per_item)
    heading = Heading(instrument.id, draft.locale, source.draft.locale if source else "")
    content = sheet_bytes(output, heading, rows)
    if lost := _work_in(output, draft):
        cause = f"The file holds wording that would be lost: {some_of(lost)}."
        remedy = "Choose another name, or delete the file first."
        raise CrosspromError(Problem("would-overwrite", str(output), cause, remedy))
    write_files({output: content})
    return len(rows)


def _work_in(path: Path, draft: Draft) -> list[str]:
    with suppress(CrosspromError):  # no such file, or not one with wording
        there = open_wording(path)[0] if path.is_file() else draft
        if isinstance(there, ForeignForm):
            return ["a whole form"]
        return [key for key, text in there.texts.items() if text not in ("", draft.texts.get(key))]
    return []


def _remarks(study: StudyFolder, name: str, draft: Draft) -> Iterator[Problem]:
    used = study.instruments[name]
    phrases = {**study_phrases(study, draft.locale), **filled(draft.phrases)}
    wording = as_wording(replace(draft, phrases=phrases), used.instrument, used.path, "")
    yield from left_in_english(wording, used.instrument, draft.name)
    if not draft.copyright:
        cause = "There is no copyright line, so the forms will print none."
        yield Problem(
            "no-copyright", draft.name, cause, "If the licence needs one, add --copyright."
        )


def _instrument(study: StudyFolder | None, reference: str) -> StudyInstrument:
    if study and reference.lower() in study.instruments:
        return study.instruments[reference.lower()]
    path = instrument_path(reference)
    instrument = load_instrument(path)
    alone = StudyInstrument(instrument, path)
    return study.instruments.get(instrument.id, alone) if study else alone


def _study_instrument(study: StudyFolder, reference: str) -> StudyInstrument:
    names = ", ".join(study.instruments)
    if not reference and len(study.instruments) > 1:
        cause = "The file does not say which instrument it is for."
        raise CrosspromError(
            Problem("which-instrument", "ID", cause, f"Put before it one of: {names}.")
        )
    used = _instrument(study, reference or names)
    if used.instrument.id not in study.instruments:
        cause = f"The study does not use {used.instrument.id}."
        remedy = f"Add it to the instruments, or name one of: {names}."
        raise CrosspromError(
            study.document.problem("unknown-instrument", ["instruments"], cause, remedy)
        )
    return used

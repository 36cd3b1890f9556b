"""Reading wording from whichever kind of file a user has."""

import zipfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from crossprom.files.disk import reading
from crossprom.files.tables import header_key, open_table
from crossprom.odk.wording import forms_in_xlsform
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.redcap.fields import CSV_HEADERS, dictionary_in, is_dictionary, read_dictionary
from crossprom.redcap.wording import fields_in_zip, form_in_dictionary, form_in_language_file
from crossprom.study.column_map import load_column_map
from crossprom.study.folder import StudyInstrument
from crossprom.study.wording_match import ChoicesBy, Matched, match_form
from crossprom.wording.catalogs import SOURCE_LOCALE
from crossprom.wording.drafts import Draft
from crossprom.wording.foreign import ForeignForm
from crossprom.wording.locales import language_of
from crossprom.wording.practice import practice_texts
from crossprom.wording.sheets import COLUMNS, draft_in_catalog, draft_in_table, is_sheet
from crossprom.wording.versions import read_version

Content = Draft | ForeignForm
"""One language of a file."""

_KNOWN_COLUMNS = {*COLUMNS, *map(header_key, CSV_HEADERS)}


@dataclass(frozen=True)
class Matching:
    """What the user has said about another program's form."""

    column_map: Path | None = None
    choices_by: ChoicesBy | None = None
    dictionary: Path | None = None


def read_drafts(path: Path, used: StudyInstrument) -> list[Draft]:
    """Each language of a file, whole or not, for telling which code a label stands for."""
    drafts = []
    for content in open_wording(path):
        if isinstance(content, ForeignForm):
            matched = match_form(content, used)
            if not any(match.choices for match in matched.matches):
                refuse_unsettled(matched)
            content = matched.draft
        drafts.append(content)
    return drafts


def refuse_unsettled(matched: Matched) -> None:
    """For the commands that lack the options with which to settle a match."""
    remedy = "Settle that with crossprom wording import --draft SHEET, and give the sheet here."
    Problems(replace(each, remedy=remedy) for each in matched.unsettled).raise_any()


def open_wording(path: Path, dictionary: Path | None = None) -> Sequence[Content]:
    match path.suffix.lower():
        case ".po":
            return [draft_in_catalog(path)]
        case ".yaml" | ".yml":
            return [read_version(path).draft]
        case ".json":
            return [form_in_language_file(path, read_dictionary(dictionary) if dictionary else ())]
    with reading(path):
        is_archive = path.is_file() and zipfile.is_zipfile(path)
    if is_archive and (fields := fields_in_zip(path)) is not None:
        return [form_in_dictionary(str(path), fields)]
    is_workbook = (is_archive and path.suffix.lower() != ".zip") or path.suffix.lower() == ".xls"
    if is_workbook and (forms := forms_in_xlsform(path)):
        return forms
    if is_workbook or not is_archive:
        table = open_table(path, knows=_KNOWN_COLUMNS.__contains__)
        if is_sheet(table):
            return [draft_in_table(table)]
        if is_dictionary(table.columns):
            return [form_in_dictionary(table.name, dictionary_in(table))]
    cause = "This holds no wording that crossprom can read."
    remedy = (
        "Give a sheet with the columns key and text, a PO file, an XLSForm, or from REDCap "
        "a data dictionary, an instrument ZIP or a language file."
    )
    raise CrosspromError(Problem("not-wording", str(path), cause, remedy))


def in_locale(contents: Sequence[Content], locale: str | None) -> Content:
    """The one language of a file that is meant, with its locale filled in."""
    stated = [content.locale for content in contents if content.locale]
    if locale is None:
        if len(contents) == len(stated) == 1:
            return contents[0]
        cause = "The file does not say which language it is in."
        cause = f"The file has several languages: {', '.join(stated)}." if stated else cause
        raise CrosspromError(Problem("which-locale", contents[0].name, cause, "Add --locale."))
    exact = [content for content in contents if content.locale == locale]
    related = [each for each in contents if language_of(each.locale) == language_of(locale)]
    fitting = exact or related or [content for content in contents if not content.locale]
    if len(fitting) != 1:
        cause = f"The file says that it is in {', '.join(stated)}, not in {locale}."
        remedy = "Correct --locale, or the language that the file names."
        raise CrosspromError(Problem("other-locale", contents[0].name, cause, remedy))
    return replace(fitting[0], locale=locale)


def by_locale(paths: Sequence[Path], locales: Sequence[str]) -> Mapping[str, Content]:
    """Files that name their language go to it. The others go to the remaining ones, in order."""
    files, problems = [], Problems()
    for path in dict.fromkeys(paths):
        with problems.gathering():
            files.append(open_wording(path))
    problems.raise_any()
    stated = [content.locale for contents in files for content in contents if content.locale]
    wanted = list(locales or stated)
    remaining = [locale for locale in wanted if locale not in stated]
    found: dict[str, Content] = {}
    for contents in files:
        own: list[str | None] = [each.locale for each in contents if each.locale in wanted]
        for locale in own or [remaining.pop(0) if remaining else None]:
            content = in_locale(contents, locale or (wanted[0] if wanted else None))
            if (other := found.setdefault(content.locale, content)) is not content:
                cause = f"{other.name} already gives the wording in {content.locale}."
                remedy = "Give one file for each --locale."
                raise CrosspromError(Problem("other-locale", content.name, cause, remedy))
    return found


def match_content(
    content: Content, used: StudyInstrument, matching: Matching | None = None
) -> Matched:
    matching, instrument = matching or Matching(), used.instrument
    if isinstance(content, ForeignForm):
        column_map = load_column_map(matching.column_map) if matching.column_map else None
        return match_form(content, used, column_map, matching.choices_by)
    if content.instrument not in ("", instrument.id):
        cause = f"The file is for {content.instrument}, not for {instrument.id}."
        remedy = f"Start from crossprom wording export {instrument.id}."
        raise CrosspromError(Problem("other-instrument", content.name, cause, remedy))
    if content.source_locale:
        return Matched(content)
    # Practice prompts were shown as a guide. They are not what was translated.
    prompts = practice_texts(instrument, used.path, SOURCE_LOCALE)
    sources = {
        k: text for k, text in content.source_texts.items() if text not in ("", prompts.get(k))
    }
    return Matched(replace(content, source_texts=sources))

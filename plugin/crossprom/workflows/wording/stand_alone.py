"""The wording of forms that belong to no study."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from crossprom.problems import Problem, Problems
from crossprom.study.folder import StudyInstrument
from crossprom.wording.completion import as_wording, left_in_english
from crossprom.wording.doubts import doubts, practice_in_disguise
from crossprom.wording.faults import faults, unapproved_name
from crossprom.wording.foreign import ForeignForm
from crossprom.wording.locales import checked_locale
from crossprom.wording.practice import practice_wording
from crossprom.wording.texts import Wording
from crossprom.wording.versions import read_version
from crossprom.workflows.wording.reading import Content, by_locale, match_content, refuse_unsettled


def stand_alone_wording(
    used: StudyInstrument, locales: Sequence[str], files: Sequence[Path], remarks: Problems
) -> dict[str, Wording]:
    """By locale. One that has no file gets practice wording, which makes it a practice form."""
    tags = list(dict.fromkeys(map(checked_locale, locales)))
    contents = by_locale(files, tags)
    approved = {str(path) for path in files if path.suffix.lower() in (".yaml", ".yml")}
    wordings, problems = {}, Problems()
    for locale in tags or list(contents) or ["en"]:
        if content := contents.get(locale):
            with problems.gathering():
                wordings[locale] = _from_file(used, content, content.name in approved, remarks)
            continue
        wordings[locale] = practice_wording(used.instrument, used.path, locale)
        if files:
            cause = f"No file gives the wording in {locale}, so the whole form is for practice."
            remarks.add(Problem("no-wording", "--wording", cause, "Add one, or drop the language."))
    problems.raise_any()
    return wordings


def _from_file(
    used: StudyInstrument, content: Content, is_approved: bool, remarks: Problems
) -> Wording:
    instrument, matched = used.instrument, match_content(content, used)
    refuse_unsettled(matched)
    draft = matched.draft
    if isinstance(content, ForeignForm):
        draft = replace(draft, texts={"title": instrument.label, **draft.texts})
    version = (
        read_version(Path(draft.name)).id if is_approved else f"{draft.locale}-{draft.fingerprint}"
    )
    wording = as_wording(draft, instrument, used.path, version)
    problems = Problems(faults(draft, instrument))
    problems.add(*practice_in_disguise(draft, instrument, used.path))
    problems.add(*left_in_english(wording, instrument, draft.name))
    problems.add(*([] if is_approved else unapproved_name(draft, instrument)))
    problems.raise_any()
    remarks.add(*matched.remarks, *doubts(draft, instrument, used.path))
    return wording

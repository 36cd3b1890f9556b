"""From a sound draft to the wording of a form, which must be in its language throughout."""

from collections.abc import Iterator
from pathlib import Path

from crossprom.problems import Problem
from crossprom.wording.catalogs import SOURCE_LOCALE
from crossprom.wording.drafts import Draft
from crossprom.wording.locales import language_of
from crossprom.wording.phrases import untranslated_phrases
from crossprom.wording.practice import practice_texts
from crossprom.wording.texts import Wording
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.phrasing import some_of


def as_wording(draft: Draft, instrument: Instrument, path: Path, version: str) -> Wording:
    texts = {key: text for key, text in draft.texts.items() if text}
    names = dict(_score_names(texts, instrument, path, draft.locale))
    return Wording(draft.locale, names | texts, version, draft.copyright, draft.phrases)


def left_in_english(wording: Wording, instrument: Instrument, where: str) -> list[Problem]:
    if language_of(wording.locale) == SOURCE_LOCALE:
        return []
    scores = (f"score.{name}" for name, score in instrument.scores.items() if not score.hidden)
    keys = [key for key in scores if key not in wording.texts]
    keys += untranslated_phrases(wording.locale, wording.phrases)
    if not keys:
        return []
    cause = f"The {wording.locale} form would show English for {some_of(keys)}."
    remedy = f"Fill in those rows of: crossprom wording export {instrument.id} --locale "
    return [Problem("partly-english", where, cause, f"{remedy}{wording.locale} -o FILE.xlsx")]


def _score_names(
    texts: dict[str, str], instrument: Instrument, path: Path, locale: str
) -> Iterator[tuple[str, str]]:
    """A questionnaire seldom prints the names of its scores, so they need not be given."""
    built_in = practice_texts(instrument, path, locale)
    shown = [name for name, score in instrument.scores.items() if not score.hidden]
    for name in shown:
        title = texts.get("title") if len(shown) == 1 else None
        if text := built_in.get(f"score.{name}") or texts.get(f"section.{name}") or title:
            yield f"score.{name}", text

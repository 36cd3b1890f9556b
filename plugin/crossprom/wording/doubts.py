"""What may be a slip in wording, or may be meant. A note in ``deliberate`` settles each."""

import re
import unicodedata
from collections.abc import Iterator, Mapping
from pathlib import Path

from crossprom.catalog.instruments import is_built_in
from crossprom.files.spellings import folded
from crossprom.problems import Problem
from crossprom.wording.catalogs import SOURCE_LOCALE
from crossprom.wording.drafts import Draft
from crossprom.wording.locales import language_of
from crossprom.wording.phrases import PHRASE_PREFIX, english_phrases
from crossprom.wording.practice import practice_texts
from crossprom.wording.texts import key_in_use, own_choice_key, required_keys
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.phrasing import some_of

_SAY_WHY = "Correct it, or give the reason in the sheet's column `deliberate`."
_FEWEST_WORDS = 3  # Shorter strings, such as "Sport", are often the same by chance.
_ITEM_NUMBER = re.compile(
    r"\A\W*[a-z]{0,3} ?[0-9]{1,2}[a-z]?[.):](?![0-9])|\A[a-z]{1,3}[0-9]+\w?\s"
)
_THOUSANDS = re.compile(r"(?<![0-9])([1-9][0-9]{0,2})[ ,.'’٬]([0-9]{3})(?![0-9])")
_NUMBER = re.compile(r"[0-9]+(?:[.,٫/][0-9]+)?")


def doubts(
    draft: Draft, instrument: Instrument, path: Path, source_now: Mapping[str, str] | None = None
) -> list[Problem]:
    """``source_now`` is today's approved wording in the language that it was translated from."""
    sources = dict(_with_own_choices(draft.source_texts, instrument))
    practice = practice_texts(instrument, path, SOURCE_LOCALE)
    # A practice prompt leaves numbers out, but those that it has are the original's.
    counted = {key: text for key, text in practice.items() if numbers_in(text)}
    found = [
        *_untranslated(draft, sources),
        *_other_numbers(draft, sources or dict(_with_own_choices(counted, instrument))),
    ]
    for key in _practice_keys(draft, instrument, path):
        if key in _item_keys(instrument) and _is_long(draft.texts[key]):
            found.append((key, "practice-prompt", "This is the practice prompt, word for word."))
    return [
        *(
            draft.problem(c, key, why, _SAY_WHY)
            for key, c, why in found
            if not draft.deliberate.get(key)
        ),
        *_stale(draft, source_now or {}),
        *_lost_placeholders(draft),
    ]


def practice_in_disguise(draft: Draft, instrument: Instrument, path: Path) -> list[Problem]:
    """Too many of the practice prompts for chance."""
    copied, items = _practice_keys(draft, instrument, path), _item_keys(instrument)
    long_items = [key for key in copied if key in items and _is_long(draft.texts[key])]
    length = sum(len(draft.texts.get(key, "")) for key in required_keys(instrument))
    if 4 * len(long_items) <= len(items) and 2 * sum(len(draft.texts[k]) for k in copied) <= length:
        return []
    cause = f"These are practice prompts, not the questionnaire's words: {some_of(copied)}."
    remedy = "Replace them with the wording that the instrument's owner has supplied."
    return [Problem("practice-wording", draft.name, cause, remedy)]


def numbers_in(text: str) -> list[str]:
    """In rising order and in one spelling, whatever the script. An item's number is left out."""
    spaced = re.sub("[¼-¾⅐-⅞]", r" \g<0>", text)  # or 1½ would become 11/2
    plain = _ITEM_NUMBER.sub("", folded(unicodedata.normalize("NFKC", spaced)))
    found = _NUMBER.findall(_THOUSANDS.sub(r"\1\2", plain).replace("\u2044", "/"))
    spelled = (re.sub("[,٫]", ".", number) for number in found)
    return sorted(spelled, key=lambda number: (len(number), number))


def _practice_keys(draft: Draft, instrument: Instrument, path: Path) -> list[str]:
    """The catalogs beside a user's own instrument may well be its real wording."""
    if not is_built_in(path):
        return []
    prompts = [practice_texts(instrument, path, each) for each in (SOURCE_LOCALE, draft.locale)]
    return [
        key
        for key in required_keys(instrument)
        if draft.texts.get(key) and not draft.deliberate.get(key)
        if any(folded(draft.texts[key]) == folded(each.get(key, "")) for each in prompts)
    ]


def _with_own_choices(
    sources: Mapping[str, str], instrument: Instrument
) -> Iterator[tuple[str, str]]:
    """An item's own choice is compared with whichever label the source shows there."""
    yield from sources.items()
    for item in instrument.items.values():
        for code in item.scale.codes:
            if source := sources.get(key_in_use(sources, item, code)):
                yield own_choice_key(item, code), source


def _untranslated(draft: Draft, sources: Mapping[str, str]) -> Iterator[tuple[str, str, str]]:
    language = language_of(draft.locale)
    if language != language_of(draft.source_locale or SOURCE_LOCALE):
        for key, text in draft.texts.items():
            is_words = _is_long(text) or (key.count(".") == 2 and len(text) > 4)
            if key != "title" and is_words and folded(text) == folded(sources.get(key, "")):
                yield key, "untranslated", f"'{text}' is the same as the source."
    if language != SOURCE_LOCALE:
        for key, text in draft.phrases.items():
            if _is_long(text) and text == english_phrases().get(key):
                yield PHRASE_PREFIX + key, "untranslated", f"'{text}' is still in English."


def _other_numbers(draft: Draft, sources: Mapping[str, str]) -> Iterator[tuple[str, str, str]]:
    for key, text in draft.texts.items():
        if text and key != "title" and sources.get(key):
            ours, theirs = numbers_in(text), numbers_in(sources[key])
            if ours != theirs:
                here, there = (", ".join(numbers) or "none" for numbers in (ours, theirs))
                yield (
                    key,
                    "other-numbers",
                    f"The numbers differ: {here} here, {there} in the source.",
                )


def _stale(draft: Draft, source_now: Mapping[str, str]) -> Iterator[Problem]:
    if source_now and draft.source_texts:
        keys = dict.fromkeys([*source_now, *draft.source_texts])
        if changed := [key for key in keys if source_now.get(key) != draft.source_texts.get(key)]:
            cause = f"The {draft.source_locale} source has changed since this was translated: "
            remedy = "Export the sheet again, review those rows, and import it."
            yield Problem("stale-wording", draft.name, f"{cause}{some_of(changed)}.", remedy)


def _lost_placeholders(draft: Draft) -> Iterator[Problem]:
    for key, text in draft.phrases.items():
        names = re.findall(r"\{\w+\}", english_phrases().get(key, ""))
        if lost := [name for name in names if text and name not in text]:
            cause = f"The text lacks {' and '.join(lost)}, which the form fills in."
            remedy = "Put it back, in English and with its braces."
            yield draft.problem("lost-placeholder", PHRASE_PREFIX + key, cause, remedy)


def _item_keys(instrument: Instrument) -> set[str]:
    return {f"item.{name}" for name in instrument.items}


def _is_long(text: str) -> bool:
    return sum(any(map(str.isalpha, word)) for word in text.split()) >= _FEWEST_WORDS

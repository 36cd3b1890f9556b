import re
import unicodedata
from functools import cache

import pytest
from babel.messages.pofile import read_po

from crossprom.catalog.instruments import built_in_ids, instrument_path, load_instrument
from crossprom.wording.catalogs import BUILT_IN
from crossprom.wording.practice import practice_wording, untranslated_keys

LOCALES = ("en", "da", "nb", "sv", "fr", "fa")

pytestmark = pytest.mark.parametrize("name", built_in_ids())


@cache
def catalog(name, locale):
    with (BUILT_IN / name / f"{locale}.po").open("rb") as file:
        return read_po(file, abort_invalid=True)


@cache
def wording(name, locale):
    return practice_wording(load_instrument(name), instrument_path(name), locale)


def test_every_language_translates_the_current_english(name):
    english = {message.context: message.string for message in catalog(name, "en") if message.id}
    for locale in LOCALES:
        messages = [message for message in catalog(name, locale) if message.id]
        assert {message.context: message.id for message in messages} == english
        assert all(message.string and not message.fuzzy for message in messages)
        assert "Model-written practice prompts" in catalog(name, locale).header_comment


def test_everything_has_words_and_nothing_else_does(name):
    instrument = load_instrument(name)
    keys = {"title", "instructions"}
    keys |= {f"section.{section}" for section in instrument.sections}
    keys |= {f"item.{item}" for item in instrument.items}
    keys |= {f"score.{key}" for key, score in instrument.scores.items() if not score.hidden}
    keys |= {f"choice.{key}.{n}" for key, scale in instrument.scales.items() for n in scale.codes}
    optional = {f"section.{section}.instructions" for section in instrument.sections}
    for locale in LOCALES:
        assert not untranslated_keys(instrument, instrument_path(name), locale)
        assert wording(name, locale).texts.keys() - optional == keys


def test_choices_and_neighbouring_prompts_can_be_told_apart(name):
    instrument = load_instrument(name)
    for locale in LOCALES:
        words = wording(name, locale)
        for item in instrument.items.values():
            labels = {words.choice(item, code) for code in item.scale.codes}
            assert len(labels) == len(item.scale.codes)
        for section in instrument.sections.values():
            assert len({words.texts[f"item.{item}"] for item in section.items}) == len(
                section.items
            )


def test_nothing_bears_the_dash_name(name):
    for locale in LOCALES:
        text = " ".join(
            [*wording(name, locale).texts.values(), catalog(name, locale).header_comment]
        )
        assert not re.search(r"(?i)dash|disabilities of", text)


def test_typography(name):
    for locale in LOCALES:
        for text in wording(name, locale).texts.values():
            assert text == unicodedata.normalize("NFC", text.strip())
            assert "'" not in text
    for text in wording(name, "fr").texts.values():
        assert not re.search(r"[^\xa0][:;?!]", text)
    for text in wording(name, "fa").texts.values():
        assert re.search(r"[\u0600-\u06ff]", text)
        assert not re.search(r"[يك]|\bن?می | های?\b", text)  # Arabic letters; a space for a joiner

"""The form's own strings, such as "Participant id", and the study's replacements for them."""

from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Literal

from crossprom.files.documents import dump_document, load_document
from crossprom.wording.catalogs import BUILT_IN, SOURCE_LOCALE, strings_in
from crossprom.wording.drafts import filled
from crossprom_scoring.model import Model

PHRASE_PREFIX = "form."
"""Sets these strings apart from the instrument's in a wording sheet."""

_NOTICE = "The form's own strings in this language. `crossprom wording import` adds to them."


class _PhraseFile(Model):
    format: Literal[1] = 1
    texts: dict[str, str]


@cache
def built_in_phrases(locale: str) -> Mapping[str, str]:
    """Only those that the project has in this language."""
    return strings_in(BUILT_IN / "interface", locale)


def english_phrases() -> Mapping[str, str]:
    return built_in_phrases(SOURCE_LOCALE)


def form_phrases(locale: str, replacements: Mapping[str, str]) -> dict[str, str]:
    """All of them, with English for those that ``untranslated_phrases`` names."""
    given = {**built_in_phrases(locale), **filled(replacements)}
    return {key: given.get(key) or english for key, english in english_phrases().items()}


def untranslated_phrases(locale: str, replacements: Mapping[str, str]) -> list[str]:
    """By their keys in a sheet. The practice notices never reach a patient, so do not count."""
    given = {**built_in_phrases(locale), **filled(replacements)}
    keys = (key for key in english_phrases() if not key.startswith("practice"))
    return [PHRASE_PREFIX + key for key in keys if not given.get(key)]


def read_phrases(path: Path) -> dict[str, str]:
    return load_document(path, _PhraseFile).value.texts if path.exists() else {}


def phrase_file(texts: Mapping[str, str]) -> bytes:
    ordered = {key: texts[key] for key in english_phrases() if key in texts}
    return dump_document(_PhraseFile(texts=ordered), comment=_NOTICE)

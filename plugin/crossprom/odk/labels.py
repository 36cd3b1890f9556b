"""Plain text as an ODK label, so that the patient reads just what was written."""

import re

from babel import Locale, UnknownLocaleError

_WORD_JOINER = "\u2060"
"""Shows as nothing, but breaks up what would otherwise be read as markup."""


def language_name(locale: str) -> str:
    """Such as ``Dansk (da)``. pyxform wants the bare language in the brackets."""
    language, _, region = locale.partition("-")
    try:
        name = Locale.parse(language).get_language_name() or language
    except UnknownLocaleError:
        name = Locale("en").languages.get(language, language)
    return " ".join(filter(None, (name[:1].upper() + name[1:], region, f"({language})")))


def label(text: str) -> str:
    """Labels are Markdown, and ``${`` starts a reference."""
    text = re.sub(r"[\\*_#]", r"\\\g<0>", text)
    text = re.sub(
        r"\$(?=\{)|<(?=[A-Za-z/!])|\](?=\()|&(?=\\?#?\w+;)", rf"\g<0>{_WORD_JOINER}", text
    )
    return re.sub(r"(?m)^(?=[-+>]|\d+[.)] )", _WORD_JOINER, text)

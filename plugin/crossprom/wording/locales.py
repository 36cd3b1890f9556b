"""Language tags: checking them, their parts, their direction, and names for people to read."""

from babel import Locale, UnknownLocaleError

from crossprom.files.spellings import parse_locale
from crossprom.problems import CrosspromError, Problem


def checked_locale(given: str, where: str = "--locale") -> str:
    if tag := parse_locale(given):
        return tag
    cause, remedy = f"'{given}' is not a language.", "Give its code, such as da or fr-CH."
    raise CrosspromError(Problem("unknown-locale", where, cause, remedy))


def language_of(locale: str) -> str:
    return locale.partition("-")[0]


def direction(locale: str) -> str:
    """The ``dir`` attribute for text in a locale such as ``fa-IR``."""
    parts = locale.replace("_", "-").split("-")
    for length in range(len(parts), 0, -1):
        try:
            return Locale.parse("-".join(parts[:length]), sep="-").text_direction
        except (UnknownLocaleError, ValueError):
            continue
    return "auto"


def country_name(country: str, locale: str = "en") -> str:
    try:
        return str(Locale.parse(language_of(locale)).territories.get(country, country))
    except UnknownLocaleError:
        return country


def english_name(locale: str) -> str:
    """Such as ``French``, whatever the region."""
    return str(Locale("en").languages.get(language_of(locale), locale))


def native_name(locale: str) -> str:
    """Such as ``Dansk`` or ``Français CH``."""
    language, _, region = locale.partition("-")
    try:
        name = Locale.parse(language).get_language_name() or language
    except UnknownLocaleError:
        name = english_name(language)
    return f"{name[:1].upper()}{name[1:]} {region}".strip()

"""Language tags as users give them, and as speakers know them."""

from babel import Locale, UnknownLocaleError

from crossprom.files.spellings import parse_locale
from crossprom.problems import CrosspromError, Problem


def checked_locale(given: str, where: str = "--locale") -> str:
    if tag := parse_locale(given):
        return tag
    cause, remedy = f"'{given}' is not a language.", "Give its code, such as da or fr-CH."
    raise CrosspromError(Problem("unknown-locale", where, cause, remedy))


def native_name(locale: str) -> str:
    """Such as ``Dansk`` or ``Français CH``."""
    language, _, region = locale.partition("-")
    try:
        name = Locale.parse(language).get_language_name() or language
    except UnknownLocaleError:
        name = Locale("en").languages.get(language, language)
    return f"{name[:1].upper()}{name[1:]} {region}".strip()

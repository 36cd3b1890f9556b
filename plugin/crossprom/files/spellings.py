"""The many ways in which people spell a blank, a number, a country, a language, a side or a date.

Each ``parse_`` function gives None for text that is no such thing.
"""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta
from decimal import Decimal
from enum import StrEnum
from functools import cache, lru_cache

BLANK_SIGNS = (
    " \t\r\n\v\f\xa0\u2007\u2009\u202f\u3000\ufeff\u200b\u200e\u200f\u061c\u202a\u202b\u202c"
)
"""Spaces, and the invisible marks that come along when text is pasted."""

_BLANKS = frozenset({"", "na", "n/a", "#n/a", "<na>", "nan", "null", ".", "-", "–", "—"})
_SIGNS = str.maketrans({"−": "-", "٫": ".", "،": ",", "ي": "ی", "ك": "ک", "\u200c": " "})
_NUMBER = re.compile(r"[+-]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})(e[+-]?[0-9]{1,2})?")
_NAME_LOCALES = ("en", "da", "nb", "sv", "fr", "fa", "de", "nl", "fi", "es")
_COUNTRY_ALIASES = {"uk": "GB", "usa": "US", "gbr": "GB", "dnk": "DK", "nor": "NO", "swe": "SE"}
_COUNTRY_ALIASES |= {"fin": "FI", "isl": "IS", "fra": "FR", "irn": "IR", "can": "CA", "deu": "DE"}
_SIDES = {
    **dict.fromkeys(("left", "l", "venstre", "vanster", "gauche", "links", "چپ"), "left"),
    **dict.fromkeys(("right", "r", "højre", "høyre", "hoger", "droite", "droit"), "right"),
    **dict.fromkeys(("rechts", "راست"), "right"),
}


def tidy(text: str) -> str:
    return text.strip(BLANK_SIGNS)


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """For comparing: no letter case, accents or stray spaces, and digits of any script as 0-9."""
    text = tidy(text).casefold()
    if not text.isascii():
        letters = unicodedata.normalize("NFD", text).translate(_SIGNS)
        kept = (c for c in letters if unicodedata.category(c) not in ("Mn", "Cf"))
        text = "".join(str(unicodedata.decimal(c, c)) for c in kept)
    return " ".join(text.split())


def is_blank(text: str) -> bool:
    """Whether an answer was left out, as R, SPSS, Stata, Excel or a person writes that.

    Not for ids: ``NA`` may be a participant.
    """
    return folded(text) in _BLANKS


@lru_cache(maxsize=4096)
def parse_number(text: str) -> Decimal | None:
    """``2``, ``2.0``, ``2,0`` or ``۲``. A comma is a decimal mark: no answer runs to thousands."""
    plain = folded(text)
    return Decimal(plain.replace(",", ".")) if _NUMBER.fullmatch(plain) else None


def code_key(text: str) -> Decimal | str:
    """The same for ``9`` and ``9.0``, and for ``UNK`` and ``unk``. Not for ids: 007 is not 7."""
    number = parse_number(text)
    return folded(text) if number is None else number


def parse_side(text: str) -> str | None:
    """``left`` or ``right``. Codes such as 1 and 2 differ between registries, and are not read."""
    return _SIDES.get(folded(text))


@lru_cache(maxsize=4096)
def parse_country(text: str) -> str | None:
    """The ISO code, from ``dk``, ``DNK``, ``Denmark`` or ``Danmark``."""
    from babel import Locale
    from babel.core import get_global

    plain = folded(text)
    if plain in _COUNTRY_ALIASES:
        return _COUNTRY_ALIASES[plain]
    if is_blank(text):  # so Namibia goes by its name
        return None
    territories = Locale("en").territories
    if len(plain) == 2 and plain.isalpha() and plain.upper() in territories:
        return None if plain in ("zz", "eu", "un", "ez", "qo") else plain.upper()
    codes = get_global("territory_aliases").get(plain.upper(), ())
    if len(plain) == 3 and plain.isalpha() and len(codes) == 1:
        return str(codes[0])
    return _named("territories", plain)


@lru_cache(maxsize=4096)
def parse_locale(text: str) -> str | None:
    """Such as ``da`` or ``fr-CA``, from ``DA``, ``fr_ca``, ``Dansk`` or ODK's ``Dansk (da)``."""
    from babel import Locale

    plain = folded(text)
    tag = re.fullmatch(r"(?:.*\()?([a-z]{2,3})(?:[-_]([a-z]{2}))?\)?", plain)
    if tag and tag[1] in Locale("en").languages:
        language: str | None = tag[1]
    else:
        language, tag = _named("languages", plain), None
    language = "nb" if language == "no" else language
    return f"{language}-{tag[2].upper()}" if tag and tag[2] else language


def _named(kind: str, plain: str) -> str | None:
    found = (_names(kind, locale).get(plain) for locale in _NAME_LOCALES)
    return next(filter(None, found), None)


@cache
def _names(kind: str, locale: str) -> dict[str, str]:
    from babel import Locale

    names: dict[str, str] = getattr(Locale(locale), kind)
    return {folded(name): code for code, name in names.items() if len(code) == 2 and code != "ZZ"}


class DateOrder(StrEnum):
    """What comes first in a date such as 03/04/2025."""

    DMY = "dmy"
    MDY = "mdy"
    YMD = "ymd"


class AmbiguousDate(ValueError):  # noqa: N818
    """A date that reads as either of two, until its order is given."""

    def __init__(self, text: str, readings: Iterable[date]) -> None:
        self.text, self.readings = text, sorted(readings)
        super().__init__(f"'{text}' could be {' or '.join(map(str, self.readings))}.")


_TIME = re.compile(
    r"(t|,? )\d{1,2}[:.]\d\d([:.]\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[+-][\d:]{2,5})?$"
)
_NUMERIC_DATE = re.compile(r"(\d{1,4}) ?[-/. ] ?(\d{1,2}) ?[-/. ] ?(\d{1,4})\.?")
_EXCEL_DAY = re.compile(r"([2-6]\d{4})([.,]\d+)?")
_YEARS = range(1900, 2200)


def parse_date(text: str, order: DateOrder | None = None) -> date | None:
    """The day as written, whatever time or zone follows it. May raise ``AmbiguousDate``."""
    plain = folded(text)
    if len(plain) > 60:
        return None
    if serial := _EXCEL_DAY.fullmatch(plain):
        return date(1899, 12, 30) + timedelta(int(serial[1]))
    if not _NUMERIC_DATE.fullmatch(plain):
        plain = _TIME.sub("", plain)
    readings = {_day(*parts) for parts in _arrangements(plain, order)} - {None}
    if len(readings) > 1:
        raise AmbiguousDate(tidy(text), filter(None, readings))
    return readings.pop() if readings else None


def evident_date_order(texts: Iterable[str]) -> DateOrder | None:
    """The one order under which all of a column's dates can be read, if there is one."""
    orders = set(DateOrder)
    for text in set(texts):
        orders &= {order for order in DateOrder if parse_date(text, order)} or orders
    return orders.pop() if len(orders) == 1 else None


def _arrangements(plain: str, order: DateOrder | None) -> list[tuple[str, str, str]]:
    """Each way to read the text as year, month and day."""
    if re.fullmatch(r"\d{8}", plain):
        return [(plain[:4], plain[4:6], plain[6:])]
    if numeric := _NUMERIC_DATE.fullmatch(plain):
        a, b, c = numeric.groups()
        if len(a) == 4:
            return [(a, b, c)]
        ways = {DateOrder.DMY: (c, b, a), DateOrder.MDY: (c, a, b), DateOrder.YMD: (a, b, c)}
        if order:
            return [ways[order]]
        if "." in plain and len(c) == 4:  # nobody who writes dots puts the month first
            return [ways[DateOrder.DMY]]
        return [way for key, way in ways.items() if key != DateOrder.YMD or "-" in plain]
    words = re.findall(r"[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th|er)\b", "", plain))
    months = {_months()[word] for word in words[-1:] if word in _months()}
    numbers = re.findall(r"\d+", plain)
    if len(months) != 1 or len(numbers) != 2:
        return []
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return [(year, str(months.pop()), day)]


def _day(year: str, month: str, day: str) -> date | None:
    # A year of two digits lies between 1950 and 2049.
    number = int(year) + (0 if len(year) != 2 else 2000 if int(year) < 50 else 1900)
    with suppress(ValueError, OverflowError):
        return date(number, int(month), int(day)) if number in _YEARS else None
    return None


@cache
def _months() -> dict[str, int]:
    from babel import Locale

    names = {"sept": 9}
    for locale in ("de", "fr", "sv", "nb", "da", "en"):
        for width in ("wide", "abbreviated"):
            months = Locale(locale).months["format"][width]
            names |= {folded(name).rstrip("."): number for number, name in months.items()}
    return names

"""Telling Windows-1252 from Windows-1256, and both from code pages that must be named.

Nearly any bytes decode under either, so what counts is whether the words that come out could be
written in some language. General-purpose detectors always give an answer, and on a table of digits
with three Danish names in it that answer is often wrong; here doubt gives None.
"""

import re
from itertools import pairwise

_WESTERN_ALPHABETS = (
    "æøåéüöäóòôè",  # Danish, Norwegian, Swedish and Finnish
    "äöüßé",  # German
    "àâæçéèêëîïôœùûüÿ",  # French and Dutch
    "áéíóúüñ",  # Spanish
    "àèéìòù",  # Italian
    "áàâãçéêíóôõú",  # Portuguese
    "áðéíóúýþæöø",  # Icelandic and Faroese
)
_PUNCTUATION = "\xa0\xad€£§°±µ·×«»‘’‚“”„•–—…©®™´½¼¾²"
_ARABIC_WORD = re.compile(r"[\u0621-\u06d2\u200c]+")
_WORD = re.compile(r"[A-Za-z\x80-\U0010ffff]+")


def evident_code_page(sample: bytes) -> str | None:
    """The one code page under which every word of the sample is plausible, if there is one."""
    western = _words(sample, "cp1252")
    if western is not None and _is_western(western):
        return "cp1252"
    arabic = _words(sample, "cp1256")
    if arabic is not None and _is_arabic(arabic):
        return "cp1256"
    return None


def _words(sample: bytes, codec: str) -> set[str] | None:
    try:
        text = sample.decode(codec)
    except UnicodeDecodeError:
        return None
    # Punctuation stands at a word's edge. Inside one it is a letter of some other code page.
    pieces = (re.split("[\xa0\xad’´–—…×،؛؟]", word) for word in set(_WORD.findall(text)))
    words = {piece.strip(_PUNCTUATION) for parts in pieces for piece in parts}
    return {word for word in words if not word.isascii()}


def _is_western(words: set[str]) -> bool:
    return all(map(_is_western_word, words))


def _is_western_word(word: str) -> bool:
    accented = {letter for letter in word.lower() if not letter.isascii()}
    if not any(accented <= set(alphabet) for alphabet in _WESTERN_ALPHABETS):
        return False
    # Other scripts come out as runs of accented letters, and Mac and DOS letters in the wrong case.
    if re.search(r"[^A-Za-z]{4}|^[^A-Za-z]{3}$|^[^A-Za-zØøÅå][^A-Za-z]$", word):
        return False
    if re.search(
        "(?i)[a-z]ì[a-z]|[a-z]ý[a-z]*ý|^è[a-z]{3}|iæ$|iè$", word
    ):  # Czech, Turkish, Croatian
        return False
    return not any(
        before.islower() and letter.isupper() and not letter.isascii()
        for before, letter in pairwise(word)
    )


def _is_arabic(words: set[str]) -> bool:
    """Cyrillic, Greek and Hebrew fail this: their bytes give a mix of Arabic and French letters."""
    arabic = {word for word in words if _ARABIC_WORD.fullmatch(word)}
    # Alef is the commonest letter of Persian and Arabic. A vowel sign never starts a word.
    return (
        any(len(word) > 2 and set(word) & set("اآيیل") for word in arabic)
        and not any("\u064b" <= word[0] <= "\u0652" for word in arabic)
        and all(_is_western_word(word) for word in words - arabic)
    )

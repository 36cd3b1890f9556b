"""Marking the words in which one wording differs from others."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import SequenceMatcher
from itertools import groupby
from typing import NamedTuple

# Scripts that put no spaces between words are compared sign by sign.
_UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3000-\u30ff\u3400-\u9fff"
_PUNCTUATION = r".,;:!?()/،؛؟"
_TOKEN = re.compile(rf"\s*(?:[{_UNSPACED}{_PUNCTUATION}]|[^\s{_UNSPACED}{_PUNCTUATION}]+)\s*|\s+")


class Run(NamedTuple):
    text: str
    differs: bool


Marked = tuple[Run, ...]
"""Joined, the runs give the text back exactly."""


def marked(text: str, others: Iterable[str] = ()) -> Marked:
    """The text, with every word marked that one of the others lacks at that place."""
    tokens = _TOKEN.findall(text)
    shared = set(range(len(tokens)))
    for other in others:
        matcher = SequenceMatcher(None, _words(text), _words(other), autojunk=False)
        shared &= {a + step for a, _, size in matcher.get_matching_blocks() for step in range(size)}
    return tuple(
        Run("".join(tokens[index] for index in indexes), differs)
        for differs, indexes in groupby(range(len(tokens)), lambda index: index not in shared)
    )


def differ(*texts: str) -> bool:
    """Whether the texts differ in more than spacing and letter case."""
    return len({tuple(_words(text)) for text in texts}) > 1


def _words(text: str) -> list[str]:
    return [unicodedata.normalize("NFC", word.strip()).casefold() for word in _TOKEN.findall(text)]

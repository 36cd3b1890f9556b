"""Wording as it was handed in, before anything is known about its soundness."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import dataclass, field

from crossprom.problems import Problem


@dataclass(frozen=True)
class Draft:
    name: str
    """Where it comes from, for messages."""
    locale: str
    texts: Mapping[str, str]
    """By key. An empty string is one that is not used."""
    copyright: str = ""
    phrases: Mapping[str, str] = field(default_factory=dict)
    """The form's own strings, by their keys in translations/interface."""
    deliberate: Mapping[str, str] = field(default_factory=dict)
    """By key, why a string is as it is although a check would doubt it."""
    source_locale: str = ""
    source_texts: Mapping[str, str] = field(default_factory=dict)
    """What the translator worked from."""
    places: Mapping[str, str] = field(default_factory=dict)
    """By key, such as ``row 12``."""
    instrument: str = ""
    """The instrument that the file says it is for, if it says."""

    @property
    def fingerprint(self) -> str:
        """Differs whenever what a patient reads of the instrument differs."""
        content = json.dumps(
            [sorted(pair for pair in self.texts.items() if pair[1]), self.copyright]
        )
        return hashlib.sha256(content.encode("ascii")).hexdigest()[:6]

    def problem(self, code: str, key: str, cause: str, remedy: str) -> Problem:
        place = f", {self.places[key]}" if key in self.places else ""
        return Problem(code, f"{self.name}{place} ({key})", cause, remedy)


def filled(texts: Mapping[str, str]) -> dict[str, str]:
    return {key: text for key, text in texts.items() if text}

"""A form from another program, reduced to what a reader sees of it, in order."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Passage:
    """A heading, or a paragraph between questions."""

    name: str
    text: str
    is_heading: bool = False


@dataclass(frozen=True)
class Asked:
    name: str
    label: str
    choices: Mapping[str, str] = field(default_factory=dict)
    """By code, in the order shown."""
    hint: str = ""
    obstacle: str = ""
    """Why this cannot be taken as it stands, with what to do about it."""


@dataclass(frozen=True)
class ForeignForm:
    name: str
    """The file, for messages."""
    locale: str
    """Empty if the file does not say."""
    content: Sequence[Passage | Asked]


INSERTS_AN_ANSWER = "Its text inserts the answer to another question. Write that out in words."

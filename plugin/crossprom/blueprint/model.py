"""One form, complete in every language, with nothing in it that is particular to a platform."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Literal, TypeAlias

from crossprom_scoring.tree import Formula, Node

Text: TypeAlias = Mapping[str, str]
"""Plain text, with no markup, for each of the form's locales. It may be empty."""


@dataclass(frozen=True)
class Choice:
    code: str
    label: Text


@dataclass(frozen=True)
class ChoiceList:
    """Questions whose choices are the same in every language share one list."""

    name: str
    choices: tuple[Choice, ...]


@dataclass(frozen=True)
class Span:
    """A whole number is asked for."""

    lowest: int
    highest: int
    message: Text


@dataclass(frozen=True)
class When:
    """True if a question's answer is one of the codes."""

    question: str
    codes: tuple[str, ...]


@dataclass(frozen=True)
class Question:
    name: str
    label: Text
    answer: ChoiceList | Span | None
    """None asks for free text."""
    shown_when: When | None = None


@dataclass(frozen=True)
class Caution:
    """Shown while too few are answered for a score: ``shown_from <= count < score.at_least``."""

    name: str
    text: Text
    score: Formula
    shown_from: int
    """1 in a module that may be skipped altogether, and otherwise 0."""


@dataclass(frozen=True)
class Page:
    name: str
    title: Text
    hint: Text
    questions: tuple[Question, ...]
    cautions: tuple[Caution, ...] = ()
    """Those of the scores whose last item is on this page."""
    completed_by: Literal["patient", "clinician"] = "patient"


@dataclass(frozen=True)
class Conversion:
    locales: tuple[str, ...]
    """The languages for which the evidence gives this formula."""
    formula: Formula


@dataclass(frozen=True)
class PooledScore:
    """A score on the reference country's metric. In any language not listed there is none."""

    name: str
    label: Text
    conversions: tuple[Conversion, ...]
    is_shown: bool
    """False where it could only repeat the score, in the reference country itself."""


@dataclass(frozen=True)
class Score:
    formula: Formula
    label: Text
    pooled: PooledScore | None = None


@dataclass(frozen=True)
class Part:
    """One instrument within the form."""

    name: str
    title: Text
    instructions: Text
    copyright: Text
    versions: Mapping[str, str]
    """The wording's version in each locale, which the field ``marker`` records."""
    shown_when: When | None
    """None if every visit asks the instrument."""
    pages: tuple[Page, ...]
    scores: tuple[Score, ...]

    @property
    def marker(self) -> str:
        return f"{self.name}_wording"

    @property
    def bindings(self) -> dict[str, Node]:
        """The hidden values that the scores need, each after those that it uses."""
        return {name: node for each in self.formulas() for name, node in each.bindings.items()}

    def formulas(self) -> Iterator[Formula]:
        for score in self.scores:
            yield score.formula
            if score.pooled:
                yield from (conversion.formula for conversion in score.pooled.conversions)


@dataclass(frozen=True)
class Blueprint:
    form_id: str
    title: str
    locales: tuple[str, ...]
    """The form opens in the first."""
    phrases: Mapping[str, Text]
    """The form's own strings, by their keys in translations/interface."""
    parts: tuple[Part, ...]
    practice: bool
    site: str = ""
    """Like ``country``, empty in a form that belongs to no study."""
    country: str = ""
    visits: ChoiceList | None = None
    """None lets the visit be typed."""
    needs_side: bool = True
    participant_pattern: str | None = None
    participant_list: str | None = None
    """The name of the list that participants are picked from, if they are not typed."""
    show_scores: bool = True

    @property
    def sides(self) -> ChoiceList:
        choices = (Choice(side, self.phrases[f"side.{side}"]) for side in ("left", "right"))
        return ChoiceList("side", tuple(choices))

    def pages(self) -> Iterator[Page]:
        return (page for part in self.parts for page in part.pages)

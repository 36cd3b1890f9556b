"""A questionnaire as data: its items, their answer codes and how they are scored. No wording."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from crossprom_scoring.model import Decimals, Model, Name

Code = Annotated[int, Field(ge=0, le=9999)]
Number = Annotated[Decimal, Field(max_digits=12, decimal_places=6)]


def _with_distinct_keys(entries: object) -> object:
    """``Q1`` is read as ``q1`` and ``01`` as 1, so one entry would silently replace another."""
    seen: dict[str, object] = {}
    for key in entries if isinstance(entries, dict) else ():
        if (first := seen.setdefault(str(key).lower().lstrip("0"), key)) != key:
            raise ValueError(f"'{first}' and '{key}' are the same key. Rename or remove one.")
    return entries


_DISTINCT = BeforeValidator(_with_distinct_keys)


class Scale(Model):
    """The answers that an item takes: either ``codes``, or a whole number up to ``max``."""

    codes: tuple[Code, ...] = ()
    """The choices' codes, in printed order."""
    points: tuple[Number, ...] = ()
    """What each code counts for, if not the code itself."""
    unscored: tuple[Code, ...] = ()
    """Codes, such as one for "does not apply", that count as no answer."""
    min: Code = 0
    max: Code | None = None

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if bool(self.codes) == (self.max is not None):
            raise ValueError("A scale is choices or a number. Give either codes or max.")
        if (self.codes and self.min) or (not self.codes and (self.points or self.unscored)):
            raise ValueError(
                "The keys of two kinds of scale are mixed. "
                "Use min only with max, and points and unscored only with codes."
            )
        if self.max is not None and self.max <= self.min:
            raise ValueError("No number lies between min and max. Make max the larger.")
        if len(set(self.codes)) < len(self.codes):
            raise ValueError("A code is listed twice. Give each choice its own code.")
        if self.points and len(self.points) != len(self.codes):
            raise ValueError("The points do not match the codes. Give one number for each code.")
        if self.unscored and not set(self.unscored) < set(self.codes):
            raise ValueError(
                "These cannot be the unscored codes. List some, not all, of the codes."
            )
        return self

    @property
    def values(self) -> tuple[int, ...]:
        """Every answer that can be given."""
        return self.codes if self.max is None else tuple(range(self.min, self.max + 1))

    @property
    def points_by_code(self) -> dict[int, Decimal]:
        """The answers that count, and what each counts for."""
        pairs = zip(self.values, self.points or map(Decimal, self.values), strict=True)
        return {code: points for code, points in pairs if code not in self.unscored}


class FollowUp(Model):
    """A request for free text, worded like an item and never scored."""

    after: Name
    """The item that it follows."""
    when: Annotated[tuple[Code, ...], Field(min_length=1)]
    """The answers to that item after which it is shown."""


class Section(Model):
    """Items that are shown together."""

    items: Annotated[dict[Name, Name], Field(min_length=1), _DISTINCT]
    """Each item's scale, in printed order."""
    optional: bool = False
    """A module that a patient may skip and a study may leave out."""
    completed_by: Literal["patient", "clinician"] = "patient"
    follow_ups: dict[Name, FollowUp] = {}

    @model_validator(mode="after")
    def _follow_ups_follow_items(self) -> Self:
        for name, follow_up in self.follow_ups.items():
            if follow_up.after not in self.items:
                raise ValueError(f"{name} follows no item of this section. Correct its after.")
        return self


class _Score(Model):
    of: Annotated[tuple[Name, ...], Field(min_length=1)]
    """Items, or other scores, which enter unrounded."""
    best: Literal["high", "low"] = "high"
    """The end of the range that means good health."""
    hidden: bool = False
    """A step on the way to another score, not reported itself."""


class MeanScore(_Score):
    """``offset + factor * mean`` of those that are answered."""

    method: Literal["mean"]
    at_least: Annotated[int, Field(ge=1)] | None = None
    """How many must be answered; all of them if not given."""
    offset: Number = Decimal(0)
    factor: Number = Decimal(1)
    decimals: Decimals = 2


class SumScore(_Score):
    """``offset + factor * sum``; all must be answered."""

    method: Literal["sum"]
    offset: Number = Decimal(0)
    factor: Number = Decimal(1)
    decimals: Decimals | None = None
    """If not given, as many as the sum can have."""


class TableScore(_Score):
    """The sum, looked up in a table; all must be answered."""

    method: Literal["table"]
    values: Annotated[dict[int, Number], Field(min_length=2), _DISTINCT]
    """The score for each possible sum."""


class Band(Model):
    up_to: Number | None = None
    """The largest sum in the band. The last band has none."""
    value: Number


class BandScore(_Score):
    """The value of the band in which the sum lies; all must be answered."""

    method: Literal["bands"]
    bands: Annotated[tuple[Band, ...], Field(min_length=2)]

    @model_validator(mode="after")
    def _bands_rise(self) -> Self:
        edges = [band.up_to for band in self.bands[:-1] if band.up_to is not None]
        if self.bands[-1].up_to is not None:
            raise ValueError("The last band takes every larger sum. Remove its up_to.")
        if len(edges) != len(self.bands) - 1:
            raise ValueError("The bands leave a gap. Give up_to for every band but the last.")
        if edges != sorted(set(edges)):
            raise ValueError("The bands are out of order. List them from the lowest up_to.")
        return self


Score = Annotated[MeanScore | SumScore | TableScore | BandScore, Field(discriminator="method")]


class Rule(Model):
    """One of several published ways to score the same answers."""

    description: str
    scores: Annotated[dict[Name, Score], _DISTINCT] = {}
    """Scores that this rule defines differently."""


class Coding(Model):
    """Other numbers that files use for the same choices."""

    description: str
    values: Annotated[dict[int, Code], _DISTINCT] = {}
    """The code that each number in a file stands for."""
    from_points: bool = False
    """The file holds each choice's points."""

    @model_validator(mode="after")
    def _is_one_kind(self) -> Self:
        if bool(self.values) == self.from_points:
            raise ValueError("A coding is one or the other. Give either values or from_points.")
        return self


class Parent(Model):
    """The longer instrument whose answers can also give this one's scores."""

    id: Name
    items: dict[Name, Name] = {}
    """The parent's id for each item, where it differs."""


class Licence(Model):
    owner: str
    terms: str
    name_needs_approval: bool = False
    """Only wording that the owner has approved may bear the instrument's name."""


class Loinc(Model):
    panel: str | None = None
    scores: dict[Name, str] = {}
    items: dict[Name, str] = {}
    answers: dict[Code, str] = {}


@dataclass(frozen=True, slots=True)
class Item:
    id: str
    section: str
    scale_id: str
    scale: Scale


class Instrument(Model):
    """A questionnaire's structure and scoring."""

    format: Literal[1] = 1
    id: Name
    name: str
    short_name: str | None = None
    version: str = "1"
    """The edition of the questionnaire that this file describes."""
    per_side: bool = True
    """Whether the answers are about the left or the right joint."""
    licence: Licence | None = None
    sources: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    """What a user should know, such as a rule that no source confirms."""
    parent: Parent | None = None
    loinc: Loinc = Loinc()
    scales: Annotated[dict[Name, Scale], Field(min_length=1), _DISTINCT]
    sections: Annotated[dict[Name, Section], Field(min_length=1), _DISTINCT]
    scores: Annotated[dict[Name, Score], _DISTINCT] = {}
    rules: dict[str, Rule] = {}
    """The first is the default."""
    codings: dict[str, Coding] = {}

    @cached_property
    def items(self) -> Mapping[str, Item]:
        """In printed order."""
        return {
            item: Item(item, section_id, scale, self.scales[scale])
            for section_id, section in self.sections.items()
            for item, scale in section.items.items()
        }

    @property
    def label(self) -> str:
        return self.short_name or self.name

    @property
    def default_rule(self) -> str | None:
        return next(iter(self.rules), None)

    def column(self, name: str) -> str:
        """What forms and exports call an item or a score."""
        return f"{self.id}_{name}"

    def scores_under(self, rule: str | None = None) -> Mapping[str, Score]:
        """Every score, hidden ones too, as a rule or the default rule defines it."""
        rule = rule or self.default_rule
        return self.scores if rule is None else self.scores | self.rules[rule].scores

    def items_of(self, score: str, rule: str | None = None) -> tuple[str, ...]:
        """The items on which a score depends."""
        found = (
            (name,) if name in self.items else self.items_of(name, rule)
            for name in self.scores_under(rule)[score].of
        )
        return tuple(dict.fromkeys(item for items in found for item in items))

    def parent_item(self, item: str) -> str:
        return self.parent.items.get(item, item) if self.parent else item

    def codes_by_number(self, item: str, coding: str | None = None) -> dict[Decimal, int]:
        """The answer that each number in a file stands for."""
        scale = self.items[item].scale
        if coding is None or not scale.codes:
            return {Decimal(code): code for code in scale.values}
        if self.codings[coding].from_points:
            # Choices with equal points score the same, so the first stands for them all.
            return {points: code for code, points in reversed(scale.points_by_code.items())}
        pairs = self.codings[coding].values.items()
        return {Decimal(number): code for number, code in pairs if code in scale.codes}

"""Conversion sets: published evidence on whether, and how, versions of an instrument pool."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, JsonValue, model_validator

from crossprom_scoring.evaluate import Evaluator, Exact, Mask
from crossprom_scoring.lowering import decimals_of
from crossprom_scoring.model import MOST_DECIMALS, Model, Name
from crossprom_scoring.tree import Const, Formula, Ref, Steps, add, floor, multiply

Verdict = Literal["pool", "convert", "cannot_pool", "invalid"]
Cell = Annotated[Decimal, Field(max_digits=9, decimal_places=MOST_DECIMALS)]


class Version(Model):
    """One country's translation."""

    country: Annotated[str, Field(pattern=r"^[A-Z]{2}$")]
    locales: Annotated[tuple[str, ...], Field(min_length=1)]
    """The language tags that mean this translation; ``da`` also stands for ``da-DK``."""

    def has_locale(self, locale: str) -> bool:
        tag = locale.casefold().replace("_", "-")
        own = {each.casefold().replace("_", "-") for each in self.locales}
        return bool(own & {tag, tag.removesuffix(f"-{self.country.casefold()}")})


class Evidence(Model):
    """What was found for one score."""

    verdict: Verdict
    reason: str
    dif_items: tuple[Name, ...] = ()
    approximate: str | None = None
    """Why no conversion by this table is exact, if that is so."""
    table: dict[str, tuple[Cell, ...]] = {}
    """A column for each version. The scores in one row stand for the same health."""
    intervals: dict[str, tuple[tuple[Cell, Cell], ...]] = {}
    """The 95% interval of each cell, for the versions that have one."""

    @model_validator(mode="after")
    def _table_fits(self) -> Self:
        if (self.verdict == "convert") != bool(self.table):
            raise ValueError("A table belongs with the verdict convert. Give both or neither.")
        lengths = {len(column) for column in (*self.table.values(), *self.intervals.values())}
        if len(lengths) > 1 or lengths & {0, 1}:
            raise ValueError("The table is not whole. Give every column the same two or more rows.")
        for version, column in self.table.items():
            if any(low >= high for low, high in pairwise(column)):
                raise ValueError(
                    f"The column {version} does not rise from each row to the next, so it cannot "
                    "be read in both directions. Check it against its source."
                )
        return self


class ConversionSet(Model):
    format: Literal[1] = 1
    id: Name
    instrument: Name
    title: str
    citation: str
    population: str
    """Whom the evidence comes from."""
    provenance: dict[str, JsonValue] = {}
    """How the set was derived."""
    versions: Annotated[dict[str, Version], Field(min_length=2)]
    """If a country has several, the first is its metric."""
    scores: Annotated[dict[Name, Evidence], Field(min_length=1)]

    @property
    def is_from_practice(self) -> bool:
        return str(self.provenance.get("practice")).lower() == "true"

    def version_of(self, country: str, locale: str | None = None) -> str | None:
        """The version that a response was given in; with no locale, the country's first."""
        return next(
            (
                name
                for name, version in self.versions.items()
                if version.country == country and (locale is None or version.has_locale(locale))
            ),
            None,
        )


@dataclass(frozen=True, slots=True)
class Curve:
    """Straight lines between the rows of two columns of a table."""

    source: tuple[Decimal, ...]
    target: tuple[Decimal, ...]

    @property
    def decimals(self) -> int:
        return decimals_of((*self.source, *self.target))

    def formula(self, score: Formula, name: str) -> Formula:
        """The converted score: from the unrounded one, and rounded as that would have been."""
        unit = 10**self.decimals
        rows = [
            (int(x * unit), int(y * unit)) for x, y in zip(self.source, self.target, strict=True)
        ]
        starts = [x for x, _ in rows[1:-1]]
        in_units = multiply(Const(unit), score.numerator)
        position = floor(in_units, score.denominator, score.lowest * unit)
        bindings = {**score.bindings, f"{name}_x": position}
        # Between two rows, the line is (a + b * x) / w.
        lines = [
            (y * (x2 - x) - x * (y2 - y), y2 - y, x2 - x) for (x, y), (x2, y2) in pairwise(rows)
        ]
        for letter, (first, *rest) in zip("abw", zip(*lines, strict=True), strict=True):
            steps = tuple(zip(starts, rest, strict=True))
            bindings[f"{name}_{letter}"] = Steps(Ref(f"{name}_x"), first, steps)
        a, b, w = (Ref(f"{name}_{letter}") for letter in "abw")
        return Formula(
            name,
            bindings,
            score.count,
            score.at_least,
            add(multiply(a, score.denominator), multiply(b, in_units)),
            multiply(Const(unit), w, score.denominator),
            score.decimals,
            Fraction(self.target[0]),
            Fraction(self.target[-1]),
        )

    def convert(self, scores: Exact) -> Exact:
        given = {
            "valid": scores.valid.astype(np.int64),
            "n": scores.numerator,
            "d": scores.denominator,
        }
        span = Fraction(self.source[0]), Fraction(self.source[-1])
        score = Formula("given", {}, Ref("valid"), 1, Ref("n"), Ref("d"), scores.decimals, *span)
        return Evaluator(len(scores.valid), {}, given).score(self.formula(score, "converted"))

    def is_row(self, scores: Exact) -> Mask:
        """Whether each score, as it is reported, is a row of the table."""
        decimals = max(scores.decimals, self.decimals)
        return np.isin(scores.scaled(decimals), [int(x * 10**decimals) for x in self.source])

"""What the pre-test says about each item (the statistics of Bothorel's Table 2, and more)."""

import statistics
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Decimal
from fractions import Fraction

from crossprom.adaptation.record import Answer

RATINGS = range(1, 11)
SUGGEST_UP_TO = 6
PASS_MEDIAN = 7
# The sources ask to look for both, but set no limits. These are crossprom's.
OFTEN_MISSING = Fraction(15, 100)
NEARLY_ALL = Fraction(90, 100)
_FEWEST_FOR_NEARLY_ALL = 5


@dataclass(frozen=True)
class Ratings:
    """Mean and standard deviation are rounded half up to one decimal."""

    count: int
    mean: Decimal
    sd: Decimal | None
    lowest: int
    highest: int
    median: Decimal


@dataclass(frozen=True)
class ItemResult:
    item: str
    participants: int
    ratings: Ratings | None
    codes: Counter[int]
    suggestions: Counter[str]

    @property
    def passes(self) -> bool:
        return self.ratings is not None and self.ratings.median >= PASS_MEDIAN

    @property
    def missing(self) -> int:
        return self.participants - self.codes.total()

    @property
    def commonest(self) -> int:
        """How many gave the answer that most gave."""
        return max(self.codes.values(), default=0)

    @property
    def findings(self) -> list[str]:
        """What a review must respond to."""
        found = []
        if self.ratings is None:
            found.append("Nobody rated it.")
        elif not self.passes:
            found.append(f"The median rating is {self.ratings.median}, below {PASS_MEDIAN}.")
        if self.missing > OFTEN_MISSING * self.participants:
            found.append(f"{self.missing} of {self.participants} gave no answer.")
        answered = self.codes.total()
        if answered >= _FEWEST_FOR_NEARLY_ALL and self.commonest >= NEARLY_ALL * answered:
            found.append(f"{self.commonest} of {answered} gave the same answer.")
        return found


def analyse(items: Iterable[str], answers: Mapping[str, Mapping[str, Answer]]) -> list[ItemResult]:
    """``answers`` is by participant and item."""
    results = []
    for item in items:
        given = [person[item] for person in answers.values() if item in person]
        ratings = summarise([answer.rating for answer in given if answer.rating is not None])
        codes = Counter(answer.code for answer in given if answer.code is not None)
        suggestions = Counter(answer.suggestion for answer in given if answer.suggestion)
        results.append(ItemResult(item, len(answers), ratings, codes, suggestions))
    return results


def summarise(ratings: Sequence[int]) -> Ratings | None:
    if not ratings:
        return None
    exact = list(map(Decimal, ratings))
    return Ratings(
        count=len(ratings),
        mean=_tenths(statistics.mean(exact)),
        sd=_tenths(statistics.stdev(exact)) if len(ratings) > 1 else None,
        lowest=min(ratings),
        highest=max(ratings),
        median=_tenths(statistics.median(exact)),
    )


def _tenths(value: Decimal) -> Decimal:
    return value.quantize(Decimal("0.1"), ROUND_HALF_UP)

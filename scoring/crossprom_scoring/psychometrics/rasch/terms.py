"""The terms that a log-linear Rasch model adds to the partial credit model."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from crossprom_scoring.psychometrics.estimation import Pair
from crossprom_scoring.psychometrics.sample import Sample

Term = int | Pair
"""An item that differs between the groups (DIF), or two items that depend on each other."""


@dataclass(frozen=True)
class Terms:
    dif: tuple[int, ...] = ()
    dependent: tuple[Pair, ...] = ()

    def __iter__(self) -> Iterator[Term]:
        yield from self.dif
        yield from self.dependent

    def plus(self, term: Term) -> "Terms":
        if isinstance(term, int):
            return Terms(tuple(sorted({*self.dif, term})), self.dependent)
        return Terms(self.dif, tuple(sorted({*self.dependent, (min(term), max(term))})))

    def minus(self, term: Term) -> "Terms":
        return Terms(
            tuple(item for item in self.dif if item != term),
            tuple(pair for pair in self.dependent if pair != term),
        )

    def components(self, items: int) -> list[tuple[int, ...]]:
        """The items, in sets that local dependence joins."""
        joined = {item: frozenset({item}) for item in range(items)}
        for first, second in self.dependent:
            union = joined[first] | joined[second]
            joined.update(dict.fromkeys(union, union))
        return sorted({tuple(sorted(component)) for component in joined.values()})

    def largest_table(self, tops: Sequence[int]) -> int:
        """The number of answer patterns of the largest component, which a fit must enumerate."""
        return max(math.prod(tops[i] + 1 for i in items) for items in self.components(len(tops)))


PLAIN = Terms()


def term_df(sample: Sample, term: Term) -> int:
    """The nominal count. Taking one off for each empty cell makes the tests far too liberal."""
    if isinstance(term, int):
        return sample.steps[term] * (len(sample.groups) - 1)
    return sample.steps[term[0]] * sample.steps[term[1]]


def parameter_count(sample: Sample, terms: Terms) -> int:
    return sum(sample.steps) - 1 + sum(term_df(sample, term) for term in terms)

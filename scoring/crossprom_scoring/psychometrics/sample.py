"""Complete answers to one scale, and the counts through which they enter a Rasch model."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from crossprom_scoring.psychometrics.estimation import Flags, Floats, Integers, Pair


@dataclass(frozen=True, eq=False)
class Sample:
    answers: Integers
    """Persons by items. Item ``i`` is coded ``0..tops[i]``, and all run the same way."""
    membership: Integers
    """Each person's index into ``groups``."""
    tops: tuple[int, ...]
    items: tuple[str, ...]
    groups: tuple[str, ...]
    _pair_counts: dict[Pair, Floats] = field(default_factory=dict, init=False, repr=False)

    def __len__(self) -> int:
        return len(self.answers)

    @property
    def top_score(self) -> int:
        return sum(self.tops)

    @cached_property
    def scores(self) -> Integers:
        scores: Integers = self.answers.sum(axis=1, dtype=np.intp)
        return scores

    @cached_property
    def sizes(self) -> Integers:
        return np.bincount(self.membership, minlength=len(self.groups))

    def take(self, persons: Flags | Integers) -> "Sample":
        return replace(self, answers=self.answers[persons], membership=self.membership[persons])

    def of_groups(self, groups: Sequence[int]) -> "Sample":
        """Some of the groups as a sample of their own."""
        renumbered = np.full(len(self.groups), -1)
        renumbered[list(groups)] = range(len(groups))
        membership = renumbered[self.membership]
        names = tuple(self.groups[group] for group in groups)
        return replace(self, membership=membership, groups=names).take(membership >= 0)

    def only(self, group: int) -> "Sample":
        return self.of_groups([group])

    def resampled(self, random: np.random.Generator) -> "Sample":
        """A bootstrap sample in which every group keeps its size."""
        drawn = [rows[random.integers(len(rows), size=len(rows))] for rows in self._group_rows]
        return self.take(np.concatenate(drawn))

    @cached_property
    def _group_rows(self) -> list[Integers]:
        return [np.flatnonzero(self.membership == group) for group in range(len(self.groups))]

    @cached_property
    def informative(self) -> Flags:
        """Who has neither the lowest nor the highest score, which each fix all the answers."""
        if not len(self):
            return np.zeros(0, dtype=bool)
        lowest, highest = self.answers.min(axis=0).sum(), self.answers.max(axis=0).sum()
        between: Flags = (self.scores > lowest) & (self.scores < highest)
        return between

    @cached_property
    def score_counts(self) -> Floats:
        """Informative persons by group and score."""
        return self._count_by_group(self.scores[self.informative], self.top_score + 1)

    @cached_property
    def category_counts(self) -> list[Floats]:
        """For each item, informative persons by group and category."""
        return [
            self._count_by_group(column, top + 1)
            for column, top in zip(self._columns, self.tops, strict=True)
        ]

    def pair_counts(self, pair: Pair) -> Floats:
        """Informative persons by group and cell of two items' table, row by row."""
        if pair not in self._pair_counts:
            first, second = pair
            rows, columns = self.tops[first] + 1, self.tops[second] + 1
            cells = self._columns[first].astype(np.intp) * columns + self._columns[second]
            self._pair_counts[pair] = self._count_by_group(cells, rows * columns)
        return self._pair_counts[pair]

    @cached_property
    def steps(self) -> tuple[int, ...]:
        """For each item, one less than the number of categories that informative persons use."""
        used = (int(np.count_nonzero(counts.sum(axis=0))) for counts in self.category_counts)
        return tuple(max(count - 1, 0) for count in used)

    @cached_property
    def varying(self) -> tuple[int, ...]:
        """The items that tell persons apart."""
        return tuple(item for item, steps in enumerate(self.steps) if steps)

    @cached_property
    def _columns(self) -> Integers:
        return np.ascontiguousarray(self.answers[self.informative].T)

    @cached_property
    def _informative_groups(self) -> Integers:
        return self.membership[self.informative].astype(np.intp)

    def _count_by_group(self, values: Integers, width: int) -> Floats:
        cells = self._informative_groups * width + values
        counts = np.bincount(cells, minlength=len(self.groups) * width)
        return counts.reshape(-1, width).astype(float)

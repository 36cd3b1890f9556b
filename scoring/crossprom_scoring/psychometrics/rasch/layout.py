"""Where each parameter of a log-linear Rasch model stands.

Each group has one *indicator* for every category of an item and for every cell of a dependent
pair. Groups share the parameter behind an indicator, unless it belongs to a DIF item. No indicator
is left out for identification: the fit moves only in directions that change the likelihood.

A *component* is a set of items joined by local dependence. Its *cells* are its answer patterns,
and the cells of one component that have one sum make a *bin*.
"""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from crossprom_scoring.psychometrics.estimation import Floats, Integers, NotEstimableError, Pair
from crossprom_scoring.psychometrics.rasch.terms import Term, Terms

MAX_CELLS = 4096


@dataclass(frozen=True, eq=False)
class Layout:
    blocks: dict[Term, slice]
    """The indicators of each item and of each dependent pair."""
    slots: Integers
    """Groups by indicators: the index of the parameter. One row serves all if there is no DIF."""
    held: tuple[Integers, Integers]
    """Cells, and beside each an indicator that it holds."""
    held_together: tuple[Integers, Integers]
    """Cells, and beside each two of its indicators, as a place in a square of all indicators."""
    cell_bin: Integers
    bin_component: Integers
    bin_sum: Integers
    bin_starts: Integers
    """The first cell of each bin."""
    component_starts: Integers
    """The first cell of each component."""

    @property
    def size(self) -> int:
        return int(self.slots.max()) + 1

    def gather(self, by_group: Floats) -> Floats:
        """Add up values of the groups' indicators for each parameter."""
        return np.bincount(self.slots.ravel(), by_group.ravel()).astype(float)

    def gather_square(self, by_group: Floats) -> Floats:
        if len(self.slots) == 1:
            return np.asarray(by_group[0])
        size = self.size
        places = self.slots[:, :, None] * size + self.slots[:, None, :]
        summed = np.bincount(places.ravel(), by_group.ravel(), size * size)
        return np.asarray(summed, dtype=float).reshape(size, size)

    def cell_sums(self, by_indicator: Floats) -> Floats:
        """For each group and cell, the sum over the indicators that the cell holds."""
        cells, indicators = self.held
        return sum_at(cells, by_indicator[:, indicators], len(self.cell_bin))

    def answers_to(self, item: int) -> tuple[Integers, Integers]:
        """The cells of the item's component, and the item's answer in each."""
        (cells, indicators), block = self.held, self.blocks[item]
        own = (indicators >= block.start) & (indicators < block.stop)
        return cells[own], indicators[own] - block.start


def sum_at(places: Integers, by_group: Floats, size: int) -> Floats:
    """For each group, its values added up by place."""
    return np.array([np.bincount(places, values, size) for values in by_group], dtype=float)


@lru_cache(maxsize=64)
def lay_out(tops: tuple[int, ...], groups: int, terms: Terms) -> Layout:
    if terms.largest_table(tops) > MAX_CELLS:
        raise NotEstimableError(
            f"The dependent pairs join items with more than {MAX_CELLS} answer patterns."
        )
    blocks = _blocks(tops, terms.dependent)
    width = max(block.stop for block in blocks.values())
    components = terms.components(len(tops))
    patterns = [_patterns(tuple(tops[item] for item in items)) for items in components]
    cell_counts = [pattern.shape[1] for pattern in patterns]
    starts = np.cumsum([0, *cell_counts])

    cells, indicators, pair_cells, pair_places = [], [], [], []
    for items, pattern, start in zip(components, patterns, starts, strict=False):
        answers = dict(zip(items, pattern, strict=True))
        own = np.column_stack(
            [blocks[item].start + answers[item] for item in items]
            + [
                blocks[a, b].start + answers[a] * (tops[b] + 1) + answers[b]
                for a, b in terms.dependent
                if a in answers
            ]
        )
        numbers = start + np.arange(len(own))
        cells.append(numbers.repeat(own.shape[1]))
        indicators.append(own.ravel())
        pair_cells.append(numbers.repeat(own.shape[1] ** 2))
        pair_places.append((own[:, :, None] * width + own[:, None, :]).ravel())

    cell_sum = np.concatenate([pattern.sum(axis=0) for pattern in patterns])
    cell_component = np.repeat(np.arange(len(components)), cell_counts)
    opens_bin = (np.diff(cell_sum, prepend=-1) != 0) | (np.diff(cell_component, prepend=-1) != 0)
    return Layout(
        blocks=blocks,
        slots=_slots(width, groups if terms.dif else 1, [blocks[item] for item in terms.dif]),
        held=(np.concatenate(cells), np.concatenate(indicators)),
        held_together=(np.concatenate(pair_cells), np.concatenate(pair_places)),
        cell_bin=np.cumsum(opens_bin) - 1,
        bin_component=cell_component[opens_bin],
        bin_sum=cell_sum[opens_bin],
        bin_starts=np.flatnonzero(opens_bin),
        component_starts=starts[:-1],
    )


def _blocks(tops: tuple[int, ...], pairs: tuple[Pair, ...]) -> dict[Term, slice]:
    widths: dict[Term, int] = {item: top + 1 for item, top in enumerate(tops)}
    for first, second in pairs:
        widths[first, second] = widths[first] * widths[second]
    blocks, start = {}, 0
    for term, width in widths.items():
        blocks[term] = slice(start, start + width)
        start += width
    return blocks


@lru_cache(maxsize=64)
def _patterns(tops: tuple[int, ...]) -> Integers:
    """Items by answer patterns, in the order of their sums."""
    patterns = np.indices([top + 1 for top in tops]).reshape(len(tops), -1)
    return patterns[:, np.argsort(patterns.sum(axis=0), kind="stable")]


def _slots(width: int, groups: int, split: list[slice]) -> Integers:
    slots = np.tile(np.arange(width), (groups, 1))
    for block in split:
        own = slots[1:, block]
        own[:] = slots.max() + 1 + np.arange(own.size).reshape(own.shape)
    return slots

"""Stored records that are read in the same manner, with their cells by slot."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crossprom.files.arrow_text import (
    index_array,
    index_values,
    mask_values,
    text_array,
    text_offsets,
)
from crossprom.responses.coded import Coded
from crossprom.responses.model import Fault
from crossprom.responses.plan import Manner, Plan, Slot
from crossprom.store.reading import StoredBatch
from crossprom.study.column_map import ColumnMap
from crossprom_scoring.evaluate import Integers, Mask


@dataclass(frozen=True, slots=True)
class Flaw:
    """A fault, the rows that have it, and the text that shows it."""

    fault: Fault
    rows: Mask
    values: Coded | None = None
    instrument: str = ""


@dataclass
class Rows:
    batch: StoredBatch
    places: Integers
    """Of these rows in the batch."""
    site: str
    """The one that they were filed under."""
    plans: Sequence[Plan]
    plan_of_row: Integers
    text: pa.Array
    """All the batch's cells end to end, and then an empty one."""
    starts: Integers
    flaws: list[Flaw] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.places)

    @property
    def manner(self) -> Manner:
        return self.plans[0].manner

    @property
    def column_map(self) -> ColumnMap:
        return self.plans[0].column_map

    def has(self, slot: Slot) -> bool:
        return slot in self.manner.slots

    def nowhere(self) -> Mask:
        return np.zeros(len(self), np.bool_)

    def flag(
        self, fault: Fault, rows: Mask, values: Coded | None = None, instrument: str = ""
    ) -> None:
        if rows.any():
            self.flaws.append(Flaw(fault, rows, values, instrument))

    def coded(self, slot: Slot) -> Coded:
        return Coded.of(self.cells(slot)) if self.has(slot) else Coded.constant("", len(self))

    def cells(self, slot: Slot) -> pa.Array:
        """Of several columns for the slot, the one that is filled."""
        candidates = [plan.positions[slot] for plan in self.plans]
        chosen = self._indices(candidates, 0)
        for rank in range(1, max(map(len, candidates))):
            other = self._indices(candidates, rank)
            is_filled, is_other_filled = self._is_filled(chosen), self._is_filled(other)
            differs = mask_values(pc.not_equal(self._take(chosen), self._take(other)))
            clash = is_filled & is_other_filled & differs
            self.flag(_filled_twice(slot), clash, instrument=slot.instrument)
            chosen = np.where(is_filled, chosen, other)
        return self._take(chosen)

    def _indices(self, candidates: Sequence[Sequence[int]], rank: int) -> Integers:
        by_plan = np.array([each[rank] if rank < len(each) else -1 for each in candidates])
        offsets = by_plan[self.plan_of_row]
        return np.where(offsets < 0, len(self.text) - 1, self.starts + offsets)

    def _is_filled(self, indices: Integers) -> Mask:
        offsets = text_offsets(self.text)
        return np.asarray(offsets[indices + 1] > offsets[indices])

    def _take(self, indices: Integers) -> pa.Array:
        return self.text.take(index_array(indices))


def grouped(
    batch: StoredBatch,
    map_site: Callable[[str, int], str],
    plans_of: Callable[[str, int], Sequence[Plan]],
) -> Iterator[Rows]:
    """``map_site`` says for a site and a source whose plans for a layout are to be used."""
    by_origin: dict[tuple[str, int, int], list[int]] = {}
    for place, origin in enumerate(zip(batch.sites, batch.sources, batch.layouts, strict=True)):
        by_origin.setdefault(origin, []).append(place)
    groups: dict[tuple[str, str, Manner], list[tuple[Plan, list[int]]]] = {}
    for (site, source, layout), members in by_origin.items():
        owner = map_site(site, source)
        for plan in plans_of(owner, layout):
            groups.setdefault((site, owner, plan.manner), []).append((plan, members))
    text = pa.concat_arrays([batch.cells.values, text_array([""])])
    starts = index_values(batch.cells.offsets)
    for (site, _, _), parts in groups.items():
        places = np.concatenate([members for _, members in parts])
        plan_of_row = np.repeat(np.arange(len(parts)), [len(members) for _, members in parts])
        order = np.argsort(places)
        places, plans = places[order], [plan for plan, _ in parts]
        yield Rows(batch, places, site, plans, plan_of_row[order], text, starts[places])


def _filled_twice(slot: Slot) -> Fault:
    name = "_".join(filter(None, (slot.instrument, slot.name)))
    return Fault(
        "ambiguous-column",
        f"The submission has several fields called {name}, with different values.",
        "Name the right one with its groups in a column map. A repeating group cannot be read.",
    )

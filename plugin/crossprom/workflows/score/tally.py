"""Counting cells that are at fault, while keeping only the first few to show."""

from dataclasses import dataclass, field

import numpy as np

from crossprom.files.arrow_text import distinct_cells, mask_array
from crossprom.files.spellings import tidy
from crossprom.files.tables import Batch
from crossprom_scoring.evaluate import Mask

_VALUES_SHOWN = 20
_PLACES_SHOWN = 3
_LONGEST = 60


@dataclass
class Sightings:
    count: int = 0
    places: list[tuple[int, str]] = field(default_factory=list)
    """The first few, as row and column."""

    def elsewhere(self) -> str:
        """A sentence on all but the first place, with a space before it; or nothing."""
        named = [f"row {row}, column {column}" for row, column in self.places[1:]]
        if rest := self.count - len(self.places):
            named.append(f"and {rest:,} more")
        return f" It is also in {'; '.join(named)}." if named else ""


class Tally:
    """Cells by their value."""

    def __init__(self) -> None:
        self.by_value: dict[str, Sightings] = {}
        self.unlisted = 0
        """Cells whose value came too late to be listed."""

    def add(self, batch: Batch, column: str, faulty: Mask) -> None:
        if not faulty.any():
            return
        cells, positions = distinct_cells(batch.column(column).filter(mask_array(faulty)))
        rows, counts = batch.rows[faulty], np.bincount(positions).tolist()
        for position, cell in enumerate(cells):
            value = tidy(cell)
            if value not in self.by_value and len(self.by_value) == _VALUES_SHOWN:
                self.unlisted += counts[position]
                continue
            seen = self.by_value.setdefault(value, Sightings())
            seen.count += counts[position]
            first = rows[positions == position][:_PLACES_SHOWN].tolist()
            places = [*seen.places, *((row, column) for row in first)]
            seen.places = sorted(places, key=lambda place: place[0])[:_PLACES_SHOWN]

    def in_order(self) -> list[tuple[str, Sightings]]:
        return sorted(self.by_value.items(), key=lambda pair: pair[1].places[0][0])


def quoted(value: str) -> str:
    """A cell as it can stand in a message."""
    shown = "".join(sign if sign.isprintable() or sign == "\u200c" else " " for sign in value[:200])
    return f"'{shown if len(shown) <= _LONGEST else shown[: _LONGEST - 3] + '...'}'"

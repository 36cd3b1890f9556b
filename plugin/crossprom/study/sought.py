"""Which columns of an export or a project a site has any use for."""

import hashlib
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property

import pyarrow as pa

from crossprom.files.grids import Grid
from crossprom.files.headers import Knows, header_key
from crossprom.files.spellings import tidy
from crossprom.files.tables import Table
from crossprom.problems import CrosspromError
from crossprom.study.column_map import ColumnMap, FieldName
from crossprom.study.columns import expected_columns, find_field, following_ids, stray_keys
from crossprom_scoring.instrument import Instrument

WORDING = "wording"
"""``<instrument>_wording`` is filled in on crossprom's forms if the instrument was asked."""


@dataclass(frozen=True)
class SoughtColumns:
    instruments: Sequence[Instrument]
    column_map: ColumnMap | None = None

    def keeps(self, column: str, *, bare: bool = False) -> bool:
        """Whether a column may be stored. Any other could identify a patient.

        An item's bare id, such as ``q1``, counts if there is a map, or if ``bare`` says so.
        """
        key = header_key(column)
        if any(knows(key) for knows in self._known_items):
            return bare or self.column_map is not None or key not in self._bare_items
        return key in self._results

    def tells_of_other_items(self, column: str) -> bool:
        """Whether the name alone is worth keeping: a q5 shows that q1 to q4 are not of KOOS."""
        ids = [name for each in self.instruments for name in following_ids(each).values()]
        return not self.keeps(column, bare=True) and not stray_keys([column], [], ids)

    def asked_in(self, columns: Sequence[str], *, bare: bool) -> list[str]:
        """The instruments that some of these columns could be items of."""
        keys = [header_key(column) for column in columns if self.keeps(column, bare=bare)]
        parts = self.column_map.by_visit() if self.column_map else []
        found = []
        for instrument in self.instruments:
            ids, items = [instrument.id], instrument.items
            knows = _knows_items(instrument)
            is_field = expected_columns(ids, ())
            mapped = {
                header_key(column)
                for part in parts
                for item, column in part.items.items()
                if not stray_keys([item], ids, items)
            }
            if any(key in mapped or (knows(key) and not is_field(key)) for key in keys):
                found.append(instrument.id)
        return found

    @cached_property
    def fingerprint(self) -> str:
        """Changes when other columns are sought, so that what was read has to be read again."""
        names = [f"{each.id}:{','.join([*each.items, *each.scores])}" for each in self.instruments]
        mapped = self.column_map.model_dump_json() if self.column_map else ""
        return hashlib.sha256(" ".join([*sorted(names), mapped]).encode()).hexdigest()[:16]

    def column_of(self, field: FieldName, columns: Sequence[str]) -> str | None:
        """Where a field seems to be. Doubts are raised when the record is read, not now."""
        with suppress(CrosspromError):
            return find_field(header_only("", columns), field, self.column_map)
        return None

    def values_of(self, field: FieldName, cells: pa.Table, column: str | None) -> list[str]:
        """The field in each row, as the map means it; empty where it is not known."""
        if column is None:
            constant = self.column_map.constants.get(field, "") if self.column_map else ""
            return [constant] * cells.num_rows
        values = list(map(tidy, cells.column(cells.column_names.index(column)).to_pylist()))
        if self.column_map and field in self.column_map.values:
            meanings = {value: self.column_map.recoded(field, value) for value in set(values)}
            return [meanings[value] for value in values]
        return values

    @cached_property
    def _known_items(self) -> list[Knows]:
        return [_knows_items(instrument, self.column_map) for instrument in self.instruments]

    @cached_property
    def _bare_items(self) -> set[str]:
        return {item for instrument in self.instruments for item in instrument.items}

    @cached_property
    def _results(self) -> set[str]:
        return {
            each.column(name)
            for each in self.instruments
            for section in each.sections.values()
            for name in (*each.scores, *section.follow_ups, WORDING)
        }


def _knows_items(instrument: Instrument, column_map: ColumnMap | None = None) -> Knows:
    """Fields count too, and so do a short form's items under their names in its parent."""
    own = expected_columns([instrument.id], instrument.items, column_map)
    if instrument.parent is None:
        return own
    inherited = expected_columns(
        [instrument.parent.id], map(instrument.parent_item, instrument.items)
    )
    return lambda key: own(key) or inherited(key)


def header_only(name: str, columns: Iterable[str]) -> Table:
    """A table without rows, in which to look for columns."""
    return Table(Grid(name, list(columns), lambda: iter(())))

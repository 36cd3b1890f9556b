"""Where a layout keeps each field, item and score, under one site's column map."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from crossprom.catalog.instruments import built_in_ids
from crossprom.files.headers import header_key
from crossprom.files.tables import Table
from crossprom.odk.submissions import FORM_ID
from crossprom.problems import CrosspromError
from crossprom.redcap.columns import EVENT, GROUP
from crossprom.redcap.records import MISSING_CODES
from crossprom.responses.model import Fault
from crossprom.store.arrivals import Platform
from crossprom.store.layouts import Layout
from crossprom.study.column_map import FIELDS, ColumnMap
from crossprom.study.columns import (
    find_field,
    find_items,
    find_scores,
    foreign_item,
    instrument_columns,
)
from crossprom.study.sought import WORDING, header_only
from crossprom_scoring.instrument import Instrument, MeanScore
from crossprom_scoring.phrasing import some_of

_NO_ITEMS = Fault(
    "no-items",
    "No field is an item of the study's instruments.",
    "If the form belongs to the study, name its fields in a column map (`map` in study.yaml).",
)


class Slot(NamedTuple):
    """Something to be found among the columns."""

    kind: str
    """``field``, ``item``, ``score``, or ``inherited`` for a short form's item in its parent."""
    instrument: str
    name: str

    @classmethod
    def field(cls, name: str) -> "Slot":
        return cls("field", "", name)


class Manner(NamedTuple):
    """How rows are to be read. Layouts that agree in this are read together."""

    platform: Platform
    is_ours: bool
    """Whether crossprom built the form."""
    visit: str
    """The visit, where a row holds several side by side."""
    slots: frozenset[Slot]
    faults: tuple[tuple[str, Fault], ...]
    """With the instrument that each holds back, or none for all."""


@dataclass(frozen=True)
class Plan:
    manner: Manner
    column_map: ColumnMap
    positions: Mapping[Slot, Sequence[int]] = field(default_factory=dict)
    """More than one where a field has moved between groups, or is in a repeating one."""


def plans(
    layout: Layout,
    instruments: Mapping[str, Instrument],
    column_map: ColumnMap | None,
    missing: Sequence[str],
    elsewhere: Collection[str],
) -> list[Plan]:
    """One for each visit in a row.

    ``missing`` has the site's own missing codes, and ``elsewhere`` the fields of all ODK layouts.
    """
    fields = set(map(header_key, layout.fields()))
    is_ours = any(each.column(WORDING) in fields for each in instruments.values())
    bare = column_map is not None or layout.platform is Platform.TABLE
    column_map = column_map or ColumnMap()
    if is_ours:
        column_map = _for_our_form(column_map, layout.platform, fields)
    column_map = column_map.model_copy(update={"missing": (*column_map.missing, *missing)})
    positions = _positions(layout, {*instruments, *built_in_ids()}, column_map, elsewhere)
    finder = _Finder(layout, header_only("", positions), instruments, is_ours, bare and not is_ours)
    return [finder.plan(part, positions) for part in column_map.by_visit()]


def _for_our_form(column_map: ColumnMap, platform: Platform, fields: set[str]) -> ColumnMap:
    """A site that has gone over to our form keeps the map that describes the one before."""
    named = {platform.field_of(header_key(c)) for c in column_map.named_columns()}
    is_former = bool(named) and fields.isdisjoint(named - set(FIELDS))
    if column_map.coding and (is_former or not any(part.items for part in column_map.by_visit())):
        # Ours has the published codes, of which the other's missing code may be one.
        column_map = column_map.model_copy(update={"coding": None, "missing": ()})
    if is_former:
        return ColumnMap(missing=column_map.missing, values=column_map.values)
    return column_map


def _positions(
    layout: Layout, instruments: Collection[str], column_map: ColumnMap, elsewhere: Collection[str]
) -> dict[str, list[int]]:
    """By header. An ODK field goes by its own name, unless its group is what tells it apart."""
    if layout.platform is not Platform.ODK:
        return {column: [place] for place, column in enumerate(layout.columns)}
    field_of = layout.platform.field_of
    named = {header_key(name) for name in column_map.named_columns()}
    positions: dict[str, list[int]] = {}
    for place, column in enumerate(map(header_key, layout.columns)):
        *groups, name = column.split("-")
        paths = [path for path in named if field_of(path) == name]
        if column in named:
            name = column
        elif len(paths) == 1 and sum(header_key(f) == name for f in layout.fields()) == 1:
            name = paths[0]  # it has moved since the map was written
        elif name not in named and not name.startswith(tuple(f"{i}_" for i in instruments)):
            owners = [group for group in groups if group in instruments]
            name = f"{owners[-1]}_{name}" if owners and name not in FIELDS else name
        positions.setdefault(name, []).append(place)
    # A tablet leaves out what it did not show. A name that no submission has is a mistake.
    for path in sorted(named - positions.keys()):
        if field_of(path) in elsewhere:
            positions[path] = []
    return positions


@dataclass(frozen=True)
class _Finder:
    layout: Layout
    table: Table
    instruments: Mapping[str, Instrument]
    is_ours: bool
    bare: bool

    def plan(self, column_map: ColumnMap, positions: Mapping[str, Sequence[int]]) -> Plan:
        found: dict[Slot, str] = {}
        faults: list[tuple[str, Fault]] = []
        try:
            found.update(self._fields(column_map))
            for instrument in self.instruments.values():
                found.update(self._instrument(instrument, column_map))
                faults += [(instrument.id, fault) for fault in self._gaps(instrument, found)]
                faults += [(instrument.id, f) for f in self._foreign(instrument, found, column_map)]
        except CrosspromError as error:
            faults += [("", Fault(p.code, p.cause, p.remedy)) for p in error.problems]
        if not faults and all(slot.kind not in ("item", "inherited") for slot in found):
            faults += [] if self.is_ours else [("", self._why_no_items())]
        visit = column_map.constants["visit"] if column_map.names_every_item else ""
        manner = Manner(self.layout.platform, self.is_ours, visit, frozenset(found), tuple(faults))
        return Plan(manner, column_map, {slot: positions[name] for slot, name in found.items()})

    def _fields(self, column_map: ColumnMap) -> Iterator[tuple[Slot, str]]:
        platform = self.layout.platform
        if self.is_ours and not column_map.names_every_item:
            # What was entered on our form outranks a constant. Only the site is not entered.
            constants = {k: v for k, v in column_map.constants.items() if k == "site"}
            column_map = column_map.model_copy(update={"constants": constants})
        # In a stranger's form, `country` is as likely to be where the patient was born.
        has_our_names = not column_map.columns and self.table.find("participant") is not None
        tells_country = (
            platform is Platform.TABLE
            or "country" in column_map.columns
            or (has_our_names and not self.is_ours)
        )
        for name in FIELDS:
            column = find_field(self.table, name, column_map)
            if name == "participant" and platform is Platform.REDCAP:
                column = column or self.table.columns[0]
            if column and (name != "country" or tells_country):
                yield Slot.field(name), column
        wordings = (instrument.column(WORDING) for instrument in self.instruments.values())
        for other in (EVENT, GROUP, MISSING_CODES, FORM_ID, *wordings):
            if column := self.table.find(other):
                yield Slot.field(other), column

    def _instrument(
        self, instrument: Instrument, column_map: ColumnMap
    ) -> Iterator[tuple[Slot, str]]:
        name, parent = instrument.id, instrument.parent
        has_parent = parent is not None and parent.id in self.instruments
        items = instrument_columns(
            self.table, instrument, self.instruments, column_map, bare=self.bare
        )
        yield from ((Slot("item", name, item), column) for item, column in items.items())
        scores = find_scores(self.table, name, list(instrument.scores), column_map)
        yield from ((Slot("score", name, score), column) for score, column in scores.items())
        if parent and not has_parent and not items:
            ours = {instrument.parent_item(item): item for item in instrument.items}
            theirs = find_items(self.table, [parent.id], list(ours), column_map, bare=False)
            yield from ((Slot("inherited", name, ours[i]), column) for i, column in theirs.items())

    def _why_no_items(self) -> Fault:
        for item in map(header_key, self.table.headers) if self.bare else ():
            owners = [name for name, each in self.instruments.items() if item in each.items]
            if len(owners) > 1:
                cause = f"{item} could be an item of {' or of '.join(owners)}."
                remedy = f"Call the columns {owners[0]}_{item} and so on, or name them in a map."
                return Fault("no-items", cause, remedy)
        return _NO_ITEMS

    def _foreign(
        self, instrument: Instrument, found: Mapping[Slot, str], column_map: ColumnMap
    ) -> Iterator[Fault]:
        columns = {s.name: c for s, c in found.items() if s[:2] == ("item", instrument.id)}
        if other := foreign_item(self.table, instrument, columns, column_map):
            cause = f"There is a column {other}, so the items may not be those of {instrument.id}."
            remedy = f"If they are, put {instrument.id}_ before their names, or name them in a map."
            yield Fault("foreign-item", cause, remedy)

    def _gaps(self, instrument: Instrument, found: Collection[Slot]) -> Iterator[Fault]:
        """A score that tolerates blanks would silently do without a misspelled column."""
        is_xml = Slot.field(FORM_ID) in found
        if self.layout.platform is Platform.ODK and (self.is_ours or is_xml):
            return
        present = {s.name for s in found if s.instrument == instrument.id and s.kind != "score"}
        tolerant = (
            instrument.items_of(name)
            for name, score in instrument.scores.items()
            if isinstance(score, MeanScore) and score.at_least
        )
        gaps = {
            i: None for items in tolerant if present & set(items) for i in items if i not in present
        }
        if gaps:
            cause = f"There is no column for {some_of([instrument.column(i) for i in gaps], 12)}."
            remedy = "Correct the header or name it in a map. If it was not asked, add it empty."
            yield Fault("missing-column", cause, remedy)

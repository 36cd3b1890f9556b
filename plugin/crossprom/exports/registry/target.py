"""A registry's rows, checked against its profile and written as its file."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import BinaryIO, NamedTuple

import numpy as np
import pyarrow as pa

from crossprom.exports.columns import aligned
from crossprom.exports.joining import UnfitError
from crossprom.exports.omissions import NOT_TAKEN
from crossprom.exports.registry.binding import Binding
from crossprom.exports.registry.cells import Response
from crossprom.exports.registry.rounding import rounded
from crossprom.exports.registry.template import Template
from crossprom.exports.request import Duplicates
from crossprom.exports.table import KEY, REAL_PARTICIPANT
from crossprom.exports.target import Delivery, Rows, Target, records
from crossprom.files.csv_output import is_formula
from crossprom.problems import CrosspromError
from crossprom.responses.model import Fault

Row = Mapping[str, str]
RowCheck = Callable[[Row], Iterable[Fault]]

_BLOCK = "\nblock"  # no header can be this
_GROUPS = {
    "participant": ("participant", "site", "side"),
    "visit": ("participant", "site", "side", "visit"),
    "response": ("participant", "site", "side", "visit", "instrument"),
}
_ABOUT = (KEY, REAL_PARTICIPANT, *_GROUPS["response"], "wording")
_CONTROL = re.compile("[\x00-\x1f\x7f\ufffe\uffff]")
_CORRECT = "Correct it at its source."


class _Draft(NamedTuple):
    cells: Row
    address: tuple[tuple[str, str], ...]
    responses: Sequence[Response]


@dataclass
class RegistryTarget(Target):
    binding: Binding
    key: Sequence[str]
    is_file: bool = True
    checks: list[RowCheck] = field(default_factory=list)
    """Of whole rows, beyond the profile's own."""

    def __post_init__(self) -> None:
        found = self.binding.found
        self._profile = found.profile
        self._template = (
            Template(found.folder / found.profile.template, found.profile.delimiter)
            if found.profile.template
            else None
        )
        self.unconfirmed += self._profile.unconfirmed

    @property
    def layout(self) -> str:
        return f"{self._profile.row} rows for {self._profile.extends or self.name}"

    @property
    def duplicates(self) -> Duplicates:
        return self._profile.duplicates

    @property
    def has_addresses(self) -> bool:
        return bool(self.key)

    def facts(self) -> dict[str, object]:
        return {"profile": self._profile.title or self.name, "visits": self.binding.visits}

    def arrange(self, batches: Iterable[pa.Table]) -> Iterator[Rows]:
        """All at once: a row's responses may arrive far apart, and keys must be compared."""
        groups = self._grouped(batches)
        drafts = [
            draft for (layout, _), each in groups.items() if (draft := self._draft(layout, each))
        ]
        drafts = list(self._with_own_keys(drafts))
        if drafts:
            responses = [response for draft in drafts for response in draft.responses]
            yield Rows(
                _table([draft.cells for draft in drafts]),
                _table([dict(draft.address) for draft in drafts]),
                _table(responses),
                np.repeat(np.arange(len(drafts)), [len(draft.responses) for draft in drafts]),
            )

    def write(self, handle: BinaryIO, delivery: Delivery) -> None:
        rows = [self._whole(row) for table in delivery.tables() for row in records(table)]
        if self._template:
            text = self._template.render(rows, self.study.settings)
        else:
            text = self._delimited(rows)
        encoding = self._profile.encoding
        if encoding is None and not (self._template or text.isascii()):
            handle.write(codecs.BOM_UTF8)  # for Excel
        try:
            handle.write(text.encode(encoding or "utf-8"))
        except UnicodeEncodeError as error:
            cause = f"The header or the template has {error.object[error.start]!r}."
            problem = self.binding.found.problem(
                ("encoding",), cause, "Use an encoding that has it."
            )
            raise CrosspromError(problem) from None

    def said(self, row: Row) -> Row:
        """The cells about which there is something to say."""
        return {name: cell for name, cell in row.items() if name != _BLOCK}

    def _grouped(self, batches: Iterable[pa.Table]) -> dict[tuple[int, object], list[Response]]:
        layouts, grouping = self.binding.layouts, _GROUPS[self._profile.row]
        sources = [s for each in layouts for cell in each.cells for s in cell.sources]
        roundings = {source.name: source.rounding for source in sources if source.rounding}
        statuses = (column.name for column in self.columns if column.role == "pooling")
        needed = dict.fromkeys([*_ABOUT, *statuses, *(s.name for s in sources if not s.is_joined)])
        groups: dict[tuple[int, object], list[Response]] = {}
        for batch in batches:
            for name, (column, decimals) in roundings.items():
                if column.name in batch.column_names:
                    batch = batch.append_column(name, rounded(self.study, batch, column, decimals))
            for response in records(aligned(batch, list(needed))):
                if (place := self._place_of(response["visit"], response["instrument"])) is None:
                    self.omissions.add(response, _not_taken(response["visit"]))
                    continue
                group = tuple(response[name] for name in grouping)
                groups.setdefault((place, group), []).append(response)
        return groups

    def _place_of(self, visit: str, instrument: str) -> int | None:
        """That of the layout which takes such a response."""
        for place, layout in enumerate(
            self.binding.layouts if visit in self.binding.visits else ()
        ):
            if any(cell.is_fed_by(visit, instrument) for cell in layout.cells):
                return place
        return None

    def _draft(self, place: int, responses: Sequence[Response]) -> _Draft | None:
        layout = self.binding.layouts[place]
        cells: dict[str, str] = {}
        faults: list[Fault] = []
        for cell in layout.cells:
            try:
                if (text := cell.of(responses)) is not None:
                    cells[cell.name] = text
            except UnfitError as error:
                faults.append(error.fault)
        faults += self._unwritable(cells)
        if not faults:
            faults += (fault for check in self.checks for fault in check(cells))
        if faults:
            for response in responses:
                self.omissions.add(response, *dict.fromkeys(faults))
            return None
        address = [(name, cells[name]) for name in self.key if name in cells]
        if not self.key:
            address = [(name, responses[0][name]) for name in _GROUPS["participant"]]
        return _Draft(cells | {_BLOCK: layout.name}, tuple(address), responses)

    def _unwritable(self, cells: Row) -> Iterator[Fault]:
        """A registry must get a value unchanged, so the row stays behind instead."""
        is_table = self.is_file and (self._template is None or self._template.is_table)
        encoding = self._profile.encoding if self.is_file else None
        for name, text in cells.items():
            if text.isdecimal() and text.isascii():
                continue
            if _CONTROL.search(text):
                cause = f"{name} holds a line break or another control character."
                yield Fault("control-character", cause, _CORRECT)
            elif is_table and is_formula(text):
                cause = f"{name} would be {text!r}, which a spreadsheet runs as a formula."
                yield Fault("formula", cause, _CORRECT)
            elif encoding and text.encode(encoding, "replace").decode(encoding) != text:
                cause = f"{name} would be {text!r}, which {encoding} cannot hold."
                yield Fault(
                    "not-in-encoding", cause, f"{_CORRECT} Or change the profile's encoding."
                )

    def _with_own_keys(self, drafts: Sequence[_Draft]) -> Iterator[_Draft]:
        """Of two rows with one key, the registry would keep whichever came last."""
        counts = Counter(draft.address for draft in drafts) if self.key else Counter()
        for draft in drafts:
            if counts[draft.address] <= 1:
                yield draft
                continue
            key = ", ".join(f"{name} {text}" for name, text in draft.address)
            cause = f"Another row has the same key ({key}), and one would replace the other."
            remedy = "Correct the id, or have the profile's key tell visits and sides apart."
            for response in draft.responses:
                self.omissions.add(response, Fault("same-key", cause, remedy))

    def _whole(self, row: Row) -> Row:
        layout = next(each for each in self.binding.layouts if each.name == row[_BLOCK])
        # In REDCap a blank leaves a field alone, where a missing code would be written.
        return {
            cell.name: row.get(cell.name, "" if self._profile.redcap else cell.rules.missing)
            for cell in layout.cells
        }

    def _delimited(self, rows: Sequence[Row]) -> str:
        profile, text = self._profile, io.StringIO()
        ending = "\r\n" if profile.line_end == "crlf" else "\n"
        writer = csv.writer(text, delimiter=profile.delimiter, lineterminator=ending)
        if profile.header:
            writer.writerow(cell.name for cell in self.binding.layouts[0].cells)
        writer.writerows(row.values() for row in rows)
        return text.getvalue()


def _not_taken(visit: str) -> Fault:
    cause = f"The profile has no place for this response at {visit}."
    return Fault(NOT_TAKEN, cause, "If the registry takes it, add the visit to the profile.")


def _table(rows: Sequence[Row]) -> pa.Table:
    """A cell that a row lacks is null."""
    names = dict.fromkeys(name for row in rows for name in row)
    return pa.table({n: pa.array([row.get(n) for row in rows], pa.string()) for n in names})

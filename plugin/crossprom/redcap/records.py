"""REDCap's rows, from its API or from a raw export, as records for the store.

A row is a record in the store; what REDCap calls a record is all the rows with one record id.
A pull from the API goes like this::

    reader = RecordReader(...)
    held = held_ids(intake)          # a listed id that is not here has to be fetched
    for rows in batches:             # every row of each record, of the fields reader.keeps()
        reader.put_rows(intake, rows, id_field)
    reader.reconcile(intake, all ids on the server)
"""

import re
from collections.abc import Collection, Mapping, Sequence
from urllib.parse import quote, unquote

import pyarrow as pa
import pyarrow.compute as pc

from crossprom.files.arrow_text import text_array
from crossprom.files.headers import header_key
from crossprom.files.spellings import folded, tidy
from crossprom.files.tables import Batch, Table
from crossprom.problems import CrosspromError, Problem
from crossprom.redcap.columns import GROUP, NAME_LETTERS, PLACE
from crossprom.store.arrivals import Arrivals, Envelope, Platform
from crossprom.store.intake import Intake
from crossprom.study.sought import SoughtColumns

MISSING_CODES = "redcap_missing_data_codes"
"""A column of our own: the project's codes, joined with ``|``, as only the API tells them."""
TEST_PREFIX = "crossprom-test-"
"""Begins the id of each record that only tests a server's calculations. None is ever stored."""
_OWN = (*PLACE, GROUP, MISSING_CODES)
_LABEL_HEADERS = {"complete?", "event_name", "repeat_instrument", "data_access_group"}


class RecordReader:
    """Turns one project's rows into records. Make one for each pull or file."""

    def __init__(self, site: str, projects: Mapping[str, str], sought: SoughtColumns) -> None:
        """``projects`` names the project of each of the study's sites, and ``site`` is ours."""
        self._site = site
        self._projects = projects
        self._sought = sought
        self._received: set[str] = set()

    def keeps(self, field: str) -> bool:
        """Other forms in the project may hold identifiers, so only these fields are stored."""
        return header_key(field) in _OWN or self._sought.keeps(field)

    def put_rows(
        self,
        intake: Intake,
        rows: Sequence[Mapping[str, str]],
        id_field: str,
        missing_codes: Sequence[str] = (),
    ) -> None:
        """Store rows from the API. The project's missing data codes are kept with them."""
        if not rows:
            return
        names = dict.fromkeys([id_field, *(name for row in rows for name in row)])
        columns = {name: [row.get(name, "") for row in rows] for name in names}
        columns[MISSING_CODES] = ["|".join(missing_codes)] * len(rows)
        self._put(intake, pa.table({name: text_array(cells) for name, cells in columns.items()}))

    def put_batch(self, intake: Intake, table: Table, batch: Batch, as_of: int) -> None:
        """Store rows from an exported file."""
        first = self._id_column(table)
        cells = batch.cells.select([first, *(name for name in table.columns if name != first)])
        before = len(self._received)
        if self._put(intake, cells, as_of) > len(self._received) - before:
            cause = f"Two rows have the same {first}, event and instance, which REDCap never has."
            remedy = (
                "Export it again. If the table is not from REDCap, rename its columns that "
                "start with redcap_ or end in _complete."
            )
            raise CrosspromError(Problem("repeated-row", table.name, cause, remedy))

    def _id_column(self, table: Table) -> str:
        """REDCap puts it first, but a spreadsheet may have moved it."""
        for name in filter(self.keeps, table.headers):
            table.find(name)  # refuses a column that is there twice
        first = table.columns[0]
        participant = self._sought.column_of("participant", table.columns)
        if first != participant and (self.keeps(first) or knows_column(header_key(first))):
            return table.find("record_id") or participant or first
        return first

    def _put(self, intake: Intake, cells: pa.Table, as_of: int = 0) -> int:
        """Store rows whose first column is the record id, and count them."""
        first, *others = cells.column_names
        cells = cells.select([first, *filter(self.keeps, others)])
        cells = cells.filter(pc.invert(pc.starts_with(cells.column(0), TEST_PREFIX)))
        names = [header_key(c) if header_key(c) in _OWN else c for c in cells.column_names]
        cells = cells.rename_columns(names)
        ids = _column(cells, first)
        places = zip(ids, *(_column(cells, name) for name in PLACE), strict=True)
        named = self._sought.column_of("participant", names)
        participants = self._sought.values_of("participant", cells, named or first)
        envelopes = [
            Envelope(_key(self._projects[site], place), site, participant, as_of=as_of)
            for place, site, participant in zip(
                places, self._sites(cells), participants, strict=True
            )
        ]
        self._received.update(envelope.key for envelope in envelopes)
        intake.put(Arrivals(Platform.REDCAP, cells, envelopes, partial=True))
        return len(envelopes)

    def reconcile(
        self, intake: Intake, listed: Collection[str] = (), *, certain: bool = False
    ) -> None:
        """Mark deleted the rows that are gone, given the ids of all the project's records.

        Those are the rows of a record that is not listed, and the rows that did not come with
        a record that was put. For a file, which lists what it holds, leave ``listed`` out.
        """
        untouched = set(listed).difference(map(record_id, self._received))
        unseen = (key for key in intake.live_keys() if key not in self._received)
        intake.mark_deleted(
            (key for key in unseen if record_id(key) not in untouched), certain=certain
        )

    def _sites(self, cells: pa.Table) -> list[str]:
        """Where each row seems to belong. It is settled when the record is read."""
        column = self._sought.column_of("site", cells.column_names)
        groups = self._sought.values_of(
            "site", cells, GROUP if GROUP in cells.column_names else None
        )
        pairs = list(zip(groups, self._sought.values_of("site", cells, column), strict=True))
        names = list(self._projects)
        found = {
            (group, site): named_by(group, names) or named_by(site, names) or self._site
            for group, site in set(pairs)
        }
        return [found[pair] for pair in pairs]


def held_ids(intake: Intake) -> set[str]:
    """The record ids of which the store has a row that is not marked deleted."""
    return set(map(record_id, intake.live_keys()))


def record_id(key: str) -> str:
    return unquote(key.split("/")[1])


def named_by(unique_name: str, names: Collection[str]) -> str | None:
    """The one visit or site that an event or a data access group is named after."""
    stem = re.sub(r"_arm_\d+$", "", folded(unique_name))
    if not (letters := _letters(stem)):
        return None
    is_cut = len(stem) >= NAME_LETTERS - 1
    found = [name for name in names if _letters(name) == letters] or [
        name for name in names if is_cut and _letters(name).startswith(letters)
    ]
    return found[0] if len(found) == 1 else None


def knows_column(key: str) -> bool:
    """For ``open_table(knows=)``."""
    return key in _OWN or key.endswith("_complete")


def is_export(table: Table) -> bool:
    """Whether this is a raw export. One with labels in place of codes is refused."""
    keys = set(map(header_key, table.headers))
    if "complete?" in keys or ("_DATA_LABELS_" in table.name and keys & _LABEL_HEADERS):
        cause = "This export holds labels, and one label can stand for different codes."
        remedy = "Remove it, and export again as 'CSV / Microsoft Excel (raw data)'."
        raise CrosspromError(Problem("label-export", table.name, cause, remedy))
    return any(map(knows_column, keys))


def _key(project: str, place: Sequence[str]) -> str:
    """Such as ``oslo/1017/baseline_arm_1/proms/2``."""
    path = "/".join(quote(part, safe="") for part in place)
    return f"{project}/{path.rstrip('/')}"


def _column(cells: pa.Table, name: str) -> list[str]:
    if name not in cells.column_names:
        return [""] * cells.num_rows
    return list(map(tidy, cells[name].to_pylist()))


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", folded(name))

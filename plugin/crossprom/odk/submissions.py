"""ODK submissions, from their XML or from Central's CSV, as records for the store.

On every route a submission's key is its first instanceID, and a field's column is its path
joined with hyphens, so that one that arrives twice is held once.
"""

import hashlib
import json
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

import numpy as np
import pyarrow as pa

from crossprom.files.arrow_text import index_array, text_array
from crossprom.files.headers import header_key
from crossprom.files.tables import Batch, Table
from crossprom.files.xml_text import parse_xml
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.store.arrivals import REJECTED, Arrivals, Envelope, Platform
from crossprom.study.sought import SoughtColumns

FORM_ID = "FormID"
"""A column for the ``id`` of a submission's XML."""
_CENTRAL_COLUMNS = (
    *("SubmissionDate", "KEY", "SubmitterID", "SubmitterName", "AttachmentsPresent"),
    *("AttachmentsExpected", "Status", "ReviewState", "DeviceID", "Edits", "FormVersion"),
)
BOOKKEEPING = frozenset({*_CENTRAL_COLUMNS, FORM_ID, "instanceID", "deprecatedID", "instanceName"})
_CENTRAL_NAMES = {name.lower(): name for name in _CENTRAL_COLUMNS}


@dataclass(frozen=True, slots=True)
class Submission:
    instance: str
    deprecated: str
    """The instanceID of the version that this one edits, if it is an edit."""
    form_version: str
    columns: tuple[str, ...]
    values: Sequence[str]


def stamp(instance: str, created: str) -> str:
    """What to compare with ``Held.stamp``: a listing's current instanceId, and its createdAt."""
    return f"{instance} {created}"


def knows_column(key: str) -> bool:
    """For ``open_table(knows=)``: whether Central adds this column to an export."""
    return _squeezed(key) in _CENTRAL_NAMES


def is_export(table: Table) -> bool:
    return {"submissiondate", "key"} <= set(map(_squeezed, table.headers))


def from_export(
    table: Table,
    site: str,
    sought: SoughtColumns,
    problems: Problems,
    *,
    only: Container[str] | None = None,
    as_of: int = 0,
    partial: bool = False,
) -> Iterator[Arrivals]:
    """The rows of Central's CSV, or ``only`` those with these keys.

    Rows that were not decrypted are left out, and named in ``problems``.
    """
    if not is_export(table):
        cause = "This is not an export of submissions: it has no KEY and SubmissionDate columns."
        raise CrosspromError(Problem("not-an-export", table.name, cause, "Export it again."))
    encrypted = 0
    for batch in table.batches():
        cells = batch.cells.rename_columns(_spelled_as_central(table.headers))
        envelopes = _envelopes(cells, site, sought, as_of)
        _require_keys(table, batch, envelopes)
        statuses = _column(cells, "Status")
        listed = [row for row, each in enumerate(envelopes) if only is None or each.key in only]
        rows = [row for row in listed if not statuses[row]]
        encrypted += len(listed) - len(rows)
        if not rows:
            continue
        if len(rows) < len(envelopes):
            cells = cells.take(index_array(np.array(rows)))
            envelopes = [envelopes[row] for row in rows]
        yield Arrivals(Platform.ODK, cells, envelopes, BOOKKEEPING, partial)
    if encrypted:
        cause = f"{encrypted:,} of its submissions are still encrypted, and were left out."
        remedy = "Decrypt them with the project's passphrase, once their files have arrived."
        problems.add(Problem("not-decrypted", table.name, cause, remedy))


def review_states(cells: pa.Table) -> Sequence[str | None]:
    """Of each row of an export, or of a table that was cut from one."""
    cells = cells.rename_columns(_spelled_as_central(cells.column_names))
    if "ReviewState" not in cells.column_names:
        return [None] * cells.num_rows
    states = _column(cells, "ReviewState")
    return [REJECTED if state.lower() == REJECTED else state for state in states]


def parse_submission(data: bytes, name: str) -> Submission | None:
    """None if the XML is no submission, but a blank form or settings."""
    root = parse_xml(data, name)
    if "id" not in root.attrib:
        return None
    if root.get("encrypted") == "yes":
        cause = "The submission is encrypted."
        remedy = "Send it to Central, and sync from there or from a decrypted export."
        raise CrosspromError(Problem("not-decrypted", name, cause, remedy))
    fields = [(FORM_ID, root.attrib["id"]), *_leaves(root, "")]
    found = dict(fields)
    instance = (found.get("meta-instanceID") or root.get("instanceID", "")).strip()
    instance = instance or _name_by_content(fields)
    deprecated = found.get("meta-deprecatedID", "").strip()
    columns, values = zip(*fields, strict=True)
    edits = deprecated if deprecated != instance else ""
    return Submission(instance, edits, root.get("version", ""), columns, values)


def from_xml(
    submissions: Sequence[Submission],
    places: Sequence[tuple[str, int]],
    ages: Sequence[int],
    site: str,
    sought: SoughtColumns,
) -> Arrivals:
    """Submissions with the same columns, each with its key, its count of edits and its age."""
    rows = zip(*(each.values for each in submissions), strict=True)
    cells = pa.table(list(map(text_array, rows)), names=list(submissions[0].columns))
    envelopes = [
        Envelope(key, site, participant, each.form_version, None, "", edits, alias, age)
        for each, (key, edits), age, participant in zip(
            submissions, places, ages, _participants(cells, sought), strict=True
        )
        for alias in ["" if each.instance == key else each.instance]
    ]
    return Arrivals(Platform.ODK, cells, envelopes, BOOKKEEPING)


def _name_by_content(fields: Sequence[tuple[str, str]]) -> str:
    """For XML that a script made. A copy is then held once, and any other is another submission."""
    filled = sorted((name, text.strip()) for name, text in fields if text.strip())
    return f"content:{hashlib.sha256(json.dumps(filled).encode()).hexdigest()[:32]}"


def _leaves(parent: Element, path: str) -> Iterator[tuple[str, str]]:
    for child in parent:
        name = path + child.tag.rpartition("}")[2]
        if len(child):
            yield from _leaves(child, f"{name}-")
        else:
            yield name, child.text or ""


def _spelled_as_central(headers: Sequence[str]) -> list[str]:
    """Central's own columns as it writes them. A form's ``status`` comes earlier, and stays."""
    last = {_squeezed(header): place for place, header in enumerate(headers)}
    own = {last[key]: name for key, name in _CENTRAL_NAMES.items() if key in last}
    return [own.get(place, header) for place, header in enumerate(headers)]


def _envelopes(cells: pa.Table, site: str, sought: SoughtColumns, as_of: int) -> list[Envelope]:
    instances = [c for c in cells.column_names if _squeezed(c).endswith("instanceid")] or ["KEY"]
    columns = ("KEY", instances[-1], "SubmissionDate", "FormVersion", "Edits")
    rows = zip(
        _participants(cells, sought),
        review_states(cells),
        *(_column(cells, c) for c in columns),
        strict=True,
    )
    return [
        Envelope(
            key,
            site,
            participant,
            form_version,
            review,
            stamp(instance, created),
            _count(edits) or int(instance not in ("", key)),
            "" if instance == key else instance,
            as_of,
        )
        for participant, review, key, instance, created, form_version, edits in rows
    ]


def _squeezed(header: str) -> str:
    """The same for ``ReviewState`` and ``Review State``."""
    return header_key(header).replace("_", "")


def _count(edits: str) -> int:
    whole = edits.replace(",", ".").partition(".")[0]
    return int(whole) if whole.isdecimal() and len(whole) < 10 else 0


def _column(cells: pa.Table, name: str) -> list[str]:
    places = cells.schema.get_all_field_indices(name)
    if not places:
        return [""] * cells.num_rows
    return list(map(str.strip, cells.column(places[-1]).to_pylist()))


def _participants(cells: pa.Table, sought: SoughtColumns) -> list[str]:
    """A field that has moved between form versions has a column for each place."""
    named = sought.column_map.columns.get("participant") if sought.column_map else None
    wanted = header_key(named or "participant")
    keys = {column: header_key(column) for column in cells.column_names}
    columns = [column for column, key in keys.items() if key == wanted and "-" in wanted] or [
        column
        for column, key in keys.items()
        if Platform.ODK.field_of(key) == Platform.ODK.field_of(wanted)
    ]
    found = sought.values_of("participant", cells, columns[0] if columns else None)
    for column in columns[1:]:
        others = sought.values_of("participant", cells, column)
        found = [first or other for first, other in zip(found, others, strict=True)]
    return found


def _require_keys(table: Table, batch: Batch, envelopes: Sequence[Envelope]) -> None:
    for row, envelope in zip(batch.rows.tolist(), envelopes, strict=True):
        if not envelope.key:
            cause = "The row has no KEY, so it could be counted twice."
            remedy = "Export the submissions again, and leave the file as it is."
            raise CrosspromError(Problem("no-instance-id", table.where(row), cause, remedy))

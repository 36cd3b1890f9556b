"""Wording sheets as XLSX, CSV and PO files, written and read back."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import astuple, dataclass, replace
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import write_po

from crossprom.files.csv_output import csv_bytes
from crossprom.files.tables import Table
from crossprom.files.text import with_unix_newlines
from crossprom.files.workbooks import Sheet, workbook_bytes
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.wording.catalogs import parse_catalog
from crossprom.wording.drafts import Draft
from crossprom.wording.locales import checked_locale
from crossprom.wording.phrases import PHRASE_PREFIX
from crossprom.wording.rows import COPYRIGHT, Row

COLUMNS = (
    *("key", "source", "text", "deliberate", "context"),
    *("instrument", "locale", "source_locale"),
)
_WIDTHS = {"key": 28, "source": 45, "text": 60, "deliberate": 20, "context": 60}
_LOOKS_LIKE_A_FORMULA = r"(?='*[=+@-])"
_NOTE = "deliberate:"
_SOURCE_LOCALE = "Source language:"


@dataclass(frozen=True)
class Heading:
    """What a sheet says about all its rows. Each may be empty."""

    instrument: str
    locale: str
    source_locale: str
    """Empty where the source is the practice wording."""


def sheet_bytes(path: Path, heading: Heading, rows: Sequence[Row]) -> bytes:
    """In the format that the file's name asks for."""
    cells = [(*astuple(row), *astuple(heading)) for row in rows]
    match path.suffix.lower():
        case ".xlsx":
            guarded = [list(map(_for_workbook, row)) for row in cells]
            return workbook_bytes([Sheet("wording", COLUMNS, guarded, _WIDTHS)])
        case ".csv":
            guarded = [
                [re.sub(rf"\A{_LOOKS_LIKE_A_FORMULA}", "'", c) for c in row] for row in cells
            ]
            return csv_bytes([COLUMNS, *guarded], bom=True)
        case ".po":
            return _catalog_bytes(heading, rows)
    cause = "The name does not say which kind of sheet to write."
    raise CrosspromError(
        Problem("unknown-format", str(path), cause, "End it in .xlsx, .csv or .po.")
    )


def is_sheet(table: Table) -> bool:
    return bool(table.find("key") and table.find("text"))


def draft_in_table(table: Table) -> Draft:
    columns = {name: table.find(name) for name in COLUMNS}
    rows, headings = [], []
    for number, cells in table.records():
        texts = [cells[column] if column else "" for column in columns.values()]
        texts = [re.sub(rf"\A'{_LOOKS_LIKE_A_FORMULA}", "", text) for text in texts]
        rows.append((f"row {number}", Row(*texts[:5])))
        headings.append(texts[5:])
    about = ([each[position] for each in headings] for position in range(3))
    heading = Heading(
        *(_the_one(table.name, *pair) for pair in zip(COLUMNS[5:], about, strict=True))
    )
    draft = _draft(table.name, heading, rows)
    if not columns["source"]:
        draft = replace(draft, source_locale="", source_texts={})
    return draft if columns["deliberate"] else replace(draft, deliberate={})


def draft_in_catalog(path: Path) -> Draft:
    catalog, problems = parse_catalog(path), Problems()
    rows = []
    source_locales: list[str] = []
    for message in (each for each in catalog if each.id):
        place, key = f"line {message.lineno}", message.context or ""
        if message.fuzzy and message.string:
            cause, remedy = (
                "The translation is marked as needing work.",
                "Review it, and unmark it.",
            )
            problems.add(Problem("stale-wording", f"{path}, {place} ({key})", cause, remedy))
        source = "" if message.id == key else str(message.id)
        note = " ".join(_after(_NOTE, message.user_comments))
        text = message.string if isinstance(message.string, str) else ""
        rows.append((place, Row(key, source, text, note, "")))
        source_locales += _after(_SOURCE_LOCALE, message.auto_comments)
    problems.raise_any()
    instrument = catalog.version if catalog.project == "crossprom" else ""
    locale = _the_one(str(path), "locale", [catalog.locale_identifier or ""])
    source_locale = _the_one(str(path), "source_locale", source_locales)
    return _draft(str(path), Heading(instrument, locale, source_locale), rows)


def _for_workbook(text: str) -> str:
    """Its cells need no apostrophe, but reading drops one, and takes ``_x0041_`` for an A."""
    text = re.sub(rf"\A'{_LOOKS_LIKE_A_FORMULA}", "''", text)
    return re.sub("_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", text)


def _catalog_bytes(heading: Heading, rows: Sequence[Row]) -> bytes:
    catalog = Catalog(
        locale=heading.locale.replace("-", "_"),
        project="crossprom",
        version=heading.instrument,
        header_comment=f"# To settle a doubt about a string, give it the comment '{_NOTE} why'.",
        fuzzy=False,
    )
    origin = [f"{_SOURCE_LOCALE} {heading.source_locale}"] if heading.source_locale else []
    for row in rows:
        notes = [f"{_NOTE} {' '.join(row.deliberate.split())}"] if row.deliberate else []
        comments = [" ".join(row.context.split()), *origin]
        message = catalog.add(
            row.source or row.key, row.text, [], [], comments, notes, context=row.key
        )
        message.flags.clear()  # Babel takes "50% of" for a format string.
    stream = io.BytesIO()
    write_po(stream, catalog, width=1_000_000)
    return stream.getvalue()


def _draft(name: str, heading: Heading, rows: Iterable[tuple[str, Row]]) -> Draft:
    found: dict[str, Row] = {}
    places: dict[str, str] = {}
    problems = Problems()
    for place, row in rows:
        key = "".join(row.key.lower().split())
        row = Row(key, *(with_unix_newlines(cell).strip() for cell in astuple(row)[1:]))
        if row.text and not key:
            cause, remedy = "This text has no key.", "Give it one, or remove it."
            problems.add(Problem("unknown-key", f"{name}, {place}", cause, remedy))
        elif key in found and found[key].text and row.text not in ("", found[key].text):
            cause = f"{key} already has another text, in {places[key]}."
            problems.add(Problem("repeated-key", f"{name}, {place}", cause, "Keep one of them."))
        elif key and (row.text or key not in found):
            found[key], places[key] = row, place
    problems.raise_any()
    line = found.pop(COPYRIGHT, None)
    own = {key: row for key, row in found.items() if not key.startswith(PHRASE_PREFIX)}
    return Draft(
        name=name,
        instrument=heading.instrument,
        locale=heading.locale,
        texts={key: row.text for key, row in own.items()},
        copyright=line.text if line else "",
        phrases={k.removeprefix(PHRASE_PREFIX): r.text for k, r in found.items() if k not in own},
        deliberate={key: row.deliberate for key, row in found.items()},
        source_locale=heading.source_locale,
        source_texts={key: row.source for key, row in own.items()},
        places=places,
    )


def _the_one(name: str, column: str, cells: Iterable[str]) -> str:
    def read(cell: str) -> str:
        return (
            cell.lower() if column == "instrument" else checked_locale(cell, f"{name} ({column})")
        )

    values = {read(cell): cell for cell in cells if cell}
    if len(values) > 1:
        cause = f"The sheet has more than one {column}: {', '.join(values.values())}."
        raise CrosspromError(Problem("mixed-sheet", name, cause, "Make a sheet for each."))
    return next(iter(values), "")


def _after(start: str, comments: Iterable[str]) -> Iterator[str]:
    return (
        each[len(start) :].strip() for each in comments if each.lower().startswith(start.lower())
    )

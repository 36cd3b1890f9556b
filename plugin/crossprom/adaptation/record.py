"""The record of an adaptation: numbered files that are only ever added to."""

import json
import re
from collections.abc import Mapping, Sequence
from datetime import date
from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import Field, ValidationError

from crossprom.adaptation.protocol import Protocol
from crossprom.adaptation.scenario import Population
from crossprom.files.documents import dump_document, load_document
from crossprom.files.output import write_files
from crossprom.files.text import read_text
from crossprom.problems import CrosspromError, Problem
from crossprom_scoring.model import Model

START_FILE = "adaptation.yaml"
_ENTRY_NAME = re.compile(r"[0-9]+-.*\.(yaml|json)")
_NOTICE = "Written by `crossprom adapt`. Do not edit: hand in a corrected sheet instead."


class Equivalence(StrEnum):
    SEMANTIC = "semantic"
    IDIOMATIC = "idiomatic"
    EXPERIENTIAL = "experiential"
    CONCEPTUAL = "conceptual"


class Start(Model):
    """What is adapted. The original and the protocol are copies, so they cannot change."""

    format: Literal[1] = 1
    instrument: str
    date: date
    source: Population
    target: Population
    source_version: str
    copyright: str = ""
    practice: bool
    """Whether the original is practice wording."""
    original: dict[str, str]
    protocol: Protocol


class Person(Model):
    code: str
    role: str
    name: str
    qualifications: str = ""
    mother_tongues: tuple[str, ...] = ()
    traits: dict[str, bool] = {}
    """A question that was left open is absent."""


class Discrepancy(Model):
    issue: str = ""
    equivalence: tuple[Equivalence, ...] = ()
    resolution: str


class Answer(Model):
    """What one person said about one item in the pre-test."""

    code: int | None = None
    rating: int | None = None
    suggestion: str | None = None


class Content(Model):
    """What was read from a sheet. Each kind of sheet fills its own keys."""

    people: tuple[Person, ...] = ()
    texts: dict[str, str] = {}
    comments: dict[str, str] = {}
    log: dict[str, Discrepancy] = {}
    answers: dict[str, dict[str, Answer]] = {}
    """By participant and item."""


class _Entry(Model):
    format: Literal[1] = 1
    date: date


class Sent(_Entry):
    event: Literal["sent"] = "sent"
    stage: str
    sheets: dict[str, str]
    """Each sheet's code, by its name."""
    context: dict[str, dict[str, str]] = {}
    """Wording from elsewhere that the sheets show: other languages by locale, or the prompts."""


class Received(_Entry):
    event: Literal["received"] = "received"
    stage: str
    sheet: str
    file: str | None = None
    """The copy of what was handed in. Answers that came through the pre-test's store have none."""
    content: Content


class Departure(_Entry):
    event: Literal["departure"] = "departure"
    requirement: str
    finding: str
    reason: str


class Repeat(_Entry):
    event: Literal["repeat"] = "repeat"
    stage: str
    reason: str


class Decision(_Entry):
    event: Literal["decision"] = "decision"
    outcome: Literal["approved", "clarify", "refused"]
    by: str
    note: str = ""
    licence: str = ""
    copyright: str = ""
    wording_version: str = ""


Entry = Sent | Received | Departure | Repeat | Decision


def read_record(folder: Path) -> tuple[Start, list[Entry]]:
    start = load_document(folder / START_FILE, Start).value
    paths = [path for path in (folder / "record").glob("*") if _ENTRY_NAME.fullmatch(path.name)]
    entries: list[Entry] = []
    for expected, path in enumerate(sorted(paths, key=_number), start=1):
        if _number(path) != expected:
            cause = f"Entry {expected} should come here, so a file is missing or there twice."
            remedy = "Restore the folder from a backup, or remove the copy."
            raise CrosspromError(Problem("broken-record", str(path), cause, remedy))
        entries.append(_read_entry(path))
    return start, entries


def _read_entry(path: Path) -> Entry:
    if path.suffix == ".yaml":
        model: Any = Annotated[Entry, Field(discriminator="event")]
        entry: Entry = load_document(path, model).value
        return entry
    try:
        return Received.model_validate_json(read_text(path))
    except ValidationError:
        cause = "The file has been changed, or is from a newer crossprom."
        remedy = "Restore it from a backup, or upgrade crossprom."
        raise CrosspromError(Problem("broken-record", str(path), cause, remedy)) from None


def write_start(folder: Path, start: Start) -> None:
    write_files({folder / START_FILE: _dump(start)})


def append(
    folder: Path, first_number: int, entries: Sequence[Entry], files: Mapping[Path, bytes]
) -> None:
    """The files go first, so that no entry ever speaks of one that is not there."""
    written = dict(files)
    for number, entry in enumerate(entries, start=first_number):
        about = getattr(entry, "sheet", None) or getattr(entry, "stage", None)
        name = "-".join(filter(None, (f"{number:03}", entry.event, about)))
        if isinstance(entry, Received) and entry.content.answers:
            # Thousands of answers in YAML would add seconds to every command.
            text = json.dumps(_plain(entry), ensure_ascii=False, indent=1, default=str)
            written[folder / "record" / f"{name}.json"] = f"{text}\n".encode()
        else:
            written[folder / "record" / f"{name}.yaml"] = _dump(entry)
    write_files(written)


def _number(path: Path) -> int:
    return int(path.name.partition("-")[0])


def _dump(model: Start | Entry) -> bytes:
    return dump_document(_plain(model), comment=_NOTICE)


def _plain(model: Start | Entry) -> dict[str, object]:
    event = {} if isinstance(model, Start) else {"event": model.event}
    return {"format": model.format, **event, **model.model_dump(exclude_defaults=True)}

"""Which rows hold a response to an instrument, and what was answered."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pyarrow as pa

from crossprom.files.arrow_text import text_array
from crossprom.files.spellings import is_blank, tidy
from crossprom.responses.coded import Coded
from crossprom.responses.fields import missing_codes
from crossprom.responses.model import Fault
from crossprom.responses.plan import Slot
from crossprom.responses.rows import Rows
from crossprom.scores.answers import AnswerReader
from crossprom.store.arrivals import Platform
from crossprom.study.folder import StudyFolder
from crossprom.study.sought import WORDING
from crossprom_scoring.evaluate import BLANK, Codes, Mask
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.phrasing import run_of


@dataclass(frozen=True)
class Answered:
    asked: Mask
    codes: Mapping[str, Codes]
    """For every item."""
    wording: Coded
    is_own: Mask
    """False where a short form is scored from its parent's answers."""


def read_answers(study: StudyFolder, rows: Rows, visit: Coded) -> dict[str, Answered]:
    """By instrument, for those of which the rows have anything. Unknown answers are flagged."""
    found = {}
    for name, used in study.instruments.items():
        if answered := _own_answers(study, rows, used.instrument, visit):
            found[name] = answered
    for name, used in study.instruments.items():
        parent = used.instrument.parent
        if parent and parent.id in found:
            visits = {"", *(v for v in study.settings.visits if name in study.reported_at(v))}
            listed = visit.where(visits.__contains__)
            found[name] = _inherited(
                rows, used.instrument, found[parent.id], found.get(name), listed
            )
    return {name: found[name] for name in study.instruments if name in found}


def _own_answers(
    study: StudyFolder, rows: Rows, instrument: Instrument, visit: Coded
) -> Answered | None:
    name = instrument.id
    slots = {s.name: s for s in rows.manner.slots if s.instrument == name and s.kind != "score"}
    marker = Slot.field(instrument.column(WORDING))
    if not slots and not rows.has(marker):
        return None
    codes = dict.fromkeys(instrument.items, np.full(len(rows), BLANK, np.int16))
    touched = rows.nowhere()
    projects = missing_codes(rows)
    for item in filter(slots.__contains__, instrument.items):
        cells = rows.coded(slots[item])
        codes[item] = _codes(rows, instrument, item, cells, projects)
        touched |= cells.where(lambda text: not is_blank(text))
    wording = rows.coded(marker).map(tidy)
    planned = visit.where(lambda v: not v or name in study.asked_at(v))
    if rows.manner.platform is Platform.REDCAP:
        # An untouched form has no wording, and a saved one has every instrument's.
        shown = wording.where() & planned
    elif rows.has(marker):
        shown = wording.where() | (planned & ~_was_calculated(study, rows))
    else:
        # Where visits stand side by side, an empty one has not taken place.
        shown = rows.nowhere() if rows.manner.visit else planned
    return Answered(touched | shown, codes, wording, touched | shown)


def _was_calculated(study: StudyFolder, rows: Rows) -> Mask:
    """A script that fills in our form leaves every calculation empty: site and wording too."""
    wordings = (used.instrument.column(WORDING) for used in study.instruments.values())
    markers = map(Slot.field, ("site", *wordings))
    return np.asarray(np.logical_or.reduce([rows.coded(marker).where() for marker in markers]))


def _codes(rows: Rows, instrument: Instrument, item: str, cells: Coded, projects: Coded) -> Codes:
    """``projects`` has the missing data codes that each row came with."""
    coding = rows.column_map.coding_of(instrument.id)
    coding = coding if coding in instrument.codings else None
    spellings: pa.Array = text_array(cells.values)
    readings = [
        AnswerReader(
            instrument,
            item,
            coding=coding,
            missing=[*rows.column_map.missing, *declared.split("|")],
        ).read(spellings)
        for declared in projects.values
    ]
    places = (projects.of_row, cells.of_row)
    if any(reading.unknown.any() for reading in readings):
        unknown = np.stack([reading.unknown for reading in readings])[places]
        rows.flag(_unknown_answer(instrument, item, coding), unknown, cells, instrument.id)
    return np.stack([reading.codes for reading in readings])[places]


def _inherited(
    rows: Rows, short: Instrument, parent: Answered, own: Answered | None, listed: Mask
) -> Answered:
    """The short form's own answers where it was asked, and elsewhere its parent's."""
    is_own = own.asked if own else rows.nowhere()
    inherits = parent.asked & listed & ~is_own
    codes = {item: parent.codes[short.parent_item(item)] for item in short.items}
    wording = parent.wording
    if own:
        codes = {item: np.where(is_own, own.codes[item], codes[item]) for item in codes}
        wording = wording.unless(is_own, own.wording)
    for flaw in list(rows.flaws):
        if short.parent and flaw.instrument == short.parent.id:
            rows.flag(flaw.fault, flaw.rows & inherits, flaw.values, short.id)
    return Answered(is_own | inherits, codes, wording, is_own)


def _unknown_answer(instrument: Instrument, item: str, coding: str | None) -> Fault:
    known = run_of(instrument.codes_by_number(item, coding))
    others = " or ".join(name for name in instrument.codings if name != coding)
    remedy = "Correct it where it was entered, or list it under the site's `missing` in study.yaml."
    if others:
        remedy += f" If all answers are numbered differently, set `coding` in a map ({others})."
    cause = f"{instrument.column(item)} has {{}}, which is none of its codes ({known})."
    return Fault("unknown-answer", cause, remedy)

"""Taking back an adaptation's sheets and the pre-test's answers."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

from crossprom.adaptation import handouts, pretest_form, record
from crossprom.adaptation.pretest_answers import answers_in_store, answers_in_table
from crossprom.adaptation.protocol import Kind
from crossprom.adaptation.record import Content, Received
from crossprom.adaptation.returns import codes_in, read_sheet
from crossprom.adaptation.state import ANSWERS, APPLICATION, NOTES, TEAM, Adaptation, Round
from crossprom.clock import today
from crossprom.files import limits
from crossprom.files.disk import read_bytes
from crossprom.files.tables import ReadOptions, Table, header_key, table_from_bytes
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.study.folder import StudyFolder
from crossprom.workflows.adapt.steps import open_adaptations

_COLUMNS = {
    header_key(name)
    for name in (
        *(handouts.REF, handouts.PART, handouts.TEXT, handouts.AGREED, handouts.RESOLUTION),
        *(handouts.ROLE, handouts.NAME, handouts.QUESTION, handouts.ANSWER, handouts.PARTICIPANT),
    )
}
_RATING_COLUMN = re.compile(r"(?:.*[-/:.])?([a-z]{5})_\w+_rating")


class Slot(NamedTuple):
    """The place of one sheet."""

    adaptation: Adaptation
    round: Round
    sheet: str


@dataclass
class Taken:
    reports: list[str] = field(default_factory=list)
    adaptations: dict[str, Adaptation] = field(default_factory=dict)
    remarks: Problems = field(default_factory=Problems)
    problems: Problems = field(default_factory=Problems)
    """Of the files that were refused. The others are recorded all the same."""


def receive(
    study: StudyFolder, paths: Sequence[Path], options: ReadOptions, sender: str | None = None
) -> Taken:
    """``sender`` is who filled in a translator's sheet, if it was made out to somebody else."""
    adaptations = open_adaptations(study)
    slots = {
        code: Slot(adaptation, found, sheet)
        for adaptation in adaptations
        for found in adaptation.rounds
        for sheet, code in found.codes.items()
    }
    taken, seen = Taken(), dict[Slot, Path]()
    for path in dict.fromkeys(paths):
        with taken.problems.gathering():
            if path.is_dir():
                slot = _open(_pretest_in(path, slots), path)
                content = answers_in_store(slot.adaptation, slot.round, taken.remarks)
                _keep(slot, content, path, None, taken)
                continue
            data = read_bytes(path, limits.WORKBOOK_BYTES)
            table = table_from_bytes(data, str(path), options, knows=_is_expected)
            slot = _open(_from_sender(_slot_of(table, slots), sender), path)
            if slot.sheet != ANSWERS and seen.setdefault(slot, path) != path:
                cause = f"This is the sheet of {slot.sheet}, and so is {seen[slot]}."
                remedy = "If another translator filled it in, hand it in alone with --from CODE."
                raise CrosspromError(Problem("same-sheet", str(path), cause, remedy))
            _keep(slot, _content(slot, table), path, data, taken)
            taken.remarks.add(*table.warnings)
    return taken


def _is_expected(key: str) -> bool:
    return key in _COLUMNS or bool(_RATING_COLUMN.fullmatch(key))


def _slot_of(table: Table, slots: dict[str, Slot]) -> Slot:
    ratings = (_RATING_COLUMN.fullmatch(header_key(column)) for column in table.columns)
    codes = {found[1].upper() for found in ratings if found} or codes_in(table)
    if len(codes) == 1 and (slot := slots.get(*codes)):
        return slot
    if len(codes) > 1:
        cause = f"It mixes several sheets: {', '.join(sorted(codes))}."
        remedy = "Hand in each sheet as a file of its own."
    elif codes:
        cause = f"This study did not hand out the sheet {codes.pop()}."
        remedy = "Check that you are in the right study."
    else:
        cause = "It has neither the refs of a sheet that was handed out, nor a pre-test's columns."
        remedy = "Keep the column ref as it was. From REDCap, export raw data and not labels."
    raise CrosspromError(Problem("unknown-sheet", table.name, cause, remedy))


def _pretest_in(folder: Path, slots: dict[str, Slot]) -> Slot:
    for slot in slots.values():
        pretest = pretest_form.folder_of(slot.adaptation, slot.round)
        if slot.sheet == ANSWERS and pretest.resolve() == folder.resolve():
            return slot
    remedy = (
        "Name the files in it. A folder from a tablet goes into the pre-test's inbox: "
        "see crossprom adapt status."
    )
    raise CrosspromError(Problem("not-a-file", str(folder), "This is not a pre-test.", remedy))


def _from_sender(slot: Slot, sender: str | None) -> Slot:
    if sender is None:
        return slot
    is_personal = slot.round.stage.kind in (Kind.FORWARD, Kind.BACK)
    if is_personal and sender.upper() in slot.round.codes:
        return slot._replace(sheet=sender.upper())
    remedy = f"Name one of: {', '.join(slot.round.codes)}." if is_personal else "Leave it out."
    cause = f"'{sender}' is not a translator at {slot.round.stage.heading}."
    raise CrosspromError(Problem("unknown-sender", "--from", cause, remedy))


def _open(slot: Slot, path: Path) -> Slot:
    """A sheet can be replaced for as long as nothing has been built on it."""
    adaptation, stage = slot.adaptation, slot.round.stage
    again = f"To change it, first type: crossprom adapt repeat {stage.id} --reason TEXT"
    if adaptation.live.get(stage.id) is not slot.round:
        cause = f"This sheet is from round {slot.round.number} of {stage.heading}, which is over."
        remedy = "Use the new round's sheet: see crossprom adapt status."
    elif adaptation.approved:
        cause = "The adaptation is approved, and its record is closed."
        remedy = "To make a new version, repeat a stage with crossprom adapt repeat."
    elif slot.sheet not in adaptation.sheet_names(stage):
        cause, remedy = f"{slot.sheet} is no longer a {stage.role}.", "Correct the team sheet."
    elif slot.sheet not in (TEAM, NOTES, APPLICATION) and (later := adaptation.built_on(stage)):
        cause, remedy = f"{later.heading} has begun, and relies on this sheet as it was.", again
    else:
        return slot
    raise CrosspromError(Problem("sheet-closed", str(path), cause, remedy))


def _content(slot: Slot, table: Table) -> Content:
    if slot.sheet == ANSWERS:
        return answers_in_table(slot.adaptation, slot.round, table)
    return read_sheet(slot.adaptation, slot.round, slot.sheet, table)


def _keep(slot: Slot, content: Content, path: Path, data: bytes | None, taken: Taken) -> None:
    adaptation, found, sheet = slot
    taken.adaptations[adaptation.name] = adaptation
    earlier = found.returns.get(sheet)
    if earlier and earlier.content == content and (earlier.file is None) == (data is None):
        taken.reports.append(f"{path}: nothing has changed since it was last handed in.")
        return
    number = len(adaptation.entries) + 1
    suffix = path.suffix.lower() if re.fullmatch(r"\.\w{1,5}", path.suffix) else ""
    copy = None if data is None else f"received/{number:03}-{sheet}{suffix}"
    entry = Received(date=today(), stage=found.stage.id, sheet=sheet, file=copy, content=content)
    files = {adaptation.folder / copy: data} if copy and data else {}
    record.append(adaptation.folder, number, [entry], files)
    adaptation.apply(entry)
    if sheet == ANSWERS:
        detail = f" Participants so far: {len(found.answers)}."
    else:
        detail = " It takes the place of the earlier one, which is kept." if earlier else ""
    taken.reports.append(f"{path}: recorded as {sheet} ({found.stage.heading}).{detail}")

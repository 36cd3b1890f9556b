"""Reading the sheets that come back, and saying in one pass all that is wrong with one."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from crossprom.adaptation import comparison, handouts
from crossprom.adaptation.differences import differ
from crossprom.adaptation.fields import YES, parse_yes_or_no
from crossprom.adaptation.handouts import AGREED, REF, TEXT
from crossprom.adaptation.lines import part_name, shared_choices
from crossprom.adaptation.protocol import Kind
from crossprom.adaptation.record import Content, Discrepancy, Equivalence, Person
from crossprom.adaptation.state import APPLICATION, NOTES, Adaptation, Round
from crossprom.files.spellings import folded, parse_locale, tidy
from crossprom.files.tables import Table
from crossprom.problems import Problem, Problems
from crossprom.study.columns import require_column
from crossprom.wording.drafts import Draft
from crossprom.wording.faults import faults
from crossprom.wording.locales import language_of
from crossprom_scoring.phrasing import some_of

_REF = re.compile(r"([a-z]{5})-([0-9]{1,6})")
_CODE = re.compile(r"[A-Z][A-Z0-9]{0,7}")
# A person's code names a file and a column, so it cannot be one that Windows or a sheet has taken.
_TAKEN = re.compile(r"CON|PRN|AUX|NUL|(COM|LPT)[0-9]|REF|PART|ORIGINAL|REMARKS|ISSUE")
_LIST_SIGN = re.compile(r"[,;/+&]| and ")
_LOST_LETTERS = re.compile(r"\?{3}|\ufffd|\w\?\w")


def codes_in(table: Table) -> set[str]:
    """The codes of the sheets whose rows this table holds."""
    column = table.find(REF)
    refs = (_REF.fullmatch(folded(r.cells[column])) for r in table.records()) if column else ()
    return {ref[1].upper() for ref in refs if ref}


@dataclass
class _Row:
    table: Table
    number: int
    cells: Mapping[str, str]
    problems: Problems = field(repr=False)

    def __getitem__(self, name: str) -> str:
        column = self.table.find(name)
        text = self.cells[column] if column else ""
        return text.replace("\r\n", "\n") if tidy(text) else ""

    def fault(self, code: str, column: str, cause: str, remedy: str) -> None:
        self.problems.add(Problem(code, self.table.where(self.number, column), cause, remedy))

    def wording(self, column: str) -> str:
        if _LOST_LETTERS.search(self[column]):
            cause = "Letters seem to have turned into question marks when the file was saved."
            self.fault("lost-letters", column, cause, "Save the original as XLSX or CSV UTF-8.")
        return self[column]

    def yes_or_no(self, column: str) -> str:
        value = parse_yes_or_no(self[column])
        if self[column] and not value:
            self.fault("bad-cell", column, f"'{self[column]}' is unclear.", "Write yes or no.")
        return value or ""


def read_sheet(adaptation: Adaptation, found: Round, sheet: str, table: Table) -> Content:
    problems = Problems()
    for column in handouts.handout(adaptation, found, sheet).columns:
        if column.to_fill and column.name != handouts.COMMENT:
            with problems.gathering():
                require_column(table, column.name)
    problems.raise_any()
    rows = [_Row(table, row, cells, problems) for row, cells in table.records()]
    if found.stage.kind is Kind.TEAM:
        content = _team(adaptation, rows, table, problems)
    elif found.stage.kind is Kind.REVIEW:
        content = _review(adaptation, found, rows)
    elif sheet in (NOTES, APPLICATION):
        content = _fields(sheet, rows)
    else:
        content = _translation(adaptation, found, rows)
    problems.raise_any()
    return content


def _by_key(
    rows: Sequence[_Row], keys: Sequence[str], answer: str, addable: Mapping[str, str] = {}
) -> dict[str, _Row]:
    """Rows may come in any order, but each must be there once."""
    found: dict[str, _Row] = {}
    for row in rows:
        written = folded(row[REF])
        ref = _REF.fullmatch(written)
        key = keys[int(ref[2]) - 1] if ref and 1 <= int(ref[2]) <= len(keys) else None
        if key is None and written not in addable:
            if row[answer]:
                cause = f"'{row[REF]}' is not a ref of this sheet, so the row cannot be placed."
                row.fault("unknown-ref", REF, cause, "Restore the ref, or remove the row.")
        elif (first := found.setdefault(key or written, row)) is not row:
            cause = f"Row {first.number} has the same ref."
            row.fault("repeated-ref", REF, cause, "Keep one of the two.")
    if absent := [str(number) for number, key in enumerate(keys, start=1) if key not in found]:
        cause = f"The rows whose refs end in {some_of(absent, 12)} are missing."
        remedy = "Copy them back from the sheet that was handed out."
        rows[0].problems.add(Problem("missing-rows", rows[0].table.name, cause, remedy))
    return found


def _require_filled(rows: Sequence[_Row], column: str) -> None:
    if empty := [str(row.number) for row in rows if not row[column]]:
        cause = f"Nothing is written in row{'s' * (len(empty) > 1)} {some_of(empty, 12)}."
        where = rows[0].table.where(column=column)
        rows[0].problems.add(Problem("empty-cells", where, cause, "Fill in, and hand in again."))


def _require_unmoved(rows: Mapping[str, _Row], column: str, sent: Mapping[str, str]) -> None:
    """Sorting some columns and not the refs would put every answer under another question."""
    moved = [
        str(row.number)
        for key, row in rows.items()
        if key in sent and row[column] and differ(row[column], sent[key])
    ]
    if moved:
        row = next(iter(rows.values()))
        cause = (
            f"The text in row{'s' * (len(moved) > 1)} {some_of(moved, 12)} is not what went out."
        )
        remedy = "Undo any sorting or editing of this column, and save as XLSX."
        row.problems.add(Problem("changed-cells", row.table.where(column=column), cause, remedy))


def _translation(adaptation: Adaptation, found: Round, rows: Sequence[_Row]) -> Content:
    sent = handouts.to_translate(adaptation, found)
    by_key = _by_key(rows, list(sent), TEXT)
    _require_unmoved(by_key, handouts.TO_TRANSLATE, sent)
    _require_filled(list(by_key.values()), TEXT)
    for key, row in by_key.items() if found.stage.kind is Kind.PROMPTS else ():
        if lost := [name for name in re.findall(r"\{\w+\}", sent[key]) if name not in row[TEXT]]:
            cause = f"The text lacks {' and '.join(lost)}, which the form fills in."
            row.fault("lost-placeholder", TEXT, cause, "Keep it in English, with its braces.")
    return Content(
        texts={key: row.wording(TEXT) for key, row in by_key.items()},
        comments={k: row[handouts.COMMENT] for k, row in by_key.items() if row[handouts.COMMENT]},
    )


def _review(adaptation: Adaptation, found: Round, rows: Sequence[_Row]) -> Content:
    instrument, keys = adaptation.instrument, comparison.keys_before(adaptation, found)
    by_key = _by_key(rows, keys, AGREED, shared_choices(instrument))
    _require_unmoved(by_key, handouts.PART, {key: part_name(instrument, key) for key in keys})
    _require_filled([row for k, row in by_key.items() if k in adaptation.start.original], AGREED)
    versions = {folded(v.name): v for v in comparison.versions_before(adaptation, found)}
    if shown := next(iter(versions.values()), None):
        _require_unmoved(by_key, shown.name, {key: shown.texts.get(key, "") for key in keys})
    texts, log = {}, {}
    for key, row in by_key.items():
        text = row.wording(AGREED)
        if (taken := versions.get(folded(text))) and text != found.base.get(key):
            text = _taken(adaptation, taken, key, row)
        if text:
            texts[key] = text
        if discrepancy := _discrepancy(row, found.stage.logs_equivalence):
            log[key] = discrepancy
    if by_key:
        _require_sound(adaptation, texts, by_key)
    return Content(texts=texts, log=log)


def _taken(adaptation: Adaptation, version: comparison.Version, key: str, row: _Row) -> str:
    """The text of the column whose name was typed."""
    if language_of(version.locale) != adaptation.start.target.language or key not in version.texts:
        cause = f"{version.name} has no {adaptation.start.target.language_name} text for this row."
        row.fault("bad-cell", AGREED, cause, "Write out the wording.")
    return version.texts.get(key, "")


def _require_sound(
    adaptation: Adaptation, texts: Mapping[str, str], rows: Mapping[str, _Row]
) -> None:
    """What would stop the approval is better found while the people are still in the room."""
    any_row = next(iter(rows.values()))
    if not any_row.problems:
        places = {key: f"row {row.number}" for key, row in rows.items()}
        draft = Draft(any_row.table.name, adaptation.start.target.locale, texts, places=places)
        any_row.problems.add(*faults(draft, adaptation.instrument, adaptation.left_out))


def _discrepancy(row: _Row, needs_kind: bool) -> Discrepancy | None:
    issue, written, resolution = (
        row[name] for name in (handouts.ISSUE, handouts.EQUIVALENCE, handouts.RESOLUTION)
    )
    if not (issue or written or resolution):
        return None
    kinds = _parts(folded(written))
    if not set(kinds) <= set(Equivalence) or (needs_kind and not kinds):
        cause = f"'{written}' is not a kind of equivalence." if written else "No kind is given."
        row.fault("bad-log", handouts.EQUIVALENCE, cause, f"Use: {', '.join(Equivalence)}.")
    if not resolution:
        cause = "A discrepancy is logged without its resolution."
        row.fault("bad-log", handouts.RESOLUTION, cause, "Say what was decided.")
    chosen = tuple(kind for kind in Equivalence if kind in kinds)
    return Discrepancy(issue=issue, equivalence=chosen, resolution=resolution)


def _fields(sheet: str, rows: Sequence[_Row]) -> Content:
    fields = {each.id: each for each in handouts.fields_of(sheet)}
    by_key = _by_key(rows, list(fields), handouts.ANSWER)
    _require_unmoved(by_key, handouts.QUESTION, {key: each.label for key, each in fields.items()})
    _require_filled([row for key, row in by_key.items() if fields[key].needed], handouts.ANSWER)
    texts = {
        key: row.yes_or_no(handouts.ANSWER) if fields[key].yes_or_no else row[handouts.ANSWER]
        for key, row in by_key.items()
    }
    return Content(texts={key: text for key, text in texts.items() if text})


def _team(
    adaptation: Adaptation, rows: Sequence[_Row], table: Table, problems: Problems
) -> Content:
    people: dict[str, Person] = {}
    for row in rows:
        if row[handouts.NAME]:
            person = _person(adaptation, row)
            if people.setdefault(person.code, person) is not person:
                cause = f"Two people have the code '{person.code}'."
                row.fault("bad-cell", handouts.CODE, cause, "Give each row its own.")
    if not people:
        problems.add(Problem("empty-cells", table.name, "Nobody is named.", "Fill in the names."))
    for cause, remedy in _rewritten_history(adaptation, people):
        problems.add(Problem("team-changed", table.name, cause, remedy))
    return Content(people=tuple(people.values()))


def _person(adaptation: Adaptation, row: _Row) -> Person:
    protocol = adaptation.start.protocol
    code = folded(row[handouts.CODE]).upper()
    versions = {stage.version.upper() for stage in protocol.stages}
    if not _CODE.fullmatch(code) or _TAKEN.fullmatch(code) or code in versions:
        cause = f"'{code}' cannot be a person's code."
        row.fault("bad-cell", handouts.CODE, cause, "Use a letter and a number, such as T3.")
    roles = {folded(role).replace("-", " "): role for role in protocol.roles}
    role = roles.get(folded(row[handouts.ROLE]).replace("-", " "), "")
    if not role:
        cause = f"'{row[handouts.ROLE]}' is not a role in this protocol."
        row.fault("bad-cell", handouts.ROLE, cause, f"Use: {', '.join(protocol.roles)}.")
    tongues = {name: parse_locale(name) for name in _parts(row[handouts.TONGUE])}
    for name in (name for name, locale in tongues.items() if not locale):
        cause = f"'{name}' is not a language that crossprom knows."
        row.fault("bad-cell", handouts.TONGUE, cause, "Give its English name or its code.")
    traits = {trait: row.yes_or_no(label) for trait, label in protocol.traits.items()}
    return Person(
        code=code,
        role=role,
        name=row[handouts.NAME],
        qualifications=row[handouts.QUALIFICATIONS],
        mother_tongues=tuple(language_of(locale) for locale in tongues.values() if locale),
        traits={trait: value == YES for trait, value in traits.items() if value},
    )


def _rewritten_history(
    adaptation: Adaptation, people: Mapping[str, Person]
) -> Iterator[tuple[str, str]]:
    """The team sheet must keep telling who did the translations that are in use."""
    for found in adaptation.live.values():
        stage = found.stage
        if stage.kind not in (Kind.FORWARD, Kind.BACK):
            continue
        now = {code for code, person in people.items() if person.role == stage.role}
        repeat = f"first type: crossprom adapt repeat {stage.id} --reason TEXT"
        for code in sorted(found.returns.keys() - now):
            yield f"{code} has handed in work as a {stage.role}.", f"Keep that row, or {repeat}"
        for code in sorted(now - found.returns.keys()) if adaptation.built_on(stage) else ():
            cause = f"{code} is a new {stage.role}, but that stage is over."
            yield cause, f"Remove the row, or {repeat}"


def _parts(text: str) -> list[str]:
    return list(filter(None, (part.strip(" .\n") for part in _LIST_SIGN.split(text))))

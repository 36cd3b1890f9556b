"""Reading the pre-test's answers: from a sheet, an ODK or REDCap export, or its store."""

from collections.abc import Iterator, Mapping
from pathlib import Path

from crossprom.adaptation.handouts import PARTICIPANT
from crossprom.adaptation.pretest_form import field_names, folder_of, instrument_of
from crossprom.adaptation.record import Answer, Content
from crossprom.adaptation.state import ANSWERS, Adaptation, Round
from crossprom.files.spellings import is_blank, parse_number, tidy
from crossprom.files.tables import Table
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.store.arrivals import REJECTED
from crossprom.store.database import open_store
from crossprom.store.layouts import Layouts
from crossprom.store.reading import live_records
from crossprom.study.columns import find_field, find_items, require_column
from crossprom.study.folder import STORE_FILE
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.phrasing import some_of

Given = dict[str, Answer]
"""One participant's answers, by item."""


def answers_in_table(adaptation: Adaptation, found: Round, table: Table) -> Content:
    form = instrument_of(adaptation, found.codes[ANSWERS])
    names = [name for item in adaptation.pretested_items for name in field_names(item)]
    columns = find_items(table, [form.id], names, bare=False)
    who = find_field(table, "participant") or require_column(table, PARTICIPANT)
    if absent := [form.column(name) for name in form.items if name not in columns]:
        cause = f"There are no columns {some_of(absent, 12)}."
        remedy = "Hand in the whole sheet, or export every field with raw names and values."
        raise CrosspromError(Problem("missing-columns", table.name, cause, remedy))
    review, problems = table.find("ReviewState"), Problems()
    answers: dict[str, Given] = {}
    for row, cells in table.records():
        if review and cells[review] == REJECTED:
            continue
        values = {name: cells[column] for name, column in columns.items()}
        places = {name: table.where(row, column) for name, column in columns.items()}
        given = _given(adaptation, form, values, places, problems)
        participant = tidy(cells[who])
        if given and not participant:
            cause, remedy = "The row has answers but no participant.", "Give it an id."
            problems.add(Problem("no-participant", table.where(row, who), cause, remedy))
        elif not answers.get(participant):
            answers[participant] = given
        elif given and given != answers[participant]:
            cause = "An earlier row has the same participant and other answers."
            problems.add(Problem("repeated-participant", table.where(row), cause, "Keep one."))
    problems.raise_any()
    # An empty row withdraws somebody who is there. Otherwise it is an untouched REDCap record.
    kept = {name: given for name, given in answers.items() if given or name in found.answers}
    return _content(kept, table.name, "Fill in a row for each participant.")


def answers_in_store(adaptation: Adaptation, found: Round, remarks: Problems) -> Content:
    """A stored record cannot simply be corrected, so its faults are remarks and do not stop."""
    form, folder = instrument_of(adaptation, found.codes[ANSWERS]), folder_of(adaptation, found)
    answers: dict[str, Given] = {}
    for key, cells in _stored(folder / STORE_FILE):
        values = {name.removeprefix(f"{form.id}_"): text for name, text in cells.items()}
        where = f"{folder}, record {key}"
        places = {name: f"{where}, field {form.column(name)}" for name in values}
        given = _given(adaptation, form, values, places, remarks)
        participant = tidy(cells.get(PARTICIPANT, "")) or key
        if given and answers.get(participant, given) != given:
            cause = "This participant answered before, and only this later record counts."
            remedy = "If they are two people, correct the id on the server or in a sheet."
            remarks.add(Problem("repeated-participant", where, cause, remedy))
        if given:
            answers[participant] = given
    return _content(answers, str(folder), f"First type: crossprom sync --study {folder}")


def _stored(path: Path) -> Iterator[tuple[str, dict[str, str]]]:
    if not path.exists():
        return
    with open_store(path) as store:
        layouts = Layouts(store)
        for batch in live_records(store):
            rows = zip(batch.keys, batch.layouts, batch.cells.to_pylist(), strict=True)
            for key, layout, cells in rows:
                yield key, dict(zip(layouts[layout].fields(), cells, strict=True))


def _given(
    adaptation: Adaptation,
    form: Instrument,
    values: Mapping[str, str],
    places: Mapping[str, str],
    problems: Problems,
) -> Given:
    def code(name: str) -> int | None:
        text, scale = values.get(name, ""), form.items[name].scale
        if is_blank(text):
            return None
        number = parse_number(text)
        if number is not None and number in scale.values:
            return int(number)
        allowed = ", ".join(map(str, scale.codes)) or f"{scale.min} to {scale.max}"
        cause = f"'{text}' is not one of {allowed}."
        problems.add(Problem("unknown-answer", places[name], cause, "Correct it, or empty it."))
        return None

    given = {}
    for item in adaptation.pretested_items:
        answer, rating, suggestion = field_names(item)
        said = tidy(values.get(suggestion, "")) or None
        given[item] = Answer(code=code(answer), rating=code(rating), suggestion=said)
    return {item: answer for item, answer in given.items() if answer != Answer()}


def _content(answers: dict[str, Given], where: str, remedy: str) -> Content:
    if not answers:
        raise CrosspromError(Problem("no-answers", where, "It holds no answers.", remedy))
    return Content(answers=answers)

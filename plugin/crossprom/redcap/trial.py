"""Test records, to show whether the user's own REDCap calculates the scores that crossprom does."""

import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np

from crossprom.blueprint.model import ChoiceList, Part, Question, Span
from crossprom.files.spellings import parse_number
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.redcap.api import Project, ProjectInfo, RefusedError, Row
from crossprom.redcap.dictionary import Form, language_id
from crossprom.redcap.events import Schedule
from crossprom.redcap.fields import rows_csv
from crossprom.redcap.records import TEST_PREFIX
from crossprom_scoring.evaluate import BLANK, Evaluator
from crossprom_scoring.phrasing import some_of
from crossprom_scoring.tree import Answered, Formula, Sum

RECORDS_FILE = "test_records.csv"
_SCORES_FILE = "test_scores.csv"
_DRAWS = 200
_TOLERANCE = Decimal("1e-9")  # REDCap stores 14 digits of a double.


@dataclass(frozen=True, slots=True)
class Comparison:
    record: str
    score: str
    expected: str
    calculated: str

    @property
    def agrees(self) -> bool:
        if not (self.expected and self.calculated):
            return self.expected == self.calculated
        number = parse_number(self.calculated)
        return number is not None and abs(number - Decimal(self.expected)) < _TOLERANCE


def trial_files(
    form: Form, id_field: str, schedule: Schedule, info: ProjectInfo
) -> dict[str, bytes]:
    """The records hold no scores, so that what the server shows can only be its own work."""
    rows = trial_rows(form, id_field, schedule, info)
    scores = [{id_field: row[id_field], **expected_scores(form, row)} for row in rows]
    return {RECORDS_FILE: rows_csv(rows), _SCORES_FILE: rows_csv(scores)}


def run_trial(project: Project, form: Form, keep: bool, warnings: Problems) -> list[Comparison]:
    """Import the test records that are not there, and compare all of them as they then stand."""
    info, fields = project.info(), project.dictionary()
    id_field, names = fields[0].name, {field.name for field in fields}
    needed = [name for part in form.blueprint.parts for name in _columns(part)]
    if lacking := [name for name in needed if name not in names]:
        cause = f"The project lacks {some_of(lacking, 6)}."
        raise CrosspromError(Problem("not-deployed", project.where, cause, "Deploy first."))
    rows = trial_rows(form, id_field, Schedule.read(project, info), info)
    ids = [row[id_field] for row in rows]
    there = {row[id_field] for row in project.records(id_field, ids, [id_field])}
    if new := [row for row in rows if row[id_field] not in there]:
        project.import_records(new)
    try:
        exported = project.records(id_field, ids, ["visit", "locale", *needed])
    finally:
        if not keep:
            _clear_away(project, ids, warnings)
    filled = [row for row in exported if row.get("visit") and row.keys() >= {"locale", *needed}]
    if {row[id_field] for row in filled} != set(ids):
        cause = "The test records did not come back whole, so nothing could be compared."
        remedy = f"Give the token's user Full Data Set export rights for the form {form.name}."
        raise CrosspromError(Problem("fields-stripped", project.where, cause, remedy))
    # Scored from the answers that came back, which someone may have changed in the browser.
    return [
        Comparison(row[id_field], score, expected, row[score])
        for row in filled
        for score, expected in expected_scores(form, row).items()
    ]


def _clear_away(project: Project, ids: Sequence[str], warnings: Problems) -> None:
    try:
        project.delete_records(ids)
    except RefusedError:
        cause = f"The token may not delete records, so those named {TEST_PREFIX}... remain."
        remedy = "Delete them in REDCap. They never count as study data in crossprom."
        warnings.add(Problem("test-records-remain", project.where, cause, remedy))


def trial_rows(form: Form, id_field: str, schedule: Schedule, info: ProjectInfo) -> list[Row]:
    """Rows to import, the same each time: every instrument, in every language."""
    parts, locales = form.blueprint.parts, form.blueprint.locales
    rng = random.Random(0)
    rows: list[Row] = []
    for visit in dict.fromkeys(_visits_of(part, form)[0] for part in parts):
        asked = (part for part in parts if visit in _visits_of(part, form))
        for case in zip(*(_cases(part, rng, info.missing_codes) for part in asked), strict=True):
            rows.append(
                {id_field: f"{TEST_PREFIX}{len(rows) + 1}"}
                | schedule.row_place(form.name, visit)
                | {"visit": visit, "locale": language_id(locales[len(rows) % len(locales)])}
                | {name: code for answers in case for name, code in answers.items()}
            )
    return rows


def expected_scores(form: Form, row: Mapping[str, str]) -> dict[str, str]:
    """Every score and converted score of a row, as text; empty where there is none."""
    scores = {}
    for part in form.blueprint.parts:
        evaluator = _evaluator(part, [row])
        for score in part.scores:
            scores[score.formula.name] = _text(evaluator, score.formula)
            if score.pooled:
                scores[score.pooled.name] = ""
                for each in score.pooled.conversions:
                    is_for_all = len(each.locales) == len(form.blueprint.locales)
                    if is_for_all or row["locale"] in map(language_id, each.locales):
                        scores[score.pooled.name] = _text(evaluator, each.formula)
    return scores


def _cases(part: Part, rng: random.Random, missing_codes: Sequence[str]) -> Iterator[Row]:
    """Both ends, ordinary answers, rounding ties, each side of the rule on blanks, and none."""
    codes = {question.name: _codes(question) for question in _questions(part)}

    def drawn(share_blank: float = 0) -> Row:
        return {n: "" if rng.random() < share_blank else rng.choice(codes[n]) for n in codes}

    yield {name: each[0] for name, each in codes.items()}
    yield {name: each[-1] for name, each in codes.items()}
    yield drawn()
    yield drawn()
    yield _most_tied(part, [drawn(rng.choice([0, 0.1, 0.3])) for _ in range(_DRAWS)])
    yield drawn() | dict.fromkeys(_spare_items(part, 0), "")
    yield drawn() | dict.fromkeys(_spare_items(part, 1), "")
    unanswered = [
        code for code in missing_codes if all(code not in each for each in codes.values())
    ]
    yield drawn() | dict.fromkeys(_spare_items(part, 0) or list(codes)[:1], [*unanswered, ""][0])
    yield dict.fromkeys(codes, "")


def _most_tied(part: Part, rows: Sequence[Row]) -> Row:
    evaluator, ties = _evaluator(part, rows), np.zeros(len(rows), np.int64)
    for exact in map(evaluator.score, part.formulas()):
        doubled = 2 * 10**exact.decimals * exact.numerator
        ties += exact.valid & (doubled % (2 * exact.denominator) == exact.denominator)
    return rows[int(ties.argmax())]


def _spare_items(part: Part, more: int) -> list[str]:
    """As many of each score's items as may be blank, and ``more``."""
    spare = []
    for formula in (score.formula for score in part.scores):
        count = formula.bindings[formula.count.name]
        terms = count.terms if isinstance(count, Sum) else (count,)
        items = [term.column for term in terms if isinstance(term, Answered)]
        spare += items[: len(terms) - formula.at_least + more]
    return spare


def _evaluator(part: Part, rows: Sequence[Mapping[str, str]]) -> Evaluator:
    columns = {}
    for question in _questions(part):
        known = {code: int(code) for code in _codes(question)}
        answers = [known.get(row.get(question.name, ""), BLANK) for row in rows]
        columns[question.name] = np.array(answers, np.int16)
    return Evaluator(len(rows), columns)


def _text(evaluator: Evaluator, formula: Formula) -> str:
    exact = evaluator.score(formula)
    return str(Decimal(int(exact.scaled()[0])).scaleb(-exact.decimals)) if exact.valid[0] else ""


def _questions(part: Part) -> list[Question]:
    """Those that are answered with a number, as all that count for a score are."""
    asked = (question for page in part.pages for question in page.questions)
    return [each for each in asked if (codes := _codes(each)) and all(map(str.isdecimal, codes))]


def _codes(question: Question) -> list[str]:
    match question.answer:
        case ChoiceList(choices=choices):
            return [choice.code for choice in choices]
        case Span(lowest, highest):
            return [str(number) for number in range(lowest, highest + 1)]
        case _:
            return []


def _columns(part: Part) -> list[str]:
    items = (question.name for question in _questions(part))
    return [*items, *dict.fromkeys(formula.name for formula in part.formulas())]


def _visits_of(part: Part, form: Form) -> Sequence[str]:
    return part.shown_when.codes if part.shown_when else form.visits

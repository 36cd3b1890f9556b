"""Our model of a REDCap project: what it accepts as a data dictionary, and what it stores.

It shares no code with crossprom. It is stricter than REDCap in refusing what REDCap would
silently correct, warn about or leave to chance::

    stored = Project(dictionary_text).save({"koos_p1": "2"}, behaviour)  # For each of BEHAVIOURS.
"""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass, fields
from itertools import groupby

from tests.engines.redcap_logic import BEHAVIOURS, BLANK, Expression, LogicError, number, text

__all__ = ["BEHAVIOURS", "Project", "UploadError"]

CHOICE_TYPES = {"radio", "dropdown", "checkbox"}
TYPES = CHOICE_TYPES | {
    "text",
    "notes",
    "yesno",
    "truefalse",
    "calc",
    "file",
    "slider",
    "descriptive",
}
LONGEST_FIELD_NAME = 100
LONGEST_FORM_NAME = 64

_NAME = re.compile(r"[a-z][a-z0-9]*(_[a-z0-9]+)*")
_CALCTEXT = re.compile(r"@CALCTEXT(\(.*\))", re.DOTALL)


class UploadError(AssertionError):
    """The dictionary breaks a rule."""


@dataclass(frozen=True)
class Field:
    """A row of the dictionary. REDCap reads these columns by position, never by name."""

    name: str
    form: str
    section_header: str
    type: str
    label: str
    choices_or_calculation: str
    note: str
    validation: str
    minimum: str
    maximum: str
    identifier: str
    branching_logic: str
    required: str
    alignment: str
    question_number: str
    matrix: str
    matrix_ranking: str
    annotation: str

    @property
    def choices(self):
        """Pairs of code and label. A pipe always splits, and so does the first comma."""
        if self.type not in CHOICE_TYPES:
            return []
        choices = self.choices_or_calculation.split("|")
        return [tuple(part.strip() for part in choice.split(",", 1)) for choice in choices]

    @property
    def formula(self):
        """What the field calculates, or None."""
        if self.type == "calc":
            return self.choices_or_calculation
        calctext = _CALCTEXT.search(self.annotation)
        return calctext[1] if calctext else None


class Project:
    """A project made by uploading the text of a dictionary. Raises ``UploadError``."""

    def __init__(self, dictionary):
        _, *rows = table = list(csv.reader(io.StringIO(dictionary, newline=""), strict=True))
        if not rows or {len(row) for row in table} != {len(fields(Field))}:
            raise UploadError("the file is not a header and rows of 18 columns")
        rows = [Field(*row) for row in rows]
        if faults := [*_layout_faults(rows), *_field_faults(rows), *_logic_faults(rows)]:
            raise UploadError("\n".join(faults))
        self.fields = {row.name: row for row in rows}
        self._formulas = {row.name: Expression(row.formula) for row in rows if row.formula}
        self._conditions = {
            row.name: Expression(row.branching_logic) for row in rows if row.branching_logic
        }

    def save(self, answers, behaviour, missing_codes=()):
        """The text stored in every field that is shown, worked out from top to bottom."""
        record = dict(answers)
        for field in self.fields.values():
            condition = self._conditions.get(field.name)
            if condition and not number(condition.value(record, behaviour)):
                record.pop(field.name, None)  # Hiding a field erases it.
            elif formula := self._formulas.get(field.name):
                result = formula.value(record, behaviour)
                is_kept = field.type != "calc" or number(result) is not None
                record[field.name] = text(result) if is_kept else BLANK
            else:
                record.setdefault(field.name, BLANK)
        for name, answer in answers.items():
            assert name in self.fields, f"{name} is not a field"
            assert name in record, f"{name} is hidden"
            assert name not in self._formulas, f"{name} is calculated"
            codes = dict(self.fields[name].choices)
            assert not codes or answer in (*codes, *missing_codes, BLANK), f"{name} has no {answer}"
        return record


def _layout_faults(rows):
    if rows[0].type != "text" or rows[0].section_header:
        yield f"{rows[0].name}: the record id must be text, with no section header"
    yield from (f"{name}: the name is used twice" for name in _repeated(row.name for row in rows))
    for column in ("form", "matrix"):
        runs = (name for name, _ in groupby(getattr(row, column) for row in rows) if name)
        yield from (f"{name}: the {column}'s rows are not together" for name in _repeated(runs))
    for matrix, members in groupby(rows, lambda row: row.matrix):
        shapes = {(row.form, row.type, tuple(row.choices)) for row in members}
        if matrix and (len(shapes) > 1 or shapes.pop()[1] not in ("radio", "checkbox")):
            yield f"{matrix}: a matrix takes radios or checkboxes with the same form and choices"


def _field_faults(rows):
    completion_fields = {f"{row.form}_complete" for row in rows}
    for row in rows:
        is_reserved = row.name.startswith("redcap_") or row.name.endswith("_timestamp")
        broken = {
            "the field name is not allowed": not _is_name(row.name, LONGEST_FIELD_NAME),
            "the field name is reserved": is_reserved or row.name in completion_fields,
            "the form name is not allowed": not _is_name(row.form, LONGEST_FORM_NAME),
            "the type is unknown": row.type not in TYPES,
            "a flag is y or blank": {row.identifier, row.required, row.matrix_ranking} - {"y", ""},
            "the alignment is unknown": row.alignment not in ("", "RV", "RH", "LV", "LH"),
            "a choice has no code": any(len(each) < 2 or not each[0] for each in row.choices),
            "a code is used twice": _repeated(choice[0] for choice in row.choices),
            "the calc has no formula": row.type == "calc" and not row.formula,
            "@CALCTEXT needs a text field": "@CALCTEXT" in row.annotation and row.type != "text",
        }
        yield from (f"{row.name}: {rule}" for rule, is_broken in broken.items() if is_broken)


def _logic_faults(rows):
    names = {row.name for row in rows}
    not_yet_calculated = {row.name for row in rows if row.formula}
    for row in rows:
        for logic in filter(None, (row.branching_logic, row.formula)):
            try:
                used = Expression(logic).fields
            except LogicError as error:
                yield f"{row.name}: {error}"
                continue
            yield from (f"{row.name}: [{name}] is not a field" for name in used - names)
            # REDCap promises no order of evaluation, and does not notice a circle.
            yield from (
                f"{row.name}: [{name}] is calculated later" for name in used & not_yet_calculated
            )
        not_yet_calculated.discard(row.name)


def _is_name(name, longest):
    return _NAME.fullmatch(name) and len(name) <= longest


def _repeated(names):
    return [name for name, count in Counter(names).items() if count > 1]

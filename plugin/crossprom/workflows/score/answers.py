"""Reading the items' columns, and explaining whatever in them is not an answer."""

from collections.abc import Iterator, Mapping

from crossprom.files.spellings import parse_number
from crossprom.files.tables import Batch, Table
from crossprom.problems import Problem
from crossprom.scores.answers import PUBLISHED, TELLING_ANSWERS, AnswerReader
from crossprom.workflows.score.request import Plan
from crossprom.workflows.score.tally import Tally, quoted
from crossprom_scoring.evaluate import BLANK, Codes
from crossprom_scoring.phrasing import run_of


class ItemColumns:
    def __init__(self, table: Table, plan: Plan, columns: Mapping[str, str]) -> None:
        self._table, self._plan, self._columns = table, plan, columns
        self._has_labels = plan.labels.is_given
        self._readers = self._readers_for(plan.coding)
        self._spellings: dict[str, set[str]] = {item: set() for item in columns}
        """Those that were understood."""
        self._answers = 0
        self._unknown = Tally()

    def read(self, batch: Batch) -> dict[str, Codes]:
        codes = {}
        for item, column in self._columns.items():
            answers = self._readers[item].read(batch.column(column))
            if not self._has_labels and any(map(_is_text, answers.unknown_spellings)):
                self._has_labels = True
                self._readers = self._readers_for(self._plan.coding)
                answers = self._readers[item].read(batch.column(column))
            self._spellings[item] |= answers.spellings
            self._unknown.add(batch, column, answers.unknown)
            if self._answers < TELLING_ANSWERS:
                self._answers += int((answers.codes != BLANK).sum())
            codes[item] = answers.codes
        return codes

    def errors(self) -> Iterator[Problem]:
        items = {column: item for item, column in self._columns.items()}
        for value, seen in self._unknown.in_order():
            row, column = seen.places[0]
            cause = f"{quoted(value)} is not an answer to {self._described(items[column])}."
            remedy = self._remedy(items[column], value)
            where = self._table.where(row, column)
            yield Problem("unknown-answer", where, cause + seen.elsewhere(), remedy)
        if self._unknown.unlisted:
            cause = f"{self._unknown.unlisted:,} more cells hold other values that are not answers."
            yield Problem("unknown-answer", self._table.name, cause, "Settle those above first.")

    def warnings(self) -> Iterator[Problem]:
        name = self._table.name
        if self._has_labels and not self._plan.labels.is_given:
            cause = "Answers in words are read as the labels of the practice wording."
            remedy = "If the form had other wording, give it with --wording."
            yield Problem("practice-labels", name, cause, remedy)
        if coding := self._likelier_coding():
            cause = (
                f"The answers are read as the published codes, but all of them also fit the coding "
                f"'{coding}', which gives other scores. {self._description(coding)}"
            )
            remedy = f"Say which is meant: --coding {coding} or --coding {PUBLISHED}."
            yield Problem("doubtful-coding", name, cause, remedy)
        for code in dict.fromkeys(self._plan.missing):
            if items := [item for item in self._columns if self._hides_an_answer(item, code)]:
                cause = (
                    f"{quoted(code)} is read as missing, yet it is also an answer to {items[0]}."
                )
                yield Problem("missing-is-answer", name, cause, "Check that this is meant.")

    def _readers_for(self, coding: str | None) -> dict[str, AnswerReader]:
        plan = self._plan
        return {
            item: AnswerReader(
                plan.instrument,
                item,
                coding=coding,
                missing=plan.missing,
                labels=self._labels(item),
            )
            for item in self._columns
        }

    def _labels(self, item: str) -> dict[str, int]:
        labels = self._plan.labels
        codes = labels.codes(item) if self._has_labels else {}
        return {label: code for label, code in codes.items() if labels.is_given or _is_text(label)}

    def _described(self, item: str) -> str:
        numbers = self._plan.instrument.codes_by_number(item, self._plan.coding)
        return f"{item}, which takes {run_of(numbers)}"

    def _description(self, coding: str | None) -> str:
        return self._plan.instrument.codings[coding].description if coding else ""

    def _other_codings(self) -> Iterator[tuple[str | None, dict[str, AnswerReader], bool]]:
        """Each with its readers, and whether it also fits every cell that was understood."""
        for coding in (None, *self._plan.instrument.codings):
            if coding != self._plan.coding:
                readers = self._readers_for(coding)
                cells = ((item, cell) for item, seen in self._spellings.items() for cell in seen)
                yield coding, readers, all(readers[item].understands(c) for item, c in cells)

    def _remedy(self, item: str, value: str) -> str:
        option = f"--missing={value}" if value.replace("-", "").isalnum() else "--missing"
        otherwise = f"If it stands for no answer, add {option}; otherwise correct it."
        if _is_text(value):
            return f"If it is a choice's label, give the form's wording with --wording. {otherwise}"
        others = [(c, fits) for c, rs, fits in self._other_codings() if rs[item].understands(value)]
        for coding, fits in sorted(others, key=lambda other: not other[1]):
            if fits:
                said = (
                    f"The answers fit --coding {coding or PUBLISHED}. {self._description(coding)}"
                )
            else:
                said = (
                    f"It fits --coding {coding or PUBLISHED}, but other answers do not: "
                    "does the table mix two codings?"
                )
            return f"{said.strip()} {otherwise}"
        return otherwise

    def _likelier_coding(self) -> str | None:
        """A coding that fits just as well, as one from 1 does when no answer is 0."""
        if self._plan.is_coding_stated or self._answers < TELLING_ANSWERS:
            return None
        for coding, readers, fits in self._other_codings():
            cells = ((item, cell) for item, seen in self._spellings.items() for cell in seen)
            if fits and any(readers[i].code(c) != self._readers[i].code(c) for i, c in cells):
                return coding
        return None

    def _hides_an_answer(self, item: str, code: str) -> bool:
        number = parse_number(code)
        numbers = self._plan.instrument.codes_by_number(item, self._plan.coding)
        return number in numbers and number in map(parse_number, self._spellings[item])


def _is_text(cell: str) -> bool:
    return parse_number(cell) is None

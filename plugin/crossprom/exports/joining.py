"""Looking up, in the study's participant table, what the forms do not collect."""

import re
from collections.abc import Iterable
from datetime import date
from functools import cache

from crossprom.files.spellings import (
    AmbiguousDate,
    DateOrder,
    evident_date_order,
    folded,
    is_blank,
    parse_date,
    parse_number,
    parse_side,
    tidy,
)
from crossprom.responses.model import Fault
from crossprom.study.folder import StudyFolder
from crossprom.study.participants import Participant, read_participants

_DAY_NUMBER = re.compile(r"\d{5}([.,]\d+)?")
_DATE_WORDS = re.compile(r"date|dato|datum|birth|born|\bdob\b|[_ ]on$")


class UnfitError(Exception):
    """A value cannot be had, or is not one that the target takes."""

    def __init__(self, code: str, cause: str, remedy: str) -> None:
        self.fault = Fault(code, cause, remedy)


class Register:
    """The participant table. A participant may have a row for each side."""

    def __init__(self, study: StudyFolder, date_order: DateOrder | None = None) -> None:
        self.name = study.settings.participants or ""
        self._people = read_participants(study.root / self.name, study.settings.sites)
        self._side = self._people.table.find("side")
        self._given_order = date_order
        self._date_order = cache(lambda column: evident_date_order(self._cells(column)))
        self._rows: dict[str, list[Participant]] = {}
        for row in self._people:
            self._rows.setdefault(row.id, []).append(row)

    @property
    def columns(self) -> list[str]:
        return list(self._people.table.columns)

    def find(self, name: str) -> str | None:
        return self._people.table.find(name)

    def has(self, participant: str) -> bool:
        return participant in self._rows

    def holds_dates(self, column: str) -> bool:
        """Digits alone count only under a telling header: a hospital number can be 20250301."""
        cells, is_named_so = set(self._cells(column)), _DATE_WORDS.search(folded(column))
        dates = [c for c in cells if (is_named_so or parse_number(c) is None) and _is_date(c)]
        return 2 * len(dates) >= max(len(cells), 1)

    def text(self, column: str, participant: str, site: str, side: str) -> str:
        """Empty if the table does not have it."""
        rows = self._rows.get(participant, [])
        if rows and rows[0].site != site:
            cause = f"{self.name} has this id at {rows[0].site}, and the response is from {site}."
            raise UnfitError("other-site", cause, "Correct the id or the site.")
        if self._side and side:
            sides = [parse_side(row.cells[self._side]) for row in rows]
            rows = [row for row, its in zip(rows, sides, strict=True) if its in (side, None)]
        found = {tidy(row.cells[column]) for row in rows} - {""}
        if len(found) > 1:
            numbers = " and ".join(str(row.row) for row in rows)
            cause = f"Rows {numbers} of {self.name} disagree on {column}."
            remedy = "Correct one, or tell them apart with left and right in a column `side`."
            raise UnfitError("ambiguous-participant", cause, remedy)
        return found.pop() if found else ""

    def day(self, column: str, text: str) -> str:
        """In ISO 8601, or empty for a blank."""
        if is_blank(text):
            return ""
        remedy = "Write it as year-month-day, such as 1958-04-03."
        if _DAY_NUMBER.fullmatch(text):
            cause = f"{column} in {self.name} is {text}: Excel's day number, or a date less a zero."
            raise UnfitError("ambiguous-date", cause, remedy)
        try:
            found = parse_date(text, self._given_order or self._date_order(column))
        except AmbiguousDate:
            cause = f"{column} in {self.name} is {text!r}: the day or the month could come first."
            raise UnfitError("ambiguous-date", cause, remedy) from None
        if found is None:
            cause = f"{column} in {self.name} is {text!r}, which is not a date."
            raise UnfitError("unknown-date", cause, remedy)
        if _has_short_year(text, found):
            cause = f"{column} in {self.name} is {text!r}, which does not give the century."
            raise UnfitError("ambiguous-date", cause, remedy)
        return found.isoformat()

    def _cells(self, column: str) -> Iterable[str]:
        cells = (tidy(row.cells[column]) for row in self._people)
        return (cell for cell in cells if not is_blank(cell))


def _is_date(text: str) -> bool:
    try:
        return bool(_DAY_NUMBER.fullmatch(text) or parse_date(text))
    except AmbiguousDate:
        return True


def _has_short_year(text: str, day: date) -> bool:
    """A patient born in 48 was not born in 2048."""
    return text.isascii() and str(day.year) not in text

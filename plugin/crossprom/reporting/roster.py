"""Who is expected, and from which date, by the study's participant table."""

from datetime import date

from crossprom.files.spellings import (
    AmbiguousDate,
    evident_date_order,
    is_blank,
    parse_date,
    parse_side,
)
from crossprom.problems import Problem, Problems
from crossprom.reporting.follow_up import Person
from crossprom.study.folder import StudyFolder

_WRITE_ISO = "Write it as year-month-day, such as 2025-04-03."


def starting_dates(study: StudyFolder) -> dict[Person, date | None]:
    """From the optional columns ``start_date`` and ``side``."""
    if (listed := study.participants()) is None:
        return {}
    dates, sides = listed.table.find("start_date") or "", listed.table.find("side") or ""
    order = evident_date_order(row.cells.get(dates, "") for row in listed)
    found: dict[Person, date | None] = {}
    problems = Problems()
    for row in listed:
        written, side = row.cells.get(dates, ""), row.cells.get(sides, "")
        try:
            day = parse_date(written, order)
        except AmbiguousDate:
            cause = f"In '{written}' the day and the month could be either way round."
            problems.add(
                Problem("ambiguous-date", listed.table.where(row.row, dates), cause, _WRITE_ISO)
            )
            continue
        if day is None and not is_blank(written):
            cause = f"'{written}' is not a date."
            problems.add(Problem("bad-date", listed.table.where(row.row, dates), cause, _WRITE_ISO))
        if parse_side(side) is None and not is_blank(side):
            cause, remedy = f"'{side}' is not a side.", "Write left or right."
            problems.add(Problem("bad-side", listed.table.where(row.row, sides), cause, remedy))
        person = Person(row.site, row.id, parse_side(side) or "")
        found[person] = found.get(person) or day
        if day and day != found[person]:
            cause = f"An earlier row starts the same participant and side on {found[person]}."
            remedy = "Keep one date, or give each row its own side."
            problems.add(
                Problem("two-start-dates", listed.table.where(row.row, dates), cause, remedy)
            )
    problems.raise_any()
    return found

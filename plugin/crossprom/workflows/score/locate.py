"""Which of a table's columns hold the instrument's items, and which scores they allow."""

from collections.abc import Collection, Iterator, Mapping

from crossprom.files.tables import Table
from crossprom.problems import CrosspromError, Problem
from crossprom.study.column_map import ColumnMap
from crossprom.study.columns import find_instrument_items, foreign_item
from crossprom.workflows.score.request import Plan
from crossprom_scoring.lowering import formulas
from crossprom_scoring.phrasing import some_of


def item_columns(table: Table, plan: Plan, column_map: ColumnMap) -> dict[str, str]:
    """A scale may be absent as a whole. A part of one is refused: it would look like blanks."""
    instrument = plan.instrument
    found = find_instrument_items(table, instrument, column_map)
    absent = [item for item in instrument.items if item not in found]
    if not column_map.names_every_item and (not found or plan.labels.is_given):
        found |= plan.labels.columns(table, absent, found.values())
    gaps = list(dict.fromkeys(_gaps(plan, found)))
    if not found:
        first = next(iter(instrument.items))
        cause = (
            f"No column holds an item of {instrument.id}: they are {some_of(table.columns, 12)}."
        )
        remedy = (
            f"Call the columns {first} or {instrument.column(first)} and so on, or name them with "
            "--map. If they are called by their questions, give the form's --wording."
        )
        raise CrosspromError(Problem("no-items", table.name, cause, remedy))
    if gaps or not scorable(plan, found):
        cause = f"There is no column for {some_of(gaps or absent, 45)} of {instrument.id}."
        remedy = "Rename the column, or name it with --map. If it was never asked, add it empty."
        raise CrosspromError(Problem("missing-items", table.name, cause, remedy))
    return found


def scorable(plan: Plan, found: Collection[str]) -> list[str]:
    """The reported scores whose items all have columns."""
    return [
        score
        for score in formulas(plan.instrument, plan.rule)
        if all(item in found for item in plan.instrument.items_of(score, plan.rule))
    ]


def unscorable(table: Table, plan: Plan, found: Collection[str]) -> Iterator[Problem]:
    """A warning, unless all that is absent is an optional module."""
    instrument = plan.instrument
    lacking = [
        score
        for score in formulas(instrument, plan.rule)
        if any(
            item not in found and not instrument.sections[instrument.items[item].section].optional
            for item in instrument.items_of(score, plan.rule)
        )
    ]
    if lacking:
        cause = f"Not scored, as the table lacks their items: {', '.join(lacking)}."
        remedy = "If the items are there under other names, name them with --map."
        yield Problem("absent-scales", table.name, cause, remedy)


def foreign_items(table: Table, plan: Plan, found: Mapping[str, str]) -> Iterator[Problem]:
    if other := foreign_item(table, plan.instrument, found, plan.column_map):
        cause = f"The table has {other}, which is not an item of {plan.instrument.id}."
        remedy = "Check that this is the right instrument."
        yield Problem("foreign-item", table.name, cause, remedy)


def _gaps(plan: Plan, found: Collection[str]) -> Iterator[str]:
    for score in plan.instrument.scores_under(plan.rule).values():
        items = [name for name in score.of if name in plan.instrument.items]
        if any(item in found for item in items):
            yield from (item for item in items if item not in found)

"""A cohort from any table: a row for each response, or several visits side by side."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from crossprom.analysis.cohort import Cohort, number_persons
from crossprom.analysis.description import USUAL_COLUMNS
from crossprom.analysis.grouping import categories
from crossprom.analysis.scales import Scale, instrument_scales
from crossprom.catalog.instruments import instrument_path
from crossprom.files import spellings
from crossprom.files.tables import Batch, ReadOptions, Table, header_key, open_table
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.study.column_map import FIELDS, ColumnMap, FieldName, load_column_map
from crossprom.study.columns import find_field, require_column
from crossprom.wording.practice import practice_texts
from crossprom.wording.texts import PRACTICE
from crossprom.workflows.cohort.cells import each_cell, no_value
from crossprom.workflows.cohort.loose_items import loose_scale
from crossprom.workflows.cohort.source import Source, Wanted
from crossprom.workflows.score.answers import ItemColumns
from crossprom.workflows.score.locate import item_columns, unscorable
from crossprom.workflows.score.request import Plan, Request, plan_for
from crossprom_scoring.phrasing import some_of
from crossprom_scoring.psychometrics.estimation import Integers

_PARSERS: dict[FieldName, Callable[[str], str | None]] = {
    "side": spellings.parse_side,
    "locale": spellings.parse_locale,
}


def read_table(path: Path, source: Source, wanted: Wanted) -> Cohort:
    column_map = load_column_map(source.map) if source.map else ColumnMap()
    missing, parts = (*column_map.missing, *source.missing), column_map.by_visit()
    plan = _plan(source, column_map)
    table = _open(path, source, plan)
    batch = table.whole()
    notes: list[str] = []
    warnings: list[Problem] = []
    if plan:
        scales, warnings = _instrument_scales(table, batch, plan, str(source.instrument))
    else:
        scale, notes = loose_scale(table, batch, source, missing)
        scales = [scale]

    columns = pd.concat([_columns(table, batch, part, wanted, missing) for part in parts])
    columns = columns.reset_index(drop=True)
    rows = np.tile(np.arange(len(batch)), len(parts))
    cohort = Cohort(
        source=path.name,
        instrument=plan.instrument if plan else None,
        scales=scales,
        columns=columns,
        persons=_persons(columns, wanted.group, rows),
        visits=_visits(columns),
        visits_are_ordered=bool(column_map.visits),
        practice=_is_practice(table, batch),
        notes=[*notes, *_blanked_numbers(table, batch, wanted, missing)],
        warnings=[*table.warnings, *warnings],
    )
    return replace(cohort, visits=list(column_map.visits)) if column_map.visits else cohort


def _plan(source: Source, column_map: ColumnMap) -> Plan | None:
    if source.instrument:
        choices = {name: getattr(source, name) for name in ("coding", "rule", "missing", "wording")}
        return plan_for(Request(source.instrument, column_map, **choices))
    if column_map.visits or column_map.items:
        cause = "The map names an instrument's items, and --items names loose columns."
        raise CrosspromError(Problem("needless-option", "--items", cause, "Use -i with this map."))
    return None


def _open(path: Path, source: Source, plan: Plan | None) -> Table:
    options = ReadOptions(source.encoding, source.delimiter, source.sheet)
    if plan is None:
        return open_table(path, options, knows=set(map(header_key, source.items)).__contains__)
    return plan.open(path, options)


def _instrument_scales(
    table: Table, batch: Batch, plan: Plan, reference: str
) -> tuple[list[Scale], list[Problem]]:
    problems, warnings, visits = Problems(), Problems(), []
    for part in plan.column_map.by_visit():
        with problems.gathering():
            columns = item_columns(table, plan, part)
            items = ItemColumns(table, plan, columns)
            visits.append(items.read(batch))
            problems.add(*items.errors())
            warnings.add(*unscorable(table, plan, columns), *items.warnings())
    problems.raise_any()
    shared = [item for item in visits[0] if all(item in visit for visit in visits)]
    answers = {item: np.concatenate([visit[item] for visit in visits]) for item in shared}
    texts = practice_texts(plan.instrument, instrument_path(reference), "en")
    scales = instrument_scales(plan.instrument, plan.rule, answers, texts) if answers else []
    return scales, list(warnings)


def _columns(
    table: Table, batch: Batch, column_map: ColumnMap, wanted: Wanted, missing: Sequence[str]
) -> pd.DataFrame:
    problems = Problems()
    found: dict[str, np.ndarray] = {name: _field(table, batch, column_map, name) for name in FIELDS}
    usual = [name for name in USUAL_COLUMNS if name in map(header_key, table.columns)]
    for name in (*usual, *wanted.columns):
        field = found.get(header_key(name))
        if field is not None and field.any():
            found[name] = field
            continue
        with problems.gathering():
            cells = batch.column(require_column(table, name))
            found[name] = each_cell(cells, lambda c: "" if no_value(c, missing) else c.strip())
    problems.raise_any()
    return pd.DataFrame(found, dtype=str)


def _blanked_numbers(
    table: Table, batch: Batch, wanted: Wanted, missing: Sequence[str]
) -> Iterator[str]:
    """The 9 that is no answer to an item may be a true value of another column."""
    codes = [code for code in missing if spellings.parse_number(code) is not None]
    for name in wanted.columns:
        cells = batch.column(column).unique().to_pylist() if (column := table.find(name)) else []
        if found := [c for c in cells if no_value(c, codes) and not spellings.is_blank(c)]:
            yield f"In {column}, {some_of(sorted(found), 12)} is read as a missing code."


def _field(table: Table, batch: Batch, column_map: ColumnMap, name: FieldName) -> np.ndarray:
    column = find_field(table, name, column_map)
    if column is None:
        constant = column_map.constants.get(name, "")
        return np.full(len(batch), _meaning(name, column_map, [constant])(constant), dtype=object)
    cells = batch.column(column)
    meaning = _meaning(name, column_map, cells.unique().to_pylist())
    return each_cell(cells, lambda cell: meaning(column_map.recoded(name, spellings.tidy(cell))))


def _meaning(name: FieldName, column_map: ColumnMap, cells: list[str]) -> Callable[[str], str]:
    """A spelling that is not understood stays as it is: it can still name a group."""
    if name == "participant":
        return str
    if name == "assessed_on":
        return _dates(column_map, cells)
    parse = _PARSERS.get(name, str)
    return lambda cell: "" if spellings.is_blank(cell) else parse(cell) or cell


def _dates(column_map: ColumnMap, cells: list[str]) -> Callable[[str], str]:
    """Dates only put a person's responses in order, so one in doubt counts as unknown."""
    order = column_map.date_order or spellings.evident_date_order(cells)

    def day(cell: str) -> str:
        try:
            return str(spellings.parse_date(cell, order) or "")
        except spellings.AmbiguousDate:
            return ""

    return day


def _persons(columns: pd.DataFrame, group: str | None, rows: Integers) -> Integers:
    """Ids often start again at 1 in each site, country or group, however those are spelled."""
    within = ["site", "country"]
    if group and header_key(group) not in FIELDS:
        within.append(group)
    keys = {name: categories(columns[name], countries=name == "country")[1] for name in within}
    return number_persons(columns.assign(**keys), within, rows)


def _visits(columns: pd.DataFrame) -> list[str]:
    """Gives each visit one spelling, and lists them by their usual date or else as they appear."""
    names, positions = categories(columns["visit"])
    columns["visit"] = np.array([*names, ""], dtype=object)[positions]
    visits = [visit for visit in columns["visit"].unique() if visit]
    dated = columns[columns["assessed_on"] != ""].groupby("visit")["assessed_on"]
    middle = {visit: sorted(days)[len(days) // 2] for visit, days in dated}
    return sorted(visits, key=middle.__getitem__) if set(visits) <= middle.keys() else visits


def _is_practice(table: Table, batch: Batch) -> bool:
    """An export of a practice study says so in each row."""
    return "wording" in table.columns and PRACTICE in batch.column("wording").unique().to_pylist()

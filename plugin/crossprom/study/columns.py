"""Finding items, scores and fields among a table's columns, by a map or by their names.

``prefixes`` is the instrument's id, followed by its parent's if it is a short form.
"""

import difflib
import re
from collections.abc import Iterable, Mapping, Sequence

from crossprom.catalog.instruments import built_in_ids, load_instrument
from crossprom.files.headers import Knows, header_key
from crossprom.files.tables import Table
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.study.column_map import FIELDS, ColumnMap, FieldName
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.phrasing import some_of

_GROUP_SIGN = re.compile(r"_?[-/:.]_?")  # Central writes group-name, Kobo group/name, R group.name
_LEADING_ZEROS = re.compile(r"(?<=[a-z_])0+(?=[0-9])")


def expected_columns(
    prefixes: Sequence[str], ids: Iterable[str], column_map: ColumnMap | None = None
) -> Knows:
    """For ``open_table(knows=)``."""
    ids = list(ids)
    names = {*FIELDS, *(s for name in ids for s in _spellings(prefixes, name, bare=True))}
    mapped = {header_key(name) for name in column_map.named_columns()} if column_map else set()
    return lambda key: key in mapped or not names.isdisjoint(_readings(key, prefixes))


def find_items(
    table: Table,
    prefixes: Sequence[str],
    ids: Sequence[str],
    column_map: ColumnMap | None = None,
    *,
    bare: bool = True,
) -> dict[str, str]:
    """The column of each item that the table has: ``koos_p1``, ``P1`` or ``group-koos_p1``.

    Turn ``bare`` off where ``Q1`` could belong to another instrument.
    """
    column_map = column_map or ColumnMap()
    return _find(table, prefixes, ids, column_map.items, column_map, bare)


def expected_instrument_columns(
    instrument: Instrument, column_map: ColumnMap | None = None
) -> Knows:
    """For ``open_table(knows=)``, before ``find_instrument_items``."""
    prefixes = [instrument.id, *([instrument.parent.id] if instrument.parent else [])]
    ids = [*instrument.items, *map(instrument.parent_item, instrument.items)]
    return expected_columns(prefixes, ids, column_map)


def find_instrument_items(
    table: Table, instrument: Instrument, column_map: ColumnMap | None = None
) -> dict[str, str]:
    """Like ``find_items``, and a short form's items are also found among its parent's."""
    ids, column_map = list(instrument.items), column_map or ColumnMap()
    if not instrument.parent or column_map.names_every_item:
        return find_items(table, [instrument.id], ids, column_map)
    found = find_items(table, [instrument.id], ids, column_map, bare=False)
    theirs = {item: instrument.parent_item(item) for item in ids}
    # QuickDASH's second item is q2 among its own eleven, but q7 in a table that runs on to q30.
    only_theirs = set(theirs.values()) - set(ids)
    is_theirs = any(_plain(header_key(header)) in only_theirs for header in table.headers)
    for prefix, names, bare in (
        (instrument.parent.id, theirs, is_theirs),
        (instrument.id, {item: item for item in ids}, not is_theirs),
    ):
        rest = {item: name for item, name in names.items() if item not in found}
        columns = _find(table, [prefix], list(rest.values()), {}, column_map, bare)
        found |= {item: columns[name] for item, name in rest.items() if name in columns}
    return {item: found[item] for item in ids if item in found}


def instrument_columns(
    table: Table,
    instrument: Instrument,
    among: Mapping[str, Instrument],
    column_map: ColumnMap,
    *,
    bare: bool,
) -> dict[str, str]:
    """The columns of one of a study's instruments, less those that could be another's."""
    name = instrument.id
    if instrument.parent and instrument.parent.id in among:  # bare names are then the parent's
        own = {k: v for k, v in column_map.items.items() if header_key(k).startswith(name)}
        column_map, bare = column_map.model_copy(update={"items": own}), False
    shares_ids = any(
        other.items.keys() & instrument.items.keys()
        for other in among.values()
        if other is not instrument and not (other.parent and other.parent.id == name)
    )
    if bare and not shares_ids:
        return find_instrument_items(table, instrument, column_map)
    return find_items(table, [name], list(instrument.items), column_map, bare=False)


def following_ids(instrument: Instrument) -> dict[str, str]:
    """What would come after the last item of each series, such as q5 after the q4 of KOOS."""
    if parent := instrument.parent:  # its table may well hold the rest of the parent
        theirs = following_ids(load_instrument(parent.id)) if parent.id in built_in_ids() else {}
        return {item: theirs[item] for item in instrument.items if item in theirs}
    numbered = (re.fullmatch(r"(\D+)(\d+)", item) for item in instrument.items)
    following = {parts[0]: f"{parts[1]}{int(parts[2]) + 1}" for parts in numbered if parts}
    return {item: after for item, after in following.items() if after not in instrument.items}


def foreign_item(
    table: Table, instrument: Instrument, found: Mapping[str, str], column_map: ColumnMap
) -> str | None:
    """A column by which bare numbering runs on, as Oxford's q5 does after the four of KOOS."""
    named = {header_key(name) for name in column_map.named_columns()}
    free = {_plain(key) for key in map(header_key, table.headers) if key not in named}
    for item, following in following_ids(instrument).items():
        if _plain(header_key(found.get(item, ""))) == item and {item, following} <= free:
            return following
    return None


def find_scores(
    table: Table, instrument: str, ids: Sequence[str], column_map: ColumnMap | None = None
) -> dict[str, str]:
    """The column of each score that the table already holds."""
    column_map = column_map or ColumnMap()
    return _find(table, [instrument], ids, column_map.scores, column_map, bare=False)


def find_field(table: Table, field: FieldName, column_map: ColumnMap | None = None) -> str | None:
    """The column of ``participant``, ``side`` or the like; None if it is constant or absent."""
    if column_map and field in column_map.columns:
        return require_column(table, column_map.columns[field])
    if column_map and field in column_map.constants:
        return None
    found = [c for c, h in _headers(table) if field in _readings(header_key(h), ())]
    return table.find(field) or _the_one(table, field, found)


def require_column(table: Table, name: str) -> str:
    """The column that the user has named."""
    if column := table.find(name):
        return column
    keys = {header_key(column): column for column in table.columns}
    if close := difflib.get_close_matches(header_key(name), keys, n=1):
        remedy = f"Did you mean '{keys[close[0]]}'?"
    else:
        remedy = f"Its columns are {some_of(table.columns, 12)}."
    cause = f"There is no column '{name}'."
    raise CrosspromError(Problem("unknown-column", table.name, cause, remedy))


def stray_keys(keys: Iterable[str], prefixes: Sequence[str], ids: Iterable[str]) -> list[str]:
    """Those of a map's keys that stand for none of these items or scores."""
    known = {spelling for name in ids for spelling in _spellings(prefixes, name, bare=True)}
    return [key for key in keys if _plain(header_key(key)) not in known]


def _find(
    table: Table,
    prefixes: Sequence[str],
    ids: Sequence[str],
    named: Mapping[str, str],
    column_map: ColumnMap,
    bare: bool,
) -> dict[str, str]:
    taken = {header_key(name) for name in column_map.named_columns()}
    free = {
        column: _readings(header_key(header), prefixes)
        for column, header in _headers(table)
        if header_key(header) not in taken and not column_map.names_every_item
    }
    problems, found = Problems(), {}
    for name in ids:
        with problems.gathering():
            keys = _spellings(prefixes, name, bare=True)
            given = [value for key, value in named.items() if _plain(header_key(key)) in keys]
            columns = [require_column(table, value) for value in given]
            # A short form's own column outranks its parent's, as both may have been asked.
            for count in range(1, len(prefixes) + 1):
                keys = _spellings(prefixes[:count], name, bare=bare and count == len(prefixes))
                columns = columns or [column for column in free if free[column] & keys]
            if column := _the_one(table, f"{prefixes[0]}_{name}", columns):
                found[name] = column
    for column in dict.fromkeys(found.values()):
        if len(owners := [name for name in found if found[name] == column]) > 1:
            cause = f"The map gives this column to both {' and '.join(owners)}."
            where = table.where(column=column)
            problems.add(Problem("shared-column", where, cause, "Give each its own column."))
    problems.raise_any()
    return found


def _the_one(table: Table, name: str, columns: Sequence[str]) -> str | None:
    if len(columns) > 1:
        cause = f"{name} could be any of the columns {some_of(columns, 12)}."
        remedy = "Name the right one in a column map, or remove the others."
        raise CrosspromError(Problem("ambiguous-column", table.name, cause, remedy))
    return columns[0] if columns else None


def _headers(table: Table) -> Iterable[tuple[str, str]]:
    return zip(table.columns, table.headers, strict=True)


def _plain(key: str) -> str:
    return _LEADING_ZEROS.sub("", key)


def _spellings(prefixes: Sequence[str], name: str, *, bare: bool) -> set[str]:
    names = [f"{prefix}_{name}" for prefix in prefixes] + ([name] if bare else [])
    return {_plain(header_key(name)) for name in names}


def _readings(key: str, prefixes: Sequence[str]) -> set[str]:
    """The names that a header may stand for. ``oks-q1`` never stands for a bare ``q1``."""
    *groups, last = _GROUP_SIGN.split(_plain(key))
    readings = {"_".join([*groups, last])}
    if groups and (last in FIELDS or any(last.startswith(f"{prefix}_") for prefix in prefixes)):
        readings.add(last)
    if groups and groups[-1] in prefixes:
        readings.add(f"{groups[-1]}_{last}")
    return readings

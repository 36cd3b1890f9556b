"""What the user asks for, and the checked plan that follows from it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

from crossprom.catalog.conversions import choose_pooling, named_set
from crossprom.catalog.instruments import (
    checked_coding,
    checked_rule,
    instrument_path,
    load_instrument,
)
from crossprom.files.spellings import parse_country
from crossprom.files.tables import ReadOptions, Table, open_table
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.scores.answers import PUBLISHED
from crossprom.study.column_map import ColumnMap, FieldName
from crossprom.study.columns import expected_instrument_columns, stray_keys
from crossprom.workflows.score.labels import Labels
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.pooling import Pooling

"""Names the instrument's own codes, for a user who wants to say that they are meant."""


@dataclass(frozen=True)
class Request:
    """Each option outranks the same key of the column map; missing codes add up."""

    instrument: str | Path
    column_map: ColumnMap = field(default_factory=ColumnMap)
    coding: str | None = None
    rule: str | None = None
    missing: Sequence[str] = ()
    to: str | None = None
    country_column: str | None = None
    locale_column: str | None = None
    conversion: str | Path | None = None
    wording: Sequence[Path] = ()


@dataclass(frozen=True)
class Plan:
    instrument: Instrument
    column_map: ColumnMap
    coding: str | None
    is_coding_stated: bool
    rule: str | None
    missing: tuple[str, ...]
    pooling: Pooling | None
    labels: Labels

    def open(self, path: Path, options: ReadOptions | None) -> Table:
        """A table whose header holds the items, by their names or by their questions."""
        is_named, labels = (
            expected_instrument_columns(self.instrument, self.column_map),
            self.labels,
        )
        return open_table(
            path,
            options,
            knows=lambda key: is_named(key) or (labels.is_given and labels.is_question(key)),
        )


def plan_for(request: Request) -> Plan:
    path, instrument = instrument_path(request.instrument), load_instrument(request.instrument)
    stated = request.coding or request.column_map.coding_of(instrument.id)
    problems, coding, rule, pooling = Problems(), None, None, None
    with problems.gathering():
        if stated != PUBLISHED or stated in instrument.codings:
            coding = checked_coding(instrument, stated, "--coding" if request.coding else "the map")
    with problems.gathering():
        rule = checked_rule(instrument, request.rule)
    with problems.gathering():
        pooling = _pooling(request, path, instrument)
    problems.add(*_unknown_keys(request.column_map, instrument))
    problems.raise_any()
    return Plan(
        instrument,
        _with_origin_columns(request),
        coding,
        stated is not None,
        rule,
        (*request.column_map.missing, *request.missing),
        pooling,
        Labels(instrument, path, request.wording),
    )


def _pooling(request: Request, path: Path, instrument: Instrument) -> Pooling | None:
    remedy = "Name the country whose metric you want, such as --to DK."
    if request.to is None:
        if request.country_column or request.locale_column or request.conversion:
            cause = "Scores can be converted only to a reference country."
            raise CrosspromError(Problem("no-reference-country", "--to", cause, remedy))
        return None
    if not (reference := parse_country(request.to)):
        cause = f"'{request.to}' is not a country."
        raise CrosspromError(Problem("unknown-country", "--to", cause, remedy))
    named = [named_set(request.conversion, where="--conversion")] if request.conversion else []
    return choose_pooling(reference, {path: instrument}, named)


def _unknown_keys(column_map: ColumnMap, instrument: Instrument) -> list[Problem]:
    """A key such as ``oks_q1`` may serve another instrument; a bare one must be this one's."""
    problems = []
    for part in column_map.by_visit():
        for kind, keys, ids in (
            ("item", part.items, instrument.items),
            ("score", part.scores, instrument.scores),
        ):
            for key in stray_keys(keys, [instrument.id], ids):
                if "_" not in key.lower().removeprefix(f"{instrument.id}_"):
                    cause = f"{instrument.id} has no {kind} '{key}'."
                    remedy = f"Its {kind}s are {', '.join(ids)}."
                    problems.append(Problem(f"unknown-{kind}", "the map", cause, remedy))
    return problems


def _with_origin_columns(request: Request) -> ColumnMap:
    options: dict[FieldName, str | None] = {
        "country": request.country_column,
        "locale": request.locale_column,
    }
    named = {name: column for name, column in options.items() if column}
    return request.column_map.model_copy(update={"columns": request.column_map.columns | named})

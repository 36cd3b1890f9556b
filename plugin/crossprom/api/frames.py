"""Scoring and converting pandas DataFrames."""

import warnings
from collections.abc import Iterable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pydantic import ValidationError

from crossprom.files.grids import cell_text
from crossprom.files.tables import table_from_frame
from crossprom.problems import CrosspromError, CrosspromWarning, Problem
from crossprom.study.column_map import ColumnMap, load_column_map
from crossprom.workflows.score.conversion import convert_scores
from crossprom.workflows.score.request import Request, plan_for
from crossprom.workflows.score.scorer import Scorer, holds_numbers, kept_names

File = str | PathLike[str]


def score(
    frame: pd.DataFrame,
    instrument: File,
    *,
    column_map: Mapping[str, Any] | File | None = None,
    coding: str | None = None,
    rule: str | None = None,
    missing: str | float | Iterable[str | float] = (),
    wording: File | Iterable[File] = (),
    to: str | None = None,
    country_column: str | None = None,
    locale_column: str | None = None,
    conversion: File | None = None,
) -> pd.DataFrame:
    """A copy of ``frame`` with the instrument's scores added; NaN where too few are answered.

    The arguments are the options of ``crossprom score``. ``column_map`` is a map's file, or a
    dict with the same keys. With ``to``, each score gains ``_pooled`` and ``_pooling`` columns.

    Raises ``CrosspromError`` for whatever cannot be read, such as an answer outside the codes.
    """
    codes = missing if isinstance(missing, Iterable) and not isinstance(missing, str) else [missing]
    files = [wording] if isinstance(wording, str | PathLike) else wording
    request = Request(
        _reference(instrument),
        _column_map(column_map),
        coding=coding,
        rule=rule,
        missing=[cell_text(code) for code in codes],
        wording=[Path(file) for file in files],
        to=to,
        country_column=country_column,
        locale_column=locale_column,
        conversion=_reference(conversion) if conversion else None,
    )
    table = table_from_frame(frame)
    scorer = Scorer(table, plan_for(request))
    columns = dict(zip(scorer.added, scorer.score(table.whole()), strict=True))
    return _extended(frame, columns, scorer.finish())


def convert(
    frame: pd.DataFrame,
    instrument: File,
    *,
    to: str,
    country_column: str | None = None,
    locale_column: str | None = None,
    conversion: File | None = None,
    column_map: Mapping[str, Any] | File | None = None,
) -> pd.DataFrame:
    """A copy of ``frame`` with its scores, such as ``koos_pain``, on the metric of country ``to``.

    For scores without their items. Each gains ``_pooled`` and ``_pooling`` columns.
    """
    request = Request(
        _reference(instrument),
        _column_map(column_map),
        to=str(to),
        country_column=country_column,
        locale_column=locale_column,
        conversion=_reference(conversion) if conversion else None,
    )
    return _extended(frame, *convert_scores(table_from_frame(frame), plan_for(request)))


def _reference(given: File) -> str | Path:
    return given if isinstance(given, str) else Path(given)


def _column_map(given: Mapping[str, Any] | File | None) -> ColumnMap:
    if isinstance(given, str | PathLike):
        return load_column_map(Path(given))
    try:
        return ColumnMap.model_validate(given or {})
    except ValidationError as error:
        places = [(".".join(map(str, e["loc"])), e["msg"].rstrip(".")) for e in error.errors()]
        raise CrosspromError(
            *(
                Problem("bad-map", f"column_map {at}", f"{why}.", "Correct it.")
                for at, why in places
            )
        ) from None


def _extended(
    frame: pd.DataFrame, columns: Mapping[str, pa.Array], doubts: Sequence[Problem]
) -> pd.DataFrame:
    names = kept_names([str(name) for name in frame.columns], list(columns))
    renamed = {old: new for old, new in zip(frame.columns, names, strict=True) if str(old) != new}
    added = pd.DataFrame({name: _series(name, cells) for name, cells in columns.items()})
    for doubt in doubts:
        warnings.warn(CrosspromWarning(doubt), stacklevel=3)
    return pd.concat([frame.rename(columns=renamed), added.set_axis(frame.index)], axis="columns")


def _series(name: str, cells: pa.Array) -> "pd.Series":
    filled = pc.if_else(pc.equal(cells, ""), None, cells)
    series: pd.Series = (filled.cast(pa.float64()) if holds_numbers(name) else filled).to_pandas()
    return series

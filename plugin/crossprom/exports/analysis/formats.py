"""Writing a table as CSV, Excel, Parquet, SPSS or Stata."""

import io
import json
import re
import shutil
import tempfile
import textwrap
import zipfile
from collections.abc import Callable, Iterable, Iterator, Sequence
from copy import copy
from pathlib import Path
from typing import TYPE_CHECKING, Any, BinaryIO

import pyarrow as pa

from crossprom.exports.analysis import codebook
from crossprom.exports.analysis.codebook import Description
from crossprom.exports.columns import Column, typed, typed_schema
from crossprom.files.csv_output import write_csv
from crossprom.problems import CrosspromError, Problem

if TYPE_CHECKING:
    import pandas as pd

ENDINGS = {".csv": "csv", ".xlsx": "xlsx", ".parquet": "parquet", ".sav": "spss", ".dta": "stata"}

_LONGEST_NAME = {"spss": 64, "stata": 32}
_SHORT_WORDS = {"_pooled": "_pd", "_pooling": "_pg", "_change": "_chg", "_assessed_on": "_date"}
_RESERVED = re.compile(
    "all|and|by|eq|ge|gt|le|lt|ne|not|or|to|with"  # SPSS
    r"|byte|double|float|if|in|int|long|str\d+|strl|using",  # Stata
    re.IGNORECASE,
)
_EXCEL_COLUMNS = 16_384


def _csv(handle: BinaryIO, about: Description, tables: Iterable[pa.Table]) -> None:
    write_csv(handle, [column.name for column in about.columns], tables, mark=True)


def _xlsx(handle: BinaryIO, about: Description, tables: Iterable[pa.Table]) -> None:
    from crossprom.files.workbooks import Sheet, workbook_bytes

    def rows() -> Iterator[Sequence[Any]]:
        for table in tables:
            yield from zip(
                *(c.to_pylist() for c in typed(table, about.columns).columns), strict=True
            )

    if len(about.columns) > _EXCEL_COLUMNS:
        cause = f"Excel holds at most {_EXCEL_COLUMNS:,} columns."
        raise CrosspromError(Problem("too-large-for-excel", "export", cause, "Use CSV instead."))
    sheets = [
        Sheet("responses", [column.name for column in about.columns], rows()),
        Sheet("codebook", codebook.HEADER, codebook.entries(about.columns)),
        Sheet("about", [about.title], [[note] for note in about.notes]),
    ]
    # The workbook comes unpacked, and so ten times the size that anyone expects.
    with (
        zipfile.ZipFile(io.BytesIO(workbook_bytes(sheets))) as book,
        zipfile.ZipFile(handle, "w") as packed,
    ):
        for member in book.infolist():
            packed.writestr(copy(member), book.read(member), zipfile.ZIP_DEFLATED)


def _parquet(handle: BinaryIO, about: Description, tables: Iterable[pa.Table]) -> None:
    import pyarrow.parquet

    fields = [
        field.with_metadata({"label": column.label, "values": json.dumps(dict(column.choices))})
        for field, column in zip(typed_schema(about.columns), about.columns, strict=True)
    ]
    schema = pa.schema(fields, {"title": about.title, "notes": " ".join(about.notes)})
    with pyarrow.parquet.ParquetWriter(handle, schema) as writer:
        for table in tables:
            writer.write_table(typed(table, about.columns))


def _spss(handle: BinaryIO, about: Description, tables: Iterable[pa.Table]) -> None:
    import pyreadstat

    named = dict(zip(names_in("spss", about.columns), about.columns, strict=True))
    formats = {"integer": "F8.0", "date": "SDATE10"}
    options = {
        "file_label": _cut(about.title, 64),
        "note": [_cut(line, 80) for line in _lines(about.notes)],
        "column_labels": [_cut(column.label, 255) for column in about.columns],
        "variable_value_labels": _value_labels(named, 120),
        "variable_measure": {name: _measure(column) for name, column in named.items()},
        "variable_format": {
            name: formats.get(column.kind, f"F8.{column.decimals}")
            for name, column in named.items()
            if column.kind != "text"
        },
        "row_compress": True,
    }
    _through_a_file(handle, pyreadstat.write_sav, _frame(named, tables), options)


def _stata(handle: BinaryIO, about: Description, tables: Iterable[pa.Table]) -> None:
    import pyreadstat

    named = dict(zip(names_in("stata", about.columns), about.columns, strict=True))
    formats = {n: f"%9.{c.decimals}f" for n, c in named.items() if c.kind in ("integer", "decimal")}
    options = {
        "file_label": _cut(about.title, 80),
        "column_labels": [_cut(column.label, 80) for column in about.columns],
        "variable_value_labels": _value_labels(named, 244),
        "variable_format": formats | {n: "%td" for n, c in named.items() if c.kind == "date"},
        "version": 14,  # the first with Unicode
    }
    _through_a_file(handle, pyreadstat.write_dta, _frame(named, tables, "1960-01-01", 1), options)


WRITERS = {"csv": _csv, "xlsx": _xlsx, "parquet": _parquet, "spss": _spss, "stata": _stata}


def names_in(format_name: str, columns: Sequence[Column]) -> list[str]:
    """The columns' names, changed only where the format would refuse them."""
    longest = _LONGEST_NAME.get(format_name)
    if longest is None:
        return [column.name for column in columns]
    own = {column.name.lower() for column in columns}
    taken: set[str] = set()
    names = []
    for column in columns:
        name = stem = _legal(column.name, longest)
        number = 1
        while name.lower() in taken or (name != column.name and name.lower() in own):
            number += 1
            name = f"{stem[: longest - len(str(number)) - 1]}_{number}"
        taken.add(name.lower())
        names.append(name)
    return names


def _legal(name: str, longest: int) -> str:
    name = re.sub(r"[^A-Za-z0-9_]+", "_", name).strip("_")
    if not name[:1].isalpha() or _RESERVED.fullmatch(name):
        name = f"v_{name}".rstrip("_")
    for word, short in _SHORT_WORDS.items():
        if len(name) > longest:
            name = name.replace(word, short)
    # The end tells visits apart, so the middle goes.
    return name if len(name) <= longest else f"{name[: longest - 17]}_{name[-16:]}"


def _frame(
    named: dict[str, Column],
    tables: Iterable[pa.Table],
    epoch: str = "1582-10-14",
    units_a_day: int = 86_400,
) -> "pd.DataFrame":
    """Dates become the package's own numbers, so that a column without any is still of dates."""
    import numpy as np
    import pandas as pd

    columns = list(named.values())
    whole = pa.concat_tables(
        [typed_schema(columns).empty_table(), *(typed(t, columns) for t in tables)]
    )
    cells: dict[str, Any] = {}
    for name, column in named.items():
        values = whole[column.name]
        if column.kind == "text":
            cells[name] = pd.Series(values.fill_null("").to_pylist(), dtype=object)
        elif column.kind == "date":
            days = values.cast(pa.int32()).cast(pa.float64()).to_numpy()
            cells[name] = (days - np.datetime64(epoch).astype(np.int64)) * units_a_day
        else:
            cells[name] = values.cast(pa.float64()).to_numpy()
    return pd.DataFrame(cells)


def _value_labels(named: dict[str, Column], longest: int) -> dict[str, dict[int, str]]:
    return {
        name: {int(code): _cut(label, longest) for code, label in column.choices.items()}
        for name, column in named.items()
        if column.kind == "integer" and column.choices
    }


def _measure(column: Column) -> str:
    if column.kind == "text":
        return "nominal"
    return "ordinal" if column.choices else "scale"


def _through_a_file(
    handle: BinaryIO, write: Callable[..., None], frame: "pd.DataFrame", options: dict[str, Any]
) -> None:
    """pyreadstat writes only to a path."""
    import pyreadstat

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "table")
        try:
            write(frame, path, **options)
        except (pyreadstat.PyreadstatError, pyreadstat.ReadstatError) as error:
            cause = f"The file cannot be written in this format ({error})."
            problem = Problem("unwritable-file", "export", cause, "Use Parquet or CSV.")
            raise CrosspromError(problem) from error
        with path.open("rb") as written:
            shutil.copyfileobj(written, handle)


def _lines(notes: Sequence[str]) -> list[str]:
    return [line for note in notes for line in textwrap.wrap(note, 78)]


def _cut(text: str, size: int) -> str:
    """Limits are in bytes, and half a letter would spoil the file."""
    return " ".join(text.split()).encode()[:size].decode(errors="ignore")

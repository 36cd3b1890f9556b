"""Saying what each column holds: as a table, and as a Frictionless Data Package."""

from collections.abc import Sequence
from typing import NamedTuple

from crossprom.exports.columns import Column

HEADER = ("column", "label", "type", "values")
_FIELD_TYPES = {"text": "string", "integer": "integer", "decimal": "number", "date": "date"}


class Description(NamedTuple):
    title: str
    notes: Sequence[str]
    columns: Sequence[Column]


def entries(columns: Sequence[Column], names: Sequence[str] = ()) -> list[tuple[str, ...]]:
    """``names`` are the columns' in a file that cannot hold their own."""
    names = names or [column.name for column in columns]
    return [
        (name, c.label if name == c.name else f"{c.label} [{c.name}]", c.kind, _values(c))
        for name, c in zip(names, columns, strict=True)
    ]


def data_package(study: str, description: Description, file_name: str) -> dict[str, object]:
    resource = {
        "name": "responses",
        "profile": "tabular-data-resource",
        "path": file_name,
        "format": "csv",
        "mediatype": "text/csv",
        "encoding": "utf-8",
        "dialect": {"delimiter": ",", "lineTerminator": "\n"},
        # Only an empty cell is missing: NA can be a participant.
        "schema": {"fields": list(map(_field, description.columns)), "missingValues": [""]},
    }
    return {
        "name": study,
        "profile": "tabular-data-package",
        "title": description.title,
        "description": " ".join(description.notes),
        "resources": [resource],
    }


def _values(column: Column) -> str:
    if column.choices:
        pairs = column.choices.items()
        return "; ".join(code if code == text else f"{code} = {text}" for code, text in pairs)
    return "{:g} to {:g}".format(*column.bounds) if column.bounds else ""


def _field(column: Column) -> dict[str, object]:
    field: dict[str, object] = {
        "name": column.name,
        "title": column.label,
        "type": _FIELD_TYPES[column.kind],
    }
    if column.choices:
        codes = [int(code) if column.kind == "integer" else code for code in column.choices]
        field |= {"description": _values(column), "constraints": {"enum": codes}}
    elif column.bounds:
        field["constraints"] = dict(zip(("minimum", "maximum"), column.bounds, strict=True))
    return field

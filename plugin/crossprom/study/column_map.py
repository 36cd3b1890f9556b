"""The column map: how to read a table that crossprom's own forms did not produce."""

from pathlib import Path
from typing import Annotated, Literal, Self, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, PrivateAttr, model_validator

from crossprom.files.documents import load_document
from crossprom.files.spellings import DateOrder, code_key, folded

FieldName = Literal["participant", "visit", "side", "assessed_on", "site", "country", "locale"]
FIELDS: tuple[FieldName, ...] = get_args(FieldName)


def _as_list(value: object) -> object:
    return [value] if isinstance(value, str | int | float) else value


def _lower_case(value: object) -> object:
    return value.lower() if isinstance(value, str) else value


Texts = Annotated[tuple[str, ...], BeforeValidator(_as_list)]
"""A list, or one value that stands for a list of one. A comma does not split it."""


class VisitColumns(BaseModel):
    """Column names. An item or score is keyed as ``p1``, or as ``koos_p1`` among instruments."""

    model_config = ConfigDict(extra="forbid", frozen=True, coerce_numbers_to_str=True)

    items: dict[str, str] = {}
    scores: dict[str, str] = {}
    """Scores that the table already holds, to be compared with the recomputed ones."""
    columns: dict[FieldName, str] = {}


class ColumnMap(VisitColumns):
    format: Literal[1] = 1
    missing: Texts = ()
    coding: str | dict[str, str] | None = None
    """The name of a coding, or one for each instrument."""
    date_order: Annotated[DateOrder | None, BeforeValidator(_lower_case)] = None
    constants: dict[FieldName, str] = {}
    """For a field that has no column and is the same in every row."""
    values: dict[FieldName, dict[str, str]] = {}
    """What a field's codes mean, such as ``side: {1: left, 2: right}``."""
    visits: dict[str, VisitColumns] = {}
    """For a table that holds several visits side by side in each row."""

    _is_one_visit: bool = PrivateAttr(default=False)

    @model_validator(mode="after")
    def _one_source_for_each_field(self) -> Self:
        named = set(self.columns).union(*(visit.columns for visit in self.visits.values()))
        if both := sorted(named & set(self.constants)):
            raise ValueError(f"'{both[0]}' has both a column and a constant. Keep one of them.")
        if self.visits and "visit" in {*named, *self.constants}:
            raise ValueError("The visit is given both by 'visits' and as a field. Keep one.")
        if self.visits and (self.items or self.scores):
            raise ValueError("There are items or scores outside 'visits'. Move them to a visit.")
        return self

    @property
    def names_every_item(self) -> bool:
        """Whether items are never found by name: among several visits that would be a guess."""
        return self._is_one_visit

    def by_visit(self) -> list["ColumnMap"]:
        """A map without ``visits`` for each visit in a row, with that visit as a constant."""
        return [self._for_visit(name, visit) for name, visit in self.visits.items()] or [self]

    def _for_visit(self, name: str, visit: VisitColumns) -> "ColumnMap":
        update = {
            "items": visit.items,
            "scores": visit.scores,
            "columns": self.columns | visit.columns,
            "constants": self.constants | {"visit": name},
            "visits": {},
        }
        part = self.model_copy(update=update)
        part._is_one_visit = True
        return part

    def coding_of(self, instrument: str) -> str | None:
        return self.coding.get(instrument) if isinstance(self.coding, dict) else self.coding

    def recoded(self, field: FieldName, cell: str) -> str:
        """The cell's meaning under ``values``, or else the cell itself."""
        key = folded if field == "participant" else code_key
        meanings = self.values.get(field, {}).items()
        return next((meaning for code, meaning in meanings if key(code) == key(cell)), cell)

    def named_columns(self) -> set[str]:
        parts: list[VisitColumns] = [self, *self.visits.values()]
        groups = (names for part in parts for names in (part.items, part.scores, part.columns))
        return {column for names in groups for column in names.values()}


def load_column_map(path: Path) -> ColumnMap:
    return load_document(path, ColumnMap).value

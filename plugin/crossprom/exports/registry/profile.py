"""The keys of a registry profile, and finding one by its name."""

import codecs
import re
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from crossprom.files.documents import Document, load_document
from crossprom.files.spellings import DateOrder
from crossprom.problems import CrosspromError, Problem
from crossprom.study.column_map import Texts
from crossprom.study.settings import RelativePath
from crossprom_scoring.model import Decimals, Model
from crossprom_scoring.phrasing import suggestion, use_one_of

BUILT_IN = Path(__file__).parent / "profiles"
FOLDER = "profiles"
_ENDINGS = (".yaml", ".yml")


def _as_field(value: object) -> object:
    return {"from": value} if isinstance(value, str | list) else value or {}


def _or_empty(value: object) -> object:
    return "" if value is None else value


def _date_format(text: str) -> str:
    if "YY" in text and not re.search("[YMDymd%]", re.sub("YYYY|YY|MM|DD", "", text)):
        return text
    raise ValueError(f"'{text}' is not a date format. Use YYYY, MM and DD, as in DD-MM-YYYY.")


def _pattern(text: str) -> str:
    try:
        re.compile(text)
    except re.error as error:
        raise ValueError(f"This is not a regular expression ({error}). Correct it.") from None
    return text


def _encoding(text: str) -> str:
    try:
        "a".encode(text)
    except (LookupError, ValueError):
        raise ValueError(f"'{text}' is not an encoding. Use utf-8 or cp1252, say.") from None
    return codecs.lookup(text).name


def _delimiter(text: str) -> str:
    text = "\t" if text.lower() in ("tab", r"\t") else text
    if len(text) != 1 or text.isalnum() or text in '"\r\n':
        raise ValueError(f"'{text}' cannot part columns. Give one sign, such as \";\", or tab.")
    return text


Text = Annotated[str, BeforeValidator(_or_empty)]
DateFormat = Annotated[str, AfterValidator(_date_format)]


class ProfileColumn(Model):
    sources: Texts = Field(default=(), alias="from")
    """Columns of a response, or ``participants.<column>``. The first that is filled is used."""
    value: str | None = None
    """The same in every row."""
    visit: str | None = None
    """The registry's code, where a row holds several visits."""
    values: dict[str, Text] = {}
    """The registry's code for each of ours."""
    missing: Text = ""
    date_format: DateFormat | None = None
    decimals: Decimals | None = None
    required: bool = False
    required_at: Texts = ()
    allowed: Texts = ()
    pattern: Annotated[str, AfterValidator(_pattern)] | None = None
    min: Decimal | None = None
    max: Decimal | None = None
    if_held: bool = False
    """Leave the column out if the study has none of its sources."""
    converted: bool = False
    """The registry knows this column to hold converted scores."""
    anonymous: bool = False
    """From the participant table, and fit to go beside a pseudonym."""

    @model_validator(mode="after")
    def _has_one_origin(self) -> Self:
        if self.sources and self.value is not None:
            raise ValueError("The column has two origins. Give either from or value.")
        return self

    def under(self, other: "ProfileColumn") -> "ProfileColumn":
        """With whatever the other sets in place of its own."""
        changes = {name: getattr(other, name) for name in other.model_fields_set}
        if {"sources", "value"} & changes.keys():
            changes = {"sources": (), "value": None, "if_held": False} | changes
        return self.model_copy(update=changes)


Columns = dict[str, Annotated[ProfileColumn, BeforeValidator(_as_field)]]


class Block(Model):
    """One kind of row, such as the knee's."""

    instruments: Annotated[Texts, Field(min_length=1)]
    columns: Columns


class Profile(Model):
    format: Literal[1] = 1
    title: str = ""
    extends: str | None = None
    """A built-in profile."""
    national: bool = False
    """Takes original scores only."""
    unconfirmed: Texts = ()
    row: Literal["response", "visit", "participant"] = "visit"
    visits: dict[str, str] = {}
    """The registry's code for each of the study's visits that it takes."""
    key: Texts = ()
    """The columns by which the registry tells rows apart."""
    duplicates: Literal["earliest", "latest", "neither"] = "latest"
    columns: Columns = {}
    blocks: dict[str, Block] = {}
    date_format: DateFormat = "YYYY-MM-DD"
    date_order: DateOrder | None = None
    """Of dates in the participant table."""
    decimal_mark: Literal[".", ","] = "."
    delimiter: Annotated[str, AfterValidator(_delimiter)] = ","
    header: bool = True
    line_end: Literal["lf", "crlf"] = "crlf"
    encoding: Annotated[str, AfterValidator(_encoding)] | None = None
    template: RelativePath | None = None
    redcap: bool = False
    dictionary: RelativePath | None = None
    """The REDCap project's, to check an import file against."""


@dataclass(frozen=True)
class FoundProfile:
    name: str
    profile: Profile
    """With what it extends filled in."""
    document: Document[Profile]
    folder: Path
    """The one from which ``template`` is found."""

    @property
    def is_built_in(self) -> bool:
        return self.document.path.parent == BUILT_IN

    def problem(self, keys: tuple[str, ...], cause: str, remedy: str) -> Problem:
        if self.is_built_in:
            where = " ".join(["profile", self.name, *(f"({key})" for key in keys[-1:])])
            return Problem("bad-profile", where, cause, remedy)
        return self.document.problem("bad-profile", keys, cause, remedy)


def find_profile(name: str, study_root: Path, formats: Collection[str]) -> FoundProfile:
    """By its path, or by its name in the study's ``profiles`` or among the built-in ones."""
    named = {**_in_folder(BUILT_IN), **_in_folder(study_root / FOLDER)}
    given = name.replace("\\", "/")
    if given.lower().endswith(_ENDINGS):
        path = Path(given) if Path(given).exists() else study_root / given
    elif name.lower() in named:
        path = named[name.lower()]
    else:
        known = [*formats, *named]
        otherwise = f"Use one of: {', '.join(known)}; or write {FOLDER}/{name}.yaml for a registry."
        remedy = suggestion(name.lower(), known, otherwise)
        cause = f"'{name}' is neither a format nor a profile."
        raise CrosspromError(Problem("unknown-format", "--format", cause, remedy))
    document = load_document(path, Profile)
    profile = _extended(document) if document.value.extends else document.value
    folder = path.parent if document.value.template else BUILT_IN
    return FoundProfile(path.stem.lower(), profile, document, folder)


def _in_folder(folder: Path) -> dict[str, Path]:
    paths = sorted(folder.glob("*"))
    return {path.stem.lower(): path for path in paths if path.suffix.lower() in _ENDINGS}


def _extended(document: Document[Profile]) -> Profile:
    """Columns are changed key by key, wherever they stand. Any other key is replaced whole."""
    own, built_in = document.value, _in_folder(BUILT_IN)
    if own.extends not in built_in:
        cause = f"'{own.extends}' is not a built-in profile."
        remedy = use_one_of(built_in)
        raise CrosspromError(document.problem("bad-profile", ("extends",), cause, remedy))
    base = load_document(built_in[own.extends], Profile).value

    def changed(columns: Columns) -> Columns:
        return {n: c.under(own.columns[n]) if n in own.columns else c for n, c in columns.items()}

    inherited = set(base.columns).union(*(block.columns for block in base.blocks.values()))
    added = {name: column for name, column in own.columns.items() if name not in inherited}
    if added and base.template and not own.template:
        cause = f"{own.extends} has no column {next(iter(added))}."
        keys = ("columns", next(iter(added)))
        raise CrosspromError(document.problem("bad-profile", keys, cause, "Check its spelling."))
    blocks = {
        n: b.model_copy(update={"columns": changed(b.columns)}) for n, b in base.blocks.items()
    }
    update = {name: getattr(own, name) for name in own.model_fields_set} | {
        "columns": changed(base.columns) | added,
        "blocks": blocks | own.blocks,
        "national": base.national or own.national,
        "unconfirmed": base.unconfirmed + own.unconfirmed,
    }
    return base.model_copy(update=update)

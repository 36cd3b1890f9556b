"""The keys of study.yaml."""

import re
from typing import Annotated, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from crossprom.files.spellings import parse_country, parse_locale
from crossprom.study.id_pattern import checked_pattern
from crossprom_scoring.model import Model, Name


def _country(text: str) -> str:
    if code := parse_country(text):
        return code
    raise ValueError(f"'{text}' is not a country. Give its two-letter code, such as DK.")


def _locale(text: str) -> str:
    if tag := parse_locale(text):
        return tag
    raise ValueError(f"'{text}' is not a language. Give its code, such as da or fr-CH.")


def _visit_id(text: str) -> str:
    if re.fullmatch(r"[A-Za-z0-9]+(_[A-Za-z0-9]+)*", text):
        return text
    raise ValueError(
        f"'{text}' cannot be a visit's id. "
        "Use letters a to z, digits and underscores, and put other text in the visit's label."
    )


def _split_at_commas(value: object) -> object:
    """``da`` and ``da, en`` are what people write for ``[da]`` and ``[da, en]``."""
    return [part.strip() for part in value.split(",")] if isinstance(value, str) else value


def _each_once(values: tuple[str, ...]) -> tuple[str, ...]:
    if twice := [value for value in values if values.count(value) > 1]:
        raise ValueError(f"'{twice[0]}' is listed twice. List it once.")
    return values


def _as_visits(value: object) -> object:
    value = _split_at_commas(value)
    if isinstance(value, list) and all(isinstance(each, str) for each in value):
        return {name: {} for name in _each_once(tuple(value))}
    if isinstance(value, dict):
        return {name: visit or {} for name, visit in value.items()}
    return value


def _as_instrument(value: object) -> object:
    return {"id": value} if isinstance(value, str) else value


def _as_path(text: str) -> str:
    return text.replace("\\", "/")


Country = Annotated[str, AfterValidator(_country)]
Locale = Annotated[str, AfterValidator(_locale)]
VisitId = Annotated[str, AfterValidator(_visit_id)]
Names = Annotated[tuple[Name, ...], BeforeValidator(_split_at_commas), AfterValidator(_each_once)]
RelativePath = Annotated[str, AfterValidator(_as_path)]
"""From the study's folder, with either kind of slash."""


class InstrumentSettings(Model):
    id: str
    """A built-in instrument, or the path of an instrument.yaml."""
    rule: str | None = None
    without: Names = ()
    """Optional sections that are left out."""


class Visit(Model):
    label: str | dict[Locale, str] | None = None
    instruments: Names | None = None
    """All of the study's, if not given."""
    due: int | None = None
    """Days after the participant's starting date."""
    window: Annotated[int, Field(ge=0)] = 0
    """Days on either side of ``due`` that are still on time."""


class Server(Model):
    kind: Annotated[Literal["odk", "redcap"], BeforeValidator(lambda kind: str(kind).lower())]
    url: str
    project: Annotated[int, Field(ge=1)] | None = None
    ca_file: RelativePath | None = None
    """The certificate of the authority that signed the server's own, if it is a private one."""

    @model_validator(mode="after")
    def _central_has_project(self) -> Self:
        if self.kind == "odk" and self.project is None:
            raise ValueError(
                "An ODK Central server needs a project. "
                "Add project: with the number that follows /projects/ in its address."
            )
        return self


class Site(Model):
    country: Country
    locales: Annotated[
        tuple[Locale, ...],
        BeforeValidator(_split_at_commas),
        AfterValidator(_each_once),
        Field(min_length=1),
    ]
    """The first is the one in which the form opens."""
    server: Name | None = None
    files: RelativePath | None = None
    """A folder of exports, or of folders copied from tablets."""
    map: RelativePath | None = None
    """A column map, for a form that crossprom did not build."""
    missing: Annotated[tuple[str, ...], BeforeValidator(_split_at_commas)] = ()
    """Codes that stand for no answer, such as those that a REDCap project declares."""
    form: Annotated[str, Field(min_length=1)] | None = None
    """That form's id, if it is on ODK Central."""


class Settings(Model):
    format: Literal[1] = 1
    id: Name
    title: str
    practice: bool = False
    instruments: Annotated[
        tuple[Annotated[InstrumentSettings, BeforeValidator(_as_instrument)], ...],
        BeforeValidator(_split_at_commas),
        Field(min_length=1),
    ]
    visits: Annotated[dict[VisitId, Visit], BeforeValidator(_as_visits), Field(min_length=1)]
    reference_country: Country | None = None
    conversions: Annotated[tuple[RelativePath, ...], BeforeValidator(_split_at_commas)] = ()
    """Conversion sets to use in place of the built-in ones."""
    participant_pattern: Annotated[str, AfterValidator(checked_pattern)] | None = None
    participants: RelativePath | None = None
    """A table with one row for each participant."""
    show_scores: bool = True
    use_parent_wording: Annotated[tuple[Locale, ...], BeforeValidator(_split_at_commas)] = ()
    """Locales such as fr-CH that take their language's wording where they have none."""
    servers: dict[Name, Server] = {}
    sites: Annotated[dict[Name, Site], Field(min_length=1)]

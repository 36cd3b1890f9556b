"""A protocol, as its data file defines it: roles, stages, and what each stage demands."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from crossprom.files.documents import load_document
from crossprom_scoring.model import Model

_FOLDER = Path(__file__).with_name("protocols")

Id = Annotated[str, Field(pattern=r"^[a-z][a-z0-9-]*$")]


class Kind(StrEnum):
    """What happens at a stage, and so which sheets it hands out."""

    TEAM = "team"
    FORWARD = "forward"
    BACK = "back"
    REVIEW = "review"
    PROMPTS = "prompts"
    PRETEST = "pretest"
    SUBMISSION = "submission"


class Role(Model):
    codes: tuple[str, ...] = ()
    """The rows that an empty team sheet offers."""
    translation: bool = False
    """Needed only when the language changes."""


class _Requirement(Model):
    id: Id
    text: str

    @property
    def is_about_the_team(self) -> bool:
        """Such a requirement is checked before its stage begins, any other afterwards."""
        return isinstance(self, People | Distinct)


class People(_Requirement):
    """How many people in some roles fit a description. Without a bound, all of them must."""

    check: Literal["people"]
    roles: tuple[str, ...]
    having: dict[str, bool] = {}
    mother_tongue: Literal["source", "target"] | None = None
    at_least: int | None = None
    at_most: int | None = None


class Distinct(_Requirement):
    """Nobody in these roles is on the team twice."""

    check: Literal["distinct"]
    roles: tuple[str, ...]


class Documented(_Requirement):
    """Every discrepancy that a review met is in its log."""

    check: Literal["documented"]


class Sample(_Requirement):
    """Enough people took the pre-test."""

    check: Literal["sample"]
    at_least: int


class Understood(_Requirement):
    """Each item passed the pre-test, or this review reworded it."""

    check: Literal["understood"]


class Stated(_Requirement):
    """One of these fields of the stage's notes is filled in, with something other than no."""

    check: Literal["stated"]
    fields: tuple[str, ...]
    optional: bool = False


Requirement = Annotated[
    People | Distinct | Documented | Sample | Understood | Stated, Field(discriminator="check")
]


class Stage(Model):
    id: Id
    kind: Kind
    number: str = ""
    title: str
    task: str
    """What the people at this stage do. It heads their sheet."""
    translation: bool = False
    """Needed only when the language changes."""
    role: str = ""
    """Who translates, at a forward or back stage."""
    version: Annotated[str, Field(pattern=r"^[A-Za-z0-9-]*$")] = ""
    """The name of the version that a review makes."""
    shows: tuple[str, ...] = ()
    """The earlier stages whose results a review compares."""
    shows_original: bool = True
    shows_other_languages: bool = False
    logs_equivalence: bool = True
    requires: tuple[Requirement, ...] = ()

    @property
    def heading(self) -> str:
        return f"{self.number}. {self.title}" if self.number else self.title


class Protocol(Model):
    format: int
    id: Id
    title: str
    source: str
    traits: dict[str, str]
    """The team sheet's yes-or-no columns, by the name that requirements use."""
    roles: dict[str, Role]
    stages: tuple[Stage, ...]

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        kinds = [stage.kind for stage in self.stages]
        if kinds[:1] != [Kind.TEAM] or kinds[-1:] != [Kind.SUBMISSION] or Kind.REVIEW not in kinds:
            raise ValueError("The stages must run from the team, through a review, to submission.")
        earlier: set[str] = set()
        for stage in self.stages:
            if unknown := self._unknown_names(stage, earlier):
                raise ValueError(f"Stage {stage.id} names {unknown[0]!r}, which is not defined.")
            earlier.add(stage.id)
        return self

    def _unknown_names(self, stage: Stage, earlier: set[str]) -> list[str]:
        roles = [stage.role] if stage.kind in (Kind.FORWARD, Kind.BACK) else []
        traits: list[str] = []
        for requirement in stage.requires:
            roles += requirement.roles if isinstance(requirement, People | Distinct) else ()
            traits += requirement.having if isinstance(requirement, People) else ()
        return [
            *(name for name in stage.shows if name not in earlier),
            *(name for name in roles if name not in self.roles),
            *(name for name in traits if name not in self.traits),
        ]


def load_protocol(name: str) -> Protocol:
    return load_document(_FOLDER / f"{name}.yaml", Protocol).value

"""What the instrument and conversion files have in common."""

from dataclasses import dataclass
from typing import Annotated

from pydantic import AfterValidator, BaseModel, ConfigDict, Field, WithJsonSchema

NAME_PATTERN = r"^[a-z][a-z0-9]*(_[a-z0-9]+)*$"
MOST_DECIMALS = 3
"""With more, ODK Collect would write small scores in scientific notation."""


def _checked_name(text: str) -> str:
    words = text.split("_")
    if not (text[:1].isalpha() and all(w.isascii() and w.isalnum() for w in words)):
        raise ValueError(
            f"'{text}' cannot be part of a field's name. "
            "Use the letters a to z, digits and single underscores, and start with a letter."
        )
    return text.lower()


Name = Annotated[
    str, AfterValidator(_checked_name), WithJsonSchema({"type": "string", "pattern": NAME_PATTERN})
]
"""An id that both ODK and REDCap accept in a field's name."""

Decimals = Annotated[int, Field(ge=0, le=MOST_DECIMALS)]


class Model(BaseModel):
    """Part of a file: unchangeable, and with no key that crossprom would ignore."""

    model_config = ConfigDict(frozen=True, extra="forbid", use_attribute_docstrings=True)


@dataclass(frozen=True, slots=True)
class Fault:
    """A contradiction within a file whose keys are each well formed."""

    keys: tuple[str | int, ...]
    cause: str
    remedy: str

"""What an export is asked to do."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from crossprom.responses.model import Selection
from crossprom.responses.reader import EVERYTHING

Duplicates = Literal["keep", "earliest", "latest", "neither"]
Precision = Literal["day", "month", "year"]


@dataclass(frozen=True)
class Request:
    """Each field is the option of ``crossprom export`` that has its name."""

    output: Path | None = None
    format: str | None = None
    to: str | None = None
    selection: Selection = EVERYTHING
    wide: bool = False
    join: Sequence[str] = ()
    duplicates: Duplicates | None = None
    recipient: str | None = None
    changes: bool = False
    pseudonyms: bool = False
    dates: Precision = "day"
    push: str | None = None
    dry_run: bool = False
    allow_practice: bool = False

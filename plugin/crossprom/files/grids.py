"""What each kind of file hands to ``tables``: names, and blocks of text cells."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time

import numpy as np
import numpy.typing as npt
import pyarrow as pa

from crossprom.files.arrow_text import text_array
from crossprom.problems import CrosspromError, Problem, Problems

RowNumbers = npt.NDArray[np.int64]
Block = tuple[list[pa.Array], RowNumbers]
"""One array for each name, and the number that a spreadsheet shows beside each row."""

BLOCK_ROWS = 32_768


@dataclass(frozen=True)
class Grid:
    place: str
    names: Sequence[str]
    blocks: Callable[[], Iterator[Block]]
    warnings: Problems = field(default_factory=Problems)


def columns_of(rows: Sequence[Sequence[str]]) -> list[pa.Array]:
    return [text_array(cells) for cells in zip(*rows, strict=True)]


def cell_text(value: object) -> str:
    """A typed cell as a spreadsheet shows it: 2 rather than 2.0, and dates with the year first."""
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, float):
        return f"{value:.0f}" if value.is_integer() and abs(value) < 1e21 else f"{value:.15g}"
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat()
    if isinstance(value, date | time):
        return value.isoformat()
    return "" if value is None else str(value)


def no_table(name: str) -> CrosspromError:
    cause = "The file holds no table."
    return CrosspromError(Problem("empty-file", name, cause, "Check that it was saved."))

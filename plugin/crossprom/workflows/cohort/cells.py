"""Columns of text as an analysis wants them."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from crossprom.files.arrow_text import distinct_cells
from crossprom.files.spellings import folded, is_blank, parse_number


def no_value(cell: str, missing: Sequence[str]) -> bool:
    """Whether the cell is blank or one of the codes; ``9.0`` is the code 9."""
    number = parse_number(cell)
    return is_blank(cell) or any(
        folded(code) == folded(cell) or (number is not None and parse_number(code) == number)
        for code in missing
    )


def each_cell(column: pa.Array, meaning: Callable[[str], str]) -> np.ndarray:
    """``meaning`` of every cell, worked out once for each spelling."""
    cells, positions = distinct_cells(column)
    return np.array(list(map(meaning, cells)), dtype=object)[positions]

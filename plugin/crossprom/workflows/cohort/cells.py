"""Columns of text as an analysis wants them."""

from collections.abc import Callable, Sequence

import numpy as np
import pyarrow as pa

from crossprom.files.arrow_text import distinct_cells
from crossprom.files.spellings import code_key, is_blank


def no_value(cell: str, missing: Sequence[str]) -> bool:
    """Whether the cell is blank or one of the codes; ``9.0`` is the code 9."""
    return is_blank(cell) or code_key(cell) in map(code_key, missing)


def each_cell(column: pa.Array, meaning: Callable[[str], str]) -> np.ndarray:
    """``meaning`` of every cell, worked out once for each spelling."""
    cells, positions = distinct_cells(column)
    return np.array(list(map(meaning, cells)), dtype=object)[positions]

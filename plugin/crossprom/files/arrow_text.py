"""Between Python's text and pyarrow's, through the buffers.

``pyarrow.array`` and ``pyarrow.scalar`` import pandas, which takes longer than reading most files.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc


def text_array(cells: Sequence[str]) -> pa.Array:
    encoded = [cell.encode("utf-8", "replace") for cell in cells]
    ends = np.cumsum([0, *map(len, encoded)], dtype=np.int64)
    buffers = [None, pa.py_buffer(ends), pa.py_buffer(b"".join(encoded))]
    return pa.Array.from_buffers(pa.large_string(), len(cells), buffers).cast(pa.string())


def text_scalar(text: str) -> pa.Scalar:
    return text_array([text])[0]


def text_offsets(column: pa.Array) -> npt.NDArray[np.int32]:
    """Where each cell of a string array starts in its buffer, and where the last one ends."""
    return np.frombuffer(column.buffers()[1], np.int32, len(column) + 1, 4 * column.offset)


def text_bytes(column: pa.Array) -> bytes:
    """The cells of a string array, end to end."""
    offsets, data = text_offsets(column), column.buffers()[2]
    return b"" if data is None else bytes(memoryview(data)[offsets[0] : offsets[-1]])


def mask_array(mask: npt.NDArray[np.bool_]) -> pa.Array:
    bits = pa.py_buffer(np.packbits(mask, bitorder="little"))
    return pa.Array.from_buffers(pa.bool_(), len(mask), [None, bits])


def index_array(indices: npt.NDArray[np.integer]) -> pa.Array:
    buffer = pa.py_buffer(np.ascontiguousarray(indices, np.int64))
    return pa.Array.from_buffers(pa.int64(), len(indices), [None, buffer])


def index_values(indices: pa.Array) -> npt.NDArray[np.int64]:
    """An array of whole numbers without nulls, for NumPy."""
    return np.from_dlpack(indices).astype(np.int64)


def mask_values(mask: pa.Array) -> npt.NDArray[np.bool_]:
    """A boolean array without nulls, for NumPy."""
    bits = np.unpackbits(np.frombuffer(mask.buffers()[1], np.uint8), bitorder="little")
    return bits[mask.offset : mask.offset + len(mask)].view(np.bool_)


def distinct_cells(column: pa.Array | pa.ChunkedArray) -> tuple[list[Any], npt.NDArray[np.int64]]:
    """The values in the order first met, and each row's position among them."""
    if isinstance(column, pa.ChunkedArray):
        column = column.combine_chunks()
    encoded = pc.dictionary_encode(column, null_encoding="encode")
    return encoded.dictionary.to_pylist(), index_values(encoded.indices)


def texts_at(texts: Sequence[str], positions: npt.NDArray[np.integer]) -> pa.Array:
    """The reverse of ``distinct_cells``."""
    return text_array(texts).take(index_array(positions))

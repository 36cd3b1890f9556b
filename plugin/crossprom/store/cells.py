"""Rows of text to JSON arrays and back, a batch at a time."""

import json
from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from crossprom.files.arrow_text import mask_array, mask_values, text_bytes, text_scalar

_SCHEMA = pa.schema([("v", pa.list_(pa.string()))])
_NEEDS_ESCAPE = r'["\\\x00-\x1f]'
_PLAIN_BYTES = bytes(byte for byte in range(0x20, 0x100) if byte not in b'"\\')


def encode_row(values: Sequence[str]) -> str:
    return json.dumps(values, ensure_ascii=False, separators=(",", ":"))


def encode(cells: pa.Table) -> list[str]:
    """``encode_row`` of every row. Few rows need an escape, and the rest are joined in Arrow."""
    columns = [column.combine_chunks() for column in cells.columns]
    joined = pc.binary_join_element_wise(*columns, text_scalar('","'))
    rows = [f'["{row}"]' for row in joined.to_pylist()]
    awkward = np.zeros(len(rows), np.bool_)
    for column in columns:
        if text_bytes(column).translate(None, _PLAIN_BYTES):
            awkward |= mask_values(pc.match_substring_regex(column, _NEEDS_ESCAPE))
    if awkward.any():
        values = (column.filter(mask_array(awkward)).to_pylist() for column in columns)
        for place, *row in zip(np.flatnonzero(awkward).tolist(), *values, strict=True):
            rows[place] = encode_row(row)
    return rows


def decode(rows: Sequence[bytes]) -> pa.ListArray:
    """A list of text for each of at least one encoded row."""
    lines = b'{"v":' + b'}\n{"v":'.join(rows) + b"}\n"
    table = pyarrow.json.read_json(
        pa.BufferReader(lines),
        read_options=pyarrow.json.ReadOptions(use_threads=False, block_size=len(lines) + 1),
        parse_options=pyarrow.json.ParseOptions(explicit_schema=_SCHEMA),
    )
    return table["v"].combine_chunks()

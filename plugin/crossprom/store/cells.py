"""Rows of text to JSON arrays and back, a batch at a time."""

import json
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.json

from crossprom.files.arrow_text import text_scalar

_SCHEMA = pa.schema([("v", pa.list_(pa.string()))])
_GAP = "\x1f"
_NEEDS_ESCAPE = r'["\\\x00-\x1e]'


def encode_row(values: Sequence[str]) -> str:
    return json.dumps(values, ensure_ascii=False, separators=(",", ":"))


def encode(cells: pa.Table) -> list[str]:
    """``encode_row`` of every row. Few rows need an escape, and the rest are joined in Arrow."""
    joined = pc.binary_join_element_wise(*cells.columns, text_scalar(_GAP))
    rows = [f'["{row}"]' for row in pc.replace_substring(joined, _GAP, '","').to_pylist()]
    awkward = pc.or_(
        pc.match_substring_regex(joined, _NEEDS_ESCAPE),
        pc.not_equal(pc.count_substring(joined, _GAP), cells.num_columns - 1),
    )
    if pc.any(awkward).as_py():
        places = pc.indices_nonzero(awkward)
        columns = [column.to_pylist() for column in cells.take(places).columns]
        for place, values in zip(places.to_pylist(), zip(*columns, strict=True), strict=True):
            rows[place] = encode_row(values)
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

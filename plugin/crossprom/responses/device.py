"""Comparing the scores that came with the answers with those that the answers give."""

from collections.abc import Iterator, Mapping

import numpy as np
import numpy.typing as npt
import pyarrow as pa

from crossprom.files.spellings import folded, is_blank, parse_number, tidy
from crossprom.responses.coded import Coded
from crossprom.responses.model import Difference
from crossprom.responses.plan import Slot
from crossprom.responses.rows import Rows
from crossprom.study.sought import WORDING
from crossprom_scoring.evaluate import Integers, Mask
from crossprom_scoring.instrument import Instrument

_FLOAT_NOISE = 1e-9


def differences(
    rows: Rows,
    instrument: Instrument,
    chosen: Integers,
    is_own: Mask,
    scores: Mapping[str, pa.Array],
) -> Iterator[Difference]:
    """``scores`` has our own for the ``chosen`` rows."""
    # Without the wording, which is calculated too, nothing was.
    is_calculated = rows.coded(Slot.field(instrument.column(WORDING))).where()[chosen]
    missing = set(map(folded, rows.column_map.missing))
    for name in instrument.scores:
        slot, column = Slot("score", instrument.id, name), instrument.column(name)
        if not rows.has(slot) or column not in scores:
            continue
        cells = rows.coded(slot)
        # A missing code such as 9 is also a score, so it is blank only where we have none.
        theirs, ours = Coded(cells.values, cells.of_row[chosen]), Coded.of(scores[column])
        is_missing = theirs.where(lambda text: folded(text) in missing) & ~ours.where()
        is_absent = theirs.where(is_blank) | is_missing
        gap = np.abs(_numbers(theirs) - _numbers(ours))
        agrees = np.where(is_absent, ~ours.where() | ~is_calculated, gap <= _FLOAT_NOISE)
        if not rows.manner.is_ours:  # it may be rounded otherwise, or not worked out at all
            agrees |= is_absent | (gap <= np.maximum(_rounding(theirs), _rounding(ours)))
        for row in np.flatnonzero(~agrees & (is_own[chosen] | ~is_absent)).tolist():
            yield Difference(row, column, "" if is_absent[row] else tidy(theirs[row]), ours[row])


def _numbers(cells: Coded) -> npt.NDArray[np.float64]:
    numbers = map(parse_number, cells.values)
    return np.array([np.nan if n is None else float(n) for n in numbers])[cells.of_row]


def _rounding(cells: Coded) -> npt.NDArray[np.float64]:
    """Half a unit of each number's last decimal."""
    exponents = (
        int(n.as_tuple().exponent) if (n := parse_number(v)) is not None else 0
        for v in cells.values
    )
    return np.array([0.5 * 10.0 ** min(e, 0) + _FLOAT_NOISE for e in exponents])[cells.of_row]

"""Scores to a registry's number of decimals, rounded once: 17.647 is 17.6, though 17.65 is not."""

from dataclasses import replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crossprom.exports.columns import Column, mapped
from crossprom.scores.columns import Origins, score_text
from crossprom.study.folder import StudyFolder
from crossprom_scoring.evaluate import BLANK, Codes, score_answers


def rounded(study: StudyFolder, responses: pa.Table, column: Column, decimals: int) -> pa.Array:
    """A score or a pooled score, worked out again from the answers."""
    used = study.instruments[column.instrument]
    instrument = used.instrument
    answers = {item: _codes(responses[instrument.column(item)]) for item in instrument.items}
    scores = score_answers(instrument, answers, used.rule)[column.part]
    if column.role == "pooled" and study.pooling:
        origins = Origins.of(responses["country"], responses["locale"])
        about = (instrument.id, column.part, scores, origins.distinct, origins.of_row)
        scores = study.pooling.pool(*about).scores
    return score_text(replace(scores, decimals=decimals))


def _codes(cells: pa.ChunkedArray) -> Codes:
    return np.asarray(pc.cast(mapped(cells, lambda code: code or str(BLANK)), pa.int16()), np.int16)

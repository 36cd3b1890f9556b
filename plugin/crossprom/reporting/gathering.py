"""What the report needs from the store, without holding every answer in memory."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from crossprom.responses.model import Reading, Responses
from crossprom.study.folder import StudyFolder, StudyInstrument
from crossprom.wording.texts import PRACTICE
from crossprom_scoring.evaluate import BLANK
from crossprom_scoring.lowering import formulas

PERSON = ["site", "participant", "side"]
ABOUT = [*PERSON, "visit", "assessed_on", "country"]


@dataclass
class Gathered:
    scores: dict[str, pd.DataFrame] = field(default_factory=dict)
    """By instrument: ``ABOUT``, ``has_answers``, and each score and its ``_pooled`` as numbers."""
    asked: Counter[tuple[str, str]] = field(default_factory=Counter)
    """By an item's column and the site, like ``blank``."""
    blank: Counter[tuple[str, str]] = field(default_factory=Counter)
    duplicates: int = 0
    """Responses left out of ``scores``, as there is a later one for that visit and side."""
    set_aside: int = 0
    has_practice_wording: bool = False


def gather(study: StudyFolder, readings: Iterable[Reading]) -> Gathered:
    gathered = Gathered()
    frames: dict[str, list[pd.DataFrame]] = {name: [] for name in study.instruments}
    for reading in readings:
        gathered.set_aside += len({each.record for each in reading.set_aside})
        for responses in reading.responses:
            used = study.instruments[responses.instrument]
            frames[responses.instrument].append(_scores(used, responses))
            _count_blanks(used, responses, gathered)
            wordings = responses.table["wording"].unique().to_pylist()
            gathered.has_practice_wording |= PRACTICE in wordings
    for name, parts in frames.items():
        if parts:
            # As in an export, an empty form never wins over one with answers.
            every = pd.concat(parts, ignore_index=True).sort_values(["has_answers", "assessed_on"])
            gathered.scores[name] = every.drop_duplicates([*PERSON, "visit"], keep="last")
            gathered.duplicates += len(every) - len(gathered.scores[name])
    return gathered


def _scores(used: StudyInstrument, responses: Responses) -> pd.DataFrame:
    table = responses.table
    scores = [each.name for each in formulas(used.instrument, used.rule).values()]
    numbers = [n for s in scores for n in (s, f"{s}_pooled") if n in table.column_names]
    frame: pd.DataFrame = table.select([*ABOUT, *numbers]).to_pandas()
    frame["has_answers"] = np.any([each != BLANK for each in responses.answers.values()], axis=0)
    return frame.assign(**{name: pd.to_numeric(frame[name]).astype(float) for name in numbers})


def _count_blanks(used: StudyInstrument, responses: Responses, gathered: Gathered) -> None:
    """An optional module that was skipped altogether has no missing items."""
    sites = responses.table["site"].to_numpy()
    for site in set(sites):
        here = sites == site
        for section in used.instrument.sections.values():
            blank = np.array([responses.answers[item][here] == BLANK for item in section.items])
            blank = blank[:, ~blank.all(axis=0)] if section.optional else blank
            for item, rows in zip(section.items, blank, strict=True):
                gathered.asked[used.instrument.column(item), site] += len(rows)
                gathered.blank[used.instrument.column(item), site] += int(rows.sum())

"""The responses that an analysis draws on, and how it picks one for each person."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from crossprom.analysis.scales import Scale
from crossprom.files.spellings import folded, is_blank, parse_number
from crossprom.problems import CrosspromError, Problem
from crossprom_scoring.evaluate import BLANK
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.phrasing import some_of
from crossprom_scoring.psychometrics.estimation import Floats, Integers


@dataclass(frozen=True, eq=False)
class Cohort:
    source: str
    """The file's name or the study's title."""
    instrument: Instrument | None
    """None if the items are loose columns."""
    scales: Sequence[Scale]
    columns: pd.DataFrame
    """Text: every field, empty where unknown, and other columns under the names asked for."""
    persons: Integers
    """The same number for the responses of one person."""
    visits: Sequence[str]
    visits_are_ordered: bool
    """Whether ``visits`` is in the order of time, and not merely of appearance."""
    practice: bool = False
    reference_country: str | None = None
    notes: Sequence[str] = ()
    """What a reader of the report should know about the data."""
    warnings: Sequence[Problem] = ()

    def __len__(self) -> int:
        return len(self.persons)

    @property
    def title(self) -> str:
        return self.instrument.label if self.instrument else f"{len(self.scales[0].items)} items"

    def take(self, rows: Integers) -> "Cohort":
        return replace(
            self,
            scales=[scale.take(rows) for scale in self.scales],
            columns=self.columns.iloc[rows].reset_index(drop=True),
            persons=self.persons[rows],
        )

    def answered(self) -> "Cohort":
        any_answer = [(scale.ranks != BLANK).any(axis=1) for scale in self.scales]
        return self.take(np.flatnonzero(np.any(any_answer, axis=0)))

    def visit(self, name: str, option: str) -> str:
        """The visit that the user means."""
        for visit in self.visits:
            if folded(visit) == folded(name):
                return visit
        remedy = f"Use one of: {some_of(self.visits, 12)}."
        if not self.visits:
            remedy = "Call the column of visits 'visit', or name it in a --map."
        cause = f"No response belongs to a visit '{name}'."
        raise CrosspromError(Problem("unknown-visit", option, cause, remedy))

    def at(self, visit: str) -> "Cohort":
        return self.take(np.flatnonzero(self.columns["visit"] == visit))

    def one_each(self) -> "Cohort":
        """Each person's earliest response. Between two sides, a fixed lottery decides."""
        ordered = self._in_order()
        return self.take(np.sort(ordered.drop_duplicates("person")["row"].to_numpy()))

    def paired(self, first: str, second: str) -> tuple["Cohort", "Cohort"]:
        """The same persons at two visits, row by row, each for one and the same side."""
        ordered = self._in_order().drop_duplicates(["person", "side", "visit"])
        before, after = (ordered[ordered["visit"] == visit] for visit in (first, second))
        both = before.merge(after, on=["person", "side"]).drop_duplicates("person")
        both = both.sort_values("row_x")
        return self.take(both["row_x"].to_numpy()), self.take(both["row_y"].to_numpy())

    def _in_order(self) -> pd.DataFrame:
        rows = self.columns[["visit", "side", "assessed_on"]].assign(
            person=self.persons,
            row=np.arange(len(self)),
            stage=pd.Index(self.visits).get_indexer(pd.Index(self.columns["visit"])),
            lot=pd.util.hash_pandas_object(self.columns[["participant", "side"]], index=False),
        )
        rows.loc[rows["stage"] < 0, "stage"] = len(self.visits)
        rows.loc[rows["assessed_on"] == "", "assessed_on"] = "~"  # after every date
        time = ["stage", "assessed_on"] if self.visits_are_ordered else ["assessed_on", "stage"]
        return rows.sort_values([*time, "lot", "row"])

    def numbers(self, column: str) -> Floats:
        """A column as numbers, with NaN for a blank."""
        positions, cells = pd.factorize(self.columns[column])
        values = [parse_number(cell) for cell in cells]
        for cell, value in zip(cells, values, strict=True):
            if value is None and not is_blank(cell):
                where = f"{self.source}, column {column}"
                remedy = "Correct it or, if it stands for no value, name it with --missing."
                cause = f"{cell[:40]!r} is not a number."
                raise CrosspromError(Problem("not-a-number", where, cause, remedy))
        return np.array([np.nan if v is None else float(v) for v in values])[positions]


def number_persons(columns: pd.DataFrame, within: Sequence[str], unnamed: Integers) -> Integers:
    """An id is one person ``within`` these columns. Without an id, ``unnamed`` tells them apart."""
    keys = columns[list(dict.fromkeys([*within, "participant"]))]
    named = keys.groupby(list(keys.columns), sort=False).ngroup().to_numpy()
    return np.where(columns["participant"] == "", len(columns) + unnamed, named)

"""Mean scores by visit and country, as answered and on the reference metric."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd
from scipy.special import stdtrit

from crossprom.study.folder import StudyFolder
from crossprom_scoring.conversion import Evidence
from crossprom_scoring.lowering import formulas
from crossprom_scoring.pooling import Origin, Status

EVERY_COUNTRY = "all"


class Mean(NamedTuple):
    n: int
    value: float
    margin: float
    """Half the width of the 95% confidence interval; NaN for a single score."""


Means = Mapping[tuple[str, str], Mean]
"""By visit and country, with ``EVERY_COUNTRY`` for them together."""


@dataclass(frozen=True)
class Outcome:
    score: str
    span: tuple[float, float]
    best: str
    answered: Means
    pooled: Means
    evidence: Evidence | None
    statuses: Mapping[Status, list[str]]
    """The study's versions, such as ``NO (nb)``, by how they pool."""

    @property
    def uncovered(self) -> list[str]:
        return self.statuses.get(Status.NO_EVIDENCE, [])

    @property
    def is_evidence_from_elsewhere(self) -> bool:
        """Whether it speaks of none of the versions that the study would pool."""
        return self.statuses.keys() - {Status.REFERENCE} == {Status.NO_EVIDENCE}


def outcomes(study: StudyFolder, instrument: str, frame: pd.DataFrame) -> Iterator[Outcome]:
    used = study.instruments[instrument]
    found = study.pooling.sets.get(instrument) if study.pooling else None
    for score, formula in formulas(used.instrument, used.rule).items():
        yield Outcome(
            score=score,
            span=formula.span,
            best=used.instrument.scores_under(used.rule)[score].best,
            answered=_means(frame, formula.name),
            pooled=_means(frame, f"{formula.name}_pooled") if study.pooling else {},
            evidence=found.scores.get(score) if found else None,
            statuses=_statuses(study, instrument, score),
        )


def _means(frame: pd.DataFrame, column: str) -> Means:
    scored = frame.loc[frame[column].notna(), ["visit", "country", column]]
    both = pd.concat([scored, scored.assign(country=EVERY_COUNTRY)])
    return {
        (str(visit), str(country)): _mean(group[column])
        for (visit, country), group in both.groupby(["visit", "country"])
    }


def _mean(scores: "pd.Series[float]") -> Mean:
    n = len(scores)
    margin = stdtrit(n - 1, 0.975) * scores.std() / math.sqrt(n) if n > 1 else math.nan
    return Mean(n, float(scores.mean()), float(margin))


def _statuses(study: StudyFolder, instrument: str, score: str) -> dict[Status, list[str]]:
    sites = study.settings.sites.values()
    statuses: dict[Status, list[str]] = {}
    if study.pooling:
        for origin in dict.fromkeys(Origin(s.country, n) for s in sites for n in s.locales):
            status = study.pooling.route(instrument, score, origin).status
            statuses.setdefault(status, []).append(f"{origin.country} ({origin.locale})")
    return statuses

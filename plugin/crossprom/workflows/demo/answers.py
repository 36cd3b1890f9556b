"""Simulated KOOS answers, in which the countries differ only as the published tables say."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta

import numpy as np

from crossprom.study.folder import StudyFolder
from crossprom.wording.texts import PRACTICE

PEOPLE = 150
"""At each site."""

_FIRST_DAY = date(2024, 1, 8)
_TYPICAL = {  # at baseline, and after a year
    "symptoms": (68, 77),
    "pain": (70, 83),
    "adl": (78, 89),
    "sport": (42, 66),
    "qol": (36, 59),
}
_WORST_CODE = 4
_LOST_TO_FOLLOW_UP = 0.12
_OFTEN_SKIPPED = {"sp3": 0.06, "sp5": 0.04, "a13": 0.09}
_SELDOM = 0.005


@dataclass(frozen=True)
class Simulated:
    site: str
    submissions: list[dict[str, str]]
    """The form's fields by name."""


def simulate(study: StudyFolder) -> Iterator[Simulated]:
    """The same people live in every country, so a sound comparison finds no difference."""
    for number, site in enumerate(study.settings.sites):
        people, noise = np.random.default_rng(0), np.random.default_rng(number + 1)
        submissions = [s for n in range(PEOPLE) for s in _visits(study, site, n, people, noise)]
        yield Simulated(site, submissions)


def _visits(
    study: StudyFolder,
    site: str,
    number: int,
    people: np.random.Generator,
    noise: np.random.Generator,
) -> Iterator[dict[str, str]]:
    place = study.settings.sites[site]
    fields = {
        "participant": f"SIM-{place.country}-{number + 1:03}",
        "side": str(people.choice(["left", "right"])),
        "site": site,
        "country": place.country,
        "locale": place.locales[0],
        "koos_wording": PRACTICE,
    }
    start, health = (
        _FIRST_DAY + timedelta(3 * number + int(noise.integers(3))),
        people.normal(0, 14),
    )
    visits = list(study.settings.visits.items())[: 1 if people.random() < _LOST_TO_FOLLOW_UP else 2]
    for position, (name, visit) in enumerate(visits):
        true = {
            score: typical[position] + health + people.normal(0, 7)
            for score, typical in _TYPICAL.items()
        }
        day = start + timedelta((visit.due or 0) + int(noise.integers(visit.window + 1)))
        answers = _answers(study, place.country, true, noise)
        yield fields | {"visit": name, "assessed_on": day.isoformat()} | answers


def _answers(
    study: StudyFolder, country: str, true: Mapping[str, float], noise: np.random.Generator
) -> dict[str, str]:
    koos, answers = study.instruments["koos"].instrument, {}
    for score, value in true.items():
        items = koos.items_of(score)
        steps = _WORST_CODE * len(items)
        lost = min(max(round(steps * (1 - value / 100)), 0), steps)
        drawn = noise.multivariate_hypergeometric([_WORST_CODE] * len(items), lost)
        codes = dict(zip(items, drawn.tolist(), strict=True))
        shifted, shift = _country_shift(study, score, country, 100 * (1 - lost / steps))
        for item in shifted:
            worse = math.floor(-shift / 100 * steps / len(shifted) + noise.random())
            codes[item] = min(max(codes[item] + worse, 0), _WORST_CODE)
        for item, code in codes.items():
            is_skipped = noise.random() < _OFTEN_SKIPPED.get(item, _SELDOM)
            answers[koos.column(item)] = "" if is_skipped else str(code)
    return answers


def _country_shift(
    study: StudyFolder, score: str, country: str, value: float
) -> tuple[Sequence[str], float]:
    """The items that work differently in a country's version, and what they add to this score."""
    if study.pooling and (evidence := study.pooling.sets["koos"].scores[score]).table:
        columns = (evidence.table[each] for each in (study.pooling.reference, country))
        reference, own = (np.array(column, float) for column in columns)
        return evidence.dif_items, float(np.interp(value, reference, own)) - value
    return (), 0

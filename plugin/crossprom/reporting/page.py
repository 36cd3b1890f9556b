"""Putting the report together."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import NamedTuple

from markupsafe import Markup

from crossprom.pages import render
from crossprom.reporting.figures import over_time
from crossprom.reporting.follow_up import Person, Standing, completeness, follow_up
from crossprom.reporting.gathering import PERSON, Gathered
from crossprom.reporting.outcomes import EVERY_COUNTRY, Outcome, outcomes
from crossprom.study.folder import StudyFolder
from crossprom_scoring.conversion import ConversionSet

_MOST_ITEMS = 10


@dataclass(frozen=True)
class _Results:
    label: str
    visits: list[str]
    countries: list[str]
    outcomes: list[Outcome]
    chart: Markup | None
    conversions: ConversionSet | None


class _Gap(NamedTuple):
    item: str
    blank: int
    share: float
    by_site: Mapping[str, float | None]


def report_page(
    study: StudyFolder, gathered: Gathered, listed: Mapping[Person, date | None], today: date
) -> str:
    settings = study.settings
    followed = follow_up(settings.visits, _visits_done(gathered), listed, today)
    overall = sum(followed.counts.values(), Counter[Standing]())
    gaps = sorted(_gaps(study, gathered), key=lambda gap: -gap.share)
    return render(
        "reporting/report.html",
        settings=settings,
        practice=settings.practice,
        today=today,
        gathered=gathered,
        responses=sum(map(len, gathered.scores.values())),
        followed=followed,
        completeness=completeness,
        overall=completeness(overall),
        gaps=gaps[:_MOST_ITEMS],
        blank_share=_share(gathered.blank.total(), gathered.asked.total()),
        results=[_results(study, name, gathered) for name in gathered.scores],
        every_country=EVERY_COUNTRY,
    )


def _visits_done(gathered: Gathered) -> Iterator[tuple[Person, str, date | None]]:
    for frame in gathered.scores.values():
        for *person, visit, day in frame[[*PERSON, "visit", "assessed_on"]].to_numpy().tolist():
            yield Person(*person), visit, date.fromisoformat(day) if day else None


def _gaps(study: StudyFolder, gathered: Gathered) -> Iterator[_Gap]:
    sites, asked, blank = study.settings.sites, gathered.asked, gathered.blank
    for item in dict.fromkeys(item for (item, _), count in blank.items() if count):
        missing, total = (sum(each[item, site] for site in sites) for each in (blank, asked))
        by_site = {site: _share(blank[item, site], asked[item, site]) for site in sites}
        yield _Gap(item, missing, missing / total, by_site)


def _results(study: StudyFolder, name: str, gathered: Gathered) -> _Results:
    frame, used = gathered.scores[name], study.instruments[name]
    found = list(outcomes(study, name, frame))
    visits = [visit for visit in study.settings.visits if visit in set(frame["visit"].unique())]
    countries = sorted(frame["country"].unique())
    charted = [outcome for outcome in found if outcome.answered]
    to = study.settings.reference_country
    return _Results(
        label=used.instrument.label + (f", scored by the rule {used.rule}" if used.rule else ""),
        visits=visits,
        countries=countries,
        outcomes=found,
        chart=over_time(charted, visits, countries, to) if charted else None,
        conversions=study.pooling.sets.get(name) if study.pooling else None,
    )


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None

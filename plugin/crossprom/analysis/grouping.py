"""The groups that are compared, and the national versions that they stand for."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from babel.languages import get_official_languages

from crossprom.analysis.cohort import Cohort
from crossprom.files.spellings import (
    code_key,
    folded,
    is_blank,
    parse_country,
    parse_locale,
    parse_number,
)
from crossprom.problems import CrosspromError, Problem
from crossprom_scoring.conversion import Version
from crossprom_scoring.phrasing import some_of
from crossprom_scoring.psychometrics.estimation import Integers, NotEstimableError
from crossprom_scoring.psychometrics.evidence import MIN_GROUP

MAX_GROUPS = 20


@dataclass(frozen=True, eq=False)
class Grouping:
    column: str
    names: tuple[str, ...]
    membership: Integers
    """Each response's position in ``names``, or -1 if its group is not known."""

    @property
    def sizes(self) -> dict[str, int]:
        return {name: int((self.membership == g).sum()) for g, name in enumerate(self.names)}

    def named(self, wanted: str) -> str | None:
        """A group by its name, or by any spelling of its country."""
        same = [name for name in self.names if folded(name) == folded(wanted)]
        if country := parse_country(wanted):
            same += [name for name in self.names if parse_country(name) == country]
        return same[0] if same else None


def categories(cells: "pd.Series[str]", *, countries: bool = False) -> tuple[list[str], Integers]:
    """The sorted values, each in its commonest spelling, and each cell's position among them."""

    def meaning(cell: str) -> object:
        return (countries and parse_country(cell)) or code_key(cell)

    spellings: dict[object, str] = {}
    counts = Counter(cells.value_counts().sort_index().to_dict())
    given = [str(cell) for cell, _ in counts.most_common() if not is_blank(str(cell))]
    for cell in given:
        spellings.setdefault(meaning(cell), cell)
    names = sorted(spellings.values(), key=lambda name: (parse_number(name) or 0, folded(name)))
    place = {name: position for position, name in enumerate(names)}
    positions = cells.map({cell: place[spellings[meaning(cell)]] for cell in given})
    return names, positions.fillna(-1).to_numpy(dtype=np.intp)


def group_by(cohort: Cohort, column: str) -> Grouping:
    names, membership = categories(cohort.columns[column], countries=folded(column) == "country")
    if len(names) > MAX_GROUPS:
        cause = f"The column '{column}' makes {len(names):,} groups: {some_of(names, 5)}."
        remedy = f"Group by a column with at most {MAX_GROUPS} values, such as age in bands."
        raise CrosspromError(Problem("too-many-groups", cohort.source, cause, remedy))
    return Grouping(column, tuple(names), membership)


def group_by_version(cohort: Cohort) -> Grouping:
    """By country; and a country's other languages, being other translations, each by itself."""
    countries = group_by(cohort, "country")
    labels = np.array([*countries.names, ""], dtype=object)[countries.membership]
    locales = cohort.columns["locale"].to_numpy()
    for group, name in enumerate(countries.names):
        own = countries.membership == group
        for locale in _by_frequency(locales[own])[1:]:
            labels[own & (locales == locale)] = f"{name}-{locale}"
    names, membership = categories(pd.Series(labels, dtype=str))
    return Grouping("country", tuple(names), membership)


def versions_of(cohort: Cohort, grouping: Grouping, names: Sequence[str]) -> dict[str, Version]:
    """The translation behind each of these groups, the largest first."""
    versions: dict[str, Version] = {}
    for name in sorted(names, key=lambda name: -grouping.sizes[name]):
        rows = cohort.columns[grouping.membership == grouping.names.index(name)]
        countries = {parse_country(cell) for cell in set(rows["country"]) - {""}}
        if not countries and _names_countries(grouping.names):
            countries = {parse_country(name)}
        if len(countries) != 1 or not (country := countries.pop()):
            raise NotEstimableError(f"The group {name} is not one country's version.")
        version = Version(country=country, locales=_locales(rows["locale"], country))
        for other, known in versions.items():
            if known.country == country and set(known.locales) & set(version.locales):
                raise NotEstimableError(f"{other} and {name} share one country and language.")
        versions[name] = version
    return versions


def _names_countries(names: Sequence[str]) -> bool:
    """de, fr and it, in lower case, are more likely languages."""
    return not all(name.islower() and parse_locale(name) for name in names)


def _locales(cells: "pd.Series[str]", country: str) -> tuple[str, ...]:
    """Those that enough persons answered in; if none is stated, the country's main language."""
    first, *others = _by_frequency(cells.to_numpy()) or [_main_language(country)]
    return first, *(locale for locale in others if (cells == locale).sum() >= MIN_GROUP)


def _main_language(country: str) -> str:
    languages = (
        parse_locale(tag.split("_")[0]) for tag in get_official_languages(country, de_facto=True)
    )
    return next(filter(None, languages), "und")


def _by_frequency(locales: Sequence[str] | np.ndarray) -> list[str]:
    counts = Counter(locales)
    return sorted(filter(None, counts), key=lambda locale: (-counts[locale], locale))

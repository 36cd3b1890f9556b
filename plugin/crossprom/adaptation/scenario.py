"""Guillemin's five scenarios: what a move from one population to another calls for."""

from dataclasses import dataclass

from crossprom.wording.locales import country_name, english_name, language_of
from crossprom_scoring.model import Model


class Population(Model):
    """The people that a version is written for."""

    locale: str
    country: str
    culture: str = ""
    """Named when it is not the country's main one."""

    @property
    def language(self) -> str:
        return language_of(self.locale)

    @property
    def language_name(self) -> str:
        return english_name(self.locale)

    @property
    def country_name(self) -> str:
        return country_name(self.country)

    def __str__(self) -> str:
        culture = f"; {self.culture}" if self.culture else ""
        return f"{self.language_name} ({self.country_name}{culture})"


@dataclass(frozen=True)
class Scenario:
    letter: str
    situation: str
    translation: bool
    cultural_adaptation: bool

    def __str__(self) -> str:
        if self.translation:
            needs = "translation and cultural adaptation"
        elif self.cultural_adaptation:
            needs = "cultural adaptation, but no translation"
        else:
            needs = "neither translation nor cultural adaptation"
        return f"Scenario {self.letter}: {self.situation}. It needs {needs}."


def scenario_for(source: Population, target: Population) -> Scenario:
    """Another language or country counts as another culture."""
    abroad = source.country != target.country
    if source.language != target.language:
        if abroad:
            return Scenario("E", "another language in another country", True, True)
        return Scenario("D", "another language in the same country", True, True)
    if abroad:
        return Scenario("C", "the same language in another country", False, True)
    if source.culture.casefold() != target.culture.casefold():
        return Scenario("B", "another culture with the same language and country", False, True)
    return Scenario("A", "the same language, country and culture", False, False)

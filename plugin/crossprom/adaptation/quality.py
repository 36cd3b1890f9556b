"""Krogsgaard's quality indicators: how well a language version was made and tested."""

from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Literal

from crossprom.adaptation.fields import NO, YES
from crossprom.adaptation.protocol import Kind
from crossprom.adaptation.record import Equivalence
from crossprom.adaptation.scenario import Population
from crossprom.adaptation.state import Adaptation
from crossprom.files.documents import load_document
from crossprom_scoring.model import Model

QUESTIONS = {
    "method": "Method of translation",
    "interviews": "Cognitive interviews",
    "patients": "Tested with relevant patients",
    "modifications": "Modified for the culture",
    "dimensionality": "Dimensionality tested",
    "cross_cultural_dif": "Cross-cultural DIF tested",
}
_NOT_STATED = "not stated"


class Indicator(Model):
    value: str
    basis: str = ""


class PublishedVersion(Model):
    instruments: tuple[str, ...]
    source: Population
    target: Population
    citation: str
    indicators: dict[str, Indicator]


class _Published(Model):
    format: Literal[1]
    versions: tuple[PublishedVersion, ...]


@cache
def published_versions() -> tuple[PublishedVersion, ...]:
    return load_document(Path(__file__).with_name("published.yaml"), _Published).value.versions


def described_versions(instrument: str) -> Iterator[str]:
    """The published versions of an instrument, as paragraphs."""
    for version in published_versions():
        if instrument in version.instruments:
            yield f"{version.target}, from {version.source.language_name}. {version.citation}"
            for key, indicator in version.indicators.items():
                yield f"- {QUESTIONS[key]}: {indicator.value}. {indicator.basis}"


def indicators(adaptation: Adaptation) -> dict[str, Indicator]:
    """What the record shows so far, by the keys of ``QUESTIONS``."""
    pretest = adaptation.live_round(Kind.PRETEST)
    size = len(pretest.answers) if pretest else 0

    def stated(field: str, basis: str) -> Indicator:
        value = adaptation.notes.get(field)
        return Indicator(value=value, basis=basis) if value else Indicator(value=_NOT_STATED)

    return {
        "method": Indicator(value=_method(adaptation), basis=f"{adaptation.start.protocol.title}."),
        "interviews": stated("interviews", "From the pre-test's notes."),
        "patients": stated("patients", f"From the pre-test's notes; {size} took part."),
        "modifications": _modifications(adaptation),
        "dimensionality": stated("dimensionality", "From the application."),
        "cross_cultural_dif": stated("cross_cultural_dif", "From the application."),
    }


def _method(adaptation: Adaptation) -> str:
    if not adaptation.scenario.translation:
        return "no translation"
    done = [stage for stage in adaptation.stages if adaptation.is_back(stage)]
    if not any(stage.kind is Kind.BACK for stage in adaptation.stages):
        panels = [stage for stage in done if stage.kind is Kind.REVIEW]
        return "dual panel" if len(panels) > 1 else "under way"
    if any(stage.kind is Kind.BACK and adaptation.live[stage.id].returns for stage in done):
        return "forward-backward"
    return "forward only" if any(stage.kind is Kind.BACK for stage in done) else "under way"


def _modifications(adaptation: Adaptation) -> Indicator:
    count = len(set(_adapted_keys(adaptation)))
    basis = f"Rows with an idiomatic, experiential or conceptual discrepancy logged: {count}."
    return Indicator(value=YES if count else NO, basis=basis)


def _adapted_keys(adaptation: Adaptation) -> Iterator[str]:
    """A semantic discrepancy is a matter of translation; the other kinds are of culture."""
    for found in adaptation.rounds:
        for key, discrepancy in found.review.log.items() if found.review else ():
            if set(discrepancy.equivalence) - {Equivalence.SEMANTIC}:
                yield key

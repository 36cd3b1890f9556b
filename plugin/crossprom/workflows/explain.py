"""An instrument's structure, rules and evidence, in words."""

from collections.abc import Iterator
from decimal import Decimal
from itertools import groupby

from crossprom.adaptation.quality import described_versions
from crossprom.catalog.conversions import sets_beside
from crossprom.catalog.instruments import built_in_ids, instrument_path, load_instrument
from crossprom_scoring.conversion import ConversionSet
from crossprom_scoring.instrument import BandScore, Instrument, MeanScore, Scale, Score, TableScore
from crossprom_scoring.lowering import formula, formulas

_VERDICTS = {
    "pool": "pools as it is",
    "convert": "pools after conversion",
    "cannot_pool": "does not pool",
    "invalid": "does not pool",
}


def list_instruments() -> list[tuple[str, str, int, str]]:
    found = map(load_instrument, built_in_ids())
    return [(each.id, each.name, len(each.items), ", ".join(formulas(each))) for each in found]


def explain_instrument(reference: str) -> dict[str, list[str]]:
    """Paragraphs under their headings."""
    path = instrument_path(reference)
    instrument = load_instrument(path)
    licence = instrument.licence
    evidence = [line for each in sets_beside(path) for line in _evidence(each.value)]
    sections = {
        f"{instrument.name} ({instrument.id})": list(_summary(instrument)),
        "Items": list(_items(instrument)),
        "Scores": [_score(instrument, name, None) for name in instrument.scores],
        "Rules (--rule)": list(_rules(instrument)),
        "Other codings (--coding)": [
            f"{n}: {c.description}" for n, c in instrument.codings.items()
        ],
        "Pooling across countries": evidence
        or ["No conversion set comes with it. crossprom dif derives one from your own answers."],
        "Published translations (quality indicators, model-labelled from each report)": list(
            described_versions(instrument.id)
        ),
        "Licence": [f"Owner: {licence.owner}", licence.terms] if licence else [],
        "Notes": list(instrument.notes),
        "Sources": list(instrument.sources),
    }
    return {heading: entries for heading, entries in sections.items() if entries}


def _summary(instrument: Instrument) -> Iterator[str]:
    example = instrument.column(next(iter(instrument.items)))
    size = len(instrument.items)
    yield f"Version {instrument.version}; {size} items, in columns such as {example}."
    if instrument.parent:
        yield f"It can also be scored from the answers to {instrument.parent.id}."


def _items(instrument: Instrument) -> Iterator[str]:
    for name, section in instrument.sections.items():
        kind = " (optional)" if section.optional else ""
        kind += " (clinician)" if section.completed_by == "clinician" else ""
        runs = groupby(section.items, key=lambda item: _answers(instrument.items[item].scale))
        yield f"{name}{kind}: " + "; ".join(f"{' '.join(ids)} ({answers})" for answers, ids in runs)


def _answers(scale: Scale) -> str:
    if not scale.codes:
        return f"a whole number from {scale.min} to {scale.max}"
    points = f" for {', '.join(map(str, scale.points))} points" if scale.points else ""
    return f"codes {', '.join(map(str, scale.codes))}{points}"


def _score(instrument: Instrument, name: str, rule: str | None) -> str:
    score, lowered = instrument.scores_under(rule)[name], formula(instrument, name, rule)
    ends = [f"{end:g}" for end in lowered.span]
    needed = (
        "all" if lowered.at_least == len(score.of) else f"{lowered.at_least} of {len(score.of)}"
    )
    best = "a step only" if score.hidden else f"{ends[score.best == 'high']} is best"
    return (
        f"{name}: {_method(score)} of {' '.join(score.of)}. Needs {needed}. "
        f"From {ends[0]} to {ends[1]}; {best}."
    )


def _method(score: Score) -> str:
    if isinstance(score, TableScore):
        return "a table's value for the sum"
    if isinstance(score, BandScore):
        return "a band's value for the sum"
    base = "the mean" if isinstance(score, MeanScore) else "the sum"
    term = base if abs(score.factor) == 1 else f"{abs(score.factor)} x {base}"
    if score.offset == Decimal(0) and score.factor > 0:
        return term
    return f"{score.offset} {'-' if score.factor < 0 else '+'} {term}"


def _rules(instrument: Instrument) -> Iterator[str]:
    for name, rule in instrument.rules.items():
        default = " (the default)" if name == instrument.default_rule else ""
        changes = (_score(instrument, score, name) for score in rule.scores)
        yield " ".join([f"{name}{default}: {rule.description}", *changes])


def _evidence(conversions: ConversionSet) -> Iterator[str]:
    versions = (f"{v.country} in {v.locales[0]}" for v in conversions.versions.values())
    yield f"{conversions.title} ({conversions.id}). It covers only {', '.join(versions)}."
    for score, evidence in conversions.scores.items():
        items = f" Items: {' '.join(evidence.dif_items)}." if evidence.dif_items else ""
        caveat = f" Always approximate: {evidence.approximate}" if evidence.approximate else ""
        yield f"{score} {_VERDICTS[evidence.verdict]}. {evidence.reason}{items}{caveat}"
    yield f"Derived from: {conversions.population}"
    yield f"Cite: {conversions.citation}"

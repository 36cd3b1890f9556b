"""From the evidence on an instrument's scales to a verdict on each, with its reason in words."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TypeVar

from crossprom_scoring.conversion import Verdict
from crossprom_scoring.phrasing import all_of
from crossprom_scoring.psychometrics.cfa.fit import FitIndices
from crossprom_scoring.psychometrics.criteria import Criterion
from crossprom_scoring.psychometrics.estimation import Unavailable
from crossprom_scoring.psychometrics.evidence import Evidence
from crossprom_scoring.psychometrics.rasch.andersen import Andersen
from crossprom_scoring.psychometrics.significance import LEVEL, false_discovery

Key = TypeVar("Key")
Test = FitIndices | Andersen | Unavailable


@dataclass(frozen=True)
class Judged:
    q: float
    """The p-value adjusted over the test's family."""
    rejected: bool


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    reason: str
    validity: dict[tuple[str, str], Judged]
    """By group and method, ``cfa`` or ``rasch``. A test that could not be made is absent."""
    final: dict[str, Judged]
    """The final model's tests, split by ``score`` and by ``group``."""


def decide(scales: Mapping[str, Evidence], criterion: Criterion) -> dict[str, Finding]:
    """The scales are judged together, since the false discovery rate is held over all of them."""
    validity = _judge(
        {
            (scale, (group, method)): test
            for scale, evidence in scales.items()
            for group, tests in evidence.validity.items()
            for method, test in vars(tests).items()
        },
        criterion,
    )
    final = _judge(
        {
            (scale, split): test
            for scale, evidence in scales.items()
            for split, test in (("score", evidence.by_score), ("group", evidence.by_group))
        },
        criterion,
    )
    findings = {}
    for scale, evidence in scales.items():
        own_validity = {key: test for (of, key), test in validity.items() if of == scale}
        own_final = {key: test for (of, key), test in final.items() if of == scale}
        verdict, reason = _verdict(evidence, own_validity, own_final, criterion)
        findings[scale] = Finding(verdict, reason, own_validity, own_final)
    return findings


def _judge(family: Mapping[Key, Test], criterion: Criterion) -> dict[Key, Judged]:
    made = {key: test for key, test in family.items() if not isinstance(test, Unavailable)}
    adjusted = false_discovery([test.p for test in made.values()])
    return {
        key: Judged(q, q <= LEVEL and criterion.misfit_matters(test))
        for (key, test), q in zip(made.items(), adjusted, strict=True)
    }


def _verdict(
    evidence: Evidence,
    validity: Mapping[tuple[str, str], Judged],
    final: Mapping[str, Judged],
    criterion: Criterion,
) -> tuple[Verdict, str]:
    if failed := [key for key, test in validity.items() if test.rejected]:
        return "invalid", _why_invalid(failed)

    fit, anchors = evidence.fit, len(evidence.anchors)
    dif = [fit.sample.items[item] for item in fit.terms.dif]
    rejected = [split for split, test in final.items() if test.rejected]
    if evidence.steps is None and "group" in rejected:
        return "cannot_pool", "The groups differ in ways that the fixed terms do not cover."
    if not dif:
        if evidence.steps is None:
            return "pool", "The model without DIF fits the groups together."
        enough = " by enough to matter" if criterion.dif_size else ""
        return "pool", f"No item was found to work differently between the groups{enough}."

    differ = f"{all_of(dif)} {'works' if len(dif) == 1 else 'work'} differently between the groups"
    if anchors < 2 or anchors < len(dif):
        return "cannot_pool", (
            f"{differ}. That leaves {anchors} of {anchors + len(dif)} items to link them, and a "
            "conversion needs at least half, and at least two."
        )
    if rejected:
        left = "the groups still differ" if "group" in rejected else "the model does not fit"
        return "cannot_pool", f"{differ}, and with that allowed for {left}."
    return "convert", f"{differ}. The other {anchors} items link them, so scores can be converted."


def _why_invalid(failed: Sequence[tuple[str, str]]) -> str:
    groups = list(dict.fromkeys(group for group, _ in failed))
    models = {"cfa": "the factor model", "rasch": "the Rasch model"}
    methods = [name for key, name in models.items() if any(key == method for _, method in failed)]
    return (
        f"The items do not behave as one scale in {all_of(groups)}: {all_of(methods)} "
        f"{'is' if len(methods) == 1 else 'are'} rejected, so there is no common ruler to compare."
    )

"""Krogsgaard's analysis of every scale of a cohort: models first, then all the verdicts at once."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from crossprom.analysis.cautions import cautions
from crossprom.analysis.cohort import Cohort
from crossprom.analysis.description import describe
from crossprom.analysis.dif_scale import ScaleReport
from crossprom.analysis.grouping import Grouping
from crossprom.analysis.results import Results, heading, plain
from crossprom.analysis.scales import Scale
from crossprom.progress import tracking
from crossprom_scoring.evaluate import BLANK
from crossprom_scoring.phrasing import all_of
from crossprom_scoring.psychometrics.criteria import CRITERIA, TESTS, Criterion
from crossprom_scoring.psychometrics.estimation import NotEstimableError, Unavailable, attempt
from crossprom_scoring.psychometrics.evidence import (
    MIN_GROUP,
    Evidence,
    ScaleModels,
    without_small_groups,
)
from crossprom_scoring.psychometrics.rasch.terms import Terms
from crossprom_scoring.psychometrics.sample import Sample
from crossprom_scoring.psychometrics.verdict import Finding, decide

MAX_CATEGORIES = 21
MAX_SUM = 250


@dataclass(frozen=True)
class Settings:
    reference: str
    """The group whose scores make the rows of a conversion table."""
    criterion: Criterion = TESTS
    terms: Mapping[str, Terms] = field(default_factory=dict)
    """By scale. The others' terms are searched for."""
    draws: int = 500
    seed: int = 1


@dataclass(frozen=True)
class _Modelled:
    models: ScaleModels
    evidence: dict[str, Evidence]
    """By the criterion's name."""
    too_small: dict[str, int]


def analyse(cohort: Cohort, grouping: Grouping, settings: Settings) -> Results:
    with tracking("Analysing", 2 * len(cohort.scales)) as advance:
        # Scores of the same items, such as a raw one and its rescaling, are one set of tests.
        modelled: dict[str, _Modelled | Unavailable] = {}
        for scale in cohort.scales:
            if not scale.parts and _key(scale) not in modelled:
                modelled[_key(scale)] = attempt(_model, scale, grouping, settings)
            advance(1)
        fitted = {key: each for key, each in modelled.items() if isinstance(each, _Modelled)}
        findings = {
            name: decide({key: each.evidence[name] for key, each in fitted.items()}, criterion)
            for name, criterion in CRITERIA.items()
        }
        scales: Results = {}
        for scale in cohort.scales:
            found = modelled.get(_key(scale))
            if isinstance(found, _Modelled):
                own = {name: each[_key(scale)] for name, each in findings.items()}
                scales[scale.id] = _judged(scale, grouping, found, own, settings)
            else:
                scales[scale.id] = _without_models(scale, None, found.reason if found else "")
            advance(1)
    scales |= {scale.id: _combined(scale, scales) for scale in cohort.scales if scale.parts}
    results: Results = plain(
        {
            **heading("dif", cohort),
            "n": len(cohort),
            "group": grouping.column,
            "groups": grouping.sizes,
            "reference": settings.reference,
            "criterion": settings.criterion.name,
            "effect_size_bounds": CRITERIA["effect-size"],
            "seed": settings.seed,
            "draws": settings.draws,
            "notes": cohort.notes,
            "description": describe(cohort, (), grouping),
            "scales": scales,
        }
    )
    for each in results["scales"].values():
        each["cautions"] = cautions(each, settings.criterion.name)
    return results


def _key(scale: Scale) -> str:
    return "" if scale.parts else "\n".join(scale.items)


def _model(scale: Scale, grouping: Grouping, settings: Settings) -> _Modelled:
    if len(scale.items) < 2:
        raise NotEstimableError("A single item has no others to be compared with.")
    if max(scale.tops) >= MAX_CATEGORIES or sum(scale.tops) > MAX_SUM:
        raise NotEstimableError(
            f"The models take items of up to {MAX_CATEGORIES} categories, and sums up to {MAX_SUM}."
        )
    complete = (scale.ranks != BLANK).all(axis=1) & (grouping.membership >= 0)
    sample, too_small = without_small_groups(
        Sample(
            scale.ranks[complete],
            grouping.membership[complete],
            scale.tops,
            scale.items,
            grouping.names,
        )
    )
    if len(sample.groups) < 2:
        counts = all_of([f"{name} has {count}" for name, count in too_small.items()])
        raise NotEstimableError(
            f"Two groups need {MIN_GROUP} persons each with every item answered and a score "
            f"between the extremes, but {counts}."
        )
    with tracking(f"{scale.title}: fitting models") as advance:
        models = ScaleModels(sample, lambda: advance(1))
        fixed = settings.terms.get(scale.id)
        evidence = {name: models.evidence(each, fixed) for name, each in CRITERIA.items()}
    return _Modelled(models, evidence, too_small)


def _judged(
    scale: Scale,
    grouping: Grouping,
    modelled: _Modelled,
    findings: Mapping[str, Finding],
    settings: Settings,
) -> Results:
    chosen = settings.criterion.name
    verdicts = {
        name: _verdict(scale, modelled.evidence[name], finding)
        for name, finding in findings.items()
    }
    report = ScaleReport(
        scale, grouping, modelled.models, modelled.evidence[chosen], findings[chosen]
    )
    conversion = None
    if verdicts[chosen]["verdict"] == "convert":
        random = np.random.default_rng([settings.seed, *scale.id.encode()])
        conversion = report.conversion(settings.reference, settings.draws, random)
    return {
        "title": scale.title,
        **verdicts[chosen],
        "by_criterion": verdicts,
        "too_small": modelled.too_small,
        **report.results(),
        "conversion": conversion,
    }


def _verdict(scale: Scale, evidence: Evidence, finding: Finding) -> Results:
    verdict, reason = finding.verdict, finding.reason
    dif_items = [scale.items[item] for item in evidence.fit.terms.dif]
    if verdict == "convert" and scale.by_sum is None:
        verdict = "cannot_pool"
        reason = (
            f"There is DIF in {all_of(dif_items)}. The score is not a plain sum of equal steps, so "
            "no table can convert it."
        )
    return {"verdict": verdict, "dif_items": dif_items, "reason": reason}


def _without_models(scale: Scale, verdict: str | None, reason: str) -> Results:
    return {
        "title": scale.title,
        "verdict": verdict,
        "dif_items": [],
        "reason": reason,
        "too_small": {},
    }


def _combined(scale: Scale, scales: Results) -> Results:
    """A score of other scores is not one scale. It pools if they all do."""
    verdicts = {part: scales.get(part, {}).get("verdict") for part in scale.parts}
    if unlike := [part for part, verdict in verdicts.items() if verdict not in ("pool", None)]:
        reason = f"It combines several scores, and {all_of(unlike)} cannot be pooled unchanged."
        items = [item for part in unlike for item in scales[part]["dif_items"]]
        return _without_models(scale, "cannot_pool", reason) | {"dif_items": items}
    if untested := [part for part, verdict in verdicts.items() if verdict is None]:
        reason = f"It combines several scores, and there is no verdict on {all_of(untested)}."
        return _without_models(scale, None, reason)
    too_small = {name: n for part in scale.parts for name, n in scales[part]["too_small"].items()}
    reason = f"It combines {all_of(scale.parts)}, which can all be pooled."
    return _without_models(scale, "pool", reason) | {"too_small": too_small}

"""The verdicts and tables of an analysis as a conversion set, which a study can name."""

import hashlib
from collections.abc import Iterable
from decimal import Decimal

import numpy as np

from crossprom.analysis.cohort import Cohort
from crossprom.analysis.grouping import Grouping, versions_of
from crossprom.analysis.results import Results
from crossprom.files.documents import as_stored, dump_document
from crossprom_scoring.conversion import ConversionSet, Evidence
from crossprom_scoring.lowering import formulas
from crossprom_scoring.phrasing import all_of
from crossprom_scoring.psychometrics.estimation import NotEstimableError

SET_FILE = "conversions.yaml"

_DECIMALS = 2
_COMMENT = "Written by crossprom dif. To use it, name this file under conversions in study.yaml."


def derive_set(results: Results, cohort: Cohort, grouping: Grouping) -> ConversionSet:
    if cohort.instrument is None:
        raise NotEstimableError(
            "A set belongs to an instrument, and these items are loose columns."
        )
    judged = {name: scale for name, scale in results["scales"].items() if scale["verdict"]}
    covered = [g for g in grouping.names if any(g not in s["too_small"] for s in judged.values())]
    known = formulas(cohort.instrument)
    scores = {
        name: _evidence(scale, max(_DECIMALS, known[name].decimals))
        for name, scale in judged.items()
        # To pool is a claim about every version of the set, which a table need not make.
        if scale["verdict"] != "pool" or not scale["too_small"].keys() & set(covered)
    }
    if not scores:
        raise NotEstimableError("No scale has a verdict.")
    fingerprint = _fingerprint(cohort, grouping)
    sizes = all_of([f"{grouping.sizes[name]:,} in {name}" for name in covered])
    return ConversionSet(
        id=f"{cohort.instrument.id}_dif_{fingerprint[:8]}",
        instrument=cohort.instrument.id,
        title=f"{cohort.title} in {all_of(covered)}" + (" (practice)" if cohort.practice else ""),
        citation=f"Unpublished. crossprom {results['crossprom']} on: {cohort.source}",
        population=f"One response from each person: {sizes}.",
        provenance=_provenance(results, scores, fingerprint),
        versions=versions_of(cohort, grouping, covered),
        scores=scores,
    )


def set_bytes(conversions: ConversionSet) -> bytes:
    return dump_document(as_stored(conversions), comment=_COMMENT)


def _evidence(scale: Results, decimals: int) -> Evidence:
    def cell(value: float) -> Decimal:
        return Decimal(f"{value:z.{decimals}f}")

    found = {key: scale[key] for key in ("verdict", "reason", "dif_items")}
    if conversion := scale.get("conversion"):
        columns = {name: list(map(cell, column)) for name, column in conversion["table"].items()}
        rows = _rising_rows(np.array(list(columns.values()), dtype=float))
        found["table"] = {name: [column[row] for row in rows] for name, column in columns.items()}
        found["intervals"] = {
            name: [tuple(map(cell, column[row])) for row in rows]
            for name, column in conversion["intervals"].items()
        }
    return Evidence.model_validate(found)


def _rising_rows(columns: np.ndarray) -> list[int]:
    """A table is read in both directions, so rows that rounding has made equal must go."""
    rows, last = [0], columns.shape[1] - 1
    for row in range(1, last):
        if ((columns[:, rows[-1]] < columns[:, row]) & (columns[:, row] < columns[:, last])).all():
            rows.append(row)
    return [*rows, last]


def _provenance(results: Results, scores: Iterable[str], fingerprint: str) -> Results:
    modelled = {s: results["scales"][s] for s in scores if "final_model" in results["scales"][s]}
    return {
        "method": "Graphical log-linear Rasch model; 95% percentile bootstrap intervals",
        **{key: results[key] for key in ("crossprom", "source", "practice", "group", "reference")},
        **{key: results[key] for key in ("criterion", "seed", "draws")},
        "answers_sha256": fingerprint,
        "notes": results["notes"],
        "scores": {
            name: {
                "persons": {group: each["n"] for group, each in scale["groups"].items()},
                "terms": "searched" if scale["final_model"]["searched"] else "fixed",
                "dependent": [pair["items"] for pair in scale["pairs"] if pair["in_rasch_model"]],
                "cautions": scale["cautions"],
            }
            for name, scale in modelled.items()
        },
    }


def _fingerprint(cohort: Cohort, grouping: Grouping) -> str:
    digest = hashlib.sha256("\n".join(grouping.names).encode())
    for numbers in (grouping.membership, *(scale.ranks for scale in cohort.scales)):
        digest.update(numbers.astype("<i2").tobytes())
    return digest.hexdigest()

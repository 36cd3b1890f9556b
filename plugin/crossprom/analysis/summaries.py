"""The results in a few lines, for the terminal."""

from crossprom.analysis.results import Results
from crossprom.pages import NO_VALUE

Rows = tuple[list[str], list[list[object]]]


def _number(value: float | None, decimals: int) -> str:
    return "" if value is None else f"{value:z.{decimals}f}"


def validation_table(results: Results) -> Rows:
    columns = ["scale", "n", "mean", "SD", "alpha", "ICC", "SRM", "over 15%"]
    rows: list[list[object]] = []
    for name, scale in results["scales"].items():
        score, retest, change = scale["score"], scale["retest"] or {}, scale["change"] or {}
        rows.append(
            [
                name,
                score.get("n", 0),
                _number(score.get("mean"), 1),
                _number(score.get("sd"), 1),
                _number(scale["alpha"], 2),
                _number(retest.get("agreement", {}).get("icc"), 2),
                _number(change.get("standardised_response_mean"), 2),
                ", ".join(score.get("flags", ())),
            ]
        )
    used = [place for place in range(len(columns)) if any(row[place] != "" for row in rows)]
    return [columns[place] for place in used], [[row[place] for place in used] for row in rows]


def validation_remarks(results: Results) -> list[str]:
    remarks = [f"The table describes the visit {results['visit']}."] if results["visit"] else []
    if (hypotheses := results["hypotheses"])["stated"]:
        remarks.append(
            f"Hypotheses confirmed: {hypotheses['confirmed']} of {hypotheses['stated']}."
        )
    for name, scale in results["scales"].items():
        remarks += [f"{name}: {caution}" for caution in scale["cautions"]]
    return [*remarks, *results["notes"]]


def dif_table(results: Results) -> Rows:
    rows: list[list[object]] = [
        [
            name,
            scale.get("n"),
            scale["verdict"] or "no verdict",
            ", ".join(scale["dif_items"]) or NO_VALUE,
            _number(scale.get("largest_shift", {}).get("points"), 1),
            _number(scale.get("detectable", {}).get("points"), 1),
        ]
        for name, scale in results["scales"].items()
    ]
    return ["scale", "n", "verdict", "DIF items", "largest shift", "could be missed"], rows


def dif_remarks(results: Results) -> list[str]:
    remarks = []
    for name, scale in results["scales"].items():
        remarks.append(f"{name}: {scale['reason']}")
        remarks += [f"  {caution}" for caution in scale["cautions"]]
        remarks += [
            f"  With --criterion {criterion} the verdict is {other['verdict']}."
            for criterion, other in scale.get("by_criterion", {}).items()
            if other["verdict"] != scale["verdict"]
        ]
    return [*remarks, *results["notes"]]

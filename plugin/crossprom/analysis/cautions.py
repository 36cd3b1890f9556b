"""What a reader should weigh beside a scale's verdict, in words."""

from collections.abc import Iterator, Mapping

from crossprom.analysis.results import Results
from crossprom_scoring.phrasing import all_of
from crossprom_scoring.psychometrics.evidence import MIN_GROUP
from crossprom_scoring.psychometrics.significance import LEVEL

CFI_DROP = 0.01
"""Under the effect-size criterion, constraints that cost less CFI than this are no disagreement."""

_METHODS = {"cfa": "factor model", "rasch": "Rasch model"}


def cautions(scale: Results, criterion: str) -> list[str]:
    if "final_model" not in scale:
        return []
    return [
        *_about_the_data(scale),
        *_about_validity(scale),
        *_about_invariance(scale, criterion),
        *_about_the_table(scale["conversion"]),
    ]


def unreversed(item_rest: Mapping[str, float | None]) -> Iterator[str]:
    if against := [name for name, r in item_rest.items() if r is not None and r < 0]:
        yield f"Check whether {all_of(against)} should be reversed: the rest run the other way."


def _about_the_data(scale: Results) -> Iterator[str]:
    for name, count in scale["too_small"].items():
        yield (
            f"The verdict does not cover {name}: it has {count} usable persons, and a group needs "
            f"{MIN_GROUP}."
        )
    items = scale["items"]
    if constant := [name for name, item in items.items() if not item["varies"]]:
        yield f"Everyone gave the same answer to {all_of(constant)}, which cannot be tested."
    yield from unreversed({name: item["item_rest"] for name, item in items.items()})
    if not scale["is_plain_sum"]:
        yield (
            "The score is not a plain sum of equal steps. The models use the order of each item's "
            "answers, and sizes are given in points of the sum of those ranks."
        )
    if scale["final_model"]["diverging"]:
        yield "The answers are so sparse that some estimates are infinite. The tests still hold."


def _about_validity(scale: Results) -> Iterator[str]:
    for method, model in _METHODS.items():
        untested: dict[str, list[str]] = {}
        for name, group in scale["groups"].items():
            if reason := group[method].get("unavailable"):
                untested.setdefault(reason, []).append(name)
        for reason, names in untested.items():
            yield f"The {model} was not tested in {all_of(names)}. {reason}"
    for pair in scale["pairs"]:
        if (pair["own_share"] or 0) > 0.5:
            yield (
                f"{all_of(pair['items'])} share more with each other than with the scale. The "
                "models allow for that, but they may be a second dimension."
            )


def _about_invariance(scale: Results, criterion: str) -> Iterator[str]:
    model, verdict = scale["final_model"], scale["verdict"]
    if verdict not in ("pool", "convert"):
        return
    if verdict == "pool" and model["andersen_group"].get("rejected"):
        yield "No single item stands out, but Andersen's test finds that the groups differ overall."
    if reason := model["invariance"].get("unavailable"):
        yield f"The factor models could not be compared between the groups. {reason}"
        return
    steps = model["invariance"]
    partial, free = steps["partial"], steps["configural"]["fit"]
    drop = free.get("cfi", 0) - partial["fit"].get("cfi", 0)
    if partial["difference"].get("p", 1) <= LEVEL and (criterion == "tests" or drop > CFI_DROP):
        yield (
            "The two methods disagree: the factor model finds differences between the groups "
            "beyond those that the Rasch model finds."
        )
    differences = [steps[name]["difference"] for name in ("thresholds", "loadings", "intercepts")]
    p_values = [test["p"] for test in differences if "p" in test]
    if verdict == "convert" and "p" in differences[-1] and min(p_values) > LEVEL:
        yield "The two methods disagree: the factor model does not confirm the DIF."


def _about_the_table(conversion: Results | None) -> Iterator[str]:
    if conversion and conversion["refused_rows"]:
        scores = all_of([f"{score:.4g}" for score in conversion["refused_rows"]])
        yield (
            f"The table has no row for {scores}, as nobody in {conversion['reference']} chose an "
            "end category that those scores need. Conversion there follows a straight line."
        )
    if conversion and isinstance(conversion["failed_draws"], dict):
        yield f"The table has no intervals. {conversion['failed_draws']['unavailable']}"

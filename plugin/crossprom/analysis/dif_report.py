"""The page that ``dif`` writes."""

from markupsafe import Markup

from crossprom.analysis import figures
from crossprom.analysis.results import Results
from crossprom.pages import render
from crossprom.progress import tracking


def dif_report(results: Results) -> str:
    modelled = {name: scale for name, scale in results["scales"].items() if "final_model" in scale}
    charts = {}
    with tracking("Drawing the report", len(modelled)) as advance:
        for name, scale in modelled.items():
            charts[name] = _charts(scale, list(results["groups"]))
            advance(1)
    return render("analysis/dif.html", **results, modelled=modelled, charts=charts)


def _charts(scale: Results, groups: list[str]) -> dict[str, Markup]:
    bars = {name: group["histogram"] for name, group in scale["groups"].items()}
    charts = {
        "items": figures.item_curves(scale, groups),
        "scores": figures.histograms(bars, f"{scale['title']}: the scores in each group", groups),
    }
    if scale["conversion"]:
        charts["conversion"] = figures.conversion_curves(scale, groups)
    return charts

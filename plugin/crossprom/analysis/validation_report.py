"""The page that ``validate`` writes."""

from crossprom.analysis import figures
from crossprom.analysis.cohort import Cohort
from crossprom.analysis.results import Results
from crossprom.pages import render


def validation_report(results: Results, retested: tuple[Cohort, Cohort] | None) -> str:
    scales = results["scales"]
    bars = {scale["title"]: scale["histogram"] for scale in scales.values()}
    charts = {"scores": figures.histograms(bars, "The distribution of each score")}
    pairs = {
        first.title: (first.scores, second.scores, scales[first.id]["retest"])
        for first, second in zip(*(cohort.scales for cohort in retested or ()), strict=True)
        if "unavailable" not in scales[first.id]["retest"]
    }
    if pairs:
        charts["retest"] = figures.bland_altman(pairs)
    return render("analysis/validation.html", **results, charts=charts)

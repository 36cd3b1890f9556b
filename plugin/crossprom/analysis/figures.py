"""The charts of the two reports."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from markupsafe import Markup

from crossprom.analysis.results import Results
from crossprom.pages.charts import COLOURS, MARKERS, MUTED, drawing, inline_svg
from crossprom_scoring.psychometrics.estimation import Floats

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH = 9.0
_LINES = ("-", "--", ":")
_DIF_TINT = "#fdf2d9"


def _line(groups: Sequence[str], name: str) -> dict[str, Any]:
    """A group looks the same in every chart."""
    turn, place = divmod(groups.index(name), len(COLOURS))
    return {"color": COLOURS[place], "linestyle": _LINES[turn % len(_LINES)]}


def _marker(groups: Sequence[str], name: str) -> str:
    return MARKERS[groups.index(name) % len(MARKERS)]


def _panels(figure: "Figure", count: int, across: int) -> list["Axes"]:
    return [figure.add_subplot(-(-count // across), across, place + 1) for place in range(count)]


def _legend(figure: "Figure", groups: Sequence[str], shown: Sequence[str], place: Any) -> None:
    from matplotlib.lines import Line2D

    lines = [Line2D([], [], marker=_marker(groups, name), **_line(groups, name)) for name in shown]
    figure.legend(lines, shown, loc=place, ncols=min(len(shown), 10), columnspacing=1)


def item_curves(scale: Results, groups: Sequence[str]) -> Markup:
    items, across = scale["items"], min(len(scale["items"]), 5)
    height = 0.9 + 1.55 * -(-len(items) // across)
    with drawing(_WIDTH, height) as figure:
        # Fixed margins: working them out for dozens of panels takes longer than the analysis.
        figure.set_layout_engine("none")
        figure.subplotpars.update(0.065, 0.55 / height, 0.99, 1 - 0.55 / height, 0.25, 0.5)
        panels = _panels(figure, len(items), across)
        for axes, (name, item) in zip(panels, items.items(), strict=True):
            _item_panel(axes, name, item, groups, has_dif=bool(scale["dif_items"]))
        label = "Score" if scale["is_plain_sum"] else "Sum of ranks"
        figure.supxlabel(label, y=0.05 / height, fontsize=9)
        figure.supylabel("Mean answer", x=0.005, fontsize=9)
        _legend(figure, groups, list(scale["groups"]), "upper left")
        return inline_svg(figure, f"{scale['title']}: each item's mean answer by score and group")


def _item_panel(
    axes: "Axes", name: str, item: Results, groups: Sequence[str], *, has_dif: bool
) -> None:
    for group, curves in item["curves"].items():
        line = _line(groups, group)
        axes.plot(*curves["model"], linewidth=1.2, **(line if has_dif else {"color": MUTED}))
        axes.plot(*curves["observed"], _marker(groups, group), color=line["color"], markersize=3.5)
    short = name if len(name) <= 16 else f"…{name[-15:]}"
    axes.set_title(f"{short} (DIF)" if item["dif"] else short, fontsize=9, y=1)
    axes.locator_params(nbins=3, integer=True)
    low, high = item["range"]
    limits = low - 0.07 * (high - low), high + 0.07 * (high - low)
    axes.set_ylim(limits)
    if item["dif"]:
        axes.axhspan(*limits, color=_DIF_TINT, zorder=0, linewidth=0)


def conversion_curves(scale: Results, groups: Sequence[str]) -> Markup:
    conversion = scale["conversion"]
    reference = conversion["reference"]
    own = np.array(conversion["table"][reference])
    others = [name for name in conversion["table"] if name != reference]
    with drawing(_WIDTH, 3.2) as figure:
        whole, gaps = figure.subplots(1, 2, width_ratios=[2, 3])
        whole.plot(own, own, color=MUTED, linewidth=0.8)
        gaps.axhline(0, color=MUTED, linewidth=0.8)
        for name in others:
            line = _line(groups, name)
            for axes, base in ((whole, 0 * own), (gaps, own)):
                axes.plot(own, conversion["table"][name] - base, **line)
                if ends := conversion["intervals"].get(name):
                    band = np.transpose(ends) - base
                    axes.fill_between(own, *band, color=line["color"], alpha=0.16, linewidth=0)
        whole.set(xlabel=f"Score in {reference}", ylabel="Equivalent score")
        gaps.set(xlabel=f"Score in {reference}", ylabel=f"Points above {reference}")
        _legend(figure, groups, others, "outside upper left")
        return inline_svg(figure, f"{scale['title']}: conversion curves with their 95% bands")


def histograms(
    parts: Mapping[str, Results], description: str, groups: Sequence[str] = ()
) -> Markup:
    """A panel for each part. If the parts are among ``groups``, they share their axes."""
    across = min(len(parts), 5)
    with drawing(min(_WIDTH, 1.5 + 2.5 * across), 0.4 + 1.6 * -(-len(parts) // across)) as figure:
        panels = _panels(figure, len(parts), across)
        for axes, (name, bars) in zip(panels, parts.items(), strict=True):
            percents = 100 * np.array(bars["counts"]) / max(sum(bars["counts"]), 1)
            colour = _line(groups, name)["color"] if groups else COLOURS[0]
            edges = np.array(bars["edges"])
            axes.bar(edges[:-1], percents, 0.9 * np.diff(edges), align="edge", color=colour)
            axes.set_title(name[:24], fontsize=9, y=1)
            axes.locator_params(nbins=4, integer=True)
            if groups and axes is not panels[0]:
                axes.sharey(panels[0])
        panels[0].autoscale(axis="y")
        figure.supxlabel("Score", fontsize=9)
        figure.supylabel("% of persons", fontsize=9)
        return inline_svg(figure, description)


def bland_altman(scales: Mapping[str, tuple[Floats, Floats, Results]]) -> Markup:
    """For each title: the scores on the two occasions, and the results of their retest."""
    across = min(len(scales), 3)
    with drawing(min(_WIDTH, 2 + 3 * across), 0.4 + 2.2 * -(-len(scales) // across)) as figure:
        panels = _panels(figure, len(scales), across)
        for axes, (title, (first, second, retest)) in zip(panels, scales.items(), strict=True):
            both = ~np.isnan(first + second)
            means, differences = (first + second)[both] / 2, (second - first)[both]
            # On a grid, so that the page stays small however many persons there are.
            counts, across_edges, up_edges = np.histogram2d(means, differences, bins=60)
            x, y = np.nonzero(counts)
            centres = [(edges[:-1] + edges[1:]) / 2 for edges in (across_edges, up_edges)]
            sizes = 9 * np.sqrt(counts[x, y] / np.median(counts[x, y]))
            axes.scatter(centres[0][x], centres[1][y], sizes, COLOURS[0], alpha=0.5, linewidths=0)
            axes.axhline(retest["mean_difference"], color=COLOURS[1], linewidth=1.1)
            for limit in retest["limits_of_agreement"]:
                axes.axhline(limit, color=COLOURS[1], linewidth=0.9, linestyle="--")
            axes.set_title(title, fontsize=9)
        figure.supxlabel("Mean of the two scores", fontsize=9)
        figure.supylabel("Retest minus test", fontsize=9)
        return inline_svg(figure, "The difference between test and retest, by the mean of the two")

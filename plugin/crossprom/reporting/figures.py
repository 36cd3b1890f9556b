"""The chart of an instrument's scores over time."""

from collections.abc import Sequence
from itertools import cycle
from typing import TYPE_CHECKING

from markupsafe import Markup

from crossprom.pages.charts import COLOURS, MARKERS, MUTED, drawing, inline_svg
from crossprom.reporting.outcomes import Means, Outcome

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_APART = 0.09
"""How far the countries are set from each other at one visit, so that no interval hides another."""


def over_time(
    outcomes: Sequence[Outcome], visits: Sequence[str], countries: Sequence[str], to: str | None
) -> Markup:
    """A column for each score: as answered, and below it on the metric of the country ``to``."""
    rows = 2 if any(outcome.pooled for outcome in outcomes) else 1
    with drawing(min(10.0, 2.0 + 2.2 * len(outcomes)), 0.5 + 2.1 * rows) as figure:
        grid = figure.subplots(rows, len(outcomes), sharex=True, squeeze=False)
        for panels, outcome in zip(grid.T, outcomes, strict=True):
            panels[0].set_title(outcome.score)
            for axes, means in zip(panels, (outcome.answered, outcome.pooled), strict=False):
                _draw(axes, means, visits, countries)
                axes.set_ylim(*outcome.span)
            if rows == 2 and not outcome.pooled:
                middle = {"ha": "center", "va": "center", "transform": panels[1].transAxes}
                panels[1].text(0.5, 0.5, "not pooled", color=MUTED, **middle)
                panels[1].grid(visible=False)
        for axes, label in zip(grid[:, 0], ("As answered", f"On the {to} metric"), strict=False):
            axes.set_ylabel(label)
        handles = grid[0, 0].get_legend_handles_labels()
        figure.legend(*handles, loc="outside upper right", ncols=len(countries))
        return inline_svg(figure, "Mean scores by visit and country; the table below has them all")


def _draw(axes: "Axes", means: Means, visits: Sequence[str], countries: Sequence[str]) -> None:
    styles = zip(countries, cycle(COLOURS), cycle(MARKERS))
    for place, (country, colour, marker) in enumerate(styles):
        shift = _APART * (place - (len(countries) - 1) / 2)
        found = {
            x + shift: means[v, country] for x, v in enumerate(visits) if (v, country) in means
        }
        values, margins = [m.value for m in found.values()], [m.margin for m in found.values()]
        axes.errorbar(list(found), values, margins, color=colour, marker=marker, label=country)
    axes.set_xlim(-0.45, len(visits) - 0.55)
    axes.set_xticks(range(len(visits)), visits, rotation=60 if len(visits) > 2 else 0)

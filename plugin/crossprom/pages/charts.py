"""Charts in one shared style, as SVG to place inside a page.

::

    with drawing(height=2.5) as figure:
        figure.subplots().plot(weeks, means)
        chart = inline_svg(figure, "Mean pain score by week")

matplotlib takes a second to import, so it is loaded only when a chart is drawn.
"""

import hashlib
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from markupsafe import Markup, escape

if TYPE_CHECKING:
    from matplotlib.figure import Figure

# Okabe and Ito's colours, which stay apart in the common kinds of colour blindness.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
# For telling series apart on a black-and-white printer too.
MARKERS = ("o", "s", "^", "D", "v", "P", "X")
INK = "#1c2530"
MUTED = "#5a6675"
RULE = "#d9dee4"


@contextmanager
def drawing(width: float = 7.0, height: float = 3.0) -> Iterator["Figure"]:
    """An empty figure, sized in inches. The shared style holds inside the block."""
    from matplotlib.figure import Figure

    with _style():
        yield Figure(figsize=(width, height), layout="constrained")


def inline_svg(figure: "Figure", description: str) -> Markup:
    """The figure as an ``<svg>`` element, the same on every run.

    ``description`` is what a screen reader says in its place.
    """
    buffer = io.StringIO()
    with _style():
        figure.savefig(
            buffer, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    body = buffer.getvalue().partition("<svg ")[2]
    # matplotlib's style rule would apply to the whole page; the stylesheet has it for charts.
    body = re.sub(r"<style.*?</style>", "", body, count=1, flags=re.DOTALL)
    label = escape(description)
    return Markup(_with_own_ids(f'<svg class="chart" role="img" aria-label="{label}" {body}'))


def _with_own_ids(svg: str) -> str:
    """Prefix the ids, which every chart would otherwise share with the others on its page."""
    prefix = "c" + hashlib.sha256(svg.encode()).hexdigest()[:8]
    reference = re.compile(r'( id="|href="#|"url\(#)')
    return re.sub(r"<[^>]+>", lambda tag: reference.sub(rf"\1{prefix}-", tag[0]), svg)


@contextmanager
def _style() -> Iterator[None]:
    import matplotlib.style
    from matplotlib.rcsetup import cycler

    settings: dict[str, Any] = {
        "axes.axisbelow": True,
        "axes.edgecolor": MUTED,
        "axes.grid": True,
        "axes.grid.axis": "y",
        "axes.labelcolor": INK,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10,
        "axes.titleweight": "bold",
        "font.size": 9,
        "grid.color": RULE,
        "grid.linewidth": 0.6,
        "legend.frameon": False,
        "lines.linewidth": 1.6,
        "lines.markersize": 4.5,
        "savefig.transparent": True,
        "svg.fonttype": "none",  # Text stays text, so the browser shapes any script.
        "svg.hashsalt": "crossprom",
        "text.color": INK,
        "text.parse_math": False,  # A dollar sign in a user's label is a dollar sign.
        "xtick.color": MUTED,
        "ytick.color": MUTED,
    }
    # Starting from the defaults keeps the user's own matplotlibrc out of our pages.
    with matplotlib.style.context(["default", settings]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield

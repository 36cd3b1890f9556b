"""Self-contained HTML pages that read well on screen and on paper.

A package keeps its templates in its own ``templates`` folder and extends ``pages/base.html``.
The name ``adaptation/dossier.html`` stands for ``crossprom/adaptation/templates/dossier.html``.
"""

import math
from functools import cache
from importlib.resources import files

from jinja2 import Environment, FunctionLoader, StrictUndefined

from crossprom.wording.locales import direction

NO_VALUE = "–"


def render(template: str, /, **values: object) -> str:
    """A whole page. Every value is escaped, and a misspelt name is an error."""
    return _environment().get_template(template).render(values)


def number(value: float | None, decimals: int = 0) -> str:
    """A number for reading: fixed decimals, grouped thousands, a true minus, a dash for none."""
    if value is None or math.isnan(value):
        return NO_VALUE
    return f"{value:z,.{decimals}f}".replace("-", "−")


def percent(share: float | None, decimals: int = 0) -> str:
    """A share between 0 and 1 as a percentage."""
    if share is None or math.isnan(share):
        return NO_VALUE
    return f"{number(100 * share, decimals)}%"


def _source(name: str) -> str | None:
    *package, file = name.split("/")
    path = files("crossprom").joinpath(*package, "templates", file)
    return path.read_text(encoding="utf-8") if path.is_file() else None


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FunctionLoader(_source),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters.update(direction=direction, number=number, percent=percent)
    return environment

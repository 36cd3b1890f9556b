"""The ways of speaking to the user."""

import shutil
import sys
from collections.abc import Callable, Iterable, Sequence
from itertools import groupby

import click

from crossprom.problems import Problem

_PIPED_WIDTH = 120
_WIDEST_TEXT = 100


def say(text: str = "") -> None:
    """A result, on standard output."""
    click.echo(text)


def tell(text: str) -> None:
    """A remark beside the result, on standard error."""
    click.echo(text, err=True)


def warn(problems: Iterable[Problem]) -> None:
    """Problems in a row that have the same remedy share it."""
    for (remedy, code), alike in groupby(problems, lambda each: (each.remedy, each.code)):
        for problem in alike:
            where = click.style(f"{problem.where}:", bold=True)
            tell(f"{where} {problem.cause}")
        tell(f"  {remedy} [{code}]")


def text_width() -> int:
    """For wrapping prose."""
    return min(shutil.get_terminal_size().columns - 1, _WIDEST_TEXT)


def terminal_prompt() -> Callable[[str, bool], str] | None:
    """A way to ask for a credential, unless nobody is there to answer, as under a scheduler."""
    if not (sys.stdin and sys.stdin.isatty()):
        return None
    return lambda question, hidden: str(click.prompt(question, hide_input=hidden, err=True))


def show_table(columns: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """A table on standard output. Columns of numbers are set to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    cells = [["" if cell is None else str(cell) for cell in row] for row in rows]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for position, column in enumerate(columns):
        is_numeric = all(_is_number(row[position]) for row in cells)
        table.add_column(Text(column), justify="right" if is_numeric else "left", overflow="fold")
    for row in cells:
        table.add_row(*map(Text, row))
    if title:
        say(click.style(title, bold=True))
    Console(width=None if sys.stdout.isatty() else _PIPED_WIDTH).print(table)


def _is_number(cell: str) -> bool:
    return not cell.strip("0123456789.,+-% ")

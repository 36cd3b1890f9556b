"""``validate`` and ``dif``: the psychometrics of a table of answers, or of the study's store."""

import re
from collections.abc import Callable
from dataclasses import fields
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from crossprom.cli.options import (
    PATH,
    coding_option,
    delimiter_option,
    encoding_option,
    sheet_option,
    study_option,
    wording_option,
)
from crossprom.cli.terminal import say, show_table, tell, warn

if TYPE_CHECKING:
    from crossprom.workflows.cohort.source import Source


def _names(_: click.Context, __: click.Parameter, texts: tuple[str, ...]) -> list[str]:
    return [name.strip() for text in texts for name in text.split(",") if name.strip()]


def _two_visits(_: click.Context, __: click.Parameter, text: str | None) -> tuple[str, str] | None:
    if text is None:
        return None
    first, comma, second = text.partition(",")
    if not comma:
        raise click.BadParameter("Give two visits with a comma between, such as baseline,year1.")
    return first.strip(), second.strip()


def _range(_: click.Context, __: click.Parameter, text: str | None) -> tuple[int, int] | None:
    if text is None:
        return None
    ends = re.fullmatch(r"(-?\d{1,3})(?:\.\.|-)(-?\d{1,3})", text.strip())
    if not ends or int(ends[1]) >= int(ends[2]):
        raise click.BadParameter("Give the lowest and the highest answer, such as 1..5.")
    return int(ends[1]), int(ends[2])


def _list_option(name: str, text: str) -> Any:
    return click.option(name, multiple=True, callback=_names, metavar="A,B,..", help=text)


_WHAT = [
    click.argument("file", type=PATH, required=False),
    click.option(
        "-o",
        "--output",
        type=click.Path(file_okay=False, path_type=Path),
        required=True,
        metavar="DIR",
        help="The folder for report.html and results.json.",
    ),
    click.option("-i", "--instrument", metavar="ID", help="Such as koos, or an instrument.yaml."),
    _list_option("--scale", "Only these of the instrument's scores."),
    _list_option("--items", "In place of -i: the columns whose sum is the scale."),
    _list_option("--reverse", "Those of --items that run the other way."),
    click.option("--range", callback=_range, metavar="LOW..HIGH", help="The answers of --items."),
]
_HOW_TO_READ = [
    study_option,
    click.option("--map", type=PATH, metavar="MAP.yaml", help="Names the file's columns."),
    coding_option,
    click.option("--rule", metavar="NAME", help="Where an instrument has several scoring rules."),
    click.option(
        "--missing", multiple=True, metavar="CODE", help="Means no value; may be repeated."
    ),
    wording_option,
    encoding_option,
    delimiter_option,
    sheet_option,
]


def _with_source(*own: Any) -> Callable[[Callable[..., None]], click.Command]:
    """A command whose own options stand between what to analyse and how to read it."""

    def decorate(function: Callable[..., None]) -> click.Command:
        for option in reversed([*_WHAT, *own, *_HOW_TO_READ]):
            function = option(function)
        return click.command()(function)

    return decorate


def _take_source(options: dict[str, Any]) -> "Source":
    from crossprom.workflows.cohort.source import Source

    return Source(**{field.name: options.pop(field.name) for field in fields(Source)})


@_with_source(
    click.option("--group", metavar="COL", help="Also report each group by itself."),
    click.option("--visit", metavar="VISIT", help="The visit to describe, if not the first."),
    click.option("--retest", callback=_two_visits, metavar="A,B", help="Visits of a test-retest."),
    click.option("--change", callback=_two_visits, metavar="A,B", help="Visits before and after."),
    click.option(
        "--compare",
        multiple=True,
        metavar="[SCALE:]COL[=LOW..HIGH]",
        help="A comparator, and the correlation that you expect; may be repeated.",
    ),
    click.option(
        "--correlation",
        type=click.Choice(["spearman", "pearson"]),
        default="spearman",
        show_default=True,
        help="The one that the expectations are about.",
    ),
    _list_option("--describe", "More columns for the table that describes the sample."),
)
def validate(output: Path, compare: tuple[str, ...], **options: Any) -> None:
    """Report what a validation paper reports.

    Items, floor and ceiling, alpha, test-retest, comparators and responsiveness, from a CSV or
    Excel FILE or, without one, from the study's store.

    \b
    crossprom validate -i koos -o validation
    crossprom validate oks.xlsx -i oks --retest test,retest --compare sf36_pf=0.5..1 -o out
    """
    from crossprom.analysis import summaries
    from crossprom.analysis.validation import Design
    from crossprom.workflows import validate as workflow

    source = _take_source(options)
    done = workflow.validate(source, output, Design(**options), compare)
    warn(done.warnings)
    show_table(*summaries.validation_table(done.results))
    _finish(output, summaries.validation_remarks(done.results))


@_with_source(
    click.option("--group", metavar="COL", help="Holds the groups, if they are not the countries."),
    click.option("--visit", metavar="VISIT", help="Only this visit, not each person's earliest."),
    click.option("--reference", metavar="GROUP", help="Whose scores make the tables' rows."),
    click.option(
        "--criterion",
        type=click.Choice(["tests", "effect-size"]),
        default="tests",
        show_default=True,
        help="What decides. With thousands of persons the tests reject everything.",
    ),
    click.option(
        "--terms",
        metavar="A,B:C,..",
        help="In place of the search: DIF in A, local dependence of B and C; or none.",
    ),
    click.option(
        "--draws",
        type=click.IntRange(20, 100_000),
        default=500,
        show_default=True,
        metavar="N",
        help="Bootstrap samples for the intervals.",
    ),
    click.option(
        "--seed",
        type=click.IntRange(0),
        default=1,
        show_default=True,
        metavar="N",
        help="For the bootstrap.",
    ),
)
def dif(output: Path, **options: Any) -> None:
    """Test whether countries pool, and derive conversion tables.

    Looks for items that work differently between groups (DIF), in a CSV or Excel FILE or, without
    one, in the study's store. Each scale gets a verdict: pool, convert, cannot_pool or invalid.

    \b
    crossprom dif -i koos -o dif
    crossprom dif answers.csv --items a,b,c,d,e --group sex -o dif
    """
    from crossprom.analysis import summaries
    from crossprom.workflows import dif as workflow

    source = _take_source(options)
    done = workflow.dif(source, output, workflow.Question(**options))
    warn(done.warnings)
    show_table(*summaries.dif_table(done.results))
    _finish(output, summaries.dif_remarks(done.results))
    if name := done.results["conversion_set"].get("file"):
        tell(
            f"To use the verdicts and tables, name {output / name} under conversions in study.yaml."
        )


def _finish(output: Path, remarks: list[str]) -> None:
    for line in ["", *remarks] if remarks else ():
        say(line)
    tell(f"\nWrote {output / 'report.html'} and {output / 'results.json'}.")

"""The report command."""

from datetime import datetime
from pathlib import Path

import click

from crossprom.cli.options import (
    DAY,
    PATH,
    study_option,
)
from crossprom.cli.terminal import say


@click.command()
@study_option
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="FILE",
    help="Where to write.  [default: report.html]",
)
@click.option(
    "--as-of",
    type=DAY,
    metavar="YYYY-MM-DD",
    help="The day on which to judge who is overdue.  [default: today]",
)
def report(study: Path, output: Path | None, as_of: datetime | None) -> None:
    """Write one page on follow-up, missing items and scores."""
    from crossprom.study.folder import open_study
    from crossprom.workflows.report import write_report

    path = write_report(open_study(study), output, as_of.date() if as_of else None)
    say(f"Wrote {path}. Open it in a browser.")

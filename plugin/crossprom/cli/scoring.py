"""``score``: any table of answers, with no study."""

import sys
from pathlib import Path
from typing import Any

import click

from crossprom.cli.options import (
    PATH,
    coding_option,
    delimiter_option,
    encoding_option,
    sheet_option,
    wording_option,
)
from crossprom.cli.terminal import tell, warn
from crossprom_scoring.phrasing import counted


@click.command()
@click.argument("file", type=PATH)
@click.option(
    "-i",
    "--instrument",
    required=True,
    metavar="ID",
    help="A built-in instrument, such as koos, or the path of an instrument.yaml.",
)
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="OUT",
    help="A .csv, .tsv or .xlsx file. Without it, CSV goes to standard output.",
)
@click.option("--map", "map_file", type=PATH, metavar="MAP.yaml", help="Names the columns.")
@coding_option
@click.option("--rule", metavar="NAME", help="Where an instrument can be scored in several ways.")
@click.option("--missing", multiple=True, metavar="CODE", help="Means no answer; may be repeated.")
@wording_option
@click.option("--to", metavar="CC", help="Also give the scores on this country's metric.")
@click.option("--country-column", metavar="COL", help="Holds each row's country.")
@click.option("--locale-column", metavar="COL", help="Holds the language of each row's form.")
@click.option("--conversion", metavar="SET", help="A conversion set's id or file.")
@encoding_option
@delimiter_option
@sheet_option
def score(
    file: Path,
    output: Path | None,
    map_file: Path | None,
    encoding: str | None,
    delimiter: str | None,
    sheet: str | None,
    **choices: Any,
) -> None:
    """Score a CSV or Excel file of answers.

    Every column is kept, and the scores are added. Items are found by name (koos_p1, P1,
    group-koos_p1); a map names any others.

    \b
    crossprom score answers.xlsx -i koos -o scored.xlsx
    crossprom score answers.csv -i koos --country-column land --to DK
    """
    from crossprom.files.tables import ReadOptions
    from crossprom.study.column_map import ColumnMap, load_column_map
    from crossprom.workflows.score.files import score_file
    from crossprom.workflows.score.request import Request

    output = None if output == Path("-") else output
    request = Request(column_map=load_column_map(map_file) if map_file else ColumnMap(), **choices)
    options = ReadOptions(encoding, delimiter, sheet)
    scored = score_file(file, request, output or sys.stdout.buffer, options)
    warn(scored.warnings)
    if output:
        tell(f"Wrote {counted(scored.rows, 'row')} to {output}.")

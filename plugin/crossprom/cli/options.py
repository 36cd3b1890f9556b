"""The options, and the kinds of value, that several commands share."""

from pathlib import Path
from typing import Any

import click


class _Day(click.DateTime):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        try:
            return super().convert(value, param, ctx)
        except click.BadParameter:
            self.fail("Write the day as year-month-day, such as 2025-04-03.", param, ctx)


PATH = click.Path(path_type=Path)
DAY = _Day(["%Y-%m-%d"])

study_option = click.option(
    "--study",
    type=PATH,
    default=Path(),
    metavar="DIR",
    help="The study's folder, if it is not the current one.",
)
site_option = click.option(
    "--site", "sites", multiple=True, metavar="SITE", help="Only this site; may be repeated."
)
coding_option = click.option(
    "--coding", metavar="NAME", help="If the answers are not the published codes."
)
wording_option = click.option(
    "--wording",
    multiple=True,
    type=PATH,
    metavar="FILE",
    help="The form's wording sheet, if the answers are labels; may be repeated.",
)
encoding_option = click.option(
    "--encoding", metavar="NAME", help="Such as windows-1252, if it is not evident."
)
delimiter_option = click.option(
    "--delimiter", metavar="SIGN", help="Such as ; or tab, if it is not evident."
)
sheet_option = click.option(
    "--sheet", metavar="NAME", help="The workbook's sheet, if several hold answers."
)

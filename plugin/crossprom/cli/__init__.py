"""The command line. Each command imports its workflow when it runs, so that --help is quick."""

import click

from crossprom.cli import (
    adapting,
    browsing,
    collecting,
    deploying,
    exporting,
    preparing,
    scoring,
    verifying,
    wording,
)
from crossprom.cli.root import Root


@click.group(cls=Root, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="crossprom")
def main() -> None:
    """Build questionnaires that score themselves, collect them, and pool them across countries.

    New here? Try: crossprom demo my-demo
    """


for command in (
    browsing.instruments,
    scoring.score,
    preparing.init,
    wording.wording,
    preparing.check,
    preparing.build,
    deploying.deploy,
    verifying.verify,
    collecting.sync,
    collecting.status,
    collecting.erase,
    exporting.export,
    adapting.adapt,
):
    main.add_command(command)

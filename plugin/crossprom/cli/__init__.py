"""The command line. Each command imports its workflow when it runs, so that --help is quick."""

import click

from crossprom.cli import (
    adapting,
    analysis,
    browsing,
    collecting,
    demo,
    deploying,
    exporting,
    preparing,
    reporting,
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
    demo.demo,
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
    reporting.report,
    collecting.erase,
    exporting.export,
    adapting.adapt,
    analysis.validate,
    analysis.dif,
):
    main.add_command(command)

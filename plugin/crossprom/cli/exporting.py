"""The command that takes responses out of the store."""

from pathlib import Path

import click

from crossprom.cli.common import counted, say, study_option, tell, warn


@click.command()
@study_option
@click.option("--format", "name", type=click.Choice(["csv"]), help="If not as OUT ends.")
@click.option("--to", metavar="CC", help="Convert to this country's metric.")
@click.option("-o", "--output", metavar="OUT", required=True, type=click.Path(path_type=Path))
def export(study: Path, name: str | None, to: str | None, output: Path) -> None:
    """Write the study's responses and scores to a file."""
    from crossprom.study.folder import open_study
    from crossprom.workflows import export as workflow

    folder = open_study(study)
    result = workflow.export(folder, output, to)
    say(f"Wrote {counted(result.rows, 'response')} to {output}.")
    warn(result.set_aside[:5])
    if result.set_aside:
        tell(f"{len(result.set_aside):,} set aside, and so left out. See `crossprom status`.")
    if folder.settings.practice:
        tell("This is practice data.")

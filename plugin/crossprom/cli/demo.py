"""The demo command, which runs the other commands as a user would type them."""

from pathlib import Path

import click

from crossprom.cli.options import (
    PATH,
)
from crossprom.cli.terminal import say, show_table
from crossprom_scoring.phrasing import counted


@click.command()
@click.argument("folder", metavar="DIR", type=PATH)
@click.pass_context
def demo(context: click.Context, folder: Path) -> None:
    """Run a three-country practice study on simulated answers."""
    from crossprom.workflows.demo import steps

    def heading(text: str) -> None:
        say("\n" + click.style(text, bold=True))

    def run(*words: str) -> None:
        heading(f"> crossprom {' '.join(words)}")
        root = context.find_root()
        assert isinstance(root.command, click.Group)
        command = root.command.commands[words[0]]
        with command.make_context(words[0], [*words[1:], "--study", str(folder)], root) as inner:
            command.invoke(inner)

    study = steps.start_demo(folder)
    heading("> crossprom init")
    say(f"Wrote {study.document.path}: KOOS in Denmark, Norway and Sweden.")
    run("check")
    run("build")
    heading("Simulated answers stand in for the field work")
    for each in steps.deliver(study):
        say(f"{each.folder}: {counted(each.submissions, 'submission')}, as {each.manner}")
    run("sync")
    run("export", "-o", str(folder / "exports" / "simulated.csv"))
    heading("Mean baseline scores of the same simulated people in each country")
    rows = list(steps.first_visit_means(study))
    show_table(list(rows[0]), [list(row.values()) for row in rows])
    say("Pain and sport were simulated to differ by country as the published tables say they do.")
    run("report")
    say(f"\nAll of it is in {folder.resolve()}. Go there and try: crossprom status")

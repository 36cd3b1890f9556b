"""The instruments command."""

import textwrap

import click

from crossprom.cli.terminal import say, show_table, text_width


@click.command()
@click.argument("instrument", required=False, metavar="[ID]")
def instruments(instrument: str | None) -> None:
    """List the built-in instruments, or explain one."""
    from crossprom.workflows.explain import explain_instrument, list_instruments

    if instrument is None:
        show_table(["id", "name", "items", "scores"], list_instruments())
        say("\nFor items, rules, licence and pooling evidence: crossprom instruments ID")
        return
    width = text_width()
    for heading, entries in explain_instrument(instrument).items():
        say(click.style(heading, bold=True))
        for entry in entries:
            say(textwrap.fill(entry, width, initial_indent="  ", subsequent_indent="      "))
        say()

"""From forms to working tablets: deploy."""

from pathlib import Path

import click

from crossprom.cli.options import (
    site_option,
    study_option,
)
from crossprom.cli.terminal import say, terminal_prompt, warn
from crossprom_scoring.phrasing import counted


@click.command()
@site_option
@click.option("--dry-run", is_flag=True, help="Show what would change, and change nothing.")
@click.option(
    "--accept-warnings",
    is_flag=True,
    help="Go ahead although fields would be dropped, or something on the server replaced.",
)
@study_option
def deploy(sites: tuple[str, ...], dry_run: bool, accept_warnings: bool, study: Path) -> None:
    """Put each site's form on its server.

    For ODK Central it also writes the tablets' set-up sheets. Only what differs is changed, so it
    is safe to run again. Credentials are read from CROSSPROM_<SERVER>_EMAIL and _PASSWORD (ODK
    Central) or _TOKEN (REDCap), or asked for.
    """
    from crossprom.servers.deployment import Deployment, Outcome, Step
    from crossprom.study.folder import open_study
    from crossprom.workflows.deploy import deploy_study

    folder = open_study(study)
    width = max(map(len, [*folder.settings.sites, *folder.settings.servers]))
    changes = []

    def show(step: Step) -> None:
        is_change = step.outcome is not Outcome.UNCHANGED
        if is_change:
            changes.append(step)
        outcome = click.style(f"{step.outcome:9}", bold=is_change)
        say(f"{step.subject:{width}}  {outcome}  {step.text}")

    deployment = Deployment(dry_run, accept_warnings, terminal_prompt(), show)
    deploy_study(folder, sites, deployment)
    warn(deployment.warnings)
    if changes and dry_run:
        say(f"Dry run: {counted(len(changes), 'change')} would be made.")
    elif changes:
        say(f"{counted(len(changes), 'change')} made.")
    elif not deployment.problems:
        say("Nothing to change.")
    deployment.problems.raise_any()

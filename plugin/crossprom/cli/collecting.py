"""Commands that fill the store and look after it."""

import json
import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from crossprom.cli.options import (
    site_option,
    study_option,
)
from crossprom.cli.terminal import say, show_table, tell, terminal_prompt, warn
from crossprom_scoring.phrasing import counted

if TYPE_CHECKING:
    from crossprom.store.intake import MassDeletion
    from crossprom.workflows.sync import SyncResult

_EXAMPLES = 5


@click.command()
@study_option
@site_option
@click.option("--full", is_flag=True, help="Fetch and read everything again, changed or not.")
@click.option(
    "--accept-deletions",
    is_flag=True,
    help="Go ahead even if most of a site's records would be marked deleted.",
)
def sync(study: Path, sites: tuple[str, ...], full: bool, accept_deletions: bool) -> None:
    """Bring new and changed submissions into the study's store.

    Reads each site's server and its folder of files. Running it again changes nothing. The exit
    status is 1 if a source failed or something new was set aside; the rest is stored all the same.
    """
    from crossprom.study.folder import open_study
    from crossprom.workflows import sync as workflow

    prompt = terminal_prompt()

    def confirm(deletion: "MassDeletion") -> bool:
        question = f"{deletion.source}: {deletion} Mark them deleted?"
        return accept_deletions or (prompt is not None and click.confirm(question, err=True))

    result = workflow.sync(open_study(study), sites, confirm=confirm, prompt=prompt, full=full)
    show_sync(result)
    if not result.went_well:
        sys.exit(1)


@click.command()
@study_option
@site_option
@click.option("--all", "everything", is_flag=True, help="List every finding, not the first few.")
@click.option(
    "--history",
    metavar="ID",
    help="Show the versions of one submission, or of all of a participant's.",
)
@click.option("--json", "as_json", is_flag=True, help="Write it all as JSON, for scripts.")
def status(
    study: Path, sites: tuple[str, ...], everything: bool, history: str | None, as_json: bool
) -> None:
    """Show what has come in, and what needs looking into."""
    from crossprom.cli import status_text
    from crossprom.study.folder import open_study
    from crossprom.workflows import status as workflow
    from crossprom.workflows.history import histories

    folder = open_study(study)
    if history is None:
        result = workflow.status(folder, sites, most=None if everything or as_json else _EXAMPLES)
        if as_json:
            _say_json(result.as_json())
        else:
            status_text.show_status(result)
    elif as_json:
        found = histories(folder, history, sites)
        _say_json({"format": 1, "submissions": [each.as_json() for each in found]})
    else:
        for each in histories(folder, history, sites):
            status_text.show_history(each)


@click.command()
@click.argument("participant")
@study_option
@site_option
@click.option("--yes", is_flag=True, help="Do not ask first.")
def erase(participant: str, study: Path, sites: tuple[str, ...], yes: bool) -> None:
    """Erase a participant from the store for good.

    Every version of their submissions is removed from the file, and later syncs leave the id
    out. This cannot be undone. Servers, tablets, files and backups are not touched.
    """
    from crossprom.study.folder import open_study
    from crossprom.workflows import erase as workflow

    def confirm(submissions: int) -> bool:
        found = f"The store has {counted(submissions, 'submission')} of {participant}."
        if not submissions:
            found += " Check the id's spelling and capitals."
        return yes or click.confirm(f"{found} Erase, and keep this id out for good?", err=True)

    erased = workflow.erase(open_study(study), participant, sites, confirm)
    if erased is None:
        raise click.Abort
    if submissions := erased.records + erased.unreadable:
        say(f"Erased {counted(submissions, 'submission')}. Later syncs leave this id out.")
    else:
        say("No submission has this id, so check its spelling. Later syncs leave it out.")
    if erased.recipients:
        say(f"Their responses have been sent to {', '.join(erased.recipients)}, who must be told.")
    say("Servers, tablets, synced files, earlier exports and backups keep their own copies.")


def _say_json(value: object) -> None:
    say(json.dumps(value, indent=2))


def show_sync(result: "SyncResult") -> None:
    from crossprom.store.writer import Change

    rows = (
        [
            ", ".join(outcome.sites),
            outcome.route,
            *(f"{outcome.changes[change]:,}" for change in Change),
            "see below" if outcome.problems else "ok",
        ]
        for outcome in result.outcomes
    )
    show_table(["site", "from", *Change, "result"], rows)
    review = result.review
    problems = [p for outcome in result.outcomes for p in (*outcome.remarks, *outcome.problems)]
    warn(dict.fromkeys([*problems, *review.problems, *review.examples]))
    notes = {
        "kept but set aside": review.newly_set_aside,
        "still set aside from earlier": review.still_set_aside,
        "with a device score that differs from the recomputed one": review.differing,
    }
    for note, count in notes.items():
        if count:
            tell(f"{counted(count, 'submission')} {note}. See `crossprom status`.")
    if review.released:
        say(f"{counted(review.released, 'submission')} no longer set aside.")

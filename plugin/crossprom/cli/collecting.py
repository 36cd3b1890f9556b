"""Commands that fill the store and look after it."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING

import click

from crossprom.cli.common import counted, say, show_table, study_option, tell, terminal_prompt, warn

if TYPE_CHECKING:
    from crossprom.store.intake import MassDeletion
    from crossprom.workflows.sync import SyncResult

_site_option = click.option(
    "--site", "sites", multiple=True, metavar="SITE", help="Only this site; may be repeated."
)


@click.command()
@study_option
@_site_option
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

"""The command that takes responses out of the store."""

import sys
from collections.abc import Sequence
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from crossprom.cli.options import (
    DAY,
    PATH,
    site_option,
    study_option,
)
from crossprom.cli.terminal import say, show_table, tell, terminal_prompt, warn
from crossprom_scoring.phrasing import counted

if TYPE_CHECKING:
    from crossprom.exports.request import Request
    from crossprom.store.ledger import Export
    from crossprom.workflows.export import Exported

_EXAMPLES = 5


@click.command()
@study_option
@click.option("-o", "--output", metavar="OUT", type=PATH, help="The file.")
@click.option(
    "--format",
    metavar="NAME",
    help="csv, xlsx, parquet, spss or stata, which OUT's ending also says; fhir or odm; "
    "lroi, nhs-proms or a profile of your own.",
)
@click.option("--to", metavar="CC", help="Convert to this country, not the reference country.")
@click.option("--wide", is_flag=True, help="Visits side by side, with change from baseline.")
@click.option("--join", multiple=True, metavar="COLUMN", help="Add from the participant table.")
@site_option
@click.option("--visit", multiple=True, metavar="VISIT", help="Only this visit; likewise.")
@click.option("--instrument", "-i", multiple=True, metavar="ID", help="Only this instrument.")
@click.option("--since", type=DAY, metavar="YYYY-MM-DD", help="Only from this day on.")
@click.option("--until", type=DAY, metavar="YYYY-MM-DD", help="Only up to and on this day.")
@click.option(
    "--duplicates",
    type=click.Choice(["keep", "earliest", "latest", "neither"], case_sensitive=False),
    help="Which of two responses for one visit goes. By default all do if there is room, "
    "and otherwise the latest.",
)
@click.option("--recipient", metavar="NAME", help="Enter the export in this recipient's ledger.")
@click.option("--changes", is_flag=True, help="Only what is new, changed or withdrawn for them.")
@click.option("--pseudonyms", is_flag=True, help="Replace ids, by CROSSPROM_PSEUDONYM_KEY.")
@click.option(
    "--dates",
    type=click.Choice(["day", "month", "year"], case_sensitive=False),
    default="day",
    help="Give dates no more exactly than this.",
)
@click.option("--push", metavar="SERVER", help="Send to a registry's REDCap, not to a file.")
@click.option("--dry-run", is_flag=True, help="Check and count, but write and send nothing.")
@click.option("--allow-practice", is_flag=True, help="Let practice data go to a recipient.")
@click.option(
    "--history",
    is_flag=True,
    help="List past exports instead. With -o, write every response that was sent to that file.",
)
def export(
    study: Path,
    sites: tuple[str, ...],
    visit: tuple[str, ...],
    instrument: tuple[str, ...],
    since: datetime | None,
    until: datetime | None,
    history: bool,
    **options: Any,
) -> None:
    """Write responses and scores for analysis or for a registry.

    A manifest comes with every file. Rows that the target would refuse are listed with the reason,
    and make the exit status 1; the rest go all the same.
    """
    from crossprom.exports.request import Request
    from crossprom.responses.model import Selection
    from crossprom.study.folder import open_study
    from crossprom.workflows import export as workflow
    from crossprom.workflows.export_history import export_history

    folder = open_study(study)
    if history:
        _show_history(export_history(folder, options["recipient"], options["output"]))
        return
    span = (day.date() if day else None for day in (since, until))
    request = Request(selection=Selection(sites, visit, instrument, *span), **options)
    result = workflow.export(folder, request, terminal_prompt())
    show_export(request, result)
    if folder.settings.practice:
        tell("This is practice data, and not for analysis or for a registry.")
    if not result.went_well:
        sys.exit(1)


def show_export(request: "Request", result: "Exported") -> None:
    what = counted(result.responses, "response")
    if result.rows != result.responses:
        what += f" in {counted(result.rows, 'row')}"
    if request.dry_run:
        say(f"Would export {what}. Nothing was written or sent.")
    elif request.push:
        say(f"Sent {what} to {request.push}.")
    elif result.files:
        first, *others = result.files
        if first == request.output:
            say(f"Wrote {what} to {first}, with {' and '.join(each.name for each in others)}.")
        else:
            say(f"There are no rows to send. Wrote {' and '.join(map(str, result.files))}.")
    elif result.recipient:
        say("There is nothing to send, so no file was written.")
    if result.recipient:
        counts = ", ".join(f"{count:,} {kind}" for kind, count in result.changes.items())
        say(f"For {result.recipient}: {counts}.")
    if result.withdrawn_list:
        say(f"The withdrawn responses are listed in {result.withdrawn_list}.")
    _show_left_out(result, everything=request.dry_run)
    warn(result.warnings[: None if request.dry_run else 2 * _EXAMPLES])
    if not request.dry_run and (more := len(result.warnings) - 2 * _EXAMPLES) > 0:
        tell(f"And {counted(more, 'more warning')}, which --dry-run shows.")
    for fact in result.unconfirmed:
        tell(f"Unconfirmed: {fact}")


def _show_left_out(result: "Exported", *, everything: bool) -> None:
    if result.left_out:
        gravest = sorted(result.left_out, key=lambda each: not each.is_refusal)
        warn(each.problem() for each in gravest[: None if everything else _EXAMPLES])
        count = counted(len({each.key for each in gravest}), "response")
        listed = f" All are listed in {result.left_out_list}." if result.left_out_list else ""
        tell(f"{count} left out.{listed}")


def _show_history(past: Sequence["Export"]) -> None:
    if not past:
        say("The ledger is empty. It holds exports to a registry or a --recipient.")
        return
    rows = []
    for each in past:
        manifest, counts = each.manifest, each.manifest["counts"]
        file: dict[str, str] = next(iter(manifest.get("files", ())), {})
        went = file.get("name") or f"server {manifest.get('server')}"
        went += "" if manifest.get("whole", True) else " (stopped)"
        numbers = (f"{counts.get(name, 0):,}" for name in ("responses", "withdrawn"))
        rows.append([each.id, each.at, each.recipient, *numbers, went, file.get("sha256", "")[:16]])
    show_table(["export", "at", "recipient", "sent", "withdrawn", "to", "sha256"], rows)

"""The words on the forms: wording export, import and list."""

from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from crossprom.cli.options import (
    PATH,
    study_option,
)
from crossprom.cli.terminal import say, show_table, tell, warn
from crossprom.clock import today
from crossprom_scoring.phrasing import counted

if TYPE_CHECKING:
    from crossprom.study.wording import Approved
    from crossprom.study.wording_match import Matched


@click.group()
def wording() -> None:
    """Put the licensed wording into the forms."""


@wording.command("export")
@click.argument("instrument", metavar="ID")
@click.option("--locale", required=True, metavar="L", help="The language to be filled in.")
@click.option(
    "-o", "--output", required=True, type=PATH, metavar="FILE", help="An .xlsx, .csv or .po file."
)
@click.option(
    "--source", metavar="L", help="The approved language to translate from.  [default: en]"
)
@click.option(
    "--per-item", is_flag=True, help="Add rows for each item's own choices and instructions."
)
@study_option
def export(
    instrument: str, locale: str, output: Path, source: str | None, per_item: bool, study: Path
) -> None:
    """Write a sheet with a row for each string. In a study it holds the approved wording."""
    from crossprom.study.folder import SETTINGS_FILE, open_study
    from crossprom.workflows.wording.exchange import export_sheet

    folder = open_study(study) if study != Path() or Path(SETTINGS_FILE).exists() else None
    done = export_sheet(folder, instrument, locale, output, source_locale=source, per_item=per_item)
    holding = f"holding {done.version}" if done.version else "with the column `text` to fill in"
    say(f"Wrote {output}: {counted(done.strings, 'string')}, {holding}.")
    if not done.source:
        tell("Its source column shows practice topics. Take the questions from the licensed text.")


@wording.command("import")
@click.argument("arguments", nargs=-1, required=True, metavar="[ID] FILE")
@click.option("--locale", metavar="L", help="The language, if the file does not name just one.")
@click.option("--approved-by", default="", metavar="WHO", help="Who approved this wording.")
@click.option(
    "--licence", default="", metavar="REF", help="The licence's or permission's reference."
)
@click.option(
    "--copyright", "line", default="", metavar="LINE", help="The line to print on the forms."
)
@click.option(
    "--map", "column_map", type=PATH, metavar="MAP.yaml", help="Which field is which item."
)
@click.option(
    "--choices-by",
    type=click.Choice(["code", "position"]),
    help="How to match choices whose codes or order differ.",
)
@click.option(
    "--dictionary",
    type=PATH,
    metavar="FILE",
    help="The data dictionary of a REDCap language file.",
)
@click.option(
    "--draft",
    type=PATH,
    metavar="SHEET",
    help="Only write what matched to a sheet, to complete by hand.",
)
@click.option("--dry-run", is_flag=True, help="Only show what would be imported.")
@study_option
def import_(
    arguments: tuple[str, ...],
    locale: str | None,
    approved_by: str,
    licence: str,
    line: str,
    column_map: Path | None,
    choices_by: Literal["code", "position"] | None,
    dictionary: Path | None,
    draft: Path | None,
    dry_run: bool,
    study: Path,
) -> None:
    """Take approved wording into the study.

    FILE is a wording sheet, an XLSForm, or from REDCap a data dictionary, an instrument ZIP or a
    language file. ID is needed if neither FILE nor the study settles the instrument.
    """
    from crossprom.study.folder import open_study
    from crossprom.wording.versions import Approval
    from crossprom.workflows.wording.exchange import import_wording, read_incoming, write_draft
    from crossprom.workflows.wording.reading import Matching

    *named, file = arguments
    if len(named) > 1:
        raise click.UsageError("Import one file at a time, and put a name with spaces in quotes.")
    if not (dry_run or draft or (approved_by.strip() and licence.strip())):
        raise click.UsageError("Give --approved-by and --licence, or look first with --dry-run.")
    folder, matching = open_study(study), Matching(column_map, choices_by, dictionary)
    incoming = read_incoming(folder, Path(file), next(iter(named), None), locale, matching, line)
    _show_matches(incoming.matched)
    if draft:
        warn(incoming.matched.unsettled)
        if not dry_run:
            write_draft(folder, incoming, draft)
            say(f"Wrote {draft}. Check and complete it, then import that.")
        return
    approval = Approval(by=approved_by.strip(), date=today(), licence=licence.strip())
    approved, remarks = import_wording(folder, incoming, approval, dry_run=dry_run)
    _show_outcome(approved, dry_run)
    warn(remarks)


@wording.command("list")
@study_option
def list_(study: Path) -> None:
    """Show every version of the study's wording, and who approved it."""
    from crossprom.study.folder import open_study
    from crossprom.study.wording import all_versions

    folder = open_study(study)
    rows = [
        (name, version.id, approval.date, approval.by, approval.licence, version.draft.copyright)
        for name in folder.instruments
        for version in all_versions(folder, name)
        for approval in version.approvals
    ]
    if rows:
        show_table(
            ["instrument", "version", "recorded", "approved by", "licence", "copyright"], rows
        )
    else:
        say("The study has no approved wording yet.")


def _show_matches(matched: "Matched") -> None:
    rows: list[tuple[str, ...]] = []
    shown = None
    for match in matched.matches:
        choices = "\n".join(
            f"{ours}: {label}" if theirs == str(ours) else f"{theirs} → {ours}: {label}"
            for theirs, ours, label in match.choices
        )
        rows.append(
            (match.field, match.key, match.text, "as above" if choices == shown else choices)
        )
        shown = choices or None
    if rows:
        show_table(["field", "becomes", "text", "choices"], rows)
        say()
    warn(matched.remarks)


def _show_outcome(approved: "Approved", dry_run: bool) -> None:
    version, previous = approved.version, approved.previous
    about = f"{version.instrument} in {version.draft.locale}"
    if previous and previous.id == version.id:
        say(f"The wording of {about} is unchanged, and stays {version.id}.")
    else:
        if previous:
            before, after = (
                {**v.draft.texts, "copyright": v.draft.copyright} for v in (previous, version)
            )
            keys = [key for key in {**after, **before} if before.get(key) != after.get(key)]
            show_table(
                ["key", previous.id, version.id], [(k, before.get(k), after.get(k)) for k in keys]
            )
            say()
        say(f"The wording of {about} {'would become' if dry_run else 'is now'} {version.id}.")
    if dry_run:
        say("Nothing was written.")
    elif approved.files:
        say(f"Wrote {' and '.join(map(str, approved.files))}. Build or deploy to update the forms.")

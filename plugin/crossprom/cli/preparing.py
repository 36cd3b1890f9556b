"""From an empty folder to forms: init, check and build."""

from collections import Counter
from itertools import groupby
from pathlib import Path

import click

from crossprom.cli.options import (
    PATH,
    site_option,
    study_option,
)
from crossprom.cli.terminal import say, show_table, tell, warn
from crossprom_scoring.phrasing import all_of, counted

_PRACTICE = "These are practice forms: their prompts are not the licensed questions."
_POOLING = {
    "reference": "already on this metric",
    "invariant": "pools as it is",
    "converted": "pools after conversion by a table",
    "approximate": "pools after conversion, though the table does not fit the score exactly",
    "not_poolable": "the evidence says that the countries' scores cannot be compared",
    "no_evidence": "left out of pooled columns until it is tested, as with crossprom dif",
}


@click.command()
@click.argument("folder", required=False, type=PATH)
@click.option(
    "-i",
    "--instrument",
    "instruments",
    multiple=True,
    default=["koos"],
    metavar="ID",
    help="An instrument to ask; may be repeated.  [default: koos]",
)
@study_option
def init(folder: Path | None, instruments: tuple[str, ...], study: Path) -> None:
    """Start a study, in FOLDER or the current folder."""
    from crossprom.workflows.start import settings_for, start_study

    if folder and study != Path():
        raise click.UsageError("Name the folder once: as FOLDER or with --study.")
    folder = folder or study
    started = start_study(folder, settings_for(folder, instruments))
    say(f"Wrote {started.document.path}.")
    say("Put your own visits and sites in it, then run crossprom check in its folder.")


@click.command()
@study_option
def check(study: Path) -> None:
    """Find mistakes in the study, and show which scores will pool."""
    from crossprom.study.folder import open_study
    from crossprom.workflows.check import check_study

    folder = open_study(study)
    checked, settings = check_study(folder), folder.settings
    if checked.outlook:
        rows = [
            (each.site, each.locale, each.instrument, status, ", ".join(scores))
            for each in checked.outlook
            for status, scores in each.scores.items()
        ]
        title = f"Pooling on the metric of {settings.reference_country}"
        show_table(["site", "language", "instrument", "pooling", "scores"], rows, title)
        say()
        for status, meaning in _POOLING.items():
            if any(status in each.scores for each in checked.outlook):
                say(f"{status}: {meaning}")
        say()
    warn(checked.remarks)
    sizes = (
        counted(len(settings.instruments), "instrument"),
        counted(len(settings.visits), "visit"),
        counted(len(settings.sites), "site"),
    )
    kind = "practice study" if settings.practice else "study"
    say(f"The {kind} is in order: {', '.join(sizes)}.")


@click.command()
@click.argument("instrument", required=False, metavar="[ID]")
@click.option(
    "--locale", "locales", multiple=True, metavar="L", help="With ID: a language; may be repeated."
)
@click.option(
    "--wording",
    "files",
    multiple=True,
    type=PATH,
    metavar="FILE",
    help="With ID: one language's wording; may be repeated.",
)
@click.option("--rule", metavar="NAME", help="With ID: a scoring rule other than the default.")
@site_option
@click.option(
    "-o",
    "--output",
    type=PATH,
    metavar="DIR",
    help="Where to write.  [default: build]",
)
@study_option
def build(
    instrument: str | None,
    locales: tuple[str, ...],
    files: tuple[Path, ...],
    rule: str | None,
    sites: tuple[str, ...],
    output: Path | None,
    study: Path,
) -> None:
    """Write the study's forms for ODK, REDCap and paper.

    With ID, a built-in instrument or the path of an instrument.yaml, write stand-alone forms
    for that instrument instead.
    """
    from crossprom.study.folder import open_study
    from crossprom.workflows.build import BUILD_FOLDER, build_instrument, build_study, is_site

    if instrument is None:
        if locales or files or rule:
            raise click.UsageError(
                "--locale, --wording and --rule are for one instrument's forms, as in crossprom "
                "build koos --locale da. A study takes them from study.yaml and its own wording."
            )
        built = build_study(open_study(study), sites, output)
    elif sites:
        raise click.UsageError("--site is for a study's forms. Leave out ID.")
    elif is_site(study, instrument):
        raise click.UsageError(f"For one site's forms, write --site {instrument}.")
    else:
        folder = output or Path(BUILD_FOLDER)
        built = build_instrument(instrument, locales, folder, rule=rule, wording=files)
    built.write()
    for folder, paths in groupby(built.files, lambda path: path.parent.parent):
        platforms = Counter(path.parent.name for path in paths)
        say(f"Wrote {counted(platforms.total(), 'file')} to {folder}: {all_of(list(platforms))}.")
    warn(built.remarks)
    if instrument is None:  # stand-alone forms may share a folder
        warn(built.leftovers())
    if built.practice:
        tell(_PRACTICE)

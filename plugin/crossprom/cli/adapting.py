"""The adapt commands: making a new language version of an instrument."""

import textwrap
from datetime import datetime
from pathlib import Path
from typing import TYPE_CHECKING, Literal

import click

from crossprom.cli.options import DAY, PATH, delimiter_option, encoding_option, study_option
from crossprom.cli.root import InOrder
from crossprom.cli.terminal import say, show_table, text_width, warn

if TYPE_CHECKING:
    from crossprom.adaptation.state import Adaptation
    from crossprom.study.folder import StudyFolder


_name_option = click.option(
    "--adaptation", "name", metavar="NAME", help="Which one, if the study has several."
)
_reason_option = click.option("--reason", required=True, help="Why. The dossier shows it.")


@click.group(cls=InOrder)
def adapt() -> None:
    """Make a new language version, stage by stage.

    Begin with start. From then on, status says what to type next.
    """


@adapt.command()
@click.argument("instrument", metavar="ID")
@click.option("--from", "source", required=True, metavar="LOCALE", help="Such as en-GB.")
@click.option("--to", "target", required=True, metavar="LOCALE", help="Such as fa-IR.")
@click.option("--culture", default="", help="The target's, if it is not its country's main one.")
@click.option(
    "--protocol",
    type=click.Choice(["beaton", "ispor", "dual-panel"], case_sensitive=False),
    default="beaton",
    show_default=True,
)
@study_option
def start(
    instrument: str, source: str, target: str, culture: str, protocol: str, study: Path
) -> None:
    """Say what the new version needs, and begin."""
    from crossprom.adaptation.quality import published_versions
    from crossprom.adaptation.scenario import scenario_for
    from crossprom.study.folder import open_study
    from crossprom.workflows.adapt import start as workflow

    folder = open_study(study)
    original, wanted = workflow.populations(folder, source, target, culture)
    scenario = scenario_for(original, wanted)
    if not scenario.cultural_adaptation:
        _paragraph(f"{scenario} Use the original, or name the group with --culture.")
        return
    adaptation = workflow.start(folder, instrument, original, wanted, protocol)
    _show_heading(adaptation)
    for version in published_versions():
        is_ours = adaptation.instrument.id in version.instruments
        if is_ours and version.target.language == wanted.language:
            _paragraph(f"A version for {version.target} is published: {version.citation}")
    _show_next(folder, adaptation)


@adapt.command()
@_name_option
@study_option
def status(name: str | None, study: Path) -> None:
    """Show what is done, and what to type next."""
    from crossprom.adaptation import overview
    from crossprom.study.folder import open_study
    from crossprom.workflows.adapt.steps import open_adaptation, open_adaptations

    folder = open_study(study)
    adaptations = [open_adaptation(folder, name)] if name else open_adaptations(folder)
    for number, adaptation in enumerate(adaptations):
        if number:
            say("\n")
        _show_heading(adaptation)
        for table in overview.tables(adaptation):
            say()
            show_table(table.columns, table.rows, table.title)
        _show_next(folder, adaptation)


@adapt.command()
@_name_option
@study_option
def send(name: str | None, study: Path) -> None:
    """Write the next stage's sheets, for you to pass on."""
    from crossprom.workflows.adapt import steps as workflow

    folder, adaptation = _open(study, name)
    written = workflow.send(folder, adaptation)
    say("\n".join(f"Wrote {path}" for path in written) or "There is no new sheet to hand out.")
    _show_next(folder, adaptation)


@adapt.command()
@click.argument("files", nargs=-1, required=True, type=PATH)
@click.option("--from", "sender", metavar="CODE", help="Who filled it in, if not its addressee.")
@encoding_option
@delimiter_option
@click.option("--sheet", metavar="NAME", help="The workbook's tab, if several could be meant.")
@study_option
def receive(
    files: tuple[Path, ...], sender: str | None, study: Path, **reading: str | None
) -> None:
    """Take back filled-in sheets, or the pre-test's answers."""
    from crossprom.files.tables import ReadOptions
    from crossprom.study.folder import open_study
    from crossprom.workflows.adapt import receive as workflow

    folder = open_study(study)
    taken = workflow.receive(folder, files, ReadOptions(**reading), sender)
    for line in taken.reports:
        say(line)
    warn(taken.remarks)
    taken.problems.raise_any()
    for adaptation in taken.adaptations.values():
        _show_next(folder, adaptation)


@adapt.command()
@click.argument("requirement")
@_reason_option
@_name_option
@study_option
def depart(requirement: str, reason: str, name: str | None, study: Path) -> None:
    """Go on although a requirement is not met, and say why."""
    from crossprom.workflows.adapt import steps as workflow

    folder, adaptation = _open(study, name)
    workflow.depart(adaptation, requirement, reason)
    say(f"Recorded the departure from {requirement}.")
    _show_next(folder, adaptation)


@adapt.command()
@click.argument("stage")
@_reason_option
@_name_option
@study_option
def repeat(stage: str, reason: str, name: str | None, study: Path) -> None:
    """Do a stage again, and those after it."""
    from crossprom.workflows.adapt import steps as workflow

    folder, adaptation = _open(study, name)
    workflow.repeat(adaptation, stage, reason)
    say("A new round begins. The earlier one stays in the record.")
    _show_next(folder, adaptation)


@adapt.command()
@click.option("-o", "--output", type=PATH, metavar="FILE.html")
@_name_option
@study_option
def report(output: Path | None, name: str | None, study: Path) -> None:
    """Write the dossier for the instrument's owner."""
    from crossprom.workflows.adapt import steps as workflow

    _, adaptation = _open(study, name)
    say(f"Wrote {workflow.report(adaptation, output)}")


@adapt.command()
@click.argument("outcome", type=click.Choice(["approved", "clarify", "refused"]))
@click.option("--by", required=True, help="Who decided, on the owner's side.")
@click.option("--licence", default="", help="The licence's reference; needed for an approval.")
@click.option("--copyright", default="", help="The line for the form; by default the original's.")
@click.option("--note", default="", help="What the owner said.")
@click.option("--date", "on", type=DAY, help="By default, today.")
@_name_option
@study_option
def decide(
    outcome: Literal["approved", "clarify", "refused"],
    on: datetime | None,
    name: str | None,
    study: Path,
    **details: str,
) -> None:
    """Record the owner's decision. Approved wording goes into the study's forms."""
    from crossprom.workflows.adapt import steps as workflow

    folder, adaptation = _open(study, name)
    warn(workflow.decide(folder, adaptation, outcome, details, on.date() if on else None))
    version = adaptation.decision.wording_version if adaptation.decision else ""
    say(f"The wording is approved as {version}." if version else "Recorded the decision.")
    _show_next(folder, adaptation)


def _open(study: Path, name: str | None) -> tuple["StudyFolder", "Adaptation"]:
    from crossprom.study.folder import open_study
    from crossprom.workflows.adapt.steps import open_adaptation

    folder = open_study(study)
    return folder, open_adaptation(folder, name)


def _show_heading(adaptation: "Adaptation") -> None:
    begun = adaptation.start
    title = (
        f"{adaptation.name}: {adaptation.instrument.label} from {begun.source} to {begun.target}"
    )
    say(click.style(title, bold=True))
    _paragraph(f"{adaptation.scenario} Protocol: {begun.protocol.title}.")
    if begun.practice:
        _paragraph("This is a rehearsal: the original is practice wording.")


def _show_next(folder: "StudyFolder", adaptation: "Adaptation") -> None:
    from crossprom.adaptation.guidance import Guide
    from crossprom.workflows.adapt.steps import adaptation_names

    say(click.style("\nNext", bold=True))
    for step in Guide(adaptation, folder, len(adaptation_names(folder)) > 1).steps():
        _paragraph(step.text)
        for command in step.commands:
            say(f"  {command}")


def _paragraph(text: str) -> None:
    width = text_width()
    say(textwrap.fill(text, width, break_long_words=False, break_on_hyphens=False))

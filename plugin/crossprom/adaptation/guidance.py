"""What comes next, as sentences and the exact commands to type."""

import os
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from crossprom.adaptation import pretest_form
from crossprom.adaptation.audit import Check, Verdict, audit
from crossprom.adaptation.protocol import Kind, Sample, Stage, Stated
from crossprom.adaptation.state import ANSWERS, APPLICATION, NOTES, TEAM, Adaptation, Round
from crossprom.study.folder import StudyFolder

DOSSIER = "dossier.html"


@dataclass(frozen=True)
class Position:
    """The first stage that is not finished, or else the last, and what holds it up."""

    stage: Stage
    unmet: Sequence[Check]
    unsent: Sequence[str]
    """Sheets that can go out once nothing is unmet."""
    awaited: Sequence[str]

    @property
    def is_complete(self) -> bool:
        return not (self.unmet or self.unsent or self.awaited)


def position(adaptation: Adaptation) -> Position:
    unmet = [check for check in audit(adaptation) if check.verdict is Verdict.UNMET]
    for stage in adaptation.stages:
        found = adaptation.live.get(stage.id)
        awaited = adaptation.awaited(stage)
        unsent = [name for name in awaited if not (found and name in found.codes)]
        here = Position(stage, [check for check in unmet if check.stage is stage], unsent, awaited)
        if not (found and here.is_complete):
            break
    return here


@dataclass(frozen=True)
class Step:
    text: str
    commands: Sequence[str] = ()


@dataclass(frozen=True)
class Guide:
    adaptation: Adaptation
    study: StudyFolder
    needs_name: bool
    """Whether the study has other adaptations."""

    def command(self, *words: str | Path, named: bool = True) -> str:
        name = ["--adaptation", self.adaptation.name] if named and self.needs_name else []
        return self._line("adapt", *words, *name, *self._study_option())

    def steps(self) -> list[Step]:
        adaptation, here = self.adaptation, position(self.adaptation)
        if adaptation.approved:
            locale = adaptation.start.target.locale
            is_used = any(locale in site.locales for site in self.study.settings.sites.values())
            first = (
                "Build" if is_used else f"Add {locale} to a site's locales in study.yaml, and build"
            )
            text = f"{first} the forms with the approved wording:"
            return [Step(text, [self._line("build", *self._study_option())])]
        if here.unmet:
            return list(self._remedies(here))
        if here.unsent or here.stage.id not in adaptation.live:
            return [Step(f"Hand out the sheets for {here.stage.heading}:", [self.command("send")])]
        if here.awaited:
            return list(self._returns(adaptation.live[here.stage.id], here.awaited))
        return list(self._ending())

    def _returns(self, found: Round, sheets: Sequence[str]) -> Iterator[Step]:
        names = {person.code: f" ({person.name})" for person in self.adaptation.team}
        if any(not self.adaptation.sheet_path(found, sheet).exists() for sheet in sheets):
            yield Step(
                "A sheet is no longer in its folder. To get it again:", [self.command("send")]
            )
        for sheet in sheets:
            if sheet == ANSWERS:
                yield from self._pretest(found)
            elif found.stage.kind in (Kind.FORWARD, Kind.BACK):
                text = (
                    f"Send this file, and nothing else, to {sheet}{names[sheet]}. When it is back:"
                )
                yield Step(text, [self._receive(found, sheet)])
            else:
                yield Step("Fill in this sheet, then hand it in:", [self._receive(found, sheet)])

    def _pretest(self, found: Round) -> Iterator[Step]:
        folder = pretest_form.folder_of(self.adaptation, found)
        build, deploy, sync = (
            self._line(c, "--study", folder) for c in ("build", "deploy", "sync")
        )
        yield Step(
            "Build the pre-test's form, and deploy it if you have a server:", [build, deploy]
        )
        inbox = _typed(folder / pretest_form.INBOX)
        text = f"Fetch the answers from the server, or from exports and Collect folders in {inbox}:"
        yield Step(text, [sync, self.command("receive", folder, named=False)])
        yield Step(
            "Or type answers given on paper into this sheet:", [self._receive(found, ANSWERS)]
        )

    def _remedies(self, here: Position) -> Iterator[Step]:
        live = self.adaptation.live
        for check in here.unmet:
            requirement = check.requirement
            text = f"Not met: {requirement.text}. {check.finding}"
            if requirement.is_about_the_team:
                fix = self._receive(live[self.adaptation.stages[0].id], TEAM)
                yield Step(f"{text} Correct the team sheet and hand it in again:", [fix])
            elif isinstance(requirement, Sample):
                yield Step(text)
                yield from self._pretest(live[here.stage.id])
            else:
                notes = NOTES if here.stage.kind is Kind.PRETEST else APPLICATION
                sheet = notes if isinstance(requirement, Stated) else here.stage.version
                fix = self._receive(live[here.stage.id], sheet)
                yield Step(f"{text} Correct the sheet and hand it in again:", [fix])
        departures = [
            self.command("depart", check.requirement.id, "--reason", "YOUR REASON")
            for check in here.unmet
        ]
        yield Step("Or go on without, and say why. The dossier shows it:", departures)

    def _ending(self) -> Iterator[Step]:
        if decision := self.adaptation.decision:
            answer = "asks for clarification" if decision.outcome == "clarify" else "has refused"
            stages = ", ".join(stage.id for stage in self.adaptation.stages[1:])
            text = f"The owner {answer}. To change the wording, repeat one of {stages}:"
            yield Step(text, [self.command("repeat", "STAGE", "--reason", "YOUR REASON")])
        yield Step("Write the dossier, and send it to the owner:", [self.command("report")])
        approval = ("--by", "WHO DECIDED", "--licence", "ITS REFERENCE", "--copyright", "ITS LINE")
        text = "Record the answer (approved, clarify or refused):"
        yield Step(text, [self.command("decide", "approved", *approval)])

    def _receive(self, found: Round, sheet: str) -> str:
        return self.command("receive", self.adaptation.sheet_path(found, sheet), named=False)

    def _study_option(self) -> list[str | Path]:
        return [] if self.study.root == Path() else ["--study", self.study.root]

    @staticmethod
    def _line(*words: str | Path) -> str:
        return " ".join(["crossprom", *map(_typed, words)])


def _typed(word: str | Path) -> str:
    """Double quotes work in cmd, PowerShell and Unix shells alike."""
    text = os.fspath(word)
    return f'"{text}"' if any(sign in text for sign in " &()';,") else text

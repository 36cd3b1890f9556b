"""Where an adaptation stands, worked out by replaying its record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from pathlib import Path

from crossprom.adaptation.comprehension import ItemResult, analyse
from crossprom.adaptation.protocol import Kind, Stage
from crossprom.adaptation.record import (
    Answer,
    Content,
    Decision,
    Departure,
    Entry,
    Person,
    Received,
    Repeat,
    Sent,
    Start,
)
from crossprom.adaptation.scenario import scenario_for
from crossprom_scoring.instrument import Instrument

TEAM, PROMPTS, ANSWERS, NOTES, APPLICATION = "team", "prompts", "answers", "notes", "application"
_SHEETS = {
    Kind.TEAM: [TEAM],
    Kind.PROMPTS: [PROMPTS],
    Kind.PRETEST: [ANSWERS, NOTES],
    Kind.SUBMISSION: [APPLICATION],
}
# These do not depend on the wording, so they outlast the repeat of an earlier stage.
_STANDING = (Kind.TEAM, Kind.PROMPTS)


@dataclass(eq=False)
class Round:
    """One pass through one stage."""

    stage: Stage
    number: int
    sent_on: date
    base: Mapping[str, str]
    """The newest version in the target language when the sheets went out, if there was one."""
    earlier: Mapping[str, "Round"]
    """The rounds that this one builds on, by stage."""
    previous: "Round | None"
    context: Mapping[str, Mapping[str, str]]
    codes: dict[str, str] = field(default_factory=dict)
    returns: dict[str, Received] = field(default_factory=dict)
    _synced: Mapping[str, Mapping[str, Answer]] = field(default_factory=dict)
    _handed_in: dict[str, Mapping[str, Answer]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.stage.id if self.number == 1 else f"{self.stage.id}-{self.number}"

    @property
    def answers(self) -> dict[str, Mapping[str, Answer]]:
        """The pre-test's answers. A file overrules the store, and an empty row withdraws."""
        merged = {**self._synced, **self._handed_in}
        return {participant: given for participant, given in merged.items() if given}

    @property
    def review(self) -> Content | None:
        """The version and log that came back, if this is a review."""
        returned = self.returns.get(self.stage.version) if self.stage.kind is Kind.REVIEW else None
        return returned.content if returned else None

    def content(self, sheet: str) -> Content:
        """What last came back on a sheet, in this round or an earlier one."""
        if sheet in self.returns:
            return self.returns[sheet].content
        return self.previous.content(sheet) if self.previous else Content()

    def shown(self, kind: Kind) -> "Round | None":
        """The round of this kind that a review has before it."""
        rounds = (self.earlier[stage] for stage in self.stage.shows if stage in self.earlier)
        return next((found for found in rounds if found.stage.kind is kind), None)

    def take(self, entry: Received) -> None:
        self.returns[entry.sheet] = entry
        if entry.file is None:
            self._synced = entry.content.answers
        else:
            self._handed_in.update(entry.content.answers)


class Adaptation:
    def __init__(
        self, folder: Path, start: Start, instrument: Instrument, entries: Sequence[Entry]
    ) -> None:
        self.folder = folder
        self.start = start
        self.instrument = instrument
        self.scenario = scenario_for(start.source, start.target)
        self.stages = [
            stage
            for stage in start.protocol.stages
            if self.scenario.translation or not stage.translation
        ]
        self.entries: list[Entry] = []
        self.rounds: list[Round] = []
        self.live: dict[str, Round] = {}
        """Each stage's round, unless a repeat has set it aside."""
        self.departures: dict[str, Departure] = {}
        """Those in force, by requirement."""
        self.decision: Decision | None = None
        for entry in entries:
            self.apply(entry)

    @property
    def name(self) -> str:
        return self.folder.name

    @property
    def approved(self) -> bool:
        return self.decision is not None and self.decision.outcome == "approved"

    @property
    def team(self) -> tuple[Person, ...]:
        found = self.live_round(Kind.TEAM)
        return found.content(TEAM).people if found else ()

    @property
    def texts(self) -> Mapping[str, str]:
        """The newest version in the target language."""
        versions = [found.review.texts for found in self.rounds if found.review]
        if versions:
            return versions[-1]
        return {} if self.scenario.translation else self.start.original

    @property
    def notes(self) -> dict[str, str]:
        """The pre-test's notes and the application, by field."""
        returns = (found.returns.items() for found in self.live.values())
        sheets = (
            entry for pairs in returns for name, entry in pairs if name in (NOTES, APPLICATION)
        )
        return {key: text for entry in sheets for key, text in entry.content.texts.items()}

    @property
    def left_out(self) -> list[str]:
        """The optional sections that the original's wording does not cover."""
        return [
            name
            for name, section in self.instrument.sections.items()
            if any(f"item.{item}" not in self.start.original for item in section.items)
        ]

    @property
    def pretested_items(self) -> list[str]:
        """Only what patients answer themselves is put to them."""
        return [
            item
            for name, section in self.instrument.sections.items()
            if section.completed_by == "patient" and name not in self.left_out
            for item in section.items
        ]

    @property
    def prompts(self) -> Mapping[str, str]:
        """What the pre-test asks, and any of the form's own strings that had to be translated."""
        found = self.live_round(Kind.PROMPTS)
        return found.content(PROMPTS).texts if found else {}

    def results(self, pretest: Round) -> list[ItemResult]:
        return analyse(self.pretested_items, pretest.answers)

    def live_round(self, kind: Kind) -> Round | None:
        return next((found for found in self.live.values() if found.stage.kind is kind), None)

    def rounds_of(self, stage: Stage) -> list[Round]:
        return [found for found in self.rounds if found.stage.id == stage.id]

    def sheet_names(self, stage: Stage) -> list[str]:
        if stage.kind in (Kind.FORWARD, Kind.BACK):
            return [person.code for person in self.team if person.role == stage.role]
        return _SHEETS.get(stage.kind, [stage.version])

    def sheet_path(self, found: Round, sheet: str) -> Path:
        return self.folder / "sheets" / found.name / f"{sheet}.xlsx"

    def awaited(self, stage: Stage) -> list[str]:
        """The sheets that have yet to come back, whether or not they have gone out."""
        returns = self.live[stage.id].returns if stage.id in self.live else {}
        return [name for name in self.sheet_names(stage) if name not in returns]

    def is_back(self, stage: Stage) -> bool:
        return stage.id in self.live and not self.awaited(stage)

    def built_on(self, stage: Stage) -> Stage | None:
        """The first later stage that is under way, and so relies on this one's results."""
        later = self.stages[self.stages.index(stage) + 1 :]
        return next((s for s in later if s.id in self.live and s.kind not in _STANDING), None)

    def apply(self, entry: Entry) -> None:
        self.entries.append(entry)
        match entry:
            case Sent():
                found = self.live.get(entry.stage) or self._begin(entry)
                found.codes.update(entry.sheets)
            case Received():
                self.live[entry.stage].take(entry)
            case Departure():
                self.departures[entry.requirement] = entry
            case Repeat():
                self._reopen(entry.stage)
            case Decision():
                self.decision = entry

    def _stage(self, stage_id: str) -> Stage:
        return {stage.id: stage for stage in self.stages}[stage_id]

    def _begin(self, entry: Sent) -> Round:
        stage = self._stage(entry.stage)
        before = self.rounds_of(stage)
        found = self.live[stage.id] = Round(
            stage=stage,
            number=len(before) + 1,
            sent_on=entry.date,
            base=self.texts,
            earlier=dict(self.live),
            previous=before[-1] if before else None,
            context=entry.context,
        )
        self.rounds.append(found)
        return found

    def _reopen(self, stage_id: str) -> None:
        self.decision = None
        for stage in self.stages[self.stages.index(self._stage(stage_id)) :]:
            if stage.id == stage_id or stage.kind not in _STANDING:
                self.live.pop(stage.id, None)
            # The team carries over to the new round, so its departures do. The others do not.
            for requirement in stage.requires:
                if not requirement.is_about_the_team:
                    self.departures.pop(requirement.id, None)

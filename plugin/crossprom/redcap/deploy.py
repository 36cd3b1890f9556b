"""Deploying the study's form to one project.

Each part is compared with the server before it is touched, and read back afterwards. A second
run therefore changes nothing, and a run that was interrupted is completed by the next.
"""

import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from crossprom.files.output import write_files
from crossprom.problems import CrosspromError, Problem
from crossprom.redcap import by_hand
from crossprom.redcap.api import Project, ProjectInfo
from crossprom.redcap.dictionary import Form
from crossprom.redcap.events import Schedule
from crossprom.redcap.fields import Field, dictionary_csv
from crossprom.redcap.languages import left_to_import
from crossprom.redcap.merge import differences, is_ours, merged
from crossprom.redcap.trial import trial_files
from crossprom.servers.deployment import Deployment
from crossprom_scoring.phrasing import some_of


@dataclass(frozen=True)
class ProjectKit:
    """All that a project is given."""

    form: Form
    other_sites: Collection[str]
    """The study's sites that belong somewhere else."""
    folder: Path
    """For the files that a person may have to upload."""
    backups: Path


@dataclass(frozen=True)
class _Design:
    fields: Sequence[Field]
    schedule: Schedule


def deploy_project(project: Project, kit: ProjectKit, deployment: Deployment) -> None:
    _Deployer(project, kit, deployment).run()


class _Deployer:
    def __init__(self, project: Project, kit: ProjectKit, deployment: Deployment) -> None:
        self._project, self._kit, self._deployment = project, kit, deployment
        self._form = kit.form
        self._info = project.info()
        self._found = _Design(project.dictionary(), Schedule.read(project, self._info))
        self._turns_on_events = len(kit.form.visits) > 1 and not self._info.is_longitudinal

    def run(self) -> None:
        self._check_owner()
        schedule = self._found.schedule
        if self._turns_on_events:
            schedule = schedule.as_longitudinal(self._found.fields[0].form)
        wanted = self._wanted(schedule)
        changes = differences(self._found.fields, wanted.fields)
        self._deployment.warnings.add(*_doubts(self._info, wanted.fields, self._project.where))
        if changes:
            self._deployment.warnings.add(*left_to_import(self._form, self._project.where))
        if not (changes or wanted.schedule.beyond(schedule).described()):
            self._deployment.unchanged(self._project.name, f"The form {self._form.name}")
        elif self._info.in_production:
            self._leave_to_a_person(wanted, schedule, changes)
        else:
            self._back_up()
            wanted = self._apply(schedule)
        files = trial_files(self._form, wanted.fields[0].name, wanted.schedule, self._info)
        self._write("test records and their expected scores", files)

    def _wanted(self, schedule: Schedule) -> _Design:
        form, visits = self._form, self._form.visits
        planned = self._with_their_forms(schedule).with_events(visits)
        ours = replace(form, events=planned.event_names(visits)).fields()
        label = "[visit] [side]" if form.blueprint.needs_side else "[visit]"
        fields = merged(self._found.fields, ours, self._project.where)
        return _Design(fields, planned.with_form(form.name, visits, label))

    def _with_their_forms(self, schedule: Schedule) -> Schedule:
        """Turning on events leaves every form but the first in none."""
        if not schedule.events or not (self._turns_on_events or schedule.is_classic):
            return schedule
        return schedule.with_forms_at_first(dict.fromkeys(f.form for f in self._found.fields))

    def _apply(self, schedule: Schedule) -> _Design:
        project = self._project
        if self._turns_on_events:
            self._change("Turn on events (longitudinal data collection)", project.make_longitudinal)
            schedule = self._reread(schedule)
        schedule = self._extend(schedule, self._with_their_forms(schedule))
        schedule = self._extend(schedule, schedule.with_events(self._form.visits))
        wanted = self._wanted(schedule)  # Only now is it known what REDCap calls the events.
        if changes := differences(self._found.fields, wanted.fields):
            text = _listing("Import the data dictionary", changes)
            self._change(text, lambda: self._import(wanted.fields))
        schedule = self._reread(schedule)
        self._extend(schedule, schedule.including(wanted.schedule))
        self._deployment.warnings.add(*_stale(self._found.fields, wanted.fields, project.where))
        return wanted

    def _import(self, fields: Sequence[Field]) -> None:
        if self._project.dictionary() != self._found.fields:
            cause = "Someone is changing the data dictionary just now, so it was left alone."
            remedy = "Deploy again when they have finished."
            raise CrosspromError(Problem("project-changed", self._project.where, cause, remedy))
        self._project.replace_dictionary(fields)
        self._check_kept(differences(self._project.dictionary(), fields))

    def _extend(self, schedule: Schedule, wanted: Schedule) -> Schedule:
        """Make the project's schedule the wanted one, and give it as it then is."""
        extra = wanted.beyond(schedule)
        if not (changes := extra.described()):
            return schedule
        self._change(_listing("Set up events", changes), lambda: wanted.send(self._project, extra))
        result = self._reread(wanted)
        # A new event's unique name is REDCap's to choose, so it is looked for by its visit.
        expected = replace(wanted, events=schedule.events)
        if extra.events:
            expected = replace(expected, events=result.with_events(self._form.visits).events)
        self._check_kept(expected.beyond(result).described())
        return result

    def _reread(self, in_a_dry_run: Schedule) -> Schedule:
        if self._deployment.dry_run:
            return in_a_dry_run
        return Schedule.read(self._project, self._project.info())

    def _check_kept(self, still_to_do: Sequence[str]) -> None:
        if still_to_do:
            cause = f"REDCap did not keep what was sent. It has yet to {'; '.join(still_to_do)}."
            remedy = f"Look at the project. Its earlier design is under {self._kit.backups}."
            raise CrosspromError(Problem("not-as-sent", self._project.where, cause, remedy))

    def _check_owner(self) -> None:
        """With two tokens swapped, each site would get the other's language and country."""
        sites = {
            site
            for field in self._found.fields
            if field.name == "site" and is_ours(field)
            for site in field.choices or re.findall(r"@DEFAULT='(\w+)'", field.annotation)
        }
        if not sites & set(self._form.sites) and (theirs := sites & set(self._kit.other_sites)):
            raise CrosspromError(
                Problem(
                    "wrong-project",
                    self._project.where,
                    "The token opens the project that holds the form of "
                    f"{some_of(sorted(theirs), 6)}.",
                    "Check the token. If the sites do share this project, give them one server "
                    f"entry in study.yaml, or add `project: {self._info.id}` to each of theirs.",
                )
            )

    def _back_up(self) -> None:
        name = f"{datetime.now(UTC):%Y-%m-%dT%H%M%SZ}"
        folders = (self._kit.backups / (f"{name}-{n}" if n > 1 else name) for n in count(1))
        folder = next(each for each in folders if not each.exists())
        files = {"dictionary.csv": dictionary_csv(self._found.fields)}
        files |= self._found.schedule.files()
        self._change(
            f"Back up the design of project {self._info.id} to {folder}",
            lambda: write_files({folder / name: content for name, content in files.items()}),
        )

    def _leave_to_a_person(self, wanted: _Design, schedule: Schedule, changes: list[str]) -> None:
        to_do = wanted.schedule.beyond(schedule)
        files = by_hand.upload_files(
            self._info, self._found.fields, wanted.fields, to_do, self._turns_on_events
        )
        what = "the merged dictionary and the steps for uploading it"
        self._write(what, files, [*changes, *to_do.described()])
        steps = self._kit.folder / by_hand.STEPS
        again = "Deploy without --dry-run, then follow" if self._deployment.dry_run else "Follow"
        cause = "The project is in production, where REDCap lets only a person change its design."
        problem = Problem("in-production", self._project.where, cause, f"{again} {steps}.")
        self._deployment.problems.add(problem)

    def _write(self, what: str, files: Mapping[str, bytes], details: Sequence[str] = ()) -> None:
        paths = {self._kit.folder / name: content for name, content in files.items()}
        with suppress(OSError):
            if all(path.read_bytes() == content for path, content in paths.items()):
                self._deployment.unchanged(self._project.name, what.capitalize())
                return
        text = _listing(f"Write {what} to {self._kit.folder}", details)
        self._change(text, lambda: write_files(paths))

    def _change(self, text: str, action: Callable[[], object]) -> None:
        self._deployment.change(self._project.name, text, action)


def _listing(heading: str, lines: Sequence[str]) -> str:
    return "\n".join([heading, *(f"  {line}" for line in lines)])


def _doubts(info: ProjectInfo, fields: Sequence[Field], where: str) -> Iterator[Problem]:
    if info.numbers_records:
        yield Problem(
            "numbered-records",
            where,
            f"REDCap numbers this project's records itself, and the record id ({fields[0].name}) "
            "is the participant id. Another project or site may give out the same numbers.",
            "To type the study's own ids, turn off auto-numbering under Project Setup.",
        )
    for code in info.missing_codes:
        if names := [field.name for field in fields if is_ours(field) and _takes(field, code)]:
            cause = f"The missing data code {code} is also an answer to {some_of(names, 6)}."
            remedy = "Use a code that no answer has, such as UNK, before anyone enters data."
            yield Problem("ambiguous-missing-code", where, cause, remedy)


def _takes(field: Field, code: str) -> bool:
    if field.validation == "integer" and code.isdecimal():
        return int(field.minimum) <= int(code) <= int(field.maximum)
    return code in field.choices


def _stale(before: Sequence[Field], after: Sequence[Field], where: str) -> Iterator[Problem]:
    old = {field.name: field.choices_or_calculation for field in before if field.type == "calc"}
    if any(old.get(f.name, f.choices_or_calculation) != f.choices_or_calculation for f in after):
        cause = "A formula changes, and REDCap leaves the scores of existing records as they are."
        remedy = (
            "Run its Data Quality rule H to update them. Exports by crossprom are not affected."
        )
        yield Problem("stale-scores", where, cause, remedy)

"""What a REDCap project would refuse, found before anything is sent."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

from crossprom.exports.registry.binding import Binding
from crossprom.files.spellings import parse_number
from crossprom.problems import Problem
from crossprom.redcap.api import Project
from crossprom.redcap.columns import EVENT, FORM, GROUP, INSTANCE, PLACE
from crossprom.redcap.fields import Field
from crossprom.responses.model import Fault

_OWN = (*PLACE, GROUP)
_FIXED_CHOICES = {"yesno": ("0", "1"), "truefalse": ("0", "1")}
_SHAPES = {
    "integer": r"[+-]?\d+",
    "number": r"[+-]?(\d+\.?\d*|\.\d+)",
    **{f"number_{n}dp": rf"[+-]?\d+\.\d{{{n}}}" for n in range(1, 5)},
    # Whatever order the form shows, an import takes the year first.
    **{f"date_{order}": r"\d{4}-\d\d-\d\d" for order in ("ymd", "dmy", "mdy")},
}
_REMEDY = "Change the profile to fit the registry's project."


def key_columns(binding: Binding) -> list[str]:
    """The record id, which comes first, and those of REDCap's own that the profile has."""
    names = [cell.name for cell in binding.layouts[0].cells]
    return [names[0], *(name for name in PLACE if name in names)]


def keyless(key: Sequence[str], row: Mapping[str, str]) -> Iterator[Fault]:
    if not row.get(key[0]):
        yield Fault("required", f"The record id, {key[0]}, is empty.", "Fill it in at its source.")


@dataclass(frozen=True)
class Design:
    """What is known of the registry's project. A dictionary file says nothing of events."""

    fields: Sequence[Field]
    missing_codes: Sequence[str] = ()
    forms_at: Mapping[str, set[str]] | None = None
    """By event; empty for a project without events."""
    repeating: set[tuple[str, str]] | None = None
    """Event and form. Either may be empty."""

    @classmethod
    def of(cls, project: Project) -> Self:
        info, forms_at = project.info(), dict[str, set[str]]()
        for row in project.design("formEventMapping") if info.is_longitudinal else ():
            forms_at.setdefault(row.get("unique_event_name", ""), set()).add(row.get("form", ""))
        rows = project.design("repeatingFormsEvents") if info.has_repeating else []
        repeating = {(row.get("event_name", ""), row.get("form_name", "")) for row in rows}
        return cls(project.dictionary(), info.missing_codes, forms_at, repeating)

    @cached_property
    def _by_name(self) -> dict[str, Field]:
        """Under the names that an import uses."""
        found: dict[str, Field] = {}
        for each in self.fields:
            if each.type == "checkbox":
                box = Field("", each.form, type="yesno")
                found |= {f"{each.name}___{code.lower()}": box for code in each.choices}
            else:
                found[each.name] = each
            status = Field("", each.form, type="radio", choices_or_calculation="0,|1,|2,")
            found[f"{each.form}_complete"] = status
        return found

    def problems(self, binding: Binding) -> Iterator[Problem]:
        """Those that every row would have."""
        names = [cell.name for cell in binding.layouts[0].cells]

        def problem(name: str, cause: str) -> Problem:
            return binding.found.problem(("columns", name), cause, _REMEDY)

        if self.fields and names[0] != (record_id := self.fields[0].name):
            yield problem(names[0], f"The first column must be the record id, {record_id}.")
        if self.forms_at and EVENT not in names:
            yield problem(EVENT, f"The project has events, and the profile has no {EVENT}.")
        if self.forms_at == {} and EVENT in names:
            yield problem(EVENT, "The project has no events.")
        for name in names:
            field = self._by_name.get(name)
            if field is None and name not in _OWN:
                yield problem(name, f"The project has no field {name}.")
            elif field and (field.type in ("calc", "descriptive") or "@CALC" in field.annotation):
                yield problem(
                    name, f"REDCap ignores what is imported into {name}, as it computes it."
                )

    def faults(self, row: Mapping[str, str]) -> Iterator[Fault]:
        event = row.get(EVENT, "")
        if self.forms_at and event not in self.forms_at:
            yield Fault("unknown-event", f"The project has no event {event!r}.", _REMEDY)
            return
        for name, text in list(row.items())[1:]:
            field = self._by_name.get(name)
            if field and text:
                if cause := self._misplaced(field.form, row):
                    yield Fault("wrong-form", cause, _REMEDY)
                elif text not in self.missing_codes and (takes := _takes_only(field, text)):
                    cause = f"{name} would be {text!r}, and the project takes only {takes}."
                    yield Fault("value-not-taken", cause, _REMEDY)

    def _misplaced(self, form: str, row: Mapping[str, str]) -> str:
        event = row.get(EVENT, "")
        if self.forms_at and form not in self.forms_at[event]:
            return f"The form {form} is not part of the event {event}."
        if self.repeating is None:
            return ""
        named = form if (event, form) in self.repeating else ""
        repeats = (event, named) in self.repeating
        if row.get(FORM, "") != named or repeats != row.get(INSTANCE, "").isdecimal():
            needs = f"{FORM} and {INSTANCE}" if named else f"{INSTANCE} alone" if repeats else ""
            return f"The form {form} " + (
                f"repeats, and needs {needs}." if needs else "does not repeat."
            )
        return ""


def _takes_only(field: Field, text: str) -> str:
    """What the field takes, if not this."""
    if choices := _FIXED_CHOICES.get(field.type) or tuple(field.choices):
        return "" if text in choices else ", ".join(choices)
    shape = _SHAPES.get(field.validation)
    if shape and not re.fullmatch(shape, text, re.ASCII):
        return "dates as YYYY-MM-DD" if "date" in field.validation else f"type {field.validation}"
    number, low, high = map(parse_number, (text, field.minimum, field.maximum))
    if number is not None and low is not None and number < low:
        return f"{low} or more"
    if number is not None and high is not None and number > high:
        return f"{high} or less"
    return ""

"""One column of a profile: from our value to the registry's, and whether it may go."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import ROUND_HALF_UP, Decimal
from typing import NamedTuple

from crossprom.exports.columns import Column
from crossprom.exports.joining import Register, UnfitError
from crossprom.exports.privacy import Privacy
from crossprom.exports.registry.profile import Profile, ProfileColumn
from crossprom.exports.table import REAL_PARTICIPANT
from crossprom.files.spellings import folded, is_blank, parse_number

Response = Mapping[str, str]

_CORRECT = "Correct it at its source, or change the profile."


class Source(NamedTuple):
    name: str
    is_joined: bool = False
    instrument: str = ""
    """The one whose responses alone have it."""
    is_date: bool = False
    is_number: bool = False
    rounding: tuple[Column, int] | None = None
    """The score that it is, and its decimals, if the registry takes other than we report."""


@dataclass
class Cell:
    """A profile's column, with the sources that this study has."""

    name: str
    rules: ProfileColumn
    sources: Sequence[Source]
    profile: Profile
    visits: Mapping[str, str]
    privacy: Privacy
    register: Register | None
    _known: dict[tuple[str, str], str] = field(default_factory=dict, init=False)

    def is_fed_by(self, visit: str, instrument: str) -> bool:
        """Whether it holds an answer or a score of such a response."""
        is_at_visit = self.rules.visit in (None, self.visits.get(visit))
        return is_at_visit and any(source.instrument == instrument for source in self.sources)

    def of(self, responses: Sequence[Response]) -> str | None:
        """None if there is nothing to say; empty for what was asked and left blank."""
        if self.rules.value is not None:
            return self.rules.value
        if self.rules.visit is not None:
            responses = [r for r in responses if self.visits[r["visit"]] == self.rules.visit]
        for source in self.sources:
            if text := self._read(source, responses):
                if (source.name, text) not in self._known:
                    self._known[source.name, text] = self._checked(self._written(source, text))
                return self._known[source.name, text]
        self._refuse_if_required(responses)
        was_asked = any(self.is_fed_by(r["visit"], r["instrument"]) for r in responses)
        return self.rules.missing if was_asked else None

    def _read(self, source: Source, responses: Sequence[Response]) -> str:
        if not responses:
            return ""
        if source.is_joined:
            assert self.register is not None
            about = (responses[0][name] for name in (REAL_PARTICIPANT, "site", "side"))
            text = self.register.text(source.name, *about)
            if source.is_date:
                return self.privacy.coarse(self.register.day(source.name, text))
            return "" if is_blank(text) else text  # R's NA must not go as a hospital number
        if source.name == "visit":
            return self.visits[responses[0]["visit"]]
        # Of instruments answered on different days, the first day is the row's.
        return min(filter(None, (each[source.name] for each in responses)), default="")

    def _written(self, source: Source, text: str) -> str:
        if self.rules.values:
            return self._recoded(source, text)
        if source.is_date:
            year, month, day = [*text.split("-"), "01", "01"][:3]
            parts = {"YYYY": year, "YY": year[2:], "MM": month, "DD": day}
            layout = self.rules.date_format or self.profile.date_format
            return re.sub("YYYY|YY|MM|DD", lambda found: parts[found[0]], layout)
        if self.rules.decimals is not None:
            unit = Decimal(1).scaleb(-self.rules.decimals)
            text = f"{self._number(text).quantize(unit, ROUND_HALF_UP):f}"
        elif not source.is_number:
            return text
        return text.replace(".", self.profile.decimal_mark)

    def _recoded(self, source: Source, text: str) -> str:
        if text in self.rules.values:
            return self.rules.values[text]
        for ours, theirs in self.rules.values.items():
            is_same_number = source.is_number and parse_number(ours) == parse_number(text)
            if is_same_number or (source.name != "participant" and folded(ours) == folded(text)):
                return theirs
        known = ", ".join(list(self.rules.values)[:12])
        cause = f"{self.name} has no code for {text!r}; it has codes for {known}."
        raise UnfitError("no-code", cause, "Correct it, or add it to `values` in the profile.")

    def _checked(self, text: str) -> str:
        rules, fault = self.rules, ""
        if not text:
            self._refuse_if_required(())
        elif rules.allowed and text not in rules.allowed:
            fault = f"takes only {', '.join(rules.allowed)}"
        elif rules.pattern and not re.fullmatch(rules.pattern, text):
            fault = f"takes only the form {rules.pattern}"
        elif rules.min is not None and self._number(text) < rules.min:
            fault = f"takes nothing under {rules.min}"
        elif rules.max is not None and self._number(text) > rules.max:
            fault = f"takes nothing over {rules.max}"
        if fault:
            cause = f"{self.name} would be {text!r}, and the registry {fault}."
            raise UnfitError("value-not-taken", cause, _CORRECT)
        return text

    def _number(self, text: str) -> Decimal:
        number = parse_number(text)
        if number is None or abs(number.adjusted()) > 15:
            cause = f"{self.name} would be {text!r}, which is not a number."
            raise UnfitError("value-not-taken", cause, _CORRECT)
        return number

    def _refuse_if_required(self, responses: Sequence[Response]) -> None:
        codes = {self.visits[each["visit"]] for each in responses}
        if self.rules.required or codes.intersection(self.rules.required_at):
            joined = [source.name for source in self.sources if source.is_joined]
            remedy = "Fill it in where the response was entered."
            if self.register and joined:
                remedy = f"Give this participant's {joined[0]} in {self.register.name}."
            elif not self.sources:
                remedy = f"Add {self.rules.sources[0]} to the study."
            raise UnfitError("required", f"{self.name} is required, and is empty.", remedy)

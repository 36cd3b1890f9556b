"""The questions on the pre-test's notes and the application (Beaton's Appendices A and F)."""

from typing import NamedTuple

from crossprom.files.spellings import folded

YES, NO = "yes", "no"
_SPELLINGS = {
    **dict.fromkeys(("yes", "y", "true", "1", "x", "ja", "oui", "si", "sí", "بله"), YES),
    **dict.fromkeys(("no", "n", "false", "0", "nej", "nei", "nein", "non", "خیر"), NO),
}


class Field(NamedTuple):
    id: str
    label: str
    yes_or_no: bool = False
    needed: bool = False


NOTE_FIELDS = (
    Field("population", "Who took part", needed=True),
    Field("patients", "Were they patients from the target group?", yes_or_no=True, needed=True),
    Field("disorder", "Their disorder"),
    Field("age", "Age: mean and standard deviation"),
    Field("women", "Number of women"),
    Field("men", "Number of men"),
    Field("interviews", "Were they asked what each item meant?", yes_or_no=True, needed=True),
    Field("interview_notes", "What the interviews showed"),
    Field("comments", "Other comments"),
)
APPLICATION_FIELDS = (
    Field("applicant", "Applicant", needed=True),
    Field("institution", "Institution"),
    Field("address", "Address"),
    Field("contact", "Telephone or e-mail"),
    Field("scoring", "How the scoring manual was translated, if it was"),
    Field("reliability", "Reliability: methods and results"),
    Field("validity", "Validity: methods and results"),
    Field("responsiveness", "Responsiveness: methods and results"),
    Field("other_testing", "Other testing: methods and results"),
    Field("dimensionality", "Was dimensionality tested, by CFA or IRT?", yes_or_no=True),
    Field("cross_cultural_dif", "Was DIF against the original tested?", yes_or_no=True),
    Field("to_owner", "Notes to the owner"),
)
LABELS = {field.id: field.label for field in (*NOTE_FIELDS, *APPLICATION_FIELDS)}


def parse_yes_or_no(text: str) -> str | None:
    return _SPELLINGS.get(folded(text))

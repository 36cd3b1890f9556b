"""What makes wording unfit for a form. None of this can be waved through."""

import re
import unicodedata
from collections.abc import Collection, Iterator

from crossprom.problems import Problem
from crossprom.wording.drafts import Draft
from crossprom.wording.phrases import PHRASE_PREFIX, english_phrases
from crossprom.wording.texts import all_keys, key_in_use, missing_keys
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.phrasing import some_of, suggestion

_DAMAGE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffd-\uffff]")
_SPREADSHEET_ERROR = re.compile(r"#(\w+[?!]|N/A|DIV/0!)|Err:5\d\d")
_LOST_LETTERS = re.compile(r"\?{3}|[a-z]\?[a-z]")


def faults(draft: Draft, instrument: Instrument, without: Collection[str] = ()) -> list[Problem]:
    """``without`` names the optional sections that are not asked."""
    return [
        *_stray_keys(draft, instrument),
        *_gaps(draft, instrument, without),
        *_same_labels(draft, instrument),
        *_damage(draft),
    ]


def unapproved_name(draft: Draft, instrument: Instrument) -> Iterator[Problem]:
    """For wording whose approval is not on record."""
    if instrument.licence and instrument.licence.name_needs_approval:
        names = "|".join(map(re.escape, (instrument.name, instrument.label)))
        for key, text in draft.texts.items():
            if found := re.search(
                rf"(?i:{names})\b" if key == "title" else rf"(?:{names})\b", text
            ):
                cause = f"Only wording that the owner has approved may bear the name {found[0]}."
                remedy = "Record the approval with crossprom wording import, or take the name out."
                yield draft.problem("name-needs-approval", key, cause, remedy)


def _stray_keys(draft: Draft, instrument: Instrument) -> Iterator[Problem]:
    known = [*all_keys(instrument), *(PHRASE_PREFIX + key for key in english_phrases())]
    given = [key for key, text in _strings(draft).items() if text and key not in known]
    unknown = []
    for key in given:
        stem, _, code = key.rpartition(".")
        siblings = (each.rpartition(".") for each in known)
        codes = [last for first, _, last in siblings if first == stem and last.isdecimal()]
        if code.isdecimal() and codes:
            cause = f"There is no such choice: the {len(codes)} codes are {', '.join(codes)}."
            remedy = "Word exactly these choices, as the scores depend on their number."
            yield draft.problem("wrong-number-of-choices", key, cause, remedy)
        else:
            unknown.append(key)
    if len(unknown) > 5:
        cause = f"{instrument.id} has no strings called {some_of(unknown)}."
        yield Problem("unknown-key", draft.name, cause, "Check that it is the right instrument.")
        return
    for key in unknown:
        remedy = suggestion(key, known, "Keep to an exported sheet's keys.")
        yield draft.problem("unknown-key", key, f"{instrument.id} has no such string.", remedy)


def _gaps(draft: Draft, instrument: Instrument, without: Collection[str]) -> Iterator[Problem]:
    missing = missing_keys(instrument, draft.texts, without)
    for name, scale in instrument.scales.items():
        absent = [key for code in scale.codes if (key := f"choice.{name}.{code}") in missing]
        if 0 < len(absent) < len(scale.codes):
            missing = [key for key in missing if key not in absent]
            cause = f"These answers have {len(scale.codes)} choices, and no text is given for "
            cause += f"{some_of(absent)}."
            remedy = "Word every choice, as the scores depend on their number."
            yield draft.problem("wrong-number-of-choices", absent[0], cause, remedy)
    if missing:
        cause = f"There is no {draft.locale} text for {some_of(missing)}."
        remedy = "Fill in each of them in a wording sheet."
        yield Problem("empty-wording", draft.name, cause, remedy)


def _same_labels(draft: Draft, instrument: Instrument) -> Iterator[Problem]:
    for item in instrument.items.values():
        seen: dict[str, str] = {}
        for key in (key_in_use(draft.texts, item, code) for code in item.scale.codes):
            label = " ".join(unicodedata.normalize("NFKC", draft.texts.get(key, "")).split())
            if label and (first := seen.setdefault(label.casefold(), key)) != key:
                cause = f"This choice has the same label as {first}: '{label}'."
                yield draft.problem("same-label", key, cause, "Correct one of the two.")


def _damage(draft: Draft) -> Iterator[Problem]:
    for key, text in (*_strings(draft).items(), ("copyright", draft.copyright)):
        if found := _DAMAGE.search(text):
            cause = f"The text holds U+{ord(found[0]):04X}, which no form can show."
            remedy = "Type that part again, or paste it as plain text."
        elif _SPREADSHEET_ERROR.fullmatch(text):
            cause = f"A spreadsheet took the text for a formula, and left {text}."
            remedy = "Type it again with an apostrophe in front."
        elif _LOST_LETTERS.search(text) and "://" not in text:
            cause = "Letters have been replaced with question marks."
            remedy = "Go back to the original, and save it as XLSX or as 'CSV UTF-8'."
        else:
            continue
        yield draft.problem("damaged-wording", key, cause, remedy)


def _strings(draft: Draft) -> dict[str, str]:
    phrases = {PHRASE_PREFIX + key: text for key, text in draft.phrases.items()}
    return {**draft.texts, **phrases}

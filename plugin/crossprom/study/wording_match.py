"""Finding an instrument's wording in another program's form: by names and codes, never by guess."""

from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import takewhile
from typing import Literal

from crossprom.problems import Problem, Problems
from crossprom.study.column_map import ColumnMap
from crossprom.study.columns import find_items, stray_keys
from crossprom.study.folder import StudyInstrument
from crossprom.study.sought import header_only
from crossprom.wording.drafts import Draft
from crossprom.wording.foreign import Asked, ForeignForm, Passage
from crossprom.wording.phrases import built_in_phrases
from crossprom.wording.rows import COPYRIGHT
from crossprom.wording.texts import choice_key, lead_in_key, own_choice_key
from crossprom_scoring.instrument import Instrument, Item
from crossprom_scoring.phrasing import some_of

ChoicesBy = Literal["code", "position"]

_LAST_NOTES = ("_page_end", "_part_end")
_BY_HAND = "To settle it by hand, add --draft SHEET.xlsx and complete that sheet."


@dataclass(frozen=True)
class Match:
    """Where one string came from."""

    key: str
    field: str
    text: str
    choices: tuple[tuple[str, int, str], ...] = ()
    """Each choice's code in the file, its code in the instrument, and its label."""


@dataclass(frozen=True)
class Matched:
    draft: Draft
    matches: Sequence[Match] = ()
    unsettled: Problems = field(default_factory=Problems)
    """What only the user can decide. The draft lacks these strings."""
    remarks: Problems = field(default_factory=Problems)


def match_form(
    form: ForeignForm,
    used: StudyInstrument,
    column_map: ColumnMap | None = None,
    choices_by: ChoicesBy | None = None,
) -> Matched:
    instrument, unsettled, remarks = used.instrument, Problems(), Problems()
    items = _find_items(form, used, column_map or ColumnMap(), unsettled)
    matches: list[Match] = []
    obstacles: dict[str, list[str]] = {}
    for above, asked in _with_passages(form, items):
        placed, left = _place(above, items[asked.name] if asked else None, instrument, form.locale)
        matches += placed
        if asked:
            item = items[asked.name]
            left += [Passage(asked.name, asked.hint)] if asked.hint and item.scale.codes else []
            if cause := asked.obstacle or _choice_doubt(asked, item, choices_by):
                obstacles.setdefault(cause, []).append(asked.name)
            choices = () if cause else _choices(asked, item, choices_by)
            matches.append(Match(f"item.{item.id}", asked.name, asked.label, choices))
        remarks.add(*(_not_taken(form, passage) for passage in left))
    for cause, names in obstacles.items():
        unsettled.add(Problem("unmatched-item", f"{form.name} ({some_of(names)})", cause, _BY_HAND))
    texts = {match.key: match.text for match in matches} | dict(_labels(matches, instrument))
    places = {match.key: f"field {match.field}" for match in matches}
    line = texts.pop(COPYRIGHT, "")
    draft = Draft(form.name, form.locale, texts, line, places=places)
    return Matched(draft, matches, unsettled, remarks)


def _with_passages(
    form: ForeignForm, fields: Collection[str]
) -> Iterator[tuple[list[Passage], Asked | None]]:
    """Each of these fields with the passages above it, and lastly those under the last of them."""
    above: list[Passage] = []
    below: list[Passage] = []
    for entry in form.content:
        if isinstance(entry, Passage):
            above.append(entry)
            continue
        if entry.name in fields:
            yield above, entry
            below = above = []
        else:
            above = []
    yield list(takewhile(lambda passage: not passage.is_heading, below)), None


def _find_items(
    form: ForeignForm, used: StudyInstrument, column_map: ColumnMap, unsettled: Problems
) -> dict[str, Item]:
    """By field. A field is found under the same names as a column of answers."""
    instrument = used.instrument
    names = list(dict.fromkeys(each.name for each in form.content if isinstance(each, Asked)))
    header = header_only(form.name, names)
    prefixes = [instrument.id, *([instrument.parent.id] if instrument.parent else [])]
    wanted = [item.id for item in instrument.items.values() if item.section not in used.without]
    found = find_items(header, prefixes, wanted, column_map)
    if stray := stray_keys(column_map.items, prefixes, instrument.items):
        cause = f"The map names items that {instrument.id} does not have: {some_of(stray)}."
        unsettled.add(Problem("unknown-item", "--map", cause, "Correct or remove them."))
    if lacking := [name for name in wanted if name not in found]:
        cause = f"No field bears the name of {some_of(lacking)}."
        remedy = f"Name the fields in a --map file, as in `items: {{{lacking[0]}: your_field}}`."
        unsettled.add(Problem("unmatched-item", form.name, cause, f"{remedy} {_BY_HAND}"))
    return {name: instrument.items[item] for item, name in found.items()}


def _choice_doubt(asked: Asked, item: Item, choices_by: ChoicesBy | None) -> str:
    """The same codes in another order may be a scale that is coded in reverse."""
    theirs, ours = list(asked.choices), list(map(str, item.scale.codes))
    if len(theirs) != len(ours):
        return f"The file has {len(theirs)} choices where the instrument has {len(ours)}."
    same_codes = set(theirs) == set(ours)
    if theirs == ours or choices_by == "position" or (choices_by == "code" and same_codes):
        return ""
    cause = f"The file's codes run {', '.join(theirs)}, and the instrument's {', '.join(ours)}. "
    cause += "If the choices stand in the questionnaire's order, add --choices-by position."
    return cause + " If the codes mean the same, add --choices-by code." * same_codes


def _choices(
    asked: Asked, item: Item, choices_by: ChoicesBy | None
) -> tuple[tuple[str, int, str], ...]:
    codes = list(map(str, item.scale.codes) if choices_by == "code" else asked.choices)
    pairs = zip(codes, item.scale.codes, strict=True)
    return tuple((theirs, ours, asked.choices[theirs]) for theirs, ours in pairs)


def _labels(matches: Sequence[Match], instrument: Instrument) -> Iterator[tuple[str, str]]:
    """A scale takes the labels that most of its items have. The others keep their own."""
    labels = {
        match.key.removeprefix("item."): [text for *_, text in match.choices]
        for match in matches
        if match.choices
    }
    for name, own in labels.items():
        item = instrument.items[name]
        rivals = (
            each for n, each in labels.items() if instrument.items[n].scale_id == item.scale_id
        )
        [(shared, _)] = Counter(tuple(each) for each in rivals).most_common(1)
        for code, text, usual in zip(item.scale.codes, own, shared, strict=True):
            yield choice_key(item, code), usual
            yield own_choice_key(item, code), "" if text == usual else text


def _place(
    passages: Sequence[Passage], item: Item | None, instrument: Instrument, locale: str
) -> tuple[list[Match], list[Passage]]:
    """Those that have a place above this item, and the rest."""
    known, others = _sort_out_own(passages, instrument, locale)
    placed, left = _place_above(others, item, instrument) if item else ([], others)
    return [*known, *placed], left


def _place_above(
    above: Sequence[Passage], item: Item, instrument: Instrument
) -> tuple[list[Match], list[Passage]]:
    """Above a section's first item, a heading is that section's. Returns the rest too."""
    if item.id != next(iter(instrument.sections[item.section].items)):
        text = "\n".join(each.text for each in above)
        return [Match(lead_in_key(item.id), above[0].name, text)] if above else [], []
    start = max((position for position, each in enumerate(above) if each.is_heading), default=0)
    earlier, section = list(above[:start]), f"section.{item.section}"
    placed = list(_heading_and_text(above[start:], section, f"{section}.instructions"))
    if item.id != next(iter(instrument.items)):
        return placed, earlier
    start = max((position for position, each in enumerate(earlier) if each.is_heading), default=0)
    return [*_heading_and_text(earlier[start:], "title", "instructions"), *placed], earlier[:start]


def _heading_and_text(passages: Sequence[Passage], heading: str, text: str) -> Iterator[Match]:
    for key, is_heading in ((heading, True), (text, False)):
        if found := [each for each in passages if each.is_heading == is_heading]:
            yield Match(key, found[0].name, "\n".join(each.text for each in found))


def _sort_out_own(
    passages: Sequence[Passage], instrument: Instrument, locale: str
) -> tuple[list[Match], list[Passage]]:
    """In a form that crossprom built, names tell what is what, and its own strings are left out."""
    phrases, known, others = built_in_phrases(locale), [], []
    notices = {"scores_page", *(instrument.column(f"{score}_note") for score in instrument.scores)}
    for passage in (each for each in passages if each.name not in notices):
        name, text = passage.name, passage.text
        if name == instrument.id and passage.is_heading:
            known.append(Match("title", name, text))
        elif name.endswith(_LAST_NOTES) or name == instrument.column(COPYRIGHT):
            known.append(Match(COPYRIGHT, name, text))
        else:
            if (last_line := phrases.get("may_skip")) and last_line in text:
                opening, _, text = text.partition(last_line)
                known.append(Match("instructions", name, _less(opening, phrases.values())))
            others.append(replace(passage, text=_less(text, phrases.values())))
    return [each for each in known if each.text], [each for each in others if each.text]


def _less(text: str, lines: Collection[str]) -> str:
    return "\n".join(line for line in text.split("\n") if line not in lines).strip()


def _not_taken(form: ForeignForm, passage: Passage) -> Problem:
    cause = f"The instrument has no place here for this text: '{passage.text}'"
    remedy = "If patients need it, add --draft SHEET.xlsx, and put it into a question there."
    return Problem("text-not-taken", f"{form.name} ({passage.name})", cause, remedy)

"""Finding an instrument's wording in another program's form: by names and codes, never by guess."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

from crossprom.files.grids import Grid
from crossprom.files.tables import Table
from crossprom.problems import Problem, Problems
from crossprom.study.column_map import ColumnMap
from crossprom.study.columns import find_items, stray_keys
from crossprom.study.folder import StudyInstrument
from crossprom.wording.drafts import Draft, some_of
from crossprom.wording.foreign import Asked, ForeignForm, Passage
from crossprom.wording.phrases import built_in_phrases
from crossprom.wording.texts import choice_key, own_choice_key
from crossprom_scoring.instrument import Instrument, Item

ChoicesBy = Literal["code", "position"]

_BY_HAND = "Or add --draft SHEET.xlsx, and complete that sheet."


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
    above: list[Passage] = []
    for entry in form.content:
        if isinstance(entry, Passage):
            above += _less_own_phrases(entry, instrument, form.locale)
            continue
        if item := items.get(entry.name):
            placed, left = _place(above, item, instrument)
            left += [Passage(entry.name, entry.hint)] if entry.hint and item.scale.codes else []
            remarks.add(*(_not_taken(form, passage) for passage in left))
            matches += placed
            if cause := entry.obstacle or _choice_doubt(entry, item, choices_by):
                obstacles.setdefault(cause, []).append(entry.name)
            choices = () if cause else _choices(entry, item, choices_by)
            matches.append(Match(f"item.{item.id}", entry.name, entry.label, choices))
        above = []
    for cause, names in obstacles.items():
        unsettled.add(Problem("unmatched-item", f"{form.name} ({some_of(names)})", cause, _BY_HAND))
    texts = {match.key: match.text for match in matches} | dict(_labels(matches, instrument))
    places = {match.key: f"field {match.field}" for match in matches}
    passages = {each.name: each.text for each in form.content if isinstance(each, Passage)}
    line = passages.get(f"{instrument.id}_copyright", "")
    draft = Draft(form.name, form.locale, texts, line, places=places)
    return Matched(draft, matches, unsettled, remarks)


def _find_items(
    form: ForeignForm, used: StudyInstrument, column_map: ColumnMap, unsettled: Problems
) -> dict[str, Item]:
    """By field. A field is found under the same names as a column of answers."""
    instrument = used.instrument
    names = list(dict.fromkeys(each.name for each in form.content if isinstance(each, Asked)))
    header = Table(Grid(form.name, names, lambda: iter(())))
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
    above: Sequence[Passage], item: Item, instrument: Instrument
) -> tuple[list[Match], list[Passage]]:
    """What stands above a section's first item is that section's. Returns the rest too."""
    if item.id != next(iter(instrument.sections[item.section].items)):
        return [], list(above)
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


def _less_own_phrases(passage: Passage, instrument: Instrument, locale: str) -> list[Passage]:
    """A form that crossprom built holds strings that the next build would add again."""
    if passage.name in {instrument.column(f"{score}_note") for score in instrument.scores}:
        return []
    own = set(built_in_phrases(locale).values()) if not passage.is_heading else set()
    text = "\n".join(line for line in passage.text.split("\n") if line not in own).strip()
    return [Passage(passage.name, text, passage.is_heading)] if text else []


def _not_taken(form: ForeignForm, passage: Passage) -> Problem:
    cause = f"The instrument has no place here for this text: '{passage.text}'"
    remedy = "If patients need it, add --draft SHEET.xlsx, and put it into a question there."
    return Problem("text-not-taken", f"{form.name} ({passage.name})", cause, remedy)

"""The rows of a wording sheet, each with what a translator needs to know about its string."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass

from crossprom.wording.drafts import Draft
from crossprom.wording.phrases import PHRASE_PREFIX, built_in_phrases, english_phrases
from crossprom.wording.texts import choice_key, key_in_use, lead_in_key, own_choice_key
from crossprom_scoring.instrument import Instrument, Item
from crossprom_scoring.phrasing import some_of

COPYRIGHT = "copyright"


@dataclass(frozen=True)
class Row:
    key: str
    source: str
    text: str
    deliberate: str
    context: str


def sheet_rows(
    instrument: Instrument,
    draft: Draft,
    sources: Mapping[str, str],
    *,
    without: Collection[str] = (),
    per_item: bool = False,
) -> list[Row]:
    """In printed order, and then the form's own strings.

    ``per_item`` adds every item's own instructions and choices, and not only those in use.
    """
    in_use = {*draft.texts, *sources, *draft.source_texts}
    contexts = dict(_contexts(instrument, without, None if per_item else in_use, sources))
    rows = []
    for key, context in contexts.items():
        source, before = sources.get(key, ""), draft.source_texts.get(key, "")
        if draft.source_texts and before != source:
            context = f"REVIEW: the source has changed from '{before}'. {context}"
        text = draft.copyright if key == COPYRIGHT else draft.texts.get(key, "")
        rows.append(Row(key, source, text, draft.deliberate.get(key, ""), context))
    return [*rows, *_phrase_rows(draft)]


def _contexts(
    instrument: Instrument,
    without: Collection[str],
    in_use: Collection[str] | None,
    sources: Mapping[str, str],
) -> Iterator[tuple[str, str]]:
    yield "title", "The questionnaire's title."
    yield "instructions", "Optional. Instructions above the first question."
    for name, section in instrument.sections.items():
        if name in without:
            continue
        above = f"above {some_of(list(section.items))}"
        yield f"section.{name}", f"Optional. The heading {above}."
        yield f"section.{name}.instructions", f"Optional. Instructions {above}, such as a period."
        for item in map(instrument.items.__getitem__, section.items):
            lead_in = lead_in_key(item.id)
            if item.id != next(iter(section.items)) and (in_use is None or lead_in in in_use):
                yield lead_in, f"Optional. Instructions above {item.id}, and those that follow it."
            yield f"item.{item.id}", _item_context(instrument, item)
            users = [
                each.id for each in instrument.items.values() if each.scale_id == item.scale_id
            ]
            for code in item.scale.codes:
                yield choice_key(item, code), f"{_place(item, code)} of {some_of(users)}."
            for code in item.scale.codes:
                if in_use is None or own_choice_key(item, code) in in_use:
                    context = f"Optional. {_place(item, code)} of {item.id} alone, in place of "
                    source = sources.get(key_in_use(sources, item, code), "")
                    yield own_choice_key(item, code), f"{context}{choice_key(item, code)}: {source}"
    for name, score in instrument.scores.items():
        if not score.hidden:
            yield f"score.{name}", "A score's name, if the form would have none in this language."
    yield COPYRIGHT, "The copyright line that the licence asks for. It is printed on the form."


def _item_context(instrument: Instrument, item: Item) -> str:
    position = list(instrument.items).index(item.id) + 1
    asked = f"Question {position} of {len(instrument.items)}"
    if instrument.sections[item.section].completed_by == "clinician":
        asked += ", for the clinician"
    if not item.scale.codes:
        return f"{asked}. The answer is a number from {item.scale.min} to {item.scale.max}."
    return f"{asked}. Its {len(item.scale.codes)} answers are the rows choice.{item.scale_id}."


def _place(item: Item, code: int) -> str:
    codes = item.scale.codes
    points = f", {item.scale.points_by_code.get(code, 0)} points" if item.scale.points else ""
    return f"Answer {codes.index(code) + 1} of {len(codes)} (code {code}{points})"


def _phrase_rows(draft: Draft) -> Iterator[Row]:
    for name, english in english_phrases().items():
        if built_in := built_in_phrases(draft.locale).get(name):
            context = f"Optional. The form's own text, which otherwise reads: {built_in}"
        elif name.startswith("practice"):
            context = "Optional. Shown only on practice forms."
        else:
            context = "The form's own text, which crossprom lacks in this language."
        if "{" in english:
            context = f"Keep the names in braces. {context}"
        key = PHRASE_PREFIX + name
        yield Row(key, english, draft.phrases.get(name, ""), draft.deliberate.get(key, ""), context)

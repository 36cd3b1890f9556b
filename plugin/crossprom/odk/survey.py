"""The rows of an XLSForm's survey sheet."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import TypeAlias

from crossprom.blueprint.model import (
    Blueprint,
    Caution,
    ChoiceList,
    Page,
    Part,
    PooledScore,
    Question,
    Score,
    Span,
    Text,
    When,
)
from crossprom.odk import xpath
from crossprom.odk.labels import label
from crossprom.odk.xpath import field
from crossprom.wording.locales import language_of

Row: TypeAlias = dict[str, str | Text]
"""A cell that differs by language holds ready markup for each locale."""

LANGUAGE_LIST = "language"
_ONE_SCREEN = "field-list"


def survey_rows(blueprint: Blueprint) -> Iterator[Row]:
    """The screens in the order in which they are seen, and then all that is calculated."""
    yield from _group("visit_page", _say(blueprint, "visit_page"), _visit_rows(blueprint))
    for part in blueprint.parts:
        pages = (_page_rows(blueprint, part, page) for page in part.pages)
        rows = (row for page in pages for row in page)
        yield from _group(
            part.name, _marked(part.title), rows, _test(part.shown_when), screen=False
        )
    yield {"type": "note", "name": "hand_back", "label": _say(blueprint, "hand_back")}
    if blueprint.show_scores and any(part.scores for part in blueprint.parts):
        yield from _group("scores_page", _say(blueprint, "scores_page"), _score_notes(blueprint))
    yield from _origin_rows(blueprint)
    for part in blueprint.parts:
        yield from _calculations(part)


def _visit_rows(blueprint: Blueprint) -> Iterator[Row]:
    def asked(kind: str, name: str, **more: str | Text) -> Row:
        row: Row = {"type": kind, "name": name, "label": _say(blueprint, name), "required": "yes"}
        return row | more

    if blueprint.practice:
        yield {"type": "note", "name": "practice_note", "label": _say(blueprint, "practice")}
    if blueprint.participant_list:
        kind = f"select_one_from_file {blueprint.participant_list}.csv"
        by_id = "value=label label=label"  # Otherwise the answer would be the entity's uuid.
        yield asked(kind, "participant", appearance="minimal autocomplete", parameters=by_id)
    elif blueprint.participant_pattern:
        constraint = f"regex(., '^(?:{blueprint.participant_pattern})$')"
        message = _say(blueprint, "participant.invalid")
        yield asked("text", "participant", constraint=constraint, constraint_message=message)
    else:
        yield asked("text", "participant")
    yield asked("select_one visit", "visit") if blueprint.visits else asked("text", "visit")
    yield asked("select_one side", "side", required="yes" if blueprint.needs_side else "")
    yield asked(
        "date",
        "assessed_on",
        default="today()",
        constraint=". <= today()",
        constraint_message=_say(blueprint, "assessed_on.invalid"),
        appearance="persian" if language_of(blueprint.locales[0]) == "fa" else "",
    )


def _page_rows(blueprint: Blueprint, part: Part, page: Page) -> Iterator[Row]:
    above = [page.hint]
    if page is part.pages[0]:
        notice = [blueprint.phrases["practice"]] if blueprint.practice else []
        above = [*notice, part.instructions, blueprint.phrases["may_skip"], page.hint]
    below = [part.copyright] if page is part.pages[-1] else []
    rows = [
        *_note(f"{page.name}_top", above),
        *map(_question, page.questions),
        *_note(f"{page.name}_end", below),
    ]
    yield from _group(page.name, _marked(page.title), rows)
    if page.cautions:
        # A screen of its own, so that nobody is warned before they have had a chance to answer.
        relevant = " or ".join(map(_is_short, page.cautions))
        notes: list[Row] = [
            {"type": "note", "name": c.name, "label": _marked(c.text), "relevant": _is_short(c)}
            for c in page.cautions
        ]
        yield from _group(f"{page.name}_check", _marked(page.title), notes, relevant)


def _question(question: Question) -> Row:
    row: Row = {
        "type": "text",
        "name": question.name,
        "label": _marked(question.label),
        "relevant": _test(question.shown_when),
    }
    match question.answer:
        case ChoiceList(name):
            return row | {"type": f"select_one {name}"}
        case Span(lowest, highest, message):
            constraint = f". >= {lowest} and . <= {highest}"
            limits: Row = {"constraint": constraint, "constraint_message": _marked(message)}
            return row | {"type": "integer"} | limits
        case None:
            return row


def _is_short(caution: Caution) -> str:
    count = field(caution.score.count.name)
    too_few = f"{count} < {caution.score.at_least}"
    return f"({count} >= {caution.shown_from} and {too_few})" if caution.shown_from else too_few


def _score_notes(blueprint: Blueprint) -> Iterator[Row]:
    yield from _note("scores_note", [blueprint.phrases["scores_preview"]])
    for part in blueprint.parts:
        if part.scores:
            notes = (note for score in part.scores for note in _shown(blueprint, score))
            name, title = f"{part.name}_scores", _marked(part.title)
            yield from _group(name, title, notes, _test(part.shown_when), screen=False)


def _shown(blueprint: Blueprint, score: Score) -> Iterator[Row]:
    def line(name: str, caption: Text, result: Mapping[str, str], relevant: str) -> Row:
        text = {locale: label(f"{caption[locale]}: ", result[locale]) for locale in caption}
        return {"type": "note", "name": name, "label": text, "relevant": relevant}

    def number(name: str, caption: Text) -> Row:
        result = dict.fromkeys(caption, field(name))
        return line(f"{name}_shown", caption, result, f"string({field(name)}) != ''")

    name = score.formula.name
    yield number(name, score.label)
    absent = f"string({field(name)}) = ''"
    yield line(f"{name}_absent", score.label, _say(blueprint, "no_score"), absent)
    if score.pooled and score.pooled.is_shown:
        yield number(score.pooled.name, score.pooled.label)


def _origin_rows(blueprint: Blueprint) -> Iterator[Row]:
    if blueprint.site:
        yield _calculate("site", f"'{blueprint.site}'")
        yield _calculate("country", f"'{blueprint.country}'")
    first, *others = blueprint.locales
    pages = [page for page in blueprint.pages() if page.completed_by == "patient"]
    asked = [field(q.name) for page in pages or blueprint.pages() for q in page.questions]
    if not others:
        yield _calculate("locale", f"'{first}'")
        return
    # No function gives the current language, but a choice can be labelled with it. The label is
    # read each time the patient answers, so staff can switch to their own language afterwards.
    yield {
        "type": f"select_one {LANGUAGE_LIST}",
        "name": "language",
        "label": {locale: locale for locale in blueprint.locales},
        "relevant": "false()",
    }
    reading = _calculate("locale", f"jr:choice-name('current', '{field('language')}')")
    yield reading | {"default": first, "trigger": ", ".join(asked)}


def _calculations(part: Part) -> Iterator[Row]:
    """Enketo still counts answers that a change of visit has hidden, hence the repeated test."""
    is_asked = _test(part.shown_when)
    (first, *_), versions = part.versions.values(), part.versions.items()
    others = [(xpath.is_one_of("locale", [n]), f"'{v}'") for n, v in versions if v != first]
    version = _first_that_holds(others, f"'{first}'")
    yield _calculate(part.marker, _first_that_holds([(is_asked, version)]) if is_asked else version)
    for name, node in part.bindings.items():
        yield _calculate(name, xpath.expression(node))
    for score in part.scores:
        has_score = _all_of(is_asked, xpath.has_score(score.formula))
        cases = [(has_score, xpath.value(score.formula))]
        yield _calculate(score.formula.name, _first_that_holds(cases))
        if score.pooled:
            yield _pooled(score.pooled, has_score)


def _pooled(pooled: PooledScore, has_score: str) -> Row:
    cases = [
        (_all_of(has_score, xpath.is_one_of("locale", each.locales)), xpath.value(each.formula))
        for each in pooled.conversions
    ]
    return _calculate(pooled.name, _first_that_holds(cases))


def _first_that_holds(cases: Sequence[tuple[str, str]], otherwise: str = "''") -> str:
    for test, result in reversed(cases):
        otherwise = f"if({test}, {result}, {otherwise})"
    return otherwise


def _all_of(*tests: str) -> str:
    return " and ".join(filter(None, tests))


def _test(when: When | None) -> str:
    return xpath.is_one_of(when.question, when.codes) if when else ""


def _calculate(name: str, calculation: str) -> Row:
    return {"type": "calculate", "name": name, "calculation": calculation}


def _group(
    name: str, title: Text, rows: Iterable[Row], relevant: str = "", *, screen: bool = True
) -> Iterator[Row]:
    shape = {"appearance": _ONE_SCREEN if screen else "", "relevant": relevant}
    heading = title if any(title.values()) else ""
    yield {"type": "begin_group", "name": name, "label": heading, **shape}
    yield from rows
    yield {"type": "end_group"}


def _note(name: str, paragraphs: Sequence[Text]) -> Iterator[Row]:
    """Nothing, if there is nothing to say in any language."""
    locales = paragraphs[0] if paragraphs else ()
    text = {n: "\n\n".join(filter(None, (each[n] for each in paragraphs))) for n in locales}
    if any(text.values()):
        yield {"type": "note", "name": name, "label": _marked(text)}


def _say(blueprint: Blueprint, key: str) -> Text:
    return _marked(blueprint.phrases[key])


def _marked(text: Text) -> Text:
    return {locale: label(each) for locale, each in text.items()}

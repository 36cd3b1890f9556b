"""A blueprint as one page to print for each language, with the codes to type in afterwards."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import Literal

from crossprom.blueprint.model import Blueprint, ChoiceList, Page, Part, Question, Span
from crossprom.pages import render

_Layout = Literal["grid", "line", "list"]

# In characters, on A4.
_GRID_WIDTH = 66
_LINE_WIDTH = 96
_BOX_WIDTH = 8
_LONGEST_HEADING = 32


@dataclass(frozen=True)
class _Run:
    """Neighbouring questions with the same answers."""

    questions: list[Question]
    choices: ChoiceList | None
    span: Span | None
    layout: _Layout


def paper_files(blueprint: Blueprint) -> dict[str, bytes]:
    return {
        f"{blueprint.form_id}_{locale}.html": _page(blueprint, locale).encode("utf-8")
        for locale in blueprint.locales
    }


def _page(blueprint: Blueprint, locale: str) -> str:
    return render(
        "paper/form.html",
        form=blueprint,
        lang=locale,
        practice=blueprint.practice,
        say={key: text[locale] for key, text in blueprint.phrases.items()},
        runs={page.name: list(_runs(page, locale)) for page in blueprint.pages()},
        only_at={part.name: _only_at(blueprint, part, locale) for part in blueprint.parts},
    )


def _runs(page: Page, locale: str) -> Iterator[_Run]:
    for answer, run in groupby(page.questions, lambda question: question.answer):
        questions = list(run)
        if isinstance(answer, ChoiceList):
            labels = [choice.label[locale] for choice in answer.choices]
            yield _Run(questions, answer, None, _layout(labels, len(questions)))
        else:
            yield _Run(questions, None, answer, "list")


def _layout(labels: Sequence[str], questions: int) -> _Layout:
    longest_word = max(len(word) for label in labels for word in label.split(" "))
    fits_columns = len(labels) * longest_word <= _GRID_WIDTH
    if questions > 1 and fits_columns and max(map(len, labels)) <= _LONGEST_HEADING:
        return "grid"
    return "line" if sum(len(label) + _BOX_WIDTH for label in labels) <= _LINE_WIDTH else "list"


def _only_at(blueprint: Blueprint, part: Part, locale: str) -> str:
    if not (part.shown_when and blueprint.visits):
        return ""
    visits = (v.label[locale] for v in blueprint.visits.choices if v.code in part.shown_when.codes)
    return blueprint.phrases["paper.only_at"][locale].replace("{visits}", ", ".join(visits))

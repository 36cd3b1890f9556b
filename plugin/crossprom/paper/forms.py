"""A blueprint as one page to print for each language, with the codes to type in afterwards."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from crossprom.blueprint.model import Blueprint, ChoiceList, Page, Part, Question, Span
from crossprom.pages import render

_WIDEST_GRID = 6
_LONGEST_HEADING = 32


@dataclass(frozen=True)
class _Run:
    """Neighbouring questions with the same answers."""

    questions: list[Question]
    choices: ChoiceList | None
    span: Span | None
    is_grid: bool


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
    for answer, questions in groupby(page.questions, lambda question: question.answer):
        if isinstance(answer, ChoiceList):
            lengths = [len(choice.label[locale]) for choice in answer.choices]
            is_grid = len(lengths) <= _WIDEST_GRID and max(lengths) <= _LONGEST_HEADING
            yield _Run(list(questions), answer, None, is_grid)
        else:
            yield _Run(list(questions), None, answer, is_grid=False)


def _only_at(blueprint: Blueprint, part: Part, locale: str) -> str:
    if not (part.shown_when and blueprint.visits):
        return ""
    visits = (v.label[locale] for v in blueprint.visits.choices if v.code in part.shown_when.codes)
    return blueprint.phrases["paper.only_at"][locale].replace("{visits}", ", ".join(visits))

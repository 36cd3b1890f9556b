"""Planning one instrument's pages and scores from its structure and its wording."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, replace

from crossprom.blueprint.model import (
    Caution,
    Choice,
    ChoiceList,
    Conversion,
    Page,
    Part,
    PooledScore,
    Question,
    Score,
    Span,
    Text,
    When,
)
from crossprom.study.folder import StudyInstrument
from crossprom.wording.locales import country_name
from crossprom.wording.texts import Wording, lead_in_key
from crossprom_scoring.instrument import Item, Section
from crossprom_scoring.lowering import formulas
from crossprom_scoring.pooling import Origin, Pooling, Route, Status
from crossprom_scoring.tree import Formula


@dataclass(frozen=True)
class PartPlanner:
    used: StudyInstrument
    wordings: Mapping[str, Wording]
    """By locale."""
    phrases: Mapping[str, Text]
    country: str = ""
    pooling: Pooling | None = None

    def part(self, shown_when: When | None = None) -> Part:
        instrument = self.used.instrument
        sections = [name for name in instrument.sections if name not in self.used.without]
        last_sections = {
            name: max(self._sections_of(name), key=list(instrument.sections).index)
            for name in formulas(instrument, self.used.rule)
            if self._sections_of(name) <= set(sections)
        }
        scores = {name: self._score(name) for name in last_sections}
        lists = self._choice_lists()
        pages = (
            self._page(
                section, lists, {n: scores[n] for n in scores if last_sections[n] == section}
            )
            for section in sections
        )
        return Part(
            name=instrument.id,
            title=self._worded("title"),
            instructions=self._worded("instructions"),
            copyright=self._each(lambda wording: wording.copyright),
            versions=self._each(lambda wording: wording.version),
            shown_when=shown_when,
            pages=tuple(half for page in pages for half in self._split(page)),
            scores=tuple(scores.values()),
        )

    def _page(
        self, name: str, lists: Mapping[str, ChoiceList], scores: Mapping[str, Score]
    ) -> Page:
        instrument = self.used.instrument
        section = instrument.sections[name]
        hints = [self._worded(f"section.{name}.instructions")]
        hints += [self.phrases["optional"]] if section.optional else []
        hints += [self.phrases["clinician"]] if section.completed_by == "clinician" else []
        cautions = (
            Caution(
                f"{score.formula.name}_note",
                self._phrase("too_few", score=self._score_name(score_id)),
                score.formula,
                shown_from=int(section.optional),
            )
            for score_id, score in scores.items()
        )
        return Page(
            name=f"{instrument.column(name)}_page",
            title=self._worded(f"section.{name}"),
            hint=self._each(lambda w: "\n".join(filter(None, (h[w.locale] for h in hints)))),
            questions=tuple(self._questions(section, lists)),
            cautions=tuple(cautions),
            completed_by=section.completed_by,
        )

    def _split(self, page: Page) -> list[Page]:
        """Instructions in the middle of a section start a new page."""
        instrument = self.used.instrument
        lead_ins = {instrument.column(i): self._worded(lead_in_key(i)) for i in instrument.items}
        pages = [replace(page, questions=(), cautions=())]
        for question in page.questions:
            if any(lead_ins.get(question.name, {}).values()):
                name, hint = f"{question.name}_part", lead_ins[question.name]
                pages.append(
                    replace(pages[0], name=name, title=self._same(""), hint=hint, questions=())
                )
            pages[-1] = replace(pages[-1], questions=(*pages[-1].questions, question))
        return [*pages[:-1], replace(pages[-1], cautions=page.cautions)]

    def _questions(self, section: Section, lists: Mapping[str, ChoiceList]) -> Iterator[Question]:
        instrument = self.used.instrument
        for item in section.items:
            yield self._question(instrument.items[item], lists)
            for name, follow_up in section.follow_ups.items():
                if follow_up.after == item:
                    when = When(instrument.column(item), tuple(map(str, follow_up.when)))
                    yield Question(
                        instrument.column(name), self._worded(f"item.{name}"), None, when
                    )

    def _question(self, item: Item, lists: Mapping[str, ChoiceList]) -> Question:
        name, label = self.used.instrument.column(item.id), self._worded(f"item.{item.id}")
        if item.scale.max is None:
            return Question(name, label, lists[item.id])
        ends = {"lowest": item.scale.min, "highest": item.scale.max}
        message = self._phrase("range", **{end: self._same(str(n)) for end, n in ends.items()})
        return Question(name, label, Span(item.scale.min, item.scale.max, message))

    def _choice_lists(self) -> dict[str, ChoiceList]:
        """By item. A list bears its scale's name, or the item's if its labels differ from those."""
        instrument = self.used.instrument
        lists: dict[str, ChoiceList] = {}
        for item in instrument.items.values():
            choices = tuple(
                Choice(str(code), {n: each.choice(item, code) for n, each in self.wordings.items()})
                for code in item.scale.codes
            )
            name = instrument.column(item.scale_id)
            if any(each.name == name for each in lists.values()):
                name = f"{name}_{item.id}"
            same = (each for each in lists.values() if each.choices == choices)
            lists[item.id] = next(same, ChoiceList(name, choices))
        return lists

    def _score(self, name: str) -> Score:
        instrument = self.used.instrument
        formula = formulas(instrument, self.used.rule)[name]
        ends = [f"{end:g}" for end in formula.span]
        best = ends[instrument.scores_under(self.used.rule)[name].best == "high"]
        label = self._phrase("score", score=self._score_name(name), best=self._same(best))
        if any(formulas(instrument, other)[name] != formula for other in instrument.rules):
            rule = self.used.rule or instrument.default_rule
            label = {locale: f"{text}, {rule}" for locale, text in label.items()}
        return Score(formula, label, self._pooled(name, formula))

    def _pooled(self, name: str, formula: Formula) -> PooledScore | None:
        instrument = self.used.instrument
        if self.pooling is None or instrument.id not in self.pooling.sets:
            return None
        routes: dict[Route, list[str]] = {}
        for locale in self.wordings:
            route = self.pooling.route(instrument.id, name, Origin(self.country, locale))
            if route.status.is_pooled:
                routes.setdefault(route, []).append(locale)
        if not routes:
            return None
        pooled = f"{formula.name}_pooled"
        conversions = (
            Conversion(
                tuple(locales), _converted(formula, route, f"{formula.name}_t{number}", pooled)
            )
            for number, (route, locales) in enumerate(routes.items(), start=1)
        )
        statuses = {route.status for route in routes}
        reference = self.pooling.reference
        label = self._phrase(
            "pooled.approximate" if Status.APPROXIMATE in statuses else "pooled",
            score=self._score_name(name),
            country=self._each(lambda wording: country_name(reference, wording.locale)),
        )
        return PooledScore(pooled, label, tuple(conversions), statuses != {Status.REFERENCE})

    def _sections_of(self, score: str) -> set[str]:
        instrument = self.used.instrument
        return {instrument.items[i].section for i in instrument.items_of(score, self.used.rule)}

    def _score_name(self, score: str) -> Text:
        return self._each(lambda wording: wording.texts.get(f"score.{score}", score))

    def _worded(self, key: str) -> Text:
        return self._each(lambda wording: wording.texts.get(key, ""))

    def _same(self, text: str) -> Text:
        return dict.fromkeys(self.wordings, text)

    def _each(self, text: Callable[[Wording], str]) -> Text:
        return {locale: text(wording) for locale, wording in self.wordings.items()}

    def _phrase(self, key: str, **values: Text) -> Text:
        filled = dict(self.phrases[key])
        for name, value in values.items():
            filled = {n: text.replace(f"{{{name}}}", value[n]) for n, text in filled.items()}
        return filled


def _converted(score: Formula, route: Route, prefix: str, name: str) -> Formula:
    return replace(route.curve.formula(score, prefix) if route.curve else score, name=name)

"""A blueprint as one REDCap form: the rows of its data dictionary, and the files to upload."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import groupby

from crossprom.blueprint.model import (
    Blueprint,
    Caution,
    ChoiceList,
    Page,
    Part,
    PooledScore,
    Question,
    Span,
    Text,
    When,
)
from crossprom.files.archives import zip_bytes
from crossprom.problems import Problem, Problems
from crossprom.redcap.calc import calc, is_one_of, score_calc
from crossprom.redcap.events import event_name
from crossprom.redcap.fields import Field, dictionary_csv
from crossprom.redcap.markup import as_html, splits_a_choice
from crossprom.redcap.merge import MARK
from crossprom.wording.locales import direction
from crossprom_scoring.tree import Node

_LONGEST_FORM_NAME = 64
_LONGEST_FIELD_NAME = 100
_LONGEST_MATRIX_NAME = 60
_HIDDEN = "@HIDDEN"


@dataclass(frozen=True)
class Form:
    blueprint: Blueprint
    shared_by: Mapping[str, str] = field(default_factory=dict)
    """The country of each site, if several sites share the form."""
    events: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The unique names of each visit's events, where the project is known."""

    @property
    def name(self) -> str:
        """The study's id, and not the site's: a second site can then join without a new form."""
        plan = self.blueprint
        return plan.form_id.removesuffix(f"_{plan.site}") if plan.site else plan.form_id

    @property
    def sites(self) -> list[str]:
        return list(self.shared_by) or [self.blueprint.site]

    @property
    def visits(self) -> list[str]:
        """Empty in a form that belongs to no study."""
        visits = self.blueprint.visits
        return [choice.code for choice in visits.choices] if visits else []

    def fields(self, locale: str | None = None) -> list[Field]:
        """The rows, record id first. They differ between locales only in their wording."""
        rows = _Rows(self, locale or self.blueprint.locales[0])
        fields = list(rows.all())
        rows.problems.add(*_name_problems(self, fields))
        rows.problems.raise_any()
        return fields

    def files(self) -> dict[str, bytes]:
        """The dictionary for a new project, and the instrument ZIP for one that has forms."""
        fields = self.fields()
        instrument = {"instrument.csv": dictionary_csv(fields[1:]), "OriginID.txt": b"crossprom"}
        return {
            f"{self.blueprint.form_id}_dictionary.csv": dictionary_csv(fields),
            f"{self.blueprint.form_id}_instrument.zip": zip_bytes(instrument),
        }


def language_id(locale: str) -> str:
    """The id in Multi-Language Management, where a capital breaks alerts in some versions."""
    return locale.lower()


class _Rows:
    """Writes a form's rows in one language. Whatever a calc or a condition uses comes above it."""

    def __init__(self, form: Form, locale: str) -> None:
        self._form = form
        self._plan = form.blueprint
        self._phrases = form.blueprint.phrases
        self._locale = locale
        self._is_right_to_left = direction(locale) == "rtl"
        self._calculated: set[str] = set()
        self.problems = Problems()

    def all(self) -> Iterator[Field]:
        yield self._row("participant", label=self._html(self._phrases["participant"]))
        if self._plan.practice:
            yield self._notice("practice_note", self._html(self._phrases["practice"], bold=True))
        yield from self._visit_rows()
        yield from self._origin_rows()
        for part in self._plan.parts:
            yield from self._marker_rows(part)
        for part in self._plan.parts:
            yield from self._part_rows(part)
        yield from self._score_rows()

    def _visit_rows(self) -> Iterator[Field]:
        visit = Question("visit", self._phrases["visit"], self._plan.visits)
        header = self._html(self._phrases["visit_page"])
        if self._plan.visits:
            tags = self._visit_default(self._form.visits)
            yield replace(self._question(visit, tags=tags), section_header=header, required="y")
        else:
            yield replace(self._question(visit), section_header=header)
        if self._plan.needs_side:
            side = Question("side", self._phrases["side"], self._plan.sides)
            yield replace(self._question(side), required="y")
        label = self._html(self._phrases["assessed_on"])
        yield self._row("assessed_on", "@TODAY", label=label, validation="date_ymd", required="y")

    def _visit_default(self, visits: Sequence[str]) -> str:
        """In a visit's event, that visit is already chosen."""
        if len(visits) == 1:
            return f"@DEFAULT='{visits[0]}'"
        tags = "''"
        for visit in reversed(visits):
            events = self._form.events.get(visit) or [event_name(visit)]
            tags = f"@IF({is_one_of('event-name', events)}, @DEFAULT='{visit}', {tags})"
        return tags

    def _origin_rows(self) -> Iterator[Field]:
        if sites := self._form.shared_by:
            choices = " | ".join(f"{site}, {site}" for site in sites)
            cells = {"type": "dropdown", "choices_or_calculation": choices, "required": "y"}
            label = self._html(self._phrases["site"])
            yield self._row("site", "@DEFAULT='[user-dag-name]'", label=label, **cells)
            countries = [(is_one_of("site", [site]), f"'{code}'") for site, code in sites.items()]
            yield self._derived("country", _first_of(countries))
        elif self._plan.site:
            yield self._preset("site", self._plan.site)
            yield self._preset("country", self._plan.country)
        # Only until it is saved: staff who open the form in another language must not change it.
        follows = "@LANGUAGE-CURRENT-SURVEY @IF([locale] = '', @LANGUAGE-CURRENT-FORM, '')"
        first, *others = self._plan.locales
        yield self._preset("locale", language_id(first), follows if others else "")

    def _marker_rows(self, part: Part) -> Iterator[Field]:
        """Versions are presets and not formulas, so that new wording relabels no old record."""
        options = []
        for locale, version in part.versions.items():
            name = f"{part.marker}_{language_id(locale).replace('-', '_')}"
            yield self._preset(name, version)
            in_language = is_one_of("locale", [language_id(locale)])
            options.append((_all_of(_condition(part.shown_when), in_language), f"[{name}]"))
        if len(options) > 1 or part.shown_when:
            yield self._derived(part.marker, _first_of(options))
        else:  # The field above is kept all the same, for the day that a language is added.
            yield self._preset(part.marker, part.versions[self._locale])

    def _part_rows(self, part: Part) -> Iterator[Field]:
        asked = _condition(part.shown_when)
        opening = self._html(part.instructions, self._phrases["may_skip"])
        yield replace(
            self._notice(part.name, opening, asked), section_header=self._html(part.title)
        )
        for page in part.pages:
            first, *rest = self._page_rows(page, asked)
            yield from (replace(first, section_header=self._html(page.title)), *rest)
        if any(part.copyright.values()):
            yield self._notice(f"{part.name}_copyright", self._html(part.copyright), asked)
        yield from self._helpers(part.bindings)

    def _page_rows(self, page: Page, asked: str) -> Iterator[Field]:
        if any(page.hint.values()):
            yield self._notice(page.name, self._html(page.hint), asked)
        for (answer, _), run in groupby(page.questions, lambda q: (q.answer, q.shown_when)):
            questions = list(run)
            is_matrix = isinstance(answer, ChoiceList) and len(questions) > 1
            matrix = f"{questions[0].name}_matrix" if is_matrix else ""
            for question in questions:
                shown = _all_of(asked, _condition(question.shown_when))
                yield replace(self._question(question), branching_logic=shown, matrix=matrix)
        for caution in page.cautions:
            yield from self._helpers(caution.score.bindings)
            shown = _all_of(asked, _too_few(caution))
            yield self._notice(caution.name, self._html(caution.text), shown)

    def _score_rows(self) -> Iterator[Field]:
        for_staff = "@HIDDEN-SURVEY" if self._plan.show_scores else _HIDDEN
        if self._plan.show_scores and any(part.scores for part in self._plan.parts):
            # The offline app has no survey view, so there the patient reaches the scores too.
            yield self._notice("hand_back", self._html(self._phrases["hand_back"]), tags=for_staff)
            heading = self._html(self._phrases["scores_page"], bold=True)
            preview = self._html(self._phrases["scores_preview"])
            yield self._notice("scores_page", f"{heading} {preview}", tags=for_staff)
        for part in self._plan.parts:
            asked = _condition(part.shown_when)
            title = [part.title] if len(self._plan.parts) > 1 else []
            for score in part.scores:
                label, formula = self._html(*title, score.label), score_calc(score.formula)
                yield self._calc(score.formula.name, label, formula, for_staff, asked)
                if pooled := score.pooled:
                    label, formula = self._html(*title, pooled.label), self._pooled_calc(pooled)
                    tags = for_staff if pooled.is_shown else _HIDDEN
                    yield self._calc(pooled.name, label, formula, tags, asked)

    def _pooled_calc(self, pooled: PooledScore) -> str:
        if set(pooled.conversions[0].locales) == set(self._plan.locales):
            return score_calc(pooled.conversions[0].formula)
        return _first_of(
            [
                (is_one_of("locale", map(language_id, each.locales)), score_calc(each.formula))
                for each in pooled.conversions
            ]
        )

    def _helpers(self, bindings: Mapping[str, Node]) -> Iterator[Field]:
        """Hidden by a tag and never by branching, which would erase what the scores need."""
        for name, node in bindings.items():
            if name not in self._calculated:
                self._calculated.add(name)
                yield self._calc(name, name, calc(node), _HIDDEN)

    def _question(self, question: Question, tags: str = "") -> Field:
        row = self._row(question.name, tags, label=self._html(question.label))
        match question.answer:
            case ChoiceList() as answer:
                return replace(row, type="radio", choices_or_calculation=self._choices(answer))
            case Span(lowest, highest, message):
                limits = {"minimum": str(lowest), "maximum": str(highest)}
                return replace(row, validation="integer", note=self._html(message), **limits)
            case _:
                return row

    def _choices(self, answer: ChoiceList) -> str:
        labels = {choice.code: choice.label[self._locale] for choice in answer.choices}
        for code in (code for code, label in labels.items() if splits_a_choice(label)):
            where = f"{self._plan.form_id}, {self._locale}, choice {code} of {answer.name}"
            cause = f"REDCap would split the label '{labels[code]}' into two choices."
            remedy = "Word it without | or \\n, for instance with a slash."
            self.problems.add(Problem("unfit-for-redcap", where, cause, remedy))
        shape = '<span dir="rtl">{}</span>' if self._is_right_to_left else "{}"
        return " | ".join(f"{code}, {shape.format(as_html(text))}" for code, text in labels.items())

    def _preset(self, name: str, value: str, tags: str = "") -> Field:
        return self._row(name, f"{_HIDDEN} @DEFAULT='{value}' {tags}", label=name)

    def _derived(self, name: str, formula: str) -> Field:
        return self._row(name, f"{_HIDDEN} @CALCTEXT({formula})", label=name)

    def _calc(self, name: str, label: str, formula: str, tags: str, shown: str = "") -> Field:
        cells = {"choices_or_calculation": formula, "branching_logic": shown}
        return self._row(name, tags, type="calc", label=label, **cells)

    def _notice(self, name: str, label: str, shown: str = "", tags: str = "") -> Field:
        return self._row(name, tags, type="descriptive", label=label, branching_logic=shown)

    def _row(self, name: str, tags: str = "", **cells: str) -> Field:
        return Field(name, self._form.name, annotation=f"{MARK} {tags}".strip(), **cells)

    def _html(self, *texts: Text, bold: bool = False) -> str:
        markup = as_html("\n".join(filter(None, (text[self._locale] for text in texts))))
        markup = f"<b>{markup}</b>" if bold else markup
        return f'<div dir="rtl">{markup}</div>' if markup and self._is_right_to_left else markup


def _condition(when: When | None) -> str:
    return is_one_of(when.question, when.codes) if when else ""


def _too_few(caution: Caution) -> str:
    count = calc(caution.score.count)
    started = f"{count} >= {caution.shown_from}" if caution.shown_from else ""
    return _all_of(started, f"{count} < {caution.score.at_least}")


def _all_of(*conditions: str) -> str:
    given = list(filter(None, conditions))
    return " and ".join(f"({each})" if len(given) > 1 else each for each in given)


def _first_of(options: Sequence[tuple[str, str]]) -> str:
    """The value beside the first condition that holds, or else a blank."""
    opened = "".join(f"if({condition}, {value}, " for condition, value in options)
    return f"{opened}''{')' * len(options)}"


def _name_problems(form: Form, fields: Sequence[Field]) -> Iterator[Problem]:
    faults = [f"The form name {form.name} is too long"] * (len(form.name) > _LONGEST_FORM_NAME)
    taken = {f"{form.name}_complete"}
    for name, matrix in ((each.name, each.matrix) for each in fields):
        if len(name) > _LONGEST_FIELD_NAME or len(matrix) > _LONGEST_MATRIX_NAME:
            faults.append(f"The field name {name} is too long")
        elif name in taken or name.startswith("redcap_") or name.endswith("_timestamp"):
            faults.append(f"The field name {name} already has another use")
        taken.add(name)
    for fault in faults:
        remedy = "Give the study, the instrument or the item another id."
        yield Problem("unfit-for-redcap", form.blueprint.form_id, f"{fault} in REDCap.", remedy)

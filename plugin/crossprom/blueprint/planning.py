"""Planning the form of a study's site, or of one instrument on its own."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from crossprom.blueprint.model import Blueprint, Choice, ChoiceList, Part, Text, When
from crossprom.blueprint.parts import PartPlanner
from crossprom.problems import Problem, Problems
from crossprom.study.folder import StudyFolder, StudyInstrument
from crossprom.study.wording import site_wording, study_phrases
from crossprom.wording.locales import language_of
from crossprom.wording.phrases import english_phrases, form_phrases
from crossprom.wording.texts import PRACTICE, Wording


def plan_site(study: StudyFolder, site_name: str, locales: tuple[str, ...] = ()) -> Blueprint:
    """The site's form, in its own languages unless others are given."""
    settings, site = study.settings, study.settings.sites[site_name]
    locales = locales or site.locales
    phrases = _phrases({locale: study_phrases(study, locale) for locale in locales})
    parts, problems = [], Problems()
    for name, used in study.instruments.items():
        visits = tuple(visit for visit in settings.visits if name in study.asked_at(visit))
        if visits:
            with problems.gathering():
                wordings = site_wording(study, name, locales)
                planner = PartPlanner(used, wordings, phrases, site.country, study.pooling)
                is_always = len(visits) == len(settings.visits)
                parts.append(planner.part(None if is_always else When("visit", visits)))
    problems.raise_any()
    blueprint = Blueprint(
        form_id=study.form_id(site_name),
        title=f"{settings.title} ({site_name})",
        locales=locales,
        phrases=_with_true_notice(phrases, parts),
        parts=tuple(parts),
        practice=settings.practice,
        site=site_name,
        country=site.country,
        visits=_visits(study, locales),
        needs_side=any(used.instrument.per_side for used in study.instruments.values()),
        participant_pattern=settings.participant_pattern,
        participant_list=study.pick_list(site_name),
        show_scores=settings.show_scores,
    )
    Problems(_clashes(blueprint, study.document.where("instruments"))).raise_any()
    return blueprint


def plan_instrument(used: StudyInstrument, wordings: Mapping[str, Wording]) -> Blueprint:
    """A form that opens in the first of the wordings."""
    locales = tuple(wordings)
    phrases = _phrases({locale: wording.phrases for locale, wording in wordings.items()})
    parts = (PartPlanner(used, wordings, phrases).part(),)
    blueprint = Blueprint(
        form_id=used.instrument.id,
        title=wordings[locales[0]].texts["title"],
        locales=locales,
        phrases=_with_true_notice(phrases, parts),
        parts=parts,
        practice=any(wording.version == PRACTICE for wording in wordings.values()),
        needs_side=used.instrument.per_side,
    )
    Problems(_clashes(blueprint, str(used.path))).raise_any()
    return blueprint


def _phrases(replacements: Mapping[str, Mapping[str, str]]) -> dict[str, Text]:
    strings = {locale: form_phrases(locale, own) for locale, own in replacements.items()}
    return {key: {locale: strings[locale][key] for locale in strings} for key in english_phrases()}


def _with_true_notice(phrases: Mapping[str, Text], parts: Sequence[Part]) -> dict[str, Text]:
    """A rehearsal with approved wording must not call that wording model-written."""
    notice = {
        locale: text
        if any(part.versions[locale] == PRACTICE for part in parts)
        else phrases["practice.approved"][locale]
        for locale, text in phrases["practice"].items()
    }
    return {**phrases, "practice": notice}


def _visits(study: StudyFolder, locales: Sequence[str]) -> ChoiceList:
    choices = []
    for name, visit in study.settings.visits.items():
        labels = visit.label if isinstance(visit.label, dict) else {}
        default = visit.label if isinstance(visit.label, str) else name
        label = {n: labels.get(n) or labels.get(language_of(n)) or default for n in locales}
        choices.append(Choice(name, label))
    return ChoiceList("visit", tuple(choices))


def _clashes(blueprint: Blueprint, where: str) -> Iterator[Problem]:
    """Instruments ``a`` and ``a_b`` can both lay claim to the field ``a_b_c``."""
    names = ["participant", "visit", "side", "assessed_on", "site", "country", "locale"]
    for part in blueprint.parts:
        names += [part.name, part.marker, *part.bindings]
        names += {formula.name for formula in part.formulas()}
        for page in part.pages:
            names += [page.name, *(question.name for question in page.questions)]
            names += [caution.name for caution in page.cautions]
    for name in sorted(name for name, uses in Counter(names).items() if uses > 1):
        cause = f"The form would have two fields called {name}."
        yield Problem("name-clash", where, cause, "Give the instrument or the item another id.")

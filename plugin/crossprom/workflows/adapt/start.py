"""Beginning an adaptation: who it is from and for, and the original that it works from."""

from crossprom.adaptation import record
from crossprom.adaptation.protocol import load_protocol
from crossprom.adaptation.record import Start
from crossprom.adaptation.scenario import Population
from crossprom.adaptation.state import Adaptation
from crossprom.clock import today
from crossprom.files.spellings import parse_country, parse_locale
from crossprom.problems import Problems
from crossprom.study.folder import StudyFolder, StudyInstrument
from crossprom.study.wording import own_version
from crossprom.wording.locales import language_of
from crossprom.wording.practice import practice_wording
from crossprom.wording.texts import PRACTICE, Wording
from crossprom.workflows.adapt.steps import FOLDER, refusal, send, study_instrument


def populations(
    study: StudyFolder, source: str, target: str, culture: str
) -> tuple[Population, Population]:
    found, problems = [], Problems()
    for text, option, own in ((source, "--from", ""), (target, "--to", culture.strip())):
        with problems.gathering():
            found.append(_population(study, text, option, own))
    problems.raise_any()
    return found[0], found[1]


def start(
    study: StudyFolder, instrument: str, source: Population, target: Population, protocol: str
) -> Adaptation:
    """With the team sheet handed out."""
    used = study_instrument(study, instrument, instrument)
    original = _original(study, used, source)
    source = source.model_copy(update={"locale": original.locale})
    target = target.model_copy(update={"locale": _site_locale(study, target, source.locale)})
    if target.locale == source.locale:
        cause = f"The result would replace the original, which is also kept as {source.locale}."
        remedy = f"Import the original as {source.language}, or adapt it in a study of its own."
        raise refusal("same-locale", "--to", cause, remedy)
    folder = study.root / FOLDER / f"{used.instrument.id}_{target.locale}"
    if (folder / record.START_FILE).exists():
        remedy = "See what comes next with crossprom adapt status."
        raise refusal("already-started", folder, "This adaptation has been started.", remedy)
    begun = Start(
        instrument=used.instrument.id,
        date=today(),
        source=source,
        target=target,
        source_version=original.version,
        copyright=original.copyright,
        practice=original.version == PRACTICE,
        original=dict(original.texts),
        protocol=load_protocol(protocol),
    )
    record.write_start(folder, begun)
    adaptation = Adaptation(folder, begun, used.instrument, [])
    send(study, adaptation)
    return adaptation


def _population(study: StudyFolder, text: str, option: str, culture: str) -> Population:
    locale = parse_locale(text)
    if locale is None:
        remedy = "Give the codes of the language and the country, such as da-DK."
        raise refusal("unknown-locale", option, f"'{text}' is not a language.", remedy)
    countries = {site.country for site in study.settings.sites.values() if locale in site.locales}
    # An original is seldom from where the study happens to use it, so only the target is inferred.
    inferred = countries.pop() if len(countries) == 1 and option == "--to" else None
    country = parse_country(locale.partition("-")[2]) if "-" in locale else inferred
    if country is None:
        remedy = f"Add the country's code, as in {option} {language_of(locale)}-US."
        raise refusal("no-country", option, f"'{text}' does not name a country.", remedy)
    return Population(locale=locale, country=country, culture=culture)


def _original(study: StudyFolder, used: StudyInstrument, source: Population) -> Wording:
    name = used.instrument.id
    if version := own_version(study, name, source.locale) or own_version(
        study, name, source.language
    ):
        draft = version.draft
        return Wording(draft.locale, draft.texts, version.id, draft.copyright)
    if study.settings.practice:
        return practice_wording(used.instrument, used.path, source.language)
    cause = f"The study has no approved {source.language_name} wording of {name} to start from."
    raise refusal("no-wording", "--from", cause, "Add it with crossprom wording import.")


def _site_locale(study: StudyFolder, target: Population, source_locale: str) -> str:
    """``da`` for ``da-DK``, if that is what the Danish sites ask for and no others do."""
    sites = study.settings.sites.values()
    countries = {site.country for site in sites if target.language in site.locales}
    is_listed = any(target.locale in site.locales for site in sites)
    if countries == {target.country} and not is_listed and target.language != source_locale:
        return target.language
    return target.locale

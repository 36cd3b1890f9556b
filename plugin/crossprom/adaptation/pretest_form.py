"""The pre-test as a small study of its own, so that build, deploy and sync work on it."""

import os
from pathlib import Path

from crossprom.adaptation.comprehension import RATINGS, SUGGEST_UP_TO
from crossprom.adaptation.lines import without_name
from crossprom.adaptation.state import ANSWERS, Adaptation, Round
from crossprom.catalog.instruments import FILE_NAME
from crossprom.files.disk import writing
from crossprom.files.documents import as_stored, dump_document
from crossprom.files.output import write_files
from crossprom.study.folder import SETTINGS_FILE, StudyFolder, open_study
from crossprom.study.wording import approve, study_phrases
from crossprom.wording.catalogs import BUILT_IN, SOURCE_LOCALE, strings_in
from crossprom.wording.drafts import Draft
from crossprom.wording.locales import language_of
from crossprom.wording.phrases import PHRASE_PREFIX, english_phrases, untranslated_phrases
from crossprom.wording.practice import practice_texts
from crossprom.wording.texts import all_keys
from crossprom.wording.versions import Approval
from crossprom_scoring.instrument import FollowUp, Instrument, Scale, Section

INBOX = "inbox"
NEEDED, OFFERED = "needed", "offered"
_RATING_SCALE = "comprehension"
_NOTICE = """\
A pre-test, made by `crossprom adapt send`. To deploy it, its site must name a server.
On REDCap, give it a project of its own, apart from the study's patients."""


def field_names(item: str) -> tuple[str, str, str]:
    """The answer, the rating and the suggestion."""
    return item, f"{item}_rating", f"{item}_suggestion"


def prompts_for(study: StudyFolder, adaptation: Adaptation) -> dict[str, dict[str, str]]:
    """What forms need beside the instrument's wording: in English, and as far as translated."""
    locale, used = adaptation.start.target.locale, study.instruments[adaptation.instrument.id]
    needed = _built_in(SOURCE_LOCALE)
    for key in untranslated_phrases(locale, {}):
        needed[key] = english_phrases()[key.removeprefix(PHRASE_PREFIX)]
    if language_of(locale) != SOURCE_LOCALE:
        english, own = (
            practice_texts(used.instrument, used.path, n) for n in (SOURCE_LOCALE, locale)
        )
        for name, score in used.instrument.scores.items():
            key = f"score.{name}"
            if not (score.hidden or key in own or key in adaptation.start.original):
                needed[key] = english.get(key, name)
    phrases = {PHRASE_PREFIX + key: text for key, text in study_phrases(study, locale).items()}
    return {NEEDED: needed, OFFERED: _built_in(locale) | phrases}


def _built_in(locale: str) -> dict[str, str]:
    return strings_in(BUILT_IN / "pretest", locale)


def phrases_of(adaptation: Adaptation) -> dict[str, str]:
    prompts = adaptation.prompts.items()
    return {key.removeprefix(PHRASE_PREFIX): text for key, text in prompts if _is_phrase(key)}


def folder_of(adaptation: Adaptation, found: Round) -> Path:
    return adaptation.folder / found.name


def instrument_of(adaptation: Adaptation, code: str) -> Instrument:
    """Its id is the sheet's code, so any export's columns tell which pre-test they belong to."""
    scales = {_RATING_SCALE: Scale(codes=tuple(RATINGS))}
    items: dict[str, dict[str, str]] = {}
    follow_ups: dict[str, dict[str, FollowUp]] = {}
    low = tuple(value for value in RATINGS if value <= SUGGEST_UP_TO)
    for item in map(adaptation.instrument.items.__getitem__, adaptation.pretested_items):
        answer, rating, suggestion = field_names(item.id)
        scales[item.scale_id] = item.scale
        items.setdefault(item.section, {}).update({answer: item.scale_id, rating: _RATING_SCALE})
        follow_ups.setdefault(item.section, {})[suggestion] = FollowUp(after=rating, when=low)
    sections = {
        name: Section(
            items=items[name],
            follow_ups=follow_ups[name],
            optional=adaptation.instrument.sections[name].optional,
        )
        for name in items
    }
    return Instrument(
        id=code.lower(), name=f"Pre-test {code}", per_side=False, scales=scales, sections=sections
    )


def write_study(study: StudyFolder, adaptation: Adaptation, found: Round) -> None:
    """A study.yaml that is already there is kept, as it may name the user's server."""
    folder, start = folder_of(adaptation, found), adaptation.start
    form = instrument_of(adaptation, found.codes[ANSWERS])
    files = {folder / FILE_NAME: dump_document(as_stored(form))}
    if not (folder / SETTINGS_FILE).exists():
        settings = _settings(study, adaptation, form, folder)
        files[folder / SETTINGS_FILE] = dump_document(settings, comment=_NOTICE)
    write_files(files)
    with writing(folder / INBOX):
        (folder / INBOX).mkdir(exist_ok=True)
    texts, copyright_line = _texts(adaptation, found, form), start.copyright
    if (licence := adaptation.instrument.licence) and licence.name_needs_approval:
        texts = {key: without_name(adaptation.instrument, text) for key, text in texts.items()}
        texts["title"] = adaptation.prompts["title"]
        copyright_line = without_name(adaptation.instrument, copyright_line)
    draft = Draft(str(folder), start.target.locale, texts, copyright_line, phrases_of(adaptation))
    release = Approval(by="Not approved: for the pre-test only", date=found.sent_on, licence="none")
    approve(open_study(folder), form.id, draft, release)


def _texts(adaptation: Adaptation, found: Round, form: Instrument) -> dict[str, str]:
    prompts = adaptation.prompts
    texts = {key: found.base[key] for key in all_keys(form) if key in found.base}
    ends = {RATINGS[0]: prompts["rating.lowest"], RATINGS[-1]: prompts["rating.highest"]}
    for value in RATINGS:
        label = f"{value} – {ends[value]}" if value in ends else str(value)
        texts[f"choice.{_RATING_SCALE}.{value}"] = label
    for _, rating, suggestion in map(field_names, adaptation.pretested_items):
        texts[f"item.{rating}"] = prompts["rating"]
        texts[f"item.{suggestion}"] = prompts["suggestion"]
    return texts


def _settings(
    study: StudyFolder, adaptation: Adaptation, form: Instrument, folder: Path
) -> dict[str, object]:
    target = adaptation.start.target
    site: dict[str, object] = {
        "country": target.country,
        "locales": [target.locale],
        "files": INBOX,
    }
    servers = {}
    # Central keeps each form's submissions apart. REDCap would mix these with the study's records.
    for theirs in study.settings.sites.values():
        server = study.settings.servers.get(theirs.server or "")
        if server and server.kind == "odk" and theirs.country == target.country:
            copy = servers[theirs.server] = server.model_dump(exclude_none=True)
            if server.ca_file and not Path(server.ca_file).is_absolute():
                copy["ca_file"] = Path(os.path.relpath(study.root / server.ca_file, folder))
            site["server"] = theirs.server
            break
    return {
        "format": 1,
        "id": f"pretest_{form.id}",
        "title": form.name,
        "practice": study.settings.practice or adaptation.start.practice,
        "instruments": [FILE_NAME],
        "visits": ["pretest"],
        "show_scores": False,
        **({"servers": servers} if servers else {}),
        "sites": {target.country.lower(): site},
    }


def _is_phrase(key: str) -> bool:
    return key.startswith(PHRASE_PREFIX)

"""A study's folder, with everything that study.yaml names found and checked."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from crossprom.catalog.conversions import choose_pooling, named_set
from crossprom.catalog.instruments import checked_rule, instrument_path, load_instrument
from crossprom.files.documents import Document, load_document
from crossprom.files.spellings import parse_country
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.study.participants import Participants, read_participants
from crossprom.study.settings import Settings
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.phrasing import suggestion
from crossprom_scoring.pooling import Pooling

SETTINGS_FILE = "study.yaml"
STORE_FILE = "store.sqlite"


@dataclass(frozen=True)
class StudyInstrument:
    """An instrument as one study uses it."""

    instrument: Instrument
    path: Path
    rule: str | None = None
    without: tuple[str, ...] = ()
    """Optional sections that are not asked."""


@dataclass(frozen=True)
class StudyFolder:
    root: Path
    document: Document[Settings]
    instruments: Mapping[str, StudyInstrument]
    pooling: Pooling | None
    """None if the study has no reference country."""

    @property
    def settings(self) -> Settings:
        return self.document.value

    @property
    def store_path(self) -> Path:
        return self.root / STORE_FILE

    def form_id(self, site: str) -> str:
        return f"{self.settings.id}_{site}"

    def participants(self) -> Participants | None:
        """The participant table, if the study has one. It is read anew at each call."""
        name = self.settings.participants
        return read_participants(self.root / name, self.settings.sites) if name else None

    def pick_list(self, site: str) -> str | None:
        """The name of the site's list of participant ids, if it has one on ODK Central."""
        server = self.settings.servers.get(self.settings.sites[site].server or "")
        has_list = self.settings.participants and server and server.kind == "odk"
        return f"{self.form_id(site)}_participants" if has_list else None

    def reported_at(self, visit: str) -> tuple[str, ...]:
        """The instruments that have a response at a visit, in the study's order."""
        listed = self.settings.visits[visit].instruments
        return tuple(name for name in self.instruments if listed is None or name in listed)

    def parent_at(self, visit: str, instrument: str) -> str | None:
        """The instrument whose answers score a short form, if the visit asks both."""
        parent = self.instruments[instrument].instrument.parent
        return parent.id if parent and parent.id in self.reported_at(visit) else None

    def asked_at(self, visit: str) -> tuple[str, ...]:
        """The instruments that the form shows: nobody answers an item twice."""
        return tuple(name for name in self.reported_at(visit) if not self.parent_at(visit, name))

    def pooling_to(self, country: str) -> Pooling:
        if code := parse_country(country):
            return _pooling(self.root, self.document, self.instruments, code)
        cause, remedy = f"'{country}' is not a country.", "Give its two-letter code, such as DK."
        raise CrosspromError(Problem("unknown-country", "--to", cause, remedy))

    def checked_sites(self, names: Sequence[str]) -> list[str]:
        """The sites that a command was given, or else all of them."""
        wanted = list(dict.fromkeys(name.lower() for name in names))
        sites = self.settings.sites
        Problems(
            Problem(
                "unknown-site",
                "--site",
                f"The study has no site '{name}'.",
                suggestion(name, sites),
            )
            for name in wanted
            if name not in sites
        ).raise_any()
        return wanted or list(sites)


def open_study(folder: Path) -> StudyFolder:
    """Raises ``CrosspromError`` with all that is wrong."""
    path = folder if folder.is_file() else folder / SETTINGS_FILE
    if not path.exists():
        raise CrosspromError(_no_study(folder.resolve()))
    document, problems = load_document(path, Settings), Problems()
    root, settings = path.parent, document.value
    instruments = _instruments(root, document, problems)
    pooling = None
    if len(instruments) == len(settings.instruments):
        problems.add(*_visit_problems(document, instruments))
        if settings.reference_country:
            with problems.gathering():
                pooling = _pooling(root, document, instruments, settings.reference_country)
    problems.add(*_site_problems(document))
    problems.raise_any()
    return StudyFolder(root, document, instruments, pooling)


def _no_study(folder: Path) -> Problem:
    cause = f"There is no {SETTINGS_FILE} in this folder."
    remedy = "Go to the study's folder, name it with --study, or start one with crossprom init."
    if not folder.is_dir():
        cause = "There is no such folder."
    elif misnamed := [n for n in ("study.yaml.txt", "study.yml") if (folder / n).exists()]:
        remedy = f"Rename {misnamed[0]} to {SETTINGS_FILE}. Windows may hide the name's ending."
    elif near := _studies_near(folder):
        remedy = f"There is one in {near[0]}: go there, or name it with --study."
    return Problem("no-study", str(folder), cause, remedy)


def _studies_near(folder: Path) -> list[Path]:
    """The studies that hold the folder, or else the only one directly within it."""
    # Unlike Path.is_file, os.path.isfile passes over a folder that may not be entered.
    above = [each for each in folder.parents if Path(each / SETTINGS_FILE).is_file()]
    within = [each for each in folder.iterdir() if Path(each / SETTINGS_FILE).is_file()]
    return above or (within if len(within) == 1 else [])


def _instruments(
    root: Path, document: Document[Settings], problems: Problems
) -> dict[str, StudyInstrument]:
    found: dict[str, StudyInstrument] = {}
    for position, entry in enumerate(document.value.instruments):
        keys = ("instruments", position)
        with problems.gathering():
            path = instrument_path(entry.id, root, document.where(*keys))
            instrument = load_instrument(path)
            optional = [name for name, section in instrument.sections.items() if section.optional]
            for name in sorted(set(entry.without) - set(optional)):
                cause = f"'{name}' is not an optional section of {instrument.id}."
                remedy = (
                    suggestion(name, optional) if optional else "It has none, so remove without."
                )
                problems.add(document.problem("bad-study", (*keys, "without"), cause, remedy))
            if instrument.id in found:
                cause = f"The study has two instruments with the id {instrument.id}."
                problems.add(document.problem("bad-study", keys, cause, "Keep one of them."))
            rule = checked_rule(instrument, entry.rule, document.where(*keys, "rule"))
            found[instrument.id] = StudyInstrument(instrument, path, rule, entry.without)
    return found


def _pooling(
    root: Path, document: Document[Settings], instruments: Mapping[str, StudyInstrument], to: str
) -> Pooling:
    named = [
        named_set(reference, root, document.where("conversions", position))
        for position, reference in enumerate(document.value.conversions)
    ]
    rehearsed = [each for each in named if each.value.is_from_practice]
    if rehearsed and not document.value.practice:
        cause = "The set was derived from practice data, and this study is not for practice."
        remedy = "Take it out of conversions in study.yaml, or derive it again from real answers."
        raise CrosspromError(
            *(each.problem("practice-data", (), cause, remedy) for each in rehearsed)
        )
    return choose_pooling(to, {each.path: each.instrument for each in instruments.values()}, named)


def _visit_problems(
    document: Document[Settings], instruments: Mapping[str, StudyInstrument]
) -> Iterator[Problem]:
    seen = set()
    for name, visit in document.value.visits.items():
        if name.lower() in seen:
            cause = f"'{name}' differs from another visit only in letter case."
            yield document.problem("bad-study", ("visits", name), cause, "Rename one of them.")
        seen.add(name.lower())
        for instrument in visit.instruments or ():
            if instrument not in instruments:
                cause = f"'{instrument}' is not among the study's instruments."
                keys = ("visits", name, "instruments")
                yield document.problem(
                    "bad-study", keys, cause, suggestion(instrument, instruments)
                )
    for position, each in enumerate(instruments.values()):
        short = each.instrument
        if short.parent and (parent := instruments.get(short.parent.id)):
            for item in short.items.values():
                theirs = parent.instrument.items.get(short.parent_item(item.id))
                if theirs is None or theirs.scale.values != item.scale.values:
                    cause = f"{short.parent.id} has no item that matches {short.column(item.id)}."
                    remedy = f"Correct parent in {each.path}."
                    yield document.problem("bad-study", ("instruments", position), cause, remedy)


def _site_problems(document: Document[Settings]) -> Iterator[Problem]:
    settings = document.value
    for name, site in settings.sites.items():
        if site.server and site.server not in settings.servers:
            cause = f"'{site.server}' is not listed under servers."
            remedy = (
                suggestion(site.server, settings.servers) if settings.servers else "Add it there."
            )
            yield document.problem("bad-study", ("sites", name, "server"), cause, remedy)
    if settings.conversions and not settings.reference_country:
        cause = "Conversion sets are named, but no country to convert to."
        yield document.problem("bad-study", ("conversions",), cause, "Add reference_country.")

"""Writing the forms of a study, or of one instrument."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from crossprom.blueprint.model import Blueprint
from crossprom.blueprint.planning import plan_instrument, plan_site
from crossprom.catalog.instruments import (
    built_in_ids,
    checked_rule,
    instrument_path,
    load_instrument,
)
from crossprom.files.output import write_files
from crossprom.odk.labels import alterations
from crossprom.odk.xlsform import odk_files
from crossprom.paper.forms import paper_files
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.redcap.dictionary import Form
from crossprom.redcap.languages import language_files
from crossprom.redcap.sharing import project_form, unshareable
from crossprom.study.folder import StudyFolder, StudyInstrument, open_study
from crossprom.wording.practice import untranslated_keys
from crossprom.wording.texts import PRACTICE
from crossprom.workflows.wording.stand_alone import stand_alone_wording
from crossprom_scoring.phrasing import some_of

BUILD_FOLDER = "build"


@dataclass(frozen=True)
class Built:
    files: Mapping[Path, bytes]
    practice: bool
    remarks: tuple[Problem, ...]
    """What the user should know, though it does not stop the build."""

    def write(self) -> None:
        write_files(self.files)

    def leftovers(self) -> Iterator[Problem]:
        """Other languages' files in the folders that were written."""
        for folder in dict.fromkeys(path.parent for path in self.files):
            found = (path for path in folder.iterdir() if path.suffix in (".html", ".json"))
            if old := sorted(path.name for path in found if path not in self.files):
                cause = f"An earlier build left {some_of(old)}, which this one has not updated."
                yield Problem("old-files", str(folder), cause, "Delete what nobody should use.")


def is_site(folder: Path, name: str) -> bool:
    """Whether ``name`` is a site of the study in ``folder``, and no instrument."""
    if name.lower() in built_in_ids() or Path(name).exists():
        return False
    try:
        return name.lower() in open_study(folder).settings.sites
    except CrosspromError:  # stand-alone forms need no study
        return False


def build_study(study: StudyFolder, sites: Sequence[str] = (), output: Path | None = None) -> Built:
    """Every site's files, in a folder of its name. Nothing is written yet."""
    files: dict[Path, bytes] = {}
    problems, remarks = Problems(), Problems()
    for site in study.checked_sites(sites):
        with problems.gathering():
            blueprint = plan_site(study, site)
            redcap = _site_redcap_files(study, blueprint, remarks)
            files |= _files(blueprint, redcap, (output or study.root / BUILD_FOLDER) / site)
            remarks.add(*_remarks(blueprint, study.instruments))
    problems.raise_any()
    return Built(files, study.settings.practice, tuple(remarks))


def build_instrument(
    reference: str,
    locales: Sequence[str],
    output: Path,
    *,
    rule: str | None = None,
    wording: Sequence[Path] = (),
) -> Built:
    path = instrument_path(reference)
    instrument = load_instrument(path)
    used = StudyInstrument(instrument, path, checked_rule(instrument, rule))
    remarks = Problems()
    blueprint = plan_instrument(used, stand_alone_wording(used, locales, wording, remarks))
    remarks.add(*_remarks(blueprint, {instrument.id: used}))
    files = _files(blueprint, _redcap_files(Form(blueprint)), output)
    return Built(files, blueprint.practice, tuple(remarks))


def _site_redcap_files(
    study: StudyFolder, blueprint: Blueprint, remarks: Problems
) -> dict[str, bytes]:
    # Files for a project of the site's own are still of use if it cannot share one.
    apart = unshareable(study, blueprint.site)
    remarks.add(*filter(None, [apart]))
    form = Form(blueprint) if apart else project_form(study, blueprint.site)
    server = study.settings.sites[blueprint.site].server
    if not (server and study.settings.servers[server].kind == "odk"):
        return _redcap_files(form)
    with remarks.gathering():  # What only REDCap objects to does not hinder a site on Central.
        return _redcap_files(form)
    return {}


def _redcap_files(form: Form) -> dict[str, bytes]:
    return form.files() | language_files(form)


def _files(blueprint: Blueprint, redcap: Mapping[str, bytes], folder: Path) -> dict[Path, bytes]:
    platforms = {
        "odk": odk_files(blueprint),
        "redcap": redcap,
        "paper": paper_files(blueprint),
    }
    return {
        folder / platform / name: content
        for platform, files in platforms.items()
        for name, content in files.items()
    }


def _remarks(blueprint: Blueprint, instruments: Mapping[str, StudyInstrument]) -> Iterator[Problem]:
    yield from alterations(blueprint)
    for part in blueprint.parts:
        used = instruments[part.name]
        for locale, version in part.versions.items():
            if version == PRACTICE and untranslated_keys(used.instrument, used.path, locale):
                cause = "There is no full practice wording, so English or bare ids are shown."
                remedy = "Add the real wording with crossprom wording import."
                yield Problem("no-practice-wording", f"{part.name} in {locale}", cause, remedy)

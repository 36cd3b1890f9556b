"""Starting a study's folder."""

import json
import os
import re
from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path
from string import Template

from crossprom.catalog.instruments import instrument_path, is_built_in, load_instrument
from crossprom.files.output import write_files
from crossprom.files.spellings import folded
from crossprom.problems import CrosspromError, Problem
from crossprom.study.folder import SETTINGS_FILE, StudyFolder, open_study

_LONGEST_ID = 24
"""With a site's name, it must stay within REDCap's limit for the name of a form."""


def settings_for(folder: Path, instruments: Sequence[str]) -> str:
    """The first study.yaml of a study that is named after its folder."""
    name = folder.resolve().name
    entries = list(dict.fromkeys(_entry(each, folder) for each in instruments))
    return first_settings(_id_from(name), name or "Study", entries)


def first_settings(study_id: str, title: str, instruments: Sequence[str]) -> str:
    """A study.yaml that works as it is, for the user to edit."""
    template = (files("crossprom.workflows") / "templates" / SETTINGS_FILE).read_text("utf-8")
    return Template(template).substitute(
        id=study_id, title=json.dumps(title, ensure_ascii=False), instruments=", ".join(instruments)
    )


def start_study(folder: Path, settings: str) -> StudyFolder:
    path = folder / SETTINGS_FILE
    if path.exists():
        cause, remedy = "There is a study here already.", "Edit it, or choose another folder."
        raise CrosspromError(Problem("study-exists", str(path), cause, remedy))
    write_files({path: settings.encode()})
    study = open_study(folder)
    for site in study.settings.sites.values():
        if site.files:
            (folder / site.files).mkdir(parents=True, exist_ok=True)
    return study


def _id_from(name: str) -> str:
    plain = folded(name).translate(str.maketrans({"æ": "ae", "ø": "oe"}))
    words = re.findall(r"[a-z0-9]+", plain[:_LONGEST_ID])
    return "_".join(words if words and words[0][0].isalpha() else ["study", *words])


def _entry(reference: str, folder: Path) -> str:
    path = instrument_path(reference)
    instrument = load_instrument(path)
    if is_built_in(path):
        return instrument.id
    try:
        written = Path(os.path.relpath(path, folder))
    except ValueError:  # on another Windows drive
        written = path.resolve()
    return json.dumps(written.as_posix(), ensure_ascii=False)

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


def start_study(folder: Path, instruments: Sequence[str] = ("koos",)) -> StudyFolder:
    """Write a study.yaml that works as it is, for the user to edit."""
    path = folder / SETTINGS_FILE
    if path.exists():
        cause, remedy = "There is a study here already.", "Edit it, or choose another folder."
        raise CrosspromError(Problem("study-exists", str(path), cause, remedy))
    name = folder.resolve().name
    template = (files("crossprom.workflows") / "templates" / SETTINGS_FILE).read_text("utf-8")
    text = Template(template).substitute(
        id=_id_from(name),
        title=json.dumps(name or "Study", ensure_ascii=False),
        instruments=", ".join(dict.fromkeys(_entry(each, folder) for each in instruments)),
    )
    write_files({path: text.encode()})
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

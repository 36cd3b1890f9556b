"""How each site's records arrive: which columns are sought, and which sites share a source."""

import os
from collections.abc import Iterator
from pathlib import Path

from crossprom.problems import Problem, Problems
from crossprom.scores.answers import PUBLISHED
from crossprom.study.column_map import ColumnMap, load_column_map
from crossprom.study.columns import stray_keys
from crossprom.study.folder import StudyFolder
from crossprom.study.sought import SoughtColumns


def sought_columns(study: StudyFolder, site: str) -> SoughtColumns:
    """With the site's column map, if it has one. A faulty map raises ``CrosspromError``."""
    instruments = [each.instrument for each in study.instruments.values()]
    name = study.settings.sites[site].map if site in study.settings.sites else None
    if name is None:
        return SoughtColumns(instruments)
    path = study.root / name
    column_map = load_column_map(path)
    Problems(Problem("bad-map", str(path), *f) for f in _faults(study, column_map)).raise_any()
    return SoughtColumns(instruments, column_map)


def folder_of(study: StudyFolder, site: str) -> Path | None:
    name = study.settings.sites[site].files
    return None if name is None else Path(os.path.normpath(study.root / name))


def sites_sharing_folder(study: StudyFolder, site: str) -> list[str]:
    """The site itself among them, in the study's order."""
    folder = folder_of(study, site)
    sites = study.settings.sites
    return [name for name in sites if name == site or (folder and folder_of(study, name) == folder)]


def sites_sharing_project(study: StudyFolder, site: str) -> list[str]:
    """Those on one REDCap server, or else those with one folder of its exports."""
    sites = study.settings.sites
    server = sites[site].server
    if server is None or study.settings.servers[server].kind != "redcap":
        return sites_sharing_folder(study, site)
    return [name for name in sites if sites[name].server == server]


def projects(study: StudyFolder) -> dict[str, str]:
    """The name under which each site's rows are keyed: that of the first site in its project.

    So a site can go over from exported files to the API, and nothing is counted twice.
    """
    return {site: sites_sharing_project(study, site)[0] for site in study.settings.sites}


def _faults(study: StudyFolder, column_map: ColumnMap) -> Iterator[tuple[str, str]]:
    instruments = {name: each.instrument for name, each in study.instruments.items()}
    for part in column_map.by_visit():
        for kind, keys in (("item", part.items), ("score", part.scores)):
            for key in keys:
                owners = [
                    name
                    for name, each in instruments.items()
                    if not stray_keys([key], [name], each.items if kind == "item" else each.scores)
                ]
                # A short form takes the answers of its parent.
                distinct = [
                    n for n in owners if not (p := instruments[n].parent) or p.id not in owners
                ]
                if not owners:
                    yield f"No instrument of the study has the {kind} '{key}'.", "Correct it."
                elif len(distinct) > 1:
                    cause = f"'{key}' could be the {kind} of {' or of '.join(distinct)}."
                    yield cause, f"Put the instrument before it, as in {distinct[0]}_{key}."
    codings = column_map.coding if isinstance(column_map.coding, dict) else {}
    for name, coding in codings.items():
        if name not in instruments or coding not in (PUBLISHED, *instruments[name].codings):
            cause = f"The study has no instrument {name} with the coding '{coding}'."
            yield cause, f"See `crossprom instruments {name}`."
    only = column_map.coding
    known = {PUBLISHED}.union(*(each.codings for each in instruments.values()))
    if isinstance(only, str) and only not in known:
        yield f"No instrument of the study has the coding '{only}'.", "See `crossprom instruments`."

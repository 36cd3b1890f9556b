"""Simulated submissions as files: each of the three sites delivers them in another way."""

import uuid
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from xml.etree import ElementTree

from crossprom.blueprint.planning import plan_site
from crossprom.files.csv_output import csv_bytes
from crossprom.odk.xlsform import compile_form
from crossprom.study.folder import StudyFolder
from crossprom.workflows.demo.answers import Simulated, simulate


@dataclass(frozen=True)
class Delivery:
    folder: Path
    submissions: int
    manner: str
    files: Mapping[Path, bytes]


def deliveries(study: StudyFolder) -> Iterator[Delivery]:
    manners = {
        "folders from ODK Collect": _collect_folders,
        "a raw export from REDCap": _redcap_export,
        "a CSV export from ODK Central": _central_export,
    }
    for simulated, (manner, write) in zip(simulate(study), manners.items(), strict=True):
        folder = study.root / str(study.settings.sites[simulated.site].files)
        files = {folder / name: content for name, content in write(study, simulated).items()}
        yield Delivery(folder, len(simulated.submissions), manner, files)


def _collect_folders(study: StudyFolder, simulated: Simulated) -> dict[str, bytes]:
    form, files = compile_form(plan_site(study, simulated.site)), {}
    for fields in simulated.submissions:
        root = ElementTree.Element("data", id=form.form_id, version=form.version)
        for name, value in fields.items():
            ElementTree.SubElement(root, name).text = value
        meta = ElementTree.SubElement(root, "meta")
        ElementTree.SubElement(meta, "instanceID").text = _instance_id(fields)
        name = f"{fields['participant']}_{fields['visit']}"
        files[f"instances/{name}/{name}.xml"] = ElementTree.tostring(root, encoding="utf-8")
    return files


def _redcap_export(study: StudyFolder, simulated: Simulated) -> dict[str, bytes]:
    rows = [
        {"participant": "", "redcap_event_name": f"{fields['visit']}_arm_1"}
        | fields
        | {f"{study.settings.id}_complete": "2"}
        for fields in simulated.submissions
    ]
    return {"Simulated_DATA_2026-06-01_0900.csv": _table(rows)}


def _central_export(study: StudyFolder, simulated: Simulated) -> dict[str, bytes]:
    form = compile_form(plan_site(study, simulated.site))
    rows = [
        {"SubmissionDate": f"{fields['assessed_on']}T12:00:00.000Z"}
        | fields
        | dict.fromkeys(("meta-instanceID", "KEY"), _instance_id(fields))
        | {"ReviewState": "", "Edits": "0", "FormVersion": form.version}
        for fields in simulated.submissions
    ]
    return {f"{form.form_id}.csv": _table(rows)}


def _instance_id(fields: Mapping[str, str]) -> str:
    return f"uuid:{uuid.uuid5(uuid.NAMESPACE_OID, fields['participant'] + fields['visit'])}"


def _table(rows: list[dict[str, str]]) -> bytes:
    return csv_bytes([list(rows[0]), *(list(row.values()) for row in rows)])

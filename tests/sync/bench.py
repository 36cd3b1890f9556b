"""A study to sync into, and small files as tablets and servers write them."""

import csv
import io
import json
import os
import re
from xml.sax.saxutils import escape

from crossprom.responses.reader import EVERYTHING, ResponseReader
from crossprom.store.database import open_store
from crossprom.study.folder import open_study
from tests import commands
from tests.studies import make_study

UMEA = {"country": "SE", "locales": ["sv"], "files": "inbox"}


class Bench:
    """One Swedish site with a folder, unless the settings say otherwise."""

    def __init__(self, root):
        self.root = root
        self._clock = 1_700_000_000
        self.configure()

    def configure(self, column_map=None, **settings):
        site = UMEA | ({"map": "map.yaml"} if column_map else {})
        study = make_study(self.root, **({"sites": {"umea": site}} | settings))
        if column_map:
            (self.root / "map.yaml").write_text(column_map, encoding="utf-8")
        for each in study.settings.sites.values():
            (self.root / (each.files or "")).mkdir(parents=True, exist_ok=True)

    @property
    def store_path(self):
        return open_study(self.root).store_path

    def put(self, name, content, folder="inbox"):
        """Each file is newer than the last."""
        path = self.root / folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        self._clock += 60
        os.utime(path, (self._clock, self._clock))
        return path

    def run(self, *arguments, status=0, typed=None):
        return commands.run(*arguments, "--study", self.root, status=status, given=typed)

    def sync(self, *arguments, status=0):
        return self.run("sync", *arguments, status=status)

    def status(self, *arguments):
        return json.loads(self.run("status", "--json", *arguments).stdout)

    def findings(self, kind):
        return [each for each in self.status()["findings"] if each["kind"] == kind]

    def set_aside(self):
        return sorted(each["code"] for each in self.findings("set-aside"))

    def events(self, name):
        [history] = self.status("--history", name)["submissions"]
        return [event["event"] for event in history["events"]]

    def responses(self, *columns, selection=EVERYTHING):
        """These columns of every response, sorted; single values if there is one column."""
        study = open_study(self.root)
        with open_store(study.store_path) as store:
            rows = [
                tuple(row.get(column) for column in columns)
                for reading in ResponseReader(study, store).read(selection)
                for responses in reading.responses
                for row in responses.table.to_pylist()
            ]
        return sorted(row if len(columns) > 1 else row[0] for row in rows)

    def dump(self):
        """The whole store but for what goes by the clock: its syncs, and the mark of its XML."""
        with open_store(self.store_path) as store:
            lines = [line for line in store.db.iterdump() if '"syncs"' not in line]
        return [re.sub(r"(/',0,)'\d+ \w{64}'", r"\1", line) for line in lines]


def qol(answer, prefix="koos_"):
    """All four items of the KOOS QOL scale. 0 scores 100, 1 scores 75, and so on."""
    return {f"{prefix}q{number}": str(answer) for number in (1, 2, 3, 4)}


def visit(participant, answer=1, **others):
    """The fields of a filled-in form. A key such as ``g-koos_q1`` lies in a group."""
    header = {"participant": participant, "visit": "baseline", "side": "left"}
    return header | {"assessed_on": "2025-03-01", "koos_wording": "practice"} | qol(answer) | others


def xml(instance, fields, *, edits=None, form="trial_umea", version="1"):
    def element(path, text):
        first, _, rest = path.partition("-")
        return f"<{first}>{element(rest, text) if rest else escape(text)}</{first}>"

    meta = element("orx:instanceID", instance) + (element("deprecatedID", edits) if edits else "")
    return (
        f"<?xml version='1.0' encoding='UTF-8' ?><data id='{form}' version='{version}'"
        " xmlns:orx='http://openrosa.org/xforms'>"
        f"{''.join(map(element, fields, fields.values()))}<orx:meta>{meta}</orx:meta></data>"
    )


def table(*rows, delimiter=","):
    out = io.StringIO()
    columns = list(dict.fromkeys(name for row in rows for name in row))
    writer = csv.DictWriter(out, columns, delimiter=delimiter, lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return out.getvalue()


def central_row(key, fields, *, instance=None, edits=0, review="", state=""):
    return {
        "SubmissionDate": "2025-03-01T10:00:00.000Z",
        **fields,
        "meta-instanceID": instance or key,
        "KEY": key,
        "SubmitterID": "9",
        "Status": state,
        "ReviewState": review,
        "Edits": str(edits),
        "FormVersion": "1",
    }


def redcap_row(record, answer=1, event="baseline_arm_1", **others):
    return {
        "record_id": record,
        "redcap_event_name": event,
        **qol(answer),
        "proms_complete": "2",
    } | others

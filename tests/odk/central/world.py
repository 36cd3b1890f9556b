"""A study, its project on a Central, and the wire between them."""

import csv
import io

from crossprom.responses.reader import ResponseReader
from crossprom.store import reading
from crossprom.store.database import open_store
from tests import commands
from tests.odk.central.people import Tablet
from tests.studies import make_study

FORM = "trial_oslo"
OSLO = {"country": "NO", "locales": ["nb"], "server": "central"}
UMEA = {"country": "SE", "locales": ["sv"], "server": "central"}
ITEMS = [f"oks_q{number}" for number in range(1, 13)]


def answers(participant, code=2, **more):
    """An Oxford Knee Score form with the same code throughout, so its total is 12 times that."""
    about = {"participant": participant, "visit": "baseline", "side": "left"}
    origin = {"assessed_on": "2026-03-01", "site": "oslo", "country": "NO", "locale": "nb"}
    return about | origin | {"oks_wording": "practice"} | dict.fromkeys(ITEMS, str(code)) | more


def xform(fields, *, form=FORM, version="1"):
    """A bare form. Fields are names, or (group, names) pairs."""

    def nodes(entries):
        pairs = ((entry, ()) if isinstance(entry, str) else entry for entry in entries)
        return "".join(f"<{name}>{nodes(inner)}</{name}>" for name, inner in pairs)

    data = nodes([*fields, ("meta", ["instanceID"])])
    return (
        '<h:html xmlns="http://www.w3.org/2002/xforms" xmlns:h="http://www.w3.org/1999/xhtml">'
        f"<h:head><h:title>{form}</h:title><model><instance>"
        f'<data id="{form}" version="{version}">{data}</data>'
        "</instance></model></h:head><h:body/></h:html>"
    )


class World:
    def __init__(self, folder, manager, wire):
        self.folder, self.manager, self.wire = folder, manager, wire
        self.server = {"kind": "odk", "url": wire.url, "project": manager.project}
        self.configure()

    def configure(self, **settings):
        defaults = {
            "instruments": ["oks"],
            "reference_country": None,
            "servers": {"central": self.server},
            "sites": {"oslo": OSLO},
        }
        self.study = make_study(self.folder, **defaults | settings)

    def run(self, *arguments, fails=False):
        """What the command printed. Whatever happens, that holds no secret."""
        self.wire.requests.clear()
        status = None if fails is None else int(fails)
        result = commands.run(*arguments, "--study", self.folder, status=status)
        for secret in ("SECRET", "PATIENT-DATA", self.manager.password):
            assert secret not in result.output
        return result.output

    def writes(self):
        """The requests of the last command that could have changed something."""
        asked = [(request.method, request.path) for request in self.wire.requests]
        return [each for each in asked if each[0] != "GET" and each[1] != "/v1/sessions"]

    def tablet(self, site="oslo"):
        """One that holds the site's app user, as if it had scanned the sheet."""
        users = self.manager.get("/app-users")
        (token,) = (u["token"] for u in users if u["displayName"] == f"trial_{site}" and u["token"])
        return Tablet(f"{self.manager.url}/v1/key/{token}/projects/{self.manager.project}")

    def totals(self):
        """The Oxford total of each response that an export would hold, by participant."""
        with open_store(self.study.store_path) as store:
            readings = list(ResponseReader(self.study, store).read())
        assert [each for found in readings for each in found.set_aside] == []
        rows = [r for found in readings for each in found.responses for r in each.table.to_pylist()]
        totals = {row["participant"]: float(row["oks_total"]) for row in rows}
        assert len(totals) == len(rows)
        return totals

    def versions(self, key):
        with open_store(self.study.store_path) as store:
            return reading.versions_of(store, key)

    def marks(self, key):
        with open_store(self.study.store_path) as store:
            return [mark for _, mark in reading.marks_of(store, key)]

    def assert_store_equals_server(self):
        """Against the server's own unfiltered export: the same submissions, cells and reviews."""
        export = self.manager.call("GET", f"/forms/{FORM}/submissions.csv").content.decode()
        rows = {row["KEY"]: row for row in csv.DictReader(io.StringIO(export))}
        compared = ["participant", *ITEMS]
        with open_store(self.study.store_path) as store:
            query = "SELECT key, review FROM records WHERE NOT deleted"
            reviews = dict(store.db.execute(query))
            assert reviews == {key: row["ReviewState"] for key, row in rows.items()}
            for key, row in rows.items():
                (cells,) = (dict(v.cells) for v in reading.versions_of(store, key) if v.current)
                assert [cells[name] for name in compared] == [row[name] for name in compared]

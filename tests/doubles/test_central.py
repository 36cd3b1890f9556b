"""The double answers the recorded requests as the real ODK Central did."""

import json
import re
from pathlib import Path

import pytest
import requests

from tests.doubles.central import PASSWORD, CentralDouble

RECORDING = json.loads(Path(__file__).with_name("central_exchanges.json").read_text("utf-8"))
# crossprom never uses OData, which loses data, so the double does not speak it.
EXCHANGES = {e["name"]: e for e in RECORDING["exchanges"] if not e["name"].startswith("odata-")}
FORM = "/v1/projects/2/forms/prom"
TIME = re.compile(r"\d{4}-\d\d-\d\dT[\d:.]+Z")

# What the double may leave out or word otherwise. None of it is read by crossprom.
UNUSED = {
    *("message", "csrf", "expiresAt", "enketoId", "enketoOnceId", "webformsEnabled", "keyId"),
    *("sha", "sha256", "draftToken", "userAgent", "type", "createdAt", "updatedAt", "deletedAt"),
}


def key(number):
    return f"uuid:00000000-0000-4000-8000-{number:012}"


class Replay:
    def __init__(self, server):
        self.server = server
        self.secrets = {"<PASSWORD>": PASSWORD}

    def send(self, request):
        text = json.dumps(request)
        for placeholder, secret in self.secrets.items():
            text = text.replace(placeholder, secret)
        request = json.loads(text)
        headers = request.get("headers", {})
        if "multipart" in request:
            del headers["Content-Type"]
        return requests.request(
            request["method"],
            self.server.url + request["path"],
            params=request.get("query"),
            headers=headers,
            json=request.get("json"),
            data=request.get("text", "").encode() or None,
            files=request.get("multipart"),
            timeout=10,
        )

    def like(self, name, **changes):
        """Bring about a precondition, with a variation on a recorded request."""
        reply = self.send({**EXCHANGES[name]["request"], **changes})
        assert reply.ok, reply.text
        return reply

    def submit(self, number, answers=""):
        meta = f"<meta><instanceID>{key(number)}</instanceID></meta>"
        xml = f'<data id="prom" version="1">{answers}{meta}</data>'
        self.like("submit", multipart={"xml_submission_file": xml})

    def prepare(self, name):
        if name == "session-expired":
            self.server.sessions.clear()
        elif name == "form-create-xlsx-no-converter":
            self.secrets["<SESSION_TOKEN>"] = self.like("login").json()["token"]
            self.like("assign", path="/v1/projects")
            self.like("assign", path="/v1/projects")
        elif name == "publish-same-version":
            self.like("form-create-draft", path=f"{FORM}/draft")
        elif name == "csv-values":
            odd = "<age>abc</age><w>1,5</w><score>Infinity</score><old>=1+1</old>"
            self.submit(3, f"<pid>P3</pid><g/>{odd}")
        elif name == "csv-deleted-fields":
            self.like("draft-field-removed", query={"ignoreWarnings": "false"})
            self.like("form-publish")
            self.submit(4, "<pid>P4</pid><old>kept</old>")
        elif name == "submission-list":
            self.submit(7)
            self.submit(20)
        elif name == "entities-bulk":
            self.like("assign", path="/v1/projects/2/datasets", json={"name": "participants"})

    def play(self, name):
        self.server.clock = self.server.clock.replace(year=self.server.clock.year + 1)
        self.prepare(name)
        reply = self.send(EXCHANGES[name]["request"])
        placeholder = {"login": "<SESSION_TOKEN>", "app-user-create": "<APP_USER_TOKEN>"}.get(name)
        if not placeholder:
            return reply, reply.text
        self.secrets[placeholder] = reply.json()["token"]
        return reply, reply.text.replace(self.secrets[placeholder], placeholder)


@pytest.fixture(scope="module")
def replies():
    with CentralDouble() as server:
        replay = Replay(server)
        return {name: replay.play(name) for name in EXCHANGES}


def assert_alike(ours, recorded):
    if isinstance(recorded, dict):
        assert ours.keys() <= recorded.keys()
        assert recorded.keys() - ours.keys() <= UNUSED
        for name in ours.keys() - {"message", "userAgent"}:
            assert_alike(ours[name], recorded[name])
    elif isinstance(recorded, list):
        for our_entry, recorded_entry in zip(ours, recorded, strict=True):
            assert_alike(our_entry, recorded_entry)
    elif isinstance(recorded, str):
        assert TIME.sub("TIME", ours) == TIME.sub("TIME", recorded)
    else:
        assert ours == recorded


@pytest.mark.parametrize("name", EXCHANGES)
def test_the_double_answers_as_recorded(replies, name):
    reply, text = replies[name]
    recorded = EXCHANGES[name]["response"]
    assert reply.status_code == recorded["status"]
    assert reply.headers["Content-Type"] == recorded["headers"]["Content-Type"]
    if name == "assign-again":  # Its details are the keys of a database row.
        assert reply.json()["code"] == recorded["json"]["code"]
    elif "json" in recorded:
        assert_alike(json.loads(text), recorded["json"])
    elif name.startswith("csv-"):
        assert_alike(text, recorded["text"])

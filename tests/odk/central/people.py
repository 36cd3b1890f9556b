"""Those who use a Central beside crossprom: a manager in the browser, and a tablet.

They speak plain HTTP and share no code with crossprom, so they work on the double and the real
server alike.
"""

import base64
import csv
import io
import json
import uuid
import zlib
from urllib.parse import quote
from xml.sax.saxutils import escape

import requests
from defusedxml import ElementTree

from tests.doubles.odk_encryption import ATTACHMENT, seal


def new_id():
    return f"uuid:{uuid.uuid4()}"


def answered(xform, answers, instance_id, replaces=None):
    """A submission with these answers, by leaf name. Other fields keep the form's defaults."""
    data = ElementTree.fromstring(xform).find("{*}head/{*}model/{*}instance/*")
    unused = set(answers)

    def write(node):
        name = node.tag.rpartition("}")[2]
        unused.discard(name)
        if name == "meta":
            replaced = f"<deprecatedID>{replaces}</deprecatedID>" if replaces else ""
            return f"<meta><instanceID>{instance_id}</instanceID>{replaced}</meta>"
        text = escape(answers.get(name, node.text or ""), {"\r": "&#13;"})
        return f"<{name}>{''.join(map(write, node)) or text}</{name}>"

    fields = "".join(map(write, data))
    assert not unused, f"The form has no {unused}."
    return f'<data id="{data.get("id")}" version="{data.get("version")}">{fields}</data>'


class _Caller:
    def __init__(self, base):
        self.base = base
        self.http = requests.Session()
        self.http.trust_env = False

    def call(self, method, path="", **options):
        reply = self.http.request(method, self.base + path, timeout=300, **options)
        reply.raise_for_status()
        return reply


class Manager(_Caller):
    """Logs in and starts a project of its own, so that nothing else on the server is touched."""

    def __init__(self, url, email, password):
        super().__init__(f"{url}/v1")
        self.url, self.email, self.password = url, email, password
        session = self.call("POST", "/sessions", json={"email": email, "password": password}).json()
        self.http.headers["Authorization"] = f"Bearer {session['token']}"
        self.project = self.call("POST", "/projects", json={"name": "crossprom test"}).json()["id"]
        self.base += f"/projects/{self.project}"

    def get(self, path):
        return self.call("GET", path).json()

    def upload(self, path, xform):
        headers = {"Content-Type": "application/xml"}
        params = {"ignoreWarnings": "true"}
        self.call("POST", path, data=xform.encode(), headers=headers, params=params)

    def publish(self, form, xform, *, first=True):
        self.upload("/forms" if first else f"/forms/{form}/draft", xform)
        self.call("POST", f"/forms/{form}/draft/publish")

    def tablet_for(self, form):
        user = self.call("POST", "/app-users", json={"displayName": "tablet"}).json()
        self.call("POST", f"/forms/{form}/assignments/app-user/{user['id']}")
        return Tablet(f"{self.url}/v1/key/{user['token']}/projects/{self.project}")

    def revoke(self, token):
        self.http.delete(f"{self.url}/v1/sessions/{quote(token)}", timeout=60).raise_for_status()

    def review(self, form, key, state):
        self.call("PATCH", f"/forms/{form}/submissions/{key}", json={"reviewState": state})

    def delete(self, form, key):
        self.call("DELETE", f"/forms/{form}/submissions/{key}")

    def restore(self, form, key):
        self.call("POST", f"/forms/{form}/submissions/{key}/restore")

    def encrypt(self, passphrase):
        self.call("POST", "/key", json={"passphrase": passphrase})


class Tablet(_Caller):
    """Knows only what the QR code tells it."""

    def __init__(self, server_url):
        super().__init__(server_url)
        self.http.headers["X-OpenRosa-Version"] = "1.0"
        self.token = server_url.split("/key/")[1].partition("/")[0]

    @classmethod
    def from_code(cls, code):
        settings = json.loads(zlib.decompress(base64.b64decode(code, validate=True)))
        assert {"general", "admin"} <= settings.keys()
        return cls(settings["general"]["server_url"])

    def form_ids(self):
        listing = ElementTree.fromstring(self.call("GET", "/formList").content)
        return [node.text for node in listing.iterfind(".//{*}formID")]

    def download(self, form):
        return self.call("GET", f"/forms/{form}.xml").content.decode()

    def attachments(self, form):
        manifest = ElementTree.fromstring(self.call("GET", f"/forms/{form}/manifest").content)
        return {
            node.text: self.call("GET", f"/forms/{form}/attachments/{node.text}").content.decode()
            for node in manifest.iterfind(".//{*}filename")
        }

    def pick_list(self, form):
        (text,) = self.attachments(form).values()
        return list(csv.DictReader(io.StringIO(text)))

    def send(self, xml, attachments=None):
        files = {"xml_submission_file": xml.encode(), **(attachments or {})}
        self.call("POST", "/submission", files={n: (n, content) for n, content in files.items()})

    def submit(self, xform, answers, *, instance_id=None, replaces=None):
        """Encrypted, if the form asks for that. Gives the instance id."""
        instance_id = instance_id or new_id()
        xml = answered(xform, answers, instance_id, replaces)
        if public := public_key(xform):
            envelope, sealed = seal(xml, public)
            self.send(envelope, {ATTACHMENT: sealed})
        else:
            self.send(xml)
        return instance_id


def public_key(xform):
    found = ElementTree.fromstring(xform).find(".//{*}submission[@base64RsaPublicKey]")
    return None if found is None else found.get("base64RsaPublicKey")

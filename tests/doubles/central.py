"""A stand-in for ODK Central, quirks included, for as much of it as crossprom and a tablet use.

test_central.py holds it to exchanges recorded from the real server, and the scenarios in
tests/odk/central run on both.
"""

import email
import hashlib
import re
import secrets
import uuid
from datetime import UTC, datetime, timedelta
from itertools import count
from types import SimpleNamespace

from defusedxml import ElementTree

from tests.doubles import odk_encryption
from tests.doubles.central_state import Form, FormVersion, Project, RefusedError, Submission, leaves
from tests.doubles.loopback import Loopback, Response, json_response

EMAIL = "admin@example.invalid"
PASSWORD = "SECRET password"
SUCCESS = {"success": True}
KEY_ID = 7
SYSTEM_COLUMNS = (
    *("KEY", "SubmitterID", "SubmitterName", "AttachmentsPresent", "AttachmentsExpected"),
    *("Status", "ReviewState", "DeviceID", "Edits", "FormVersion"),
)

P = r"/projects/(?P<project>\d+)"
F = P + r"/forms/(?P<form>[^/.]+)"
S = F + r"/submissions/(?P<submission>uuid:[^/]+)"
D = P + r"/datasets/(?P<dataset>[^/]+)"
ROUTES = []


def route(method, pattern, *, tablets=False):
    def register(handler):
        ROUTES.append((method, re.compile(pattern), tablets, handler))
        return handler

    return register


def found(value):
    if value is None:
        raise RefusedError(404.1)
    return value


def xml_response(text, status=200):
    return Response(status, text.encode(), {"Content-Type": "text/xml; charset=utf-8"})


class CentralDouble(Loopback):
    def __init__(self):
        super().__init__()
        self.projects = {}
        self.sessions = set()
        self.clock = datetime(2026, 3, 1, tzinfo=UTC)
        self._numbers = count(9)

    # What no request can bring about.

    def purge(self, project, form, key):
        with self.lock:
            del self.projects[project].forms[form].submissions[key]

    def backdate(self, project, form, key):
        """As if its transaction had begun long before those that were committed ahead of it."""
        with self.lock:
            submission = self.projects[project].forms[form].submissions[key]
            submission.created_at = "2026-01-01T00:00:00.000Z"

    def handle(self, request):
        token, place = re.fullmatch(r"(?:/v1(?:/key/([^/]+))?)?(.*)", request.path).groups()
        try:
            for method, pattern, for_tablets, handler in ROUTES:
                if request.method == method and (match := pattern.fullmatch(place)):
                    actor = None if place == "/sessions" else self._actor(request, token)
                    if token and not for_tablets:
                        raise RefusedError(403.1)
                    reply = handler(self, request, self._resolve(match.groupdict(), actor))
                    return reply if isinstance(reply, Response) else json_response(reply)
            raise RefusedError(404.1)
        except RefusedError as refusal:
            if place.endswith("/submission"):
                return xml_response("<OpenRosaResponse/>", int(refusal.code))
            details = {"details": refusal.details} if refusal.details else {}
            error = {"message": "PATIENT-DATA may stand here.", "code": refusal.code, **details}
            return json_response(error, int(refusal.code))

    def _actor(self, request, token):
        if token:
            users = (user for project in self.projects.values() for user in project.app_users)
            for user in users:
                if user["token"] == token:
                    return user
            raise RefusedError(403.1)
        if request.headers.get("Authorization", "").removeprefix("Bearer ") in self.sessions:
            return {"id": 5, "displayName": EMAIL}
        raise RefusedError(401.3 if "Cookie" in request.headers else 401.2)

    def _resolve(self, names, actor):
        at = SimpleNamespace(**names, actor=actor)
        if "project" in names:
            at.project = found(self.projects.get(int(at.project)))
        if "form" in names:
            at.form = found(at.project.forms.get(at.form))
        if "submission" in names:
            at.submission = found(at.form.submissions.get(at.submission))
        if "dataset" in names:
            at.dataset = found(at.project.datasets.get(at.dataset))
        return at

    def _now(self):
        # Every other moment ties with the one before, as they often do on a busy server.
        self.clock += timedelta(microseconds=500)
        return self.clock.isoformat(timespec="milliseconds").replace("+00:00", "Z")

    @route("POST", "/sessions")
    def log_in(self, request, at):
        if request.json() != {"email": EMAIL, "password": PASSWORD}:
            raise RefusedError(401.2)
        self.sessions.add(token := f"SECRET!{secrets.token_hex(8)}$")
        return {"token": token, "createdAt": self._now()}

    @route("DELETE", "/sessions/(?P<token>.+)")
    def revoke(self, request, at):
        self._actor(request, at.token)["token"] = None
        return SUCCESS

    @route("POST", "/projects")
    def create_project(self, request, at):
        number = len(self.projects) + 1
        self.projects[number] = Project(number)
        return {"id": number}

    @route("GET", "/projects")
    def list_projects(self, request, at):
        return [{"id": number} for number in self.projects]

    @route("GET", P)
    def show_project(self, request, at):
        return {"id": at.project.id}

    @route("POST", P + "/key")
    def encrypt(self, request, at):
        at.project.key = odk_encryption.new_key()
        at.project.passphrase = request.json()["passphrase"]
        for form in at.project.forms.values():
            form.published.append(self._encrypted(at.project, form.published[-1]))
        return {"id": at.project.id}

    def _encrypted(self, project, version):
        if project.key is None:
            return version
        return version.renamed(f"{version.version}[encrypted:{next(self._numbers)}]", project.key)

    # Forms

    def _described(self, project, form, version):
        return {
            "projectId": project.id,
            "xmlFormId": form.id,
            "state": form.state,
            "version": version.version,
            "hash": version.hash,
            "name": version.name,
            "publishedAt": None if version is form.draft else self._now(),
        }

    def _warn(self, request, kind, details):
        if details and "ignoreWarnings" not in request.query:
            warnings = {"workflowWarnings": [{"type": kind, "details": details}]}
            raise RefusedError(400.16, {"warnings": warnings})

    @route("GET", P + "/forms")
    def list_forms(self, request, at):
        forms = at.project.trash if "deleted" in request.query else at.project.forms.values()
        return [self._described(at.project, f, (f.published or [f.draft])[-1]) for f in forms]

    @route("POST", P + "/forms")
    def create_form(self, request, at):
        if request.headers["Content-Type"] != "application/xml":
            raise RefusedError(501.3)
        version = self._encrypted(at.project, FormVersion(request.body.decode()))
        if version.id in at.project.forms:
            raise RefusedError(409.3)
        if any(form.id == version.id for form in at.project.trash):
            self._warn(request, "deletedFormExists", {"xmlFormId": version.id})
        for name in version.attachments:
            version.attachments[name] = name.removesuffix(".csv") in at.project.datasets
        form = at.project.forms[version.id] = Form(version.id, version)
        return self._described(at.project, form, version)

    @route("POST", F + "/draft")
    def create_draft(self, request, at):
        version = self._encrypted(at.project, FormVersion(request.body.decode()))
        for place, kind in at.form.all_fields().items():
            if version.fields.get(place, kind) not in (kind, "string"):
                raise RefusedError(400.17, {"path": place, "type": kind})
        if at.form.published:
            gone = [place for place in at.form.published[-1].fields if place not in version.fields]
            self._warn(request, "structureChanged", [place.rpartition("/")[2] for place in gone])
        before = (at.form.draft or at.form.published[-1]).attachments
        version.attachments = {name: before.get(name, False) for name in version.attachments}
        at.form.draft = version
        return SUCCESS

    @route("PATCH", F + r"/draft/attachments/(?P<name>.+)\.csv")
    def link(self, request, at):
        found(at.project.datasets.get(at.name))
        found(found(at.form.draft).attachments.get(f"{at.name}.csv"))
        at.form.draft.attachments[f"{at.name}.csv"] = request.json()["dataset"]
        return {"name": f"{at.name}.csv"}

    @route("POST", F + "/draft/publish")
    def publish(self, request, at):
        draft = found(at.form.draft)
        draft = draft.renamed(request.query.get("version", draft.version))
        namesakes = [at.form, *(form for form in at.project.trash if form.id == at.form.id)]
        if any(old.version == draft.version for form in namesakes for old in form.published):
            raise RefusedError(409.6, {"xmlFormId": draft.id, "version": draft.version})
        at.form.published.append(draft)
        at.form.draft = None
        return SUCCESS

    @route("GET", F + r"(?P<draft>/draft)?(?P<xml>\.xml)?", tablets=True)
    def show_form(self, request, at):
        self._check_assigned(at, 403.1)
        version = found(at.form.draft) if at.draft else (at.form.published or [at.form.draft])[-1]
        if at.xml:
            return xml_response(version.xml)
        return self._described(at.project, at.form, version)

    @route("PATCH", F)
    def set_state(self, request, at):
        at.form.state = request.json()["state"]
        return SUCCESS

    @route("DELETE", F)
    def delete_form(self, request, at):
        at.project.trash.append(at.project.forms.pop(at.form.id))
        return SUCCESS

    @route("GET", F + "/attachments")
    def list_attachments(self, request, at):
        attachments = at.form.published[-1].attachments
        return [{"name": name, "datasetExists": linked} for name, linked in attachments.items()]

    # App users and what they see

    @route("GET", P + "/app-users")
    def list_app_users(self, request, at):
        return at.project.app_users

    @route("POST", P + "/app-users")
    def create_app_user(self, request, at):
        user = {
            "projectId": at.project.id,
            "id": next(self._numbers),
            "displayName": request.json()["displayName"],
            "token": f"SECRET!{secrets.token_hex(28)}$",
        }
        at.project.app_users.append(user)
        return user

    @route("GET", P + "/assignments/forms")
    def list_assignments(self, request, at):
        forms = at.project.forms.values()
        return [{"actorId": actor, "xmlFormId": form.id} for form in forms for actor in form.actors]

    @route("POST", F + r"/assignments/app-user/(?P<user>\d+)")
    def assign(self, request, at):
        if int(at.user) in at.form.actors:
            raise RefusedError(409.3)
        at.form.actors.add(int(at.user))
        return SUCCESS

    def _check_assigned(self, at, code):
        if "token" in at.actor and at.actor["id"] not in at.form.actors:
            raise RefusedError(code)

    @route("GET", P + "/formList", tablets=True)
    def form_list(self, request, at):
        entries = "".join(
            f"<xform><formID>{form.id}</formID></xform>"
            for form in at.project.forms.values()
            if at.actor["id"] in form.actors and form.published and form.state == "open"
        )
        return xml_response(f"<xforms>{entries}</xforms>")

    @route("GET", F + "/manifest", tablets=True)
    def manifest(self, request, at):
        self._check_assigned(at, 403.1)
        entries = "".join(
            f"<mediaFile><filename>{name}</filename></mediaFile>"
            for name, linked in at.form.published[-1].attachments.items()
            if linked
        )
        return xml_response(f"<manifest>{entries}</manifest>")

    @route("GET", F + r"/attachments/(?P<name>.+)\.csv", tablets=True)
    def download_list(self, request, at):
        self._check_assigned(at, 403.1)
        found(at.form.published[-1].attachments.get(f"{at.name}.csv") or None)
        rows = [(key, label, 1) for key, label in at.project.datasets[at.name].items() if label]
        return csv_response([("name", "label", "__version"), *rows])

    # Entities

    @route("POST", P + "/datasets")
    def create_dataset(self, request, at):
        name = request.json()["name"]
        if name in at.project.datasets:
            raise RefusedError(409.3)
        at.project.datasets[name] = {}
        return {"name": name}

    @route("GET", D + "/entities")
    def list_entities(self, request, at):
        live = {key: label for key, label in at.dataset.items() if label}
        return [{"uuid": key, "currentVersion": {"label": label}} for key, label in live.items()]

    @route("POST", D + "/entities")
    def create_entities(self, request, at):
        new = {entity["uuid"]: entity["label"] for entity in request.json()["entities"]}
        if any(uuid.UUID(key).version != 4 for key in new):
            raise RefusedError(400.11)
        if taken := sorted(new.keys() & at.dataset.keys()):
            raise RefusedError(409.3, {"fields": ["uuid"], "values": taken, "table": "entities"})
        at.dataset.update(new)
        return SUCCESS

    @route("DELETE", D + "/entities/(?P<uuid>.+)")
    def delete_entity(self, request, at):
        found(at.dataset.get(at.uuid))
        at.dataset[at.uuid] = None
        return SUCCESS

    # Submissions

    @route("POST", P + "/submission", tablets=True)
    def submit(self, request, at):
        files = multipart(request)
        xml = files["xml_submission_file"]
        root = ElementTree.fromstring(xml)
        at.form = found(at.project.forms.get(root.get("id")))
        self._check_assigned(at, 401.2)
        found(next((v for v in at.form.published if v.version == root.get("version", "")), None))
        instance_id = root.findtext("{*}meta/{*}instanceID")
        replaced = root.findtext("{*}meta/{*}deprecatedID")
        known = {v[0]: (s, v[1]) for s in at.form.submissions.values() for v in s.versions}
        now = self._now()
        if instance_id in known:
            submission, earlier = known[instance_id]
            if earlier != xml or submission.deleted:
                raise RefusedError(409.1)
        else:
            if replaced:
                submission, _ = found(known.get(replaced))
                if submission.versions[-1][0] != replaced:
                    raise RefusedError(409.9)
                submission.updated_at, submission.review_state = now, "edited"
            else:
                submission = Submission(instance_id, now, at.actor, request.query.get("deviceID"))
                at.form.submissions[instance_id] = submission
            submission.versions.append((instance_id, xml, now))
            submission.event = next(self._numbers)
        submission.sealed = files.get(odk_encryption.ATTACHMENT, submission.sealed)
        return xml_response("<OpenRosaResponse/>", 201)

    @route("PATCH", S)
    def review(self, request, at):
        self._touch(at.submission, updated_at=self._now())
        at.submission.review_state = request.json()["reviewState"]
        return at.submission.summary()

    @route("DELETE", S)
    def delete(self, request, at):
        return self._touch(at.submission, deleted=True)

    @route("POST", S + "/restore")
    def restore(self, request, at):
        return self._touch(at.submission, deleted=False)

    def _touch(self, submission, **changes):
        if submission.deleted == changes.get("deleted", True):
            raise RefusedError(404.1)
        vars(submission).update(changes, event=next(self._numbers))
        return SUCCESS

    @route("GET", F + "/submissions")
    def list_submissions(self, request, at):
        live = at.form.live()[: int(request.query.get("limit", 0)) or None]
        events = hashlib.md5(repr([submission.event for submission in live]).encode())
        etag = f'W/"eventhash:{events.hexdigest()}"'
        if request.headers.get("If-None-Match") == etag:
            return Response(304, headers={"ETag": etag})
        return json_response([submission.listed() for submission in live], ETag=etag)

    @route("GET", F + "/submissions/keys")
    def list_keys(self, request, at):
        sealed = any(b"EncryptedKey" in each.versions[-1][1] for each in at.form.live())
        return [{"id": KEY_ID, "managed": True}] if sealed else []

    @route("POST", F + r"/submissions\.csv")
    @route("GET", F + r"/submissions\.csv")
    def export(self, request, at):
        passphrase = request.json().get(str(KEY_ID)) if request.body else None
        if passphrase not in (None, at.project.passphrase):
            raise RefusedError(400.12)
        every_field = request.query.get("deletedFields") == "true"
        fields = list(at.form.all_fields() if every_field else at.form.published[-1].fields)
        header = ["SubmissionDate", *(f[1:].replace("/", "-") for f in fields), *SYSTEM_COLUMNS]
        key = at.project.key if passphrase else None
        wanted = [each for each in at.form.live() if passes(each, request.query.get("$filter"))]
        return csv_response([header, *(exported(each, fields, key) for each in wanted)])


def passes(submission, condition):
    if condition is None:
        return True
    if match := re.fullmatch(r"__id eq '(.+)'", condition):
        return submission.key == match[1]
    match = re.fullmatch(r"__system/submissionDate ge (\S+) or __system/updatedAt ge \1", condition)
    if not match:
        raise RefusedError(400.18)
    return max(submission.created_at, submission.updated_at or "") >= match[1]


def exported(submission, fields, key):
    root, status = ElementTree.fromstring(submission.versions[-1][1]), ""
    encrypted = root.get("encrypted") == "yes"
    if encrypted and submission.sealed and key:
        root = ElementTree.fromstring(odk_encryption.unseal(root, submission.sealed, key))
    elif encrypted:
        status = "not decrypted" if submission.sealed else "missing encrypted form data"
    answers = {} if status else leaves(root)
    return [
        submission.created_at,
        *(answers.get(place, "") for place in fields),
        submission.key,
        submission.submitter["id"],
        submission.submitter["displayName"],
        int(bool(submission.sealed)),
        int(encrypted),
        status,
        submission.review_state,
        submission.device,
        len(submission.versions) - 1,
        ElementTree.fromstring(submission.versions[0][1]).get("version"),
    ]


def csv_response(rows):
    text = "".join(",".join(map(csv_cell, row)) + "\n" for row in rows)
    return Response(200, text.encode(), {"Content-Type": "text/csv; charset=utf-8"})


def csv_cell(value):
    """Like Central, and unlike Python's csv, this leaves a lone carriage return unquoted."""
    text = "" if value is None else str(value)
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\n]', text) else text


def multipart(request):
    head = f"Content-Type: {request.headers['Content-Type']}\r\n\r\n".encode()
    return {
        part.get_param("name", header="Content-Disposition"): part.get_payload(decode=True)
        for part in email.message_from_bytes(head + request.body).get_payload()
    }

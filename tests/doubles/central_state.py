"""What the Central double holds: projects, their forms, and the forms' submissions."""

import hashlib
import re
from dataclasses import dataclass, field

from defusedxml import ElementTree

from tests.doubles.odk_encryption import public_text


class RefusedError(Exception):
    def __init__(self, code, details=None):
        self.code, self.details = code, details


def leaves(group, prefix=""):
    """The text of each field, by path."""
    found = {}
    for child in group:
        place = f"{prefix}/{child.tag.rpartition('}')[2]}"
        found |= leaves(child, place) if len(child) else {place: child.text or ""}
    return found


class FormVersion:
    def __init__(self, xml):
        root = ElementTree.fromstring(xml)
        data = root.find("{*}head/{*}model/{*}instance/*")
        types = {
            "/" + bind.get("nodeset").split("/", 2)[2]: bind.get("type", "string")
            for bind in root.iterfind("{*}head/{*}model/{*}bind")
        }
        self.xml = xml
        self.hash = hashlib.md5(xml.encode()).hexdigest()
        self.id, self.version = data.get("id"), data.get("version", "")
        self.name = root.findtext("{*}head/{*}title")
        self.fields = {place: types.get(place, "string") for place in leaves(data)}
        self.attachments = dict.fromkeys(re.findall(r"jr://file-csv/([^\"]+)", xml), False)
        """Whether each is linked to the dataset of its name."""

    def renamed(self, version, key=None):
        xml = self.xml.replace(f'version="{self.version}"', f'version="{version}"', 1)
        if key:
            submission = f'<submission base64RsaPublicKey="{public_text(key)}"/>'
            xml = xml.replace("</model>", f"{submission}</model>")
        copy = FormVersion(xml)
        copy.attachments = dict(self.attachments)
        return copy


@dataclass
class Submission:
    key: str
    created_at: str
    submitter: dict
    device: str | None
    versions: list = field(default_factory=list)
    """(instance id, XML, time), oldest first."""
    sealed: bytes | None = None
    updated_at: str | None = None
    review_state: str | None = None
    deleted: bool = False
    event: int = 0

    def summary(self):
        return {
            "instanceId": self.key,
            "submitterId": self.submitter["id"],
            "deviceId": self.device,
            "createdAt": self.created_at,
            "updatedAt": self.updated_at,
            "reviewState": self.review_state,
            "deletedAt": None,
        }

    def listed(self):
        instance_id, _, time = self.versions[-1]
        current = {
            "submitterId": self.submitter["id"],
            "createdAt": time,
            "instanceName": None,
            "instanceId": instance_id,
            "current": True,
            "deviceId": self.device,
            "userAgent": None,
        }
        return {**self.summary(), "userAgent": None, "currentVersion": current}


@dataclass
class Form:
    id: str
    draft: FormVersion | None = None
    published: list = field(default_factory=list)
    state: str = "open"
    actors: set = field(default_factory=set)
    submissions: dict = field(default_factory=dict)

    def all_fields(self):
        """Today's fields, then those that only earlier versions have."""
        return {
            place: kind
            for version in reversed(self.published)
            for place, kind in version.fields.items()
        }

    def live(self):
        living = [found for found in self.submissions.values() if not found.deleted]
        return sorted(living, key=lambda found: found.created_at, reverse=True)


@dataclass
class Project:
    id: int
    forms: dict = field(default_factory=dict)
    trash: list = field(default_factory=list)
    app_users: list = field(default_factory=list)
    datasets: dict = field(default_factory=dict)
    """For each name, the label of each entity by uuid. A deleted one's is None."""
    key: object = None
    passphrase: str | None = None

"""The account that a site's tablets use, and the QR code that hands it to ODK Collect."""

import base64
import json
import zlib

from pydantic import Field

from crossprom.odk.central.client import Central, Resource, parsed, path


class AppUser(Resource):
    id: int
    display_name: str
    token: str | None = Field(repr=False)
    """None once its access has been revoked."""


class _Assignment(Resource):
    actor_id: int
    xml_form_id: str


def find_app_user(central: Central, name: str) -> AppUser | None:
    """The oldest app user of this name that still has access. Central lets names repeat."""
    users = central.get(path("app-users"), list[AppUser])
    working = [user for user in users if user.display_name == name and user.token]
    return min(working, key=lambda user: user.id, default=None)


def create_app_user(central: Central, name: str) -> AppUser:
    return central.request(
        "POST",
        path("app-users"),
        json={"displayName": name},
        read=parsed(AppUser),
        repeatable=False,
    )


def forms_of(central: Central, user: AppUser) -> set[str]:
    assignments = central.get(path("assignments", "forms"), list[_Assignment])
    return {found.xml_form_id for found in assignments if found.actor_id == user.id}


def allow_form(central: Central, user: AppUser, form_id: str) -> None:
    central.change("POST", path("forms", form_id, "assignments", "app-user", user.id))


def collect_code(central: Central, user: AppUser, project_name: str) -> str:
    """The text of the QR code that sets Collect up. It holds the token, unencrypted."""
    server = central.connection.url.rstrip("/")
    settings = {
        "general": {
            "server_url": f"{server}/v1/key/{user.token}/projects/{central.project}",
            "form_update_mode": "match_exactly",
            "autosend": "wifi_and_cellular",
        },
        "project": {"name": project_name},
        "admin": {},  # Collect refuses a code without this key.
    }
    text = json.dumps(settings, ensure_ascii=False, separators=(",", ":"))
    return base64.b64encode(zlib.compress(text.encode("utf-8"))).decode("ascii")

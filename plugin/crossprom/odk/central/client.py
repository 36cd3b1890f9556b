"""One project on ODK Central: logging in, logging in again, and what its refusals mean."""

import re
from collections.abc import Callable, Mapping
from typing import Any, TypeVar
from urllib.parse import quote

from pydantic import BaseModel, ConfigDict, Field, TypeAdapter, ValidationError
from pydantic.alias_generators import to_camel

from crossprom.problems import CrosspromError, Problem
from crossprom.servers import Connection, Credentials, IncompleteReplyError, Reply

T = TypeVar("T")

# Central's own codes. The digits after the point are a name, not a fraction: 400.1 is not 400.10.
WRONG_PASSPHRASE = "400.12"
HAS_WARNINGS = "400.16"
TYPE_CHANGED = "400.17"
NOT_LOGGED_IN = "401.2"
NOT_ALLOWED = "403.1"
NOT_FOUND = "404.1"
VERSION_TAKEN = "409.6"


class Resource(BaseModel):
    """The few fields of one of Central's objects that crossprom relies on."""

    model_config = ConfigDict(alias_generator=to_camel, frozen=True)


class _Session(Resource):
    token: str = Field(repr=False, pattern=r"^[!-~]+$")


class RefusalError(CrosspromError):
    """Central understood a request and said no."""

    def __init__(self, problem: Problem, code: str, details: Any) -> None:
        super().__init__(problem)
        self.code = code
        self.details = details


def path(*segments: str | int) -> str:
    """A path in which each segment stays one segment, whatever it holds."""
    return "".join("/" + quote(str(segment), safe="") for segment in segments)


def parsed(kind: type[T]) -> Callable[[Reply], T]:
    """A reader for JSON of this shape. Anything else counts as a garbled reply."""

    def read(reply: Reply) -> T:
        try:
            return TypeAdapter(kind).validate_json(reply.body)
        except ValidationError:
            cause = "The reply was empty, cut short or not what ODK Central sends."
            raise IncompleteReplyError(cause) from None

    return read


class Central:
    """Requests about one project. The session's token lives in this object and nowhere else."""

    def __init__(self, connection: Connection, project: int, credentials: Credentials) -> None:
        self.connection = connection
        self.project = project
        self.credentials = credentials
        self._token: str | None = None

    def get(self, where: str, kind: type[T], **params: str) -> T:
        return self.request("GET", where, read=parsed(kind), params=params)

    def find(self, where: str, kind: type[T]) -> T | None:
        """Like ``get``, but None for a thing that does not exist."""
        try:
            return self.get(where, kind)
        except RefusalError as refusal:
            if refusal.code != NOT_FOUND:
                raise
            return None

    def change(self, method: str, where: str, **options: Any) -> None:
        """Change something. This is sent once only, as a lost reply may hide a success."""
        self.request(method, where, read=Reply.json, repeatable=False, **options)

    def request(
        self,
        method: str,
        where: str,
        *,
        read: Callable[[Reply], T],
        headers: Mapping[str, str] | None = None,
        **options: Any,
    ) -> T:
        """Send a request to a path under the project; see ``Connection.request``."""

        def send() -> T:
            return self.connection.request(
                method,
                path("v1", "projects", self.project) + where,
                read=lambda reply: read(self._accepted(reply)),
                headers={**(headers or {}), "Authorization": f"Bearer {self._token}"},
                **options,
            )

        self.log_in()
        try:
            return send()
        except RefusalError as refusal:
            if refusal.code != NOT_LOGGED_IN:
                raise
        # The session has ended. Central did nothing, so even a change is safe to send again.
        self._token = None
        self.log_in()
        return send()

    def log_in(self) -> None:
        """Start a session, unless there is one."""
        if self._token is None:
            login = {kind: self.credentials.get(kind) for kind in ("email", "password")}
            session = self.connection.request(
                "POST", "/v1/sessions", json=login, read=self._new_session
            )
            self._token = session.token

    def _new_session(self, reply: Reply) -> _Session:
        if reply.status in (404, 405):
            raise self._not_central(reply)
        return parsed(_Session)(self._accepted(reply))

    def _accepted(self, reply: Reply) -> Reply:
        if reply.status < 400:
            return reply
        try:
            error = reply.json()
            code = str(error["code"])
        except (IncompleteReplyError, KeyError, TypeError):
            raise self._not_central(reply) from None
        if not re.fullmatch(r"\d{3}(\.\d{1,3})?", code):
            raise self._not_central(reply)
        raise RefusalError(self._explained(code), code, error.get("details"))

    def _not_central(self, reply: Reply) -> CrosspromError:
        return self.connection.error(
            "not-central",
            f"{self.connection.url} answered with HTTP status {reply.status}, and not as ODK "
            "Central does.",
            "Give only the start of Central's address, such as https://odk.example.org. If that "
            "is right, ask your IT department whether a proxy stands in the way.",
        )

    def _explained(self, code: str) -> Problem:
        # Central's own messages can quote a submission, so they are never shown.
        variable = self.credentials.variable
        known = {
            NOT_LOGGED_IN: (
                "login-refused",
                "Central does not accept this email and password.",
                "Try them on Central's own login page. If you were not asked for them, "
                f"they come from {variable('email')} and {variable('password')}.",
            ),
            NOT_ALLOWED: (
                "not-allowed",
                f"This account may not do that in project {self.project}.",
                "Ask for the role Project Manager to deploy, or Project Viewer to sync.",
            ),
            NOT_FOUND: (
                "not-on-server",
                f"Central has no project {self.project}, or something in it has been deleted.",
                "Check `project` in study.yaml: it is the number after /projects/ in the "
                "project's web address.",
            ),
            WRONG_PASSPHRASE: (
                "wrong-passphrase",
                "The passphrase does not decrypt this project's submissions.",
                f"Set {variable('passphrase')} to the one chosen when encryption was turned on.",
            ),
        }
        name, cause, remedy = known.get(code) or (
            "server-refuses",
            f"Central refused a request with its error code {code}.",
            "Run the command again. If it still fails, give the code to Central's administrator.",
        )
        return Problem(name, f"server {self.connection.name}", cause, remedy)

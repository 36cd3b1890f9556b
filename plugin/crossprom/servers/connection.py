"""The one way that crossprom sends a request: with timeouts, bounded retries and no leaks.

Errors are worded here and never quote a reply, a request or the HTTP library's own message, since
any of them can hold a secret or a patient's answers.
"""

import ipaddress
import json
import random
import ssl
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from http.cookiejar import DefaultCookiePolicy
from pathlib import Path
from types import TracebackType
from typing import Any, Self, TypeVar

import requests
from urllib3.exceptions import LocationParseError
from urllib3.util import Url, parse_url

from crossprom.problems import CrosspromError, Problem

T = TypeVar("T")

_PASSING_STATUSES = frozenset({408, 429, 500, 502, 503, 504})
_CHUNK_BYTES = 1 << 16


@dataclass(frozen=True, slots=True)
class Patience:
    """How long to wait for a server, in seconds, and how often to try."""

    connect: float = 15
    silence: float = 120
    whole_reply: float = 3600
    attempts: int = 4
    first_pause: float = 1
    longest_pause: float = 60


class IncompleteReplyError(Exception):
    """Raised by a reader that finds a reply cut or garbled, so that the request is sent again.

    The message is shown to the user: one sentence that quotes nothing of the reply.
    """


@dataclass(frozen=True, slots=True)
class Reply:
    status: int
    headers: Mapping[str, str] = field(repr=False)
    body: bytes = field(repr=False)

    def json(self) -> Any:
        try:
            return json.loads(self.body)
        except ValueError:
            raise IncompleteReplyError("The reply was empty, cut short or not JSON.") from None


class _PassingError(Exception):
    """A failure that the next attempt may not meet."""

    def __init__(self, code: str, cause: str, wait: float = 0) -> None:
        self.code, self.cause, self.wait = code, cause, wait


class Connection:
    """Requests to one server, and to no other.

    Redirects are refused rather than followed, because a token in a request's body would travel
    with them. Cookies and ``.netrc`` are ignored, so only what the caller passes is sent.
    """

    def __init__(
        self,
        name: str,
        url: str,
        *,
        ca_file: Path | None = None,
        requests_per_minute: float | None = None,
        patience: Patience | None = None,
    ) -> None:
        self.name = name
        self.url = url
        self._patience = patience or Patience()
        self._gap = 60 / requests_per_minute if requests_per_minute else 0
        self._next_turn = 0.0
        address = self._checked_address()
        self._verify = self._checked_authority(ca_file)
        self._session = requests.Session()
        self._session.auth = lambda request: request  # Having any auth at all turns .netrc off.
        self._session.cookies.set_policy(DefaultCookiePolicy(allowed_domains=[]))
        self._session.headers["User-Agent"] = "crossprom"
        # A proxy only tunnels HTTPS, but it would read the plain HTTP that loopback may use.
        self._session.trust_env = not is_loopback(address.host or "")

    def __enter__(self) -> Self:
        return self

    def __exit__(
        self, kind: type | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        self._session.close()

    def error(self, code: str, cause: str, remedy: str) -> CrosspromError:
        """An error about this server, for the caller to raise."""
        return CrosspromError(Problem(code, f"server {self.name}", cause, remedy))

    def request(
        self,
        method: str,
        path: str = "",
        *,
        read: Callable[[Reply], T],
        repeatable: bool = True,
        watch: Callable[[bytes], None] | None = None,
        **options: Any,
    ) -> T:
        """Send a request and return what ``read`` makes of the reply.

        ``read`` sees every reply but redirects and passing failures (408, 429 and most 5xx).
        Those failures, a lost connection and an ``IncompleteReplyError`` from ``read`` lead to
        another attempt, unless the request is not ``repeatable`` because the server might carry
        it out twice. ``watch`` is handed each piece of the body as it arrives. ``options`` are
        ``params``, ``headers``, ``data`` and ``json``, as in requests.
        """
        url = self.url.rstrip("/") + path if path else self.url
        attempts = self._patience.attempts if repeatable else 1
        for attempt in range(attempts):
            try:
                return read(self._send(method, url, watch, options))
            except IncompleteReplyError as error:
                failure = _PassingError("incomplete-reply", str(error))
            except _PassingError as error:
                failure = error
            if attempt + 1 < attempts:
                self._pause(attempt, failure.wait)
        tried = f" It was tried {attempts} times." if attempts > 1 else ""
        raise self.error(
            failure.code,
            failure.cause + tried,
            f"Check the network and that {self.url} is up, then run the command again.",
        )

    def _send(
        self,
        method: str,
        url: str,
        watch: Callable[[bytes], None] | None,
        options: Mapping[str, Any],
    ) -> Reply:
        self._wait_for_turn()
        try:
            with self._session.request(
                method,
                url,
                timeout=(self._patience.connect, self._patience.silence),
                verify=self._verify,
                allow_redirects=False,
                stream=True,
                **options,
            ) as response:
                self._check_status(response)
                return Reply(response.status_code, response.headers, self._body(response, watch))
        except requests.RequestException as error:
            raise self._explained(error) from None

    def _check_status(self, response: requests.Response) -> None:
        status = response.status_code
        if status in _PASSING_STATUSES:
            wait = response.headers.get("Retry-After", "")
            cause = f"The server answered with HTTP status {status}."
            raise _PassingError("server-failing", cause, int(wait) if wait.isdecimal() else 0)
        if 300 <= status < 400 and status != 304:
            raise self.error(
                "server-redirects",
                f"{self.url} redirects elsewhere, and credentials go only to the address you gave.",
                "Open it in a browser, and put the address that you end up at in study.yaml.",
            )

    def _body(self, response: requests.Response, watch: Callable[[bytes], None] | None) -> bytes:
        deadline = time.monotonic() + self._patience.whole_reply
        pieces = []
        for piece in response.iter_content(_CHUNK_BYTES):
            if time.monotonic() > deadline:
                raise _PassingError("server-timeout", "The reply took too long to arrive.")
            pieces.append(piece)
            if watch:
                watch(piece)
        return b"".join(pieces)

    def _explained(self, error: requests.RequestException) -> Exception:
        if _stems_from(error, ssl.SSLCertVerificationError):
            return self.error(
                "untrusted-certificate",
                f"The certificate of {self.url} has expired, is for another name, or comes from "
                "an authority that this computer does not know.",
                "If your institution issues its own certificates, name its CA file under "
                "`ca_file` for this server in study.yaml.",
            )
        if _stems_from(error, TimeoutError):
            return _PassingError("server-timeout", "The server did not answer in time.")
        if isinstance(error, requests.ConnectionError):
            return _PassingError("server-unreachable", "The connection failed or was dropped.")
        return _PassingError("incomplete-reply", "The reply was cut short.")

    def _wait_for_turn(self) -> None:
        if (wait := self._next_turn - time.monotonic()) > 0:
            time.sleep(wait)
        self._next_turn = time.monotonic() + self._gap

    def _pause(self, attempt: int, asked: float) -> None:
        # The random part keeps scheduled syncs from all coming back at the same moment.
        pause = self._patience.first_pause * 2**attempt * random.uniform(1, 1.25)
        time.sleep(min(max(pause, asked), self._patience.longest_pause))

    def _checked_address(self) -> Url:
        try:
            address = parse_url(self.url)
        except LocationParseError:
            address = Url()
        if not address.host or address.auth or address.query or address.fragment:
            raise self.error(
                "bad-address",
                "Its url is not a plain web address.",
                "Write it like https://server.example.org, with no login and no `?` or `#` part.",
            )
        if address.scheme != "https" and not (
            address.scheme == "http" and is_loopback(address.host)
        ):
            raise self.error(
                "insecure-address",
                "Its url does not start with https://, so answers and passwords would travel "
                "unencrypted.",
                "Give the server's https:// address in study.yaml.",
            )
        return address

    def _checked_authority(self, ca_file: Path | None) -> str | bool:
        if ca_file is None:
            return True
        try:
            ssl.create_default_context(cafile=ca_file)
        except OSError:
            raise self.error(
                "bad-ca-file",
                f"{ca_file} is missing, or is not a certificate in PEM form.",
                "Ask your IT department for their CA certificate as a .pem (Base-64) file.",
            ) from None
        return str(ca_file)


def is_loopback(host: str) -> bool:
    """Whether the host is this computer."""
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host == "localhost"


def _stems_from(error: BaseException | None, kind: type[BaseException]) -> bool:
    while error is not None and not isinstance(error, kind):
        error = error.__cause__ or error.__context__
    return error is not None

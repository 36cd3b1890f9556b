"""A real HTTP server on loopback that a double fills with behaviour, and a test with faults.

A double subclasses `Loopback` and writes `handle`. A test then spoils chosen replies:

    with CentralDouble() as server:
        server.inject(ends_early(0.5), when=lambda request: request.path.endswith(".csv"))
"""

import json
import math
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from email.message import Message
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit

FOREVER = math.inf


@dataclass(frozen=True)
class Request:
    method: str
    path: str
    query: dict
    headers: Message
    body: bytes

    def json(self):
        return json.loads(self.body)

    def form(self):
        return dict(parse_qsl(self.body.decode(), keep_blank_values=True))


@dataclass(frozen=True)
class Response:
    status: int = 200
    body: bytes = b""
    headers: dict = field(default_factory=dict)
    sent: int | None = None
    """Hang up after this many of the promised bytes."""
    delay: float = 0


def json_response(value, status=200, **headers):
    headers = {"Content-Type": "application/json; charset=utf-8", **headers}
    return Response(status, json.dumps(value).encode(), headers)


# A fault takes the function that would answer, and gives a Response, or None to hang up.


def cut(share=0.5):
    """The connection drops partway through the body."""

    def fault(answer):
        response = answer()
        return replace(response, sent=int(len(response.body) * share))

    return fault


def ends_early(share=0.5, *, at_line_end=False):
    """The body stops partway, yet HTTP shows nothing wrong: an export died behind a proxy."""

    def fault(answer):
        response = answer()
        body = response.body[: int(len(response.body) * share)]
        return replace(response, body=body[: body.rfind(b"\n") + 1] if at_line_end else body)

    return fault


def empty():
    return ends_early(0)


def slow(seconds):
    return lambda answer: replace(answer(), delay=seconds)


def failing(status=503, body=b"<html>Service unavailable</html>", **headers):
    """The request is not carried out."""
    return lambda answer: Response(status, body, headers)


def reply_lost():
    """The request is carried out, but the client never hears of it."""

    def fault(answer):
        answer()

    return fault


def after(action):
    """No fault in the reply; but `action` happens on the server before the client has it."""

    def fault(answer):
        response = answer()
        action()
        return response

    return fault


@dataclass
class _Injection:
    fault: Callable
    when: Callable
    left: float


class Loopback:
    def __init__(self, tls=None):
        self.requests = []
        self.lock = threading.RLock()
        self._injections = []
        self._server = _Server(("127.0.0.1", 0), _Handler)
        self._server.respond = self._respond
        if tls:
            self._server.socket = tls.wrap_socket(self._server.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self._server.server_port}"

    def __enter__(self):
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._server.shutdown()
        self._server.server_close()

    def handle(self, request):
        """Answer one request. Calls come one at a time, under `lock`."""
        raise NotImplementedError

    def inject(self, fault, *, when=lambda request: True, times=1):
        """Spoil the next `times` requests that `when` picks."""
        with self.lock:
            self._injections.append(_Injection(fault, when, times))

    def heal(self):
        with self.lock:
            self._injections.clear()

    def _respond(self, request):
        with self.lock:
            self.requests.append(request)
            for injection in self._injections:
                if injection.left and injection.when(request):
                    injection.left -= 1
                    return injection.fault(lambda: self.handle(request))
            return self.handle(request)


class _Server(ThreadingHTTPServer):
    daemon_threads = True


class _Handler(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"
    disable_nagle_algorithm = True

    def handle(self):
        try:
            super().handle()
        except OSError:  # The client timed out or was killed, as tests intend.
            self.close_connection = True

    def serve(self):
        length = int(self.headers.get("Content-Length", 0))
        body = self.rfile.read(length)
        url = urlsplit(self.path)
        query = dict(parse_qsl(url.query, keep_blank_values=True))
        request = Request(self.command, unquote(url.path), query, self.headers, body)
        response = self.server.respond(request) if len(body) == length else None
        self.close_connection = response is None or response.sent is not None
        if response is None:
            return
        if response.delay:
            time.sleep(response.delay)
        self.send_response(response.status)
        for name, value in {**response.headers, "Content-Length": len(response.body)}.items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(response.body[: response.sent])

    do_GET = do_POST = do_PUT = do_PATCH = do_DELETE = serve  # noqa: N815

    def log_message(self, *_):
        pass

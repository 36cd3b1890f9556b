"""Stands between crossprom and another loopback server, so that even a real one can misbehave."""

import requests

from tests.doubles.loopback import Loopback, Response

SENT_ON = ("Authorization", "Content-Type", "If-None-Match", "X-OpenRosa-Version")
SENT_BACK = ("Content-Type", "ETag")


class Relay(Loopback):
    def __init__(self, target):
        super().__init__()
        self._target = target
        self._http = requests.Session()
        self._http.trust_env = False

    def handle(self, request):
        self._http.cookies.clear()
        reply = self._http.request(
            request.method,
            self._target + request.path,
            params=request.query,
            headers={name: request.headers[name] for name in SENT_ON},
            data=request.body,
            timeout=300,
        )
        headers = {name: reply.headers[name] for name in SENT_BACK if name in reply.headers}
        return Response(reply.status_code, reply.content, headers)

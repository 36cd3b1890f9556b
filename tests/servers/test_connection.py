import ssl
import traceback
from dataclasses import replace
from types import SimpleNamespace

import pytest
import trustme

from crossprom.problems import CrosspromError
from crossprom.servers import Connection, Patience, Reply
from crossprom.servers import connection as connection_module
from tests.doubles.loopback import (
    FOREVER,
    Loopback,
    cut,
    empty,
    ends_early,
    failing,
    json_response,
    reply_lost,
    slow,
)

QUICK = Patience(silence=5, first_pause=0)
BODY = {"answer": "PATIENT-DATA"}


class Echo(Loopback):
    def handle(self, request):
        return json_response(BODY, **{"Set-Cookie": "session=abc; Path=/"})


@pytest.fixture
def server():
    with Echo() as echo:
        yield echo


@pytest.fixture
def pauses(monkeypatch):
    """The pauses that a connection asks for, on a clock that only they move."""
    taken = []
    clock = SimpleNamespace(sleep=taken.append, monotonic=lambda: sum(taken))
    monkeypatch.setattr(connection_module, "time", clock)
    return taken


def post(url, *, patience=QUICK, ca_file=None, **options):
    with Connection("oslo", url, patience=patience, ca_file=ca_file) as connection:
        return connection.request("POST", read=Reply.json, data={"token": "SECRET"}, **options)


def refusal(*args, **options):
    with pytest.raises(CrosspromError) as caught:
        post(*args, **options)
    told = "".join(traceback.format_exception(caught.value.with_traceback(None)))
    assert "SECRET" not in told
    assert "PATIENT" not in told
    (problem,) = caught.value.problems
    assert problem.where == "server oslo"
    return problem.code


FAULTS = {
    "cut": (cut(0.9), "incomplete-reply"),
    "ends early": (ends_early(0.9), "incomplete-reply"),
    "empty": (empty(), "incomplete-reply"),
    "hangs up": (reply_lost(), "server-unreachable"),
    "500": (failing(500, b"PATIENT-DATA SECRET"), "server-failing"),
    "429": (failing(429), "server-failing"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_passing_fault_is_outlasted(server, name):
    server.inject(FAULTS[name][0], times=3)
    assert post(server.url) == BODY


@pytest.mark.parametrize("name", FAULTS)
def test_a_lasting_fault_is_given_up_on(server, name):
    fault, code = FAULTS[name]
    server.inject(fault, times=FOREVER)
    assert refusal(server.url) == code
    assert len(server.requests) == 4


def test_a_silent_server_times_out(server):
    server.inject(slow(2), times=FOREVER)
    assert refusal(server.url, patience=replace(QUICK, silence=0.05)) == "server-timeout"


def test_a_reply_has_a_deadline_as_a_whole(server):
    assert refusal(server.url, patience=replace(QUICK, whole_reply=-1)) == "server-timeout"


def test_a_request_that_may_have_been_carried_out_is_not_repeated(server):
    server.inject(reply_lost())
    assert refusal(server.url, repeatable=False) == "server-unreachable"
    assert len(server.requests) == 1


def test_pauses_double(server, pauses):
    server.inject(failing(), times=FOREVER)
    refusal(server.url, patience=Patience())
    assert [
        least <= pause <= 1.25 * least for pause, least in zip(pauses, [1, 2, 4], strict=True)
    ] == [True] * 3


@pytest.mark.parametrize(("asked", "taken"), [("7", 7), ("86400", 60)])
def test_retry_after_is_obeyed_within_reason(server, pauses, asked, taken):
    server.inject(failing(429, **{"Retry-After": asked}))
    post(server.url, patience=Patience())
    assert pauses == [taken]


def test_the_rate_limit_counts_retries_too(server, pauses):
    server.inject(failing(), times=2)
    with Connection("oslo", server.url, requests_per_minute=120, patience=QUICK) as connection:
        for _ in range(3):
            connection.request("GET", read=Reply.json)
    assert len(server.requests) == 5
    assert sum(pauses) == 4 * 0.5


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
def test_a_redirect_takes_nothing_to_another_server(server, status):
    with Echo() as other:
        server.inject(failing(status, Location=other.url))
        assert refusal(server.url) == "server-redirects"
        assert other.requests == []


def test_loopback_traffic_passes_no_proxy(server, monkeypatch):
    with Echo() as proxy:
        monkeypatch.setenv("http_proxy", proxy.url)
        monkeypatch.setenv("no_proxy", "")
        post(server.url)
        assert proxy.requests == []


@pytest.mark.parametrize(
    ("url", "code"),
    [
        ("http://odk.example.org", "insecure-address"),
        ("http://localhost.example.org", "insecure-address"),
        ("odk.example.org", "insecure-address"),
        ("https://me:SECRET@odk.example.org", "bad-address"),
        ("https://odk.example.org/?token=SECRET", "bad-address"),
        ("https://odk.example.org:port", "bad-address"),
        ("", "bad-address"),
    ],
)
def test_an_unsafe_address_is_refused_before_anything_is_sent(url, code):
    with pytest.raises(CrosspromError) as caught:
        Connection("oslo", url)
    assert caught.value.problems[0].code == code
    assert "SECRET" not in str(caught.value)


@pytest.fixture
def private_https(tmp_path):
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    authority.issue_cert("127.0.0.1").configure_cert(tls)
    with Echo(tls) as echo:
        yield echo


def test_a_private_authority_is_trusted_only_when_named(private_https, tmp_path):
    assert refusal(private_https.url) == "untrusted-certificate"
    assert private_https.requests == []
    assert post(private_https.url, ca_file=tmp_path / "ca.pem") == BODY


def test_a_ca_file_must_be_a_certificate(server, tmp_path):
    assert refusal(server.url, ca_file=tmp_path / "ca.pem") == "bad-ca-file"
    (tmp_path / "ca.pem").write_text("hello", encoding="utf-8")
    assert refusal(server.url, ca_file=tmp_path / "ca.pem") == "bad-ca-file"


def test_neither_netrc_nor_cookies_are_sent(private_https, tmp_path, monkeypatch):
    (tmp_path / "netrc").write_text("default login me password other", encoding="utf-8")
    monkeypatch.setenv("NETRC", str(tmp_path / "netrc"))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.setattr(connection_module, "is_loopback", lambda host: False)
    with Connection("oslo", private_https.url, ca_file=tmp_path / "ca.pem") as connection:
        connection.request("GET", read=Reply.json)
        connection.request("GET", read=Reply.json)
    assert not {"Authorization", "Cookie"} & set(private_https.requests[1].headers)

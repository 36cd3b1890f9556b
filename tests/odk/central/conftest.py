"""Every scenario runs on the double. It also runs on a real ODK Central if that server's address
and an administrator's login are in CROSSPROM_TEST_CENTRAL_URL, _EMAIL and _PASSWORD. Each test
leaves a project behind there, so use a throwaway server.
"""

import os
from contextlib import ExitStack
from functools import partial

import pytest

from crossprom.servers import Patience, connection
from tests.doubles.central import EMAIL, PASSWORD, CentralDouble
from tests.doubles.relay import Relay
from tests.odk.central.people import Manager
from tests.odk.central.world import World

REAL = [os.environ.get(f"CROSSPROM_TEST_CENTRAL_{name}") for name in ("URL", "EMAIL", "PASSWORD")]


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr(connection, "Patience", partial(Patience, first_pause=0))


@pytest.fixture
def double():
    with CentralDouble() as server:
        yield server


@pytest.fixture
def start(tmp_path, monkeypatch):
    with ExitStack() as stack:

        def world_at(url, email, password):
            monkeypatch.setenv("CROSSPROM_CENTRAL_EMAIL", email)
            monkeypatch.setenv("CROSSPROM_CENTRAL_PASSWORD", password)
            wire = stack.enter_context(Relay(url))
            return World(tmp_path / "study", Manager(url, email, password), wire)

        yield world_at


@pytest.fixture
def double_world(start, double):
    """For what no request can bring about on a real server."""
    return start(double.url, EMAIL, PASSWORD)


@pytest.fixture(params=["double", "real"] if all(REAL) else ["double"])
def world(request, start):
    return start(*REAL) if request.param == "real" else request.getfixturevalue("double_world")

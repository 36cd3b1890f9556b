import pytest

from crossprom.redcap.api import Project
from crossprom.servers import Connection, Credentials, Patience
from tests.doubles.redcap import TOKEN, RedcapDouble


@pytest.fixture
def server():
    with RedcapDouble() as server:
        yield server


@pytest.fixture
def project(server, monkeypatch):
    monkeypatch.setenv("CROSSPROM_CLINIC_TOKEN", TOKEN)
    with Connection("clinic", server.url, patience=Patience(first_pause=0)) as connection:
        yield Project(connection, Credentials("clinic"))

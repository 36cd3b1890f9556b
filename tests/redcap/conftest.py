import pytest

from crossprom.redcap.api import Project
from crossprom.servers import Connection, Credentials, Patience, connection
from crossprom.workflows.remote import redcap
from tests.doubles.redcap import TOKEN, RedcapDouble
from tests.redcap.clinic import Clinic


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("CROSSPROM_CLINIC_TOKEN", TOKEN)
    with RedcapDouble() as server:
        yield server


@pytest.fixture
def project(server):
    with Connection("clinic", server.url, patience=Patience(first_pause=0)) as opened:
        yield Project(opened, Credentials("clinic"))


@pytest.fixture
def clinic(tmp_path, server, monkeypatch):
    """With no pause between requests, or before another attempt."""
    monkeypatch.setattr(redcap, "REQUESTS_PER_MINUTE", None)
    monkeypatch.setattr(connection, "Patience", lambda: Patience(first_pause=0))
    return Clinic(tmp_path, server)


@pytest.fixture
def deployed(clinic):
    clinic.run("deploy")
    return clinic

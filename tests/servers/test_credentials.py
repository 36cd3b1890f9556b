import pytest

from crossprom.problems import CrosspromError
from crossprom.servers import Credentials


def test_the_environment_comes_before_the_prompt(monkeypatch):
    monkeypatch.setenv("CROSSPROM_ST_OLAV_TOKEN", " ABC\r\n")
    monkeypatch.setenv("CROSSPROM_ST_OLAV_PASSWORD", " two words ")
    credentials = Credentials("st-olav", prompt=pytest.fail)
    assert (credentials.get("token"), credentials.get("password")) == ("ABC", " two words ")


def test_each_is_asked_for_once_and_secrets_are_hidden():
    asked = []
    credentials = Credentials("oslo", lambda *question: asked.append(question) or "typed")
    assert [credentials.get(kind) for kind in ("email", "password", "password")] == ["typed"] * 3
    assert asked == [("Email for oslo", False), ("Password for oslo", True)]
    assert "typed" not in repr(credentials)


def test_a_scheduler_is_told_which_variable_to_set():
    with pytest.raises(CrosspromError, match="CROSSPROM_OSLO_PASSPHRASE"):
        Credentials("oslo").get("passphrase")

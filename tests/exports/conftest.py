import pytest

from crossprom.exports import privacy
from tests.exports.desk import KEY, Desk


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.setenv(privacy.KEY_VARIABLE, KEY)
    return Desk(tmp_path)


@pytest.fixture
def knees(desk):
    """A study of the Oxford Knee Score alone."""
    desk.configure(instruments=["oks"], reference_country=None)
    return desk

import pytest

from tests.sync.bench import Bench


@pytest.fixture
def bench(tmp_path):
    return Bench(tmp_path / "study")

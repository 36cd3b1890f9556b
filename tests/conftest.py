import shutil

import pytest
from hypothesis import settings

from tests.commands import run

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def _demo(tmp_path_factory):
    folder = tmp_path_factory.mktemp("demo") / "demo"
    run("demo", folder)
    return folder


@pytest.fixture
def demo(_demo, tmp_path):
    """A copy of the study that ``crossprom demo`` makes."""
    return shutil.copytree(_demo, tmp_path / "demo")

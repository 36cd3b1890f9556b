import shutil
from functools import cache

import pytest

from crossprom.files import documents
from tests.adaptation.coordinator import Coordinator

_parse_yaml = cache(documents.parse_yaml)


@pytest.fixture(autouse=True, scope="module")
def parse_each_file_once():
    """Every command reads the whole record, and these tests type thousands."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(documents, "parse_yaml", _parse_yaml)
        yield


@pytest.fixture(autouse=True)
def in_the_study(tmp_path, monkeypatch):
    (tmp_path / "study").mkdir()
    monkeypatch.chdir(tmp_path / "study")


@pytest.fixture(scope="session")
def snapshots(tmp_path_factory):
    """One walk through Beaton's stages, with a copy of the study as each begins."""
    root = tmp_path_factory.mktemp("beaton")
    (root / "work").mkdir()
    stages = ("team", "forward", "synthesis", "back", "committee", "pretest", "pretest-review")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(documents, "parse_yaml", _parse_yaml)
        patch.chdir(root / "work")
        coordinator = Coordinator()
        coordinator.start()
        for stage in (*stages, None):
            coordinator.work_until(stage)
            shutil.copytree(root / "work", root / (stage or "end"))
    return root


@pytest.fixture
def at(snapshots, in_the_study):
    """A coordinator whose adaptation has just handed out this stage's sheets."""

    def restore(stage):
        shutil.copytree(snapshots / stage, ".", dirs_exist_ok=True)
        return Coordinator()

    return restore

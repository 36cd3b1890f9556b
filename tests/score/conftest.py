import csv
import io
from dataclasses import dataclass

import pytest

from tests import commands


@dataclass
class Outcome:
    status: int
    out: str
    err: str

    def __getitem__(self, column):
        assert self.status == 0, self.err
        return [row[column] for row in csv.DictReader(io.StringIO(self.out, newline=""))]


@pytest.fixture
def score(tmp_path, monkeypatch):
    """Runs the command on a file of this content, with other files beside it."""
    monkeypatch.chdir(tmp_path)

    def run(content, options, name="a.csv", **others):
        for file, text in {name: content, **others}.items():
            (tmp_path / file).write_bytes(text.encode() if isinstance(text, str) else text)
        result = commands.run("score", name, *options.split(), status=None)
        return Outcome(result.exit_code, result.stdout, result.stderr)

    return run

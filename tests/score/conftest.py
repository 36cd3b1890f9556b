import csv
import io
from dataclasses import dataclass

import pytest
from click.testing import CliRunner

from crossprom.cli import main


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
        result = CliRunner().invoke(main, ["score", name, *options.split()], catch_exceptions=False)
        return Outcome(result.exit_code, result.stdout, result.stderr)

    return run

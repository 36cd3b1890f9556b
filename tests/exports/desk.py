"""A study that is fed from tables and exported through the command line."""

import csv
import json
import os
import time
from itertools import count

from crossprom.files.documents import dump_document
from tests import commands
from tests.studies import make_study

KEY = "a key of twenty signs or more"
_FIELDS = ("participant", "visit", "side", "assessed_on", "locale")
_seconds = count(int(time.time()) - 100_000)


def response(participant, visit="baseline", side="left", day="2025-03-14", **answers):
    return {"participant": participant, "visit": visit, "side": side, "assessed_on": day} | answers


def oxford(code, instrument="oks"):
    """Scores 12 * code."""
    return {f"{instrument}_q{n}": code for n in range(1, 13)}


def sport(code):
    """KOOS Sport is then 100 - 25 * code, and the other subscales have no score."""
    return {f"koos_sp{n}": code for n in range(1, 6)}


def read_csv(path, encoding="utf-8-sig", **dialect):
    with path.open(encoding=encoding, newline="") as handle:
        return list(csv.DictReader(handle, **dialect))


def write_csv(path, rows, columns=None):
    path.parent.mkdir(parents=True, exist_ok=True)
    with path.open("w", encoding="utf-8", newline="") as handle:
        writer = csv.DictWriter(handle, columns or list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


class Desk:
    def __init__(self, folder):
        self.root, self.out = folder / "study", folder / "out"
        self._settings = {"practice": False}
        self.configure()

    def configure(self, **settings):
        self._settings |= settings
        self.study = make_study(self.root, **self._settings)

    def receive(self, *responses, site="oslo"):
        """The site's table now holds these; what it held before and lacks now is deleted."""
        named = {name.rpartition("_")[0] for each in responses for name in each}
        items = [
            used.instrument.column(item)
            for name, used in self.study.instruments.items()
            for item in used.instrument.items
            if name in named
        ]
        locale = {"locale": self.study.settings.sites[site].locales[0]}
        extra = dict.fromkeys(name for each in responses for name in each)
        path = self.root / "inbox" / site / "answers.csv"
        columns = list(dict.fromkeys([*_FIELDS, *items, *extra]))
        write_csv(path, [locale | each for each in responses], columns)
        os.utime(path, (next(_seconds),) * 2)
        return self.invoke("sync", "--site", site, "--accept-deletions")

    def participants(self, *rows, site="oslo"):
        write_csv(self.root / "people.csv", [{"site": site} | row for row in rows])
        self.configure(participants="people.csv")

    def profile(self, name="registry", **keys):
        (self.root / "profiles").mkdir(exist_ok=True)
        (self.root / "profiles" / f"{name}.yaml").write_bytes(dump_document(keys))

    def invoke(self, *arguments):
        return commands.run(*arguments, "--study", self.root, status=None)

    def export(self, line, status=0):
        """A line that starts with a file's name writes that file."""
        words = line.split()
        if not words[0].startswith("-"):
            words[:1] = ["-o", self.out / words[0]]
        result = self.invoke("export", *words)
        assert result.exit_code == status, result.output
        return result

    def refused(self, line, code):
        before = self.files()
        result = self.export(line, status=1)
        assert f"[{code}]" in result.stderr, result.output
        assert self.files() == before
        return result.stderr

    def files(self):
        return {path.name: path.read_bytes() for path in self.out.glob("*")}

    def rows(self, name, *columns):
        rows = read_csv(self.out / name)
        return [tuple(row[c] for c in columns) for row in rows] if columns else rows

    def manifest(self, name):
        return json.loads((self.out / f"{name}.manifest.json").read_bytes())

    def left_out(self, name):
        rows = read_csv(self.root / "left-out" / f"{name}.csv")
        return sorted((row["participant"], row["code"]) for row in rows)

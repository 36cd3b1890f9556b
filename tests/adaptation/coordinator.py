"""A coordinator who knows only the command line and a spreadsheet program.

The wording here is invented: numbered placeholders in English and in Persian.
"""

import re
from datetime import date
from pathlib import Path

from openpyxl import load_workbook

from crossprom.study.wording import approve
from crossprom.wording.drafts import Draft
from crossprom.wording.texts import required_keys
from crossprom.wording.versions import Approval
from tests import commands
from tests.studies import make_study

TEHRAN = {"country": "IR", "locales": ["fa"], "files": "inbox"}
ENGLISH, PERSIAN = "Original wording", "نوشتهٔ پرسش‌نامه"
LOGGED = {"issue": "Two readings.", "equivalence": "semantic", "resolution": "The plainer one."}
APPROVAL = ("--by", "The owner's committee", "--licence", "L-17", "--copyright", "© The owner")
TRAITS = {
    "knows what is measured": lambda code: not code.startswith(("T2", "BT")),
    "health-care background": lambda code: code in ("T1", "C1"),
    "on the committee": lambda code: code != "PC",
    "fluent in both languages": lambda code: not code.startswith("L"),
    "professional translator or clinical researcher": lambda code: False,
    "lives in the target setting": lambda code: True,
    "connected to the condition": lambda code: False,
}
STATEMENTS = {
    "Who took part": "Outpatients",
    "Were they patients from the target group?": "Yes",
    "Were they asked what each item meant?": "yes",
    "What the interviews showed": "The items were read as meant.",
    "Applicant": "The study's coordinator",
}


def rows_of(path):
    return _rows(load_workbook(path)["Fill in"])


def _rows(sheet):
    header, *rows = sheet.iter_rows(values_only=True)
    return [{name: cell or "" for name, cell in zip(header, row, strict=True)} for row in rows]


def edit(path, change, added=()):
    """``change`` gives the cells to type into a row, from the row and its position."""
    workbook = load_workbook(path)
    sheet = workbook["Fill in"]
    columns = [cell.value for cell in sheet[1]]
    changes = [change(row, position) for position, row in enumerate(_rows(sheet))]
    for number, cells in enumerate([*changes, *added], start=2):
        for name, value in (cells or {}).items():
            cell = sheet.cell(number, columns.index(name) + 1)
            cell.value = value
            cell.data_type = "s" if isinstance(value, str) else cell.data_type
    workbook.save(path)
    return path


def person(row, _):
    if not (code := row["code"]):
        return {}
    traits = {name: "yes" if has(code) else "no" for name, has in TRAITS.items() if name in row}
    tongue = "English" if code.startswith("BT") else "Persian"
    return {"name": f"Person {code}", "mother tongue": tongue, **traits}


def translation(row, _):
    text = row["text"]
    swapped = text.replace(ENGLISH, PERSIAN) if ENGLISH in text else text.replace(PERSIAN, ENGLISH)
    return {"translation": row["translation"] or swapped}


def agreement(row, _):
    if row["agreed wording"]:
        return {}
    if "T1" in row:
        return {"agreed wording": "T1", **LOGGED}
    return {"agreed wording": row["original"].replace(ENGLISH, PERSIAN)}


def participant(row, position, size=30):
    """Everybody understands everything, and the answers vary."""
    if position >= size:
        return {}
    items = [name.removesuffix("_rating") for name in row if name.endswith("_rating")]
    answers = dict.fromkeys(items, str(1 + position % 2))
    return {"participant": f"{position:03}", **answers, **{f"{item}_rating": 9 for item in items}}


def usual(row, position):
    ways = {
        "role": person,
        "translation": translation,
        "agreed wording": agreement,
        "participant": participant,
        "question": lambda row, _: {"answer": STATEMENTS.get(row["question"], "")},
    }
    return next(way for column, way in ways.items() if column in row)(row, position)


def usual_work(path):
    return edit(path, usual)


class Coordinator:
    """Works in the current folder."""

    def __init__(self, instrument="mhhs", **settings):
        defaults = {"practice": False, "reference_country": None, "sites": {"tehran": TEHRAN}}
        self.study = make_study(Path(), instruments=[instrument], **defaults | settings)
        self.instrument = self.study.instruments[instrument].instrument
        keys = [*required_keys(self.instrument), "instructions"]
        self.original = {key: f"{ENGLISH} {number}" for number, key in enumerate(keys)}
        self.original["title"] = f"{self.instrument.label} {ENGLISH}"
        self.original["instructions"] += f" {self.instrument.label}"
        if not self.study.settings.practice:
            self.add_wording("en", self.original)

    def add_wording(self, locale, texts):
        draft = Draft("test", locale, texts, f"© {self.instrument.label} owner")
        approval = Approval(by="Owner", date=date(2020, 1, 1), licence="L-1")
        approve(self.study, self.instrument.id, draft, approval)

    def type(self, *words, status=0):
        return commands.run(*words, status=status).output

    def adapt(self, *words):
        return self.type("adapt", *words)

    def refused(self, code, *words):
        """The refusal's text, having checked that nothing was written."""
        before = sorted(Path().rglob("*"))
        output = self.type("adapt", *words, status=1)
        assert f"[{code}]" in output, output
        assert sorted(Path().rglob("*")) == before
        return output

    def start(self, protocol="beaton", source="en-US", target="fa-IR", *more):
        where = ("--from", source, "--to", target)
        return self.adapt("start", self.instrument.id, *where, "--protocol", protocol, *more)

    def status(self):
        """On one line, however it was wrapped."""
        return " ".join(self.adapt("status").split())

    def offered(self, output=None):
        """The commands that status prints, each as its words after ``crossprom``."""
        lines = re.findall(r"^  crossprom (.*)$", output or self.adapt("status"), re.MULTILINE)
        return [[word.strip('"') for word in re.findall(r'"[^"]*"|\S+', line)] for line in lines]

    def sheet(self, stage, name):
        (folder,) = Path("adaptations").iterdir()
        return folder / "sheets" / stage / f"{name}.xlsx"

    def work_until(self, stage=None):
        """Do as told, until that stage's sheets are out or else the dossier is due."""
        output = None
        for _ in range(40):
            if stage and self.sheet(stage, "any").parent.exists():
                return self
            commands = self.offered(output)
            assert not any("depart" in words for words in commands), self.adapt("status")
            sheets = [words for words in commands if words[-1].endswith(".xlsx")]
            if commands[0] == ["adapt", "report"]:
                return self
            for words in sheets:
                usual_work(words[-1])
            for words in sheets or commands[:1]:
                output = self.type(*words)
        raise AssertionError(self.adapt("status"))

    def hand_in(self, stage, name, change=lambda row, position: {}, added=()):
        """The usual work on a sheet, and then these changes."""
        return self.adapt("receive", self.filled(stage, name, change, added))

    def filled(self, stage, name, change=lambda row, position: {}, added=()):
        def both(row, position):
            done = usual(row, position)
            return done | (change(row | done, position) or {})

        return edit(self.sheet(stage, name), both, added)

    def dossier(self):
        self.adapt("report", "-o", "dossier.html")
        return Path("dossier.html").read_text(encoding="utf-8")


def where(column, value, **cells):
    """A change to the rows that hold a value."""
    typed = {name.replace("agreed_", "agreed "): text for name, text in cells.items()}
    return lambda row, _: typed if row[column] == value else {}

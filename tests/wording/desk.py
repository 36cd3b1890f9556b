"""A coordinator's folder, worked through the command line. All wording here is made up."""

import csv
from pathlib import Path

from crossprom.catalog.instruments import load_instrument
from crossprom.wording.texts import required_keys
from tests import commands

APPROVAL = ("--approved-by", "Committee", "--licence", "L-17", "--copyright", "© The owner")
_DIGITS_AS_LETTERS = str.maketrans("0123456789._", "abcdefghij  ")


def run(*arguments, status=0):
    """All that the command printed."""
    return commands.run(*arguments, status=status).output


def write_study(instruments="oks", locales="da", more=""):
    Path("study.yaml").write_text(
        f"id: s\ntitle: Study\ninstruments: [{instruments}]\nvisits: [first, last]\n{more}\n"
        f"sites: {{c: {{country: DK, locales: [{locales}], files: inbox}}}}\n",
        encoding="utf-8",
    )


def made_up(instrument="oks", word="Ordlyd"):
    """A whole wording, with a different text and no number in each string."""
    keys = required_keys(load_instrument(instrument))
    return {key: f"{word} {key.translate(_DIGITS_AS_LETTERS)}" for key in keys}


def write_rows(name, rows):
    with Path(name).open("w", encoding="utf-8", newline="") as handle:
        writer = csv.DictWriter(handle, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
    return name


def read_rows(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as handle:
        return {row["key"]: row for row in csv.DictReader(handle)}


def write_sheet(texts, name="sheet.csv"):
    return write_rows(name, [{"key": key, "text": text} for key, text in texts.items()])


def edit_sheet(name, column="text", **cells):
    """``cells`` are keyed with ``__`` for each dot."""
    rows = read_rows(name)
    for key, cell in cells.items():
        rows[key.replace("__", ".")][column] = cell
    write_rows(name, list(rows.values()))


def take_in(texts, locale="da", *more, status=0):
    sheet = write_sheet(texts)
    return run("wording", "import", sheet, "--locale", locale, *APPROVAL, *more, status=status)


def stored_files():
    return {path: path.read_bytes() for path in Path("wording").rglob("*.yaml")}


def built(name="odk/s_c.xml"):
    run("build")
    return Path("build/c", name).read_text(encoding="utf-8-sig")

"""Sheets go out and come back letter for letter, and build stand-alone forms."""

from pathlib import Path

import pytest
from hypothesis import HealthCheck, example, given, settings
from hypothesis import strategies as st

from crossprom.wording.rows import Row
from crossprom.wording.sheets import Heading, sheet_bytes
from crossprom.workflows.wording.reading import open_wording
from tests.wording.desk import (
    APPROVAL,
    edit_sheet,
    made_up,
    read_rows,
    run,
    write_sheet,
    write_study,
)

TEXTS = st.text("a0 .,;'\"=+-@%#\\\n\t\xa0’æپ\u200c{}_", min_size=1).map(str.strip).filter(bool)


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "po"])
@settings(max_examples=25, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(text=TEXTS)
@example(text="2.00")
@example(text="01")
@example(text="=none")
@example(text="'-quoted")
@example(text="50% of _x0041_")
def test_any_text_survives_a_sheet(suffix, text):
    path = Path(f"sheet.{suffix}")
    rows = [Row("item.q1", text, text, "why not", "Context")]
    path.write_bytes(sheet_bytes(path, Heading("oks", "fr-CH", "sv"), rows))
    [draft] = open_wording(path)
    assert draft.texts == draft.source_texts == {"item.q1": text}
    assert (draft.instrument, draft.locale, draft.source_locale) == ("oks", "fr-CH", "sv")
    assert draft.deliberate == {"item.q1": "why not"}


def test_a_new_sheet_has_context_but_no_wording():
    run("wording", "export", "mhhs", "--locale", "fr", "-o", "fr.csv")
    rows = read_rows("fr.csv")
    assert all(row["context"] and not row["text"] for row in rows.values())
    assert "Answer 2 of 6 (code 2, 40 points)" in rows["choice.pain.2"]["context"]
    assert "[empty-wording]" in run("build", "mhhs", "--wording", "fr.csv", status=1)


def test_one_item_may_have_choices_of_its_own():
    run("wording", "export", "oks", "--locale", "da", "-o", "da.csv", "--per-item")
    edit_sheet("da.csv", **made_up(), item__q5__0="Kun her")
    run("build", "oks", "--wording", "da.csv", "-o", "out")
    lines = Path("out/redcap/oks_dictionary.csv").read_text(encoding="utf-8").splitlines()
    assert [line.split(",")[0] for line in lines if "0, Kun her" in line] == ["oks_q5"]


def test_a_filled_sheet_is_not_overwritten():
    export = ("wording", "export", "oks", "--locale", "da", "-o", "da.csv")
    run(*export)
    run(*export)
    edit_sheet("da.csv", item__q1="En dags arbejde")
    assert "[would-overwrite]" in run(*export, status=1)
    assert read_rows("da.csv")["item.q1"]["text"] == "En dags arbejde"


def test_files_that_name_no_language_go_to_the_locales_in_order():
    files = [write_sheet(made_up(word=word), f"{word}.csv") for word in ("Ordlyd", "Texte")]
    wording = [part for file in files for part in ("--wording", file)]
    output = run("build", "oks", "--locale", "da", "--locale", "fr", *wording, "-o", "out")
    assert "practice" not in output
    assert "Ordlyd title" in Path("out/paper/oks_da.html").read_text(encoding="utf-8")
    assert "Texte title" in Path("out/paper/oks_fr.html").read_text(encoding="utf-8")
    assert "[other-locale]" in run("build", "oks", "--locale", "da", *wording, status=1)


def test_a_language_without_a_file_makes_a_practice_form():
    locales = ("--locale", "da", "--locale", "en")
    output = run("build", "oks", *locales, "--wording", write_sheet(made_up()), "-o", "out")
    assert "No file gives the wording in en" in output
    assert "[ØVELSE]" in Path("out/odk/oks.xml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        (("da.csv",), None),
        (("oks", "da.csv", "--locale", "Dansk"), None),
        (("ohs", "da.csv"), "other-instrument"),
        (("da.csv", "--locale", "nb"), "other-locale"),
        (("koos", "da.csv"), "unknown-instrument"),
        (("sheet.csv", "--locale", "da"), "which-instrument"),
        (("oks", "sheet.csv"), "which-locale"),
        (("absent.xlsx",), "missing-file"),
    ],
)
def test_a_sheet_goes_only_where_it_belongs(arguments, code):
    write_study("oks, ohs")
    run("wording", "export", "oks", "--locale", "da", "-o", "da.csv")
    edit_sheet("da.csv", **made_up())
    write_sheet(made_up())
    output = run("wording", "import", *arguments, *APPROVAL, status=int(bool(code)))
    assert (f"[{code}]" if code else "oks in da is now") in output


@pytest.mark.parametrize(
    ("name", "content", "code"),
    [
        ("a.csv", "key,text\ntitle,En\ntitle,To\n", "repeated-key"),
        ("a.csv", "key,text,locale\ntitle,En,da\nitem.q1,To,sv\n", "mixed-sheet"),
        ("a.csv", "id,score\n1,2\n", "not-wording"),
        ("a.po", '#, fuzzy\nmsgctxt "title"\nmsgid "A"\nmsgstr "B"\n', "stale-wording"),
        ("a.po", "Dear colleague\n", "bad-catalog"),
        ("a.json", '{"key": "da", "fieldTranslations": [3]}', "bad-language-file"),
        ("a.json", "{", "bad-language-file"),
    ],
)
def test_a_file_that_cannot_be_trusted_is_refused(name, content, code):
    write_study()
    Path(name).write_text(content, encoding="utf-8")
    assert f"[{code}]" in run("wording", "import", name, "--locale", "da", "--dry-run", status=1)

"""What the study keeps of approved wording, and which wording its forms then use."""

import re
from pathlib import Path

import pytest

from crossprom.catalog.instruments import built_in_ids, instrument_path, load_instrument
from crossprom.wording.catalogs import BUILT_IN
from crossprom.wording.phrases import untranslated_phrases
from crossprom.wording.practice import practice_wording
from tests.wording.desk import (
    APPROVAL,
    built,
    made_up,
    read_rows,
    run,
    stored_files,
    take_in,
    write_rows,
    write_sheet,
    write_study,
)

LANGUAGES = sorted(path.stem for path in (BUILT_IN / "interface").glob("*.po"))


def version_in(output):
    return re.findall(r"[a-zA-Z-]+-v\d+-[0-9a-f]{6}", output)[-1]


def test_every_form_bears_the_wording_its_version_and_the_copyright_line():
    write_study()
    version = version_in(take_in(made_up()))
    assert version.startswith("da-v1-")
    for name in ("odk/s_c.xml", "redcap/s_c_dictionary.csv", "paper/s_c_da.html"):
        form = built(name)
        assert all(text in form for text in (version, "© The owner", made_up()["item.q7"]))
        assert "ØVELSE" not in form
    assert re.search(rf"oks +{version} .* Committee +L-17 +© The owner", run("wording", "list"))


def test_the_same_import_twice_changes_nothing():
    write_study()
    take_in(made_up())
    before = stored_files()
    assert "unchanged" in take_in(made_up())
    assert stored_files() == before


@pytest.mark.parametrize("suffix", ["csv", "xlsx", "po"])
def test_an_exported_sheet_imports_as_no_change(suffix):
    write_study(locales="da, en")
    take_in(made_up(word="Wording"), "en")
    take_in(made_up() | {"item.q3.2": "Egen"})
    before = stored_files()
    run("wording", "export", "oks", "--locale", "da", "-o", f"again.{suffix}")
    run("wording", "import", f"again.{suffix}", *APPROVAL[:4])
    assert stored_files() == before


def test_a_change_makes_a_new_version_and_keeps_the_old():
    write_study()
    first = version_in(take_in(made_up()))
    before = stored_files()
    output = take_in({"item.q1": "Ny tekst"})
    assert re.search(r"item.q1 +Ordlyd item qb +Ny tekst", output)
    assert version_in(output).startswith("da-v2-")
    assert before.items() < stored_files().items()
    form = built()
    assert version_in(output) in form
    assert made_up()["item.q2"] in form
    assert first not in form


def test_a_renewed_licence_is_recorded_under_the_same_version():
    write_study()
    version = version_in(take_in(made_up()))
    assert version_in(take_in(made_up(), "da", "--licence", "L-18")) == version
    assert re.findall(r"L-\d+", run("wording", "list")) == ["L-17", "L-18"]


def test_a_dry_run_needs_no_approval_and_writes_nothing():
    write_study()
    arguments = ("wording", "import", write_sheet(made_up()), "--locale", "da")
    assert "would become da-v1-" in run(*arguments, "--dry-run")
    assert "--approved-by" in run(*arguments, status=2)
    assert not Path("wording").exists()


def test_a_stored_version_that_was_edited_is_refused():
    write_study()
    take_in(made_up())
    [(path, content)] = stored_files().items()
    path.write_bytes(content.replace(b"Ordlyd title", b"Anden titel"))
    assert "[edited-wording]" in run("build", status=1)


def test_a_region_falls_back_to_its_language_only_when_the_study_says_so():
    write_study(locales="fr-CH")
    version = version_in(take_in(made_up(word="Texte"), "fr"))
    assert "use_parent_wording: [fr-CH]" in run("build", status=1)
    assert "[empty-wording]" in take_in({"item.q1": "Septante"}, "fr-CH", status=1)
    write_study(locales="fr-CH", more="use_parent_wording: [fr-CH]")
    assert version in built()
    assert version_in(take_in({"item.q1": "Septante"}, "fr-CH")).startswith("fr-CH-v1-")
    assert all(text in built() for text in ("Septante", "Texte item qc"))


def test_a_practice_study_rehearses_with_what_is_approved():
    write_study(locales="da, en", more="practice: true")
    version = version_in(take_in(made_up()))
    danish, english = built("paper/s_c_da.html"), built("paper/s_c_en.html")
    assert version in danish
    assert "kun til afprøvning" in danish
    assert "oks_wording: practice" in english
    assert "model-written" in english


def test_a_section_that_is_left_out_needs_no_wording():
    write_study("{id: quickdash, without: [work, sport]}")
    texts = made_up("quickdash")
    take_in({key: text for key, text in texts.items() if not re.match(r"item\.(w|sp)", key)})
    assert "quickdash_w1" not in built()


def test_a_language_that_crossprom_lacks_is_never_partly_english():
    write_study(locales="de")
    assert "[partly-english]" in take_in(made_up(word="Wortlaut"), "de")
    assert "form.participant" in run("build", status=1)
    run("wording", "export", "oks", "--locale", "de", "-o", "de.csv")
    rows = read_rows("de.csv")
    english = {key: row["source"] for key, row in rows.items() if key.startswith("form.")}
    for number, (key, source) in enumerate(english.items()):
        rows[key]["text"] = " ".join([f"Deutsch{number}", *re.findall(r"\{\w+\}", source)])
    run("wording", "import", write_rows("de.csv", list(rows.values())), *APPROVAL)
    run("check")
    for form in map(built, ("odk/s_c.xml", "redcap/s_c_dictionary.csv", "paper/s_c_de.html")):
        assert "Deutsch" in form
        assert [text for text in english.values() if len(text) > 6 and text in form] == []


@pytest.mark.parametrize("locale", LANGUAGES)
def test_the_built_in_languages_have_all_of_the_forms_own_strings(locale):
    assert untranslated_phrases(locale, {}) == []


@pytest.mark.parametrize("name", built_in_ids())
@pytest.mark.parametrize("locale", ["da", "en"])
def test_practice_prompts_cannot_be_approved(name, locale):
    write_study(name)
    prompts = practice_wording(load_instrument(name), instrument_path(name), locale).texts
    assert "[practice-wording]" in take_in(prompts, status=1)
    assert not Path("wording").exists()


def test_practice_prompts_left_among_real_questions_are_refused():
    write_study("koos")
    prompts = practice_wording(load_instrument("koos"), instrument_path("koos"), "da").texts
    half = {key: f"{text}, " * 9 for key, text in list(made_up("koos").items())[:32]}
    assert "[practice-wording]" in take_in(prompts | half, status=1)


@pytest.mark.parametrize("name", ["dash", "quickdash"])
def test_no_practice_wording_bears_a_protected_name(name):
    for locale in [*LANGUAGES, "de"]:
        texts = practice_wording(load_instrument(name), instrument_path(name), locale).texts
        assert "dash" not in " ".join(texts.values()).lower()


def test_a_protected_name_needs_a_recorded_approval():
    sheet = write_sheet(made_up("quickdash") | {"title": "QuickDASH"})
    build = ("build", "quickdash", "--locale", "da", "-o", "out", "--wording")
    assert "[name-needs-approval]" in run(*build, sheet, status=1)
    write_study("quickdash")
    version = version_in(run("wording", "import", sheet, "--locale", "da", *APPROVAL))
    run(*build, "wording/quickdash/da/v1.yaml")
    form = Path("out/odk/quickdash.xml").read_text(encoding="utf-8")
    assert "<h:title>QuickDASH</h:title>" in form
    assert version in form

"""Wording taken from REDCap's files and from XLSForms, and the language files that we write."""

import json
import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from crossprom.catalog.instruments import load_instrument
from crossprom.files.workbooks import Sheet, workbook_bytes
from crossprom.redcap.fields import Field, dictionary_csv, read_dictionary
from crossprom.redcap.languages import translation
from crossprom.study.folder import StudyInstrument
from crossprom.wording.versions import newest_version
from crossprom.workflows.wording.reading import read_drafts
from tests.needs import shared
from tests.wording.desk import (
    APPROVAL,
    built,
    edit_sheet,
    made_up,
    run,
    take_in,
    write_rows,
    write_study,
)

LABELS = ["Nul", "En, eller så", "To", "Tre", "Fire"]
EXTRAS = {
    "instructions": "Læs *dette* [først] & <b>svar</b>.\nAnden linje",
    "section.second": "Anden del",
    "section.second.instructions": "I den sidste uge",
    "item.q9.instructions": "Og nu:",
    "item.q5.0": "=ingen",
}


def approved(instrument="oks", locale="da"):
    return newest_version(Path("wording", instrument, locale)).draft


def knee_fields(codes=(4, 3, 2, 1, 0), prefix="q"):
    choices = " | ".join(f"{code}, {label}" for code, label in zip(codes, LABELS, strict=False))
    asked = [
        Field(f"{prefix}{n}", "knee", "", "radio", f"<p>Nr.&nbsp;{n}</p>", choices)
        for n in range(1, 13)
    ]
    return [Field("record_id", "knee", label="Id"), *asked]


def import_fields(fields, *more, status=0):
    write_study()
    Path("dictionary.csv").write_bytes(dictionary_csv(fields))
    return run(
        "wording", "import", "dictionary.csv", "--locale", "da", *APPROVAL, *more, status=status
    )


@pytest.mark.parametrize(
    ("locale", "file", "more"),
    [
        ("da", "odk/s_c.xlsx", ()),
        ("fa", "odk/s_c.xlsx", ()),
        ("da", "redcap/s_c_dictionary.csv", ()),
        ("da", "redcap/s_c_instrument.zip", ()),
        (
            "fa",
            "redcap/s_c_language_fa.json",
            ("--dictionary", "build/c/redcap/s_c_dictionary.csv"),
        ),
    ],
)
def test_a_built_form_gives_back_the_wording_that_it_was_built_from(locale, file, more):
    write_study(locales="da, fa")
    take_in(made_up() | EXTRAS)
    take_in(made_up(word="متن") | {"instructions": "متن‌ها (X) را بخوانید."}, "fa")
    original = approved(locale=locale)
    run("build")
    shutil.rmtree("wording")
    output = run("wording", "import", f"build/c/{file}", "--locale", locale, *APPROVAL[:4], *more)
    assert "text-not-taken" not in output
    assert approved(locale=locale).texts == original.texts
    assert approved(locale=locale).copyright == original.copyright


def test_a_dictionary_is_matched_by_name_and_shown():
    fields = knee_fields()
    fields[1] = replace(fields[1], section_header="Overskrift")
    fields[3] = replace(fields[3], section_header="Midt i", note="Et vink")
    fields[5] = replace(fields[5], choices_or_calculation="4, A | 3, B | 2, To | 1, Tre | 0, Fire")
    fields.insert(7, Field("period", "knee", type="descriptive", label="I går"))
    output = import_fields(fields)
    assert "3: En, eller så" in output
    assert "no place here for this text: 'Et vink'" in output
    texts = approved().texts
    assert (texts["item.q2"], texts["title"]) == ("Nr.\xa02", "OKS")
    assert (texts["section.first"], texts["section.second.instructions"]) == ("Overskrift", "I går")
    assert (texts["choice.pain.4"], texts["item.q5.4"]) == ("Nul", "A")
    assert texts["item.q3.instructions"] == "Midt i"


def test_a_dictionary_tells_score_what_an_exports_labels_mean():
    Path("dictionary.csv").write_bytes(dictionary_csv(knee_fields()))
    write_rows("labels.csv", [{f"q{n}": "Tre" if n == 1 else "Nul" for n in range(1, 13)}])
    run("score", "labels.csv", "-i", "oks", "--wording", "dictionary.csv", "-o", "scored.csv")
    assert Path("scored.csv").read_text(encoding="utf-8").splitlines()[1].split(",")[12] == "45.00"


@pytest.mark.parametrize(
    ("codes", "by", "best"),
    [
        ((1, 2, 3, 4, 5), "position", "Nul"),
        ((0, 1, 2, 3, 4), "position", "Nul"),
        ((0, 1, 2, 3, 4), "code", "Fire"),
    ],
)
def test_other_codes_or_another_order_are_for_the_user_to_settle(codes, by, best):
    assert f"--choices-by {by}" in import_fields(knee_fields(codes), status=1)
    import_fields(knee_fields(codes), "--choices-by", by)
    assert approved().texts["choice.pain.4"] == best


def test_another_number_of_choices_cannot_be_settled_by_position():
    output = import_fields(knee_fields((1, 2, 3, 4)), "--choices-by", "position", status=1)
    assert "4 choices where the instrument has 5" in output


def test_fields_of_other_names_need_a_map():
    fields = knee_fields(prefix="knae")
    assert "No field bears the name of q1" in import_fields(fields, status=1)
    pairs = ", ".join(f"q{n}: knae{13 - n}" for n in range(1, 13))
    Path("map.yaml").write_text(f"items: {{{pairs}}}", encoding="utf-8")
    import_fields(fields, "--map", "map.yaml")
    assert approved().texts["item.q1"] == "Nr.\xa012"


def test_what_cannot_be_matched_is_completed_in_a_draft():
    fields = knee_fields()[:-1]
    fields[2] = replace(fields[2], label="Efter [q1]?")
    assert "inserts the answer" in import_fields(fields, "--draft", "draft.csv")
    assert not Path("wording").exists()
    assert "item.q12" in run("wording", "import", "draft.csv", *APPROVAL, status=1)
    edit_sheet("draft.csv", item__q12="Sidste", item__q2="Efter det?")
    run("wording", "import", "draft.csv", *APPROVAL)
    assert approved().texts["item.q11"] == "Nr.\xa011"


def test_an_xlsform_gives_the_language_asked_for_without_its_markdown():
    write_study()
    survey = [
        ["select_one five", f"oks_q{n}", f"**Q{n}** text", rf"**Q{n}** 5\*3 a_b_c"]
        for n in range(1, 13)
    ]
    choices = [["five", 4 - place, "Other", text] for place, text in enumerate(LABELS)]
    labels = ["label::English", "label::Dansk (da)"]
    sheets = [
        Sheet("survey", ["type", "name", *labels], survey),
        Sheet("choices", ["list name", "name", *labels], choices),
    ]
    Path("form.xlsx").write_bytes(workbook_bytes(sheets))
    assert "several languages: en, da" in run("wording", "import", "form.xlsx", *APPROVAL, status=1)
    run("wording", "import", "form.xlsx", "--locale", "da", *APPROVAL)
    assert (approved().texts["item.q3"], approved().texts["choice.pain.0"]) == (
        "Q3 5*3 a_b_c",
        "Fire",
    )


def test_a_real_language_file_is_read_with_its_matrix():
    path = shared("platforms/redcap-samples/mlm-es-419-gad7.json")
    sample = json.loads(path.read_text(encoding="utf-8"))
    labels = {each["id"]: each["label"]["translation"] for each in sample["fieldTranslations"]}
    items = ["nervous_anxious", "cant_control_worry"]
    Path("own.yaml").write_text(
        "id: own\nname: Own\nscales: {often: {codes: [0, 1, 2, 3]}}\n"
        f"sections: {{all: {{items: {{{items[0]}: often, {items[1]}: often}}}}}}\n",
        encoding="utf-8",
    )
    [wording] = read_drafts(path, StudyInstrument(load_instrument("own.yaml"), Path("own.yaml")))
    assert wording.locale == "es"
    assert [wording.texts[f"item.{item}"] for item in items] == [labels[item] for item in items]
    [matrix] = sample["matrixTranslations"]
    assert wording.texts["choice.often.3"] == matrix["enum"][3]["translation"]


def test_a_language_file_with_several_matrices_needs_its_dictionary():
    write_study("koos", "da, fa", "practice: true")
    run("build")
    output = run("wording", "import", "build/c/redcap/s_c_language_fa.json", "--dry-run", status=1)
    assert "Add --dictionary" in output


def test_each_further_language_gets_a_file_that_translates_the_whole_dictionary():
    write_study("koos", "da, fa, fr-CH", "practice: true")
    persian = json.loads(built("redcap/s_c_language_fa.json"))
    french = json.loads(built("redcap/s_c_language_fr-ch.json"))
    assert not Path("build/c/redcap/s_c_language_da.json").exists()
    assert [(each["key"], each["rtl"]) for each in (persian, french)] == [
        ("fa", True),
        ("fr-ch", False),
    ]
    fields = {each["id"]: each for each in persian["fieldTranslations"]}
    matrices = {each["id"]: each for each in persian["matrixTranslations"]}
    dictionary = read_dictionary(Path("build/c/redcap/s_c_dictionary.csv"))
    assert list(fields) == [field.name for field in dictionary]
    for field in (each for each in dictionary if each.type == "radio" and each.name != "visit"):
        holder = matrices[field.matrix] if field.matrix else fields[field.name]
        assert [str(choice["id"]) for choice in holder["enum"]] == list(field.choices)
        assert not any(choice["translation"].isascii() for choice in holder["enum"])
        assert ("header" in holder) >= bool(field.section_header)
        assert not field.matrix or set(fields[field.name]) == {"id", "form", "label"}
    assert matrices["koos_s1_matrix"]["enum"][0]["translation"].startswith('<span dir="rtl">')
    assert matrices["koos_s1_matrix"]["enum"][0]["id"] == 0


def test_our_hash_is_the_one_in_a_real_language_file():
    sample = json.loads(shared("platforms/redcap-samples/mlm-es-419-gad7.json").read_bytes())
    for label in (each["label"] for each in sample["fieldTranslations"]):
        assert translation(label["default"], "x")["hash"] == label["hash"]

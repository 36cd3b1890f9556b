"""Awkward text on its way from a sheet to the patient, through the real engines."""

import html
import random
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyxform.xls2xform import convert

from crossprom.catalog.instruments import load_instrument
from crossprom.odk import labels
from crossprom.redcap import markup
from crossprom.redcap.fields import read_dictionary
from tests.engines.xforms import ENGINES, JAVAROSA, WEB_FORMS, Case, Job, fill
from tests.wording.desk import built, made_up, run, take_in, write_sheet, write_study

UNTOUCHED = [
    "„Anführung“ and “curly” ‘quotes’ l’eau",
    "Douleur\xa0: «\u202foui\u202f»\xa0?",
    "2.00",
    "01",
    "=none",
    "a < b & c > d, <5",
    "(round) [square] {curly}",
    "1. A numbered question",
    "two  spaces",
    "می‌توانید",
    "-5 to +5",
    'it\'s "plain"',
]
PROTECTED = [
    "5*3*2 and **stars**",
    "____ km ____ and _under_",
    "# 1 or #2",
    "- a dash",
    "+ a plus",
    "> 30 minutes",
    "-",
    "${koos_p1} and ${0} and ${",
    "instance('x')/root/item",
    "[a](b) and ![c](d)",
    "[note]: gone",
    "<b>tag</b> <!-- c --> <?p?> <5@a.dk>",
    "&amp; &#42; &copy",
    r"back\slash \* \\ \#",
    "1. 5*3",
    "Title\n===\n1. one\n2. two\n\n    indented\n~~~\n---",
    "one ` tick",
    "درد (KOOS) در ۷ روز.",
    "KOOS زانوی شما",
    "۵ تا ۱۵ دقیقه",
]
AWKWARD = [*UNTOUCHED, *PROTECTED]
KOOS = list(load_instrument("koos").items)[: len(AWKWARD)]
TEXTS = st.text("a1 \n*_#\\$&{}[]()<>/:;.-+=@`~'\"\xa0پ\u200c").map(str.strip)


def seen(text):
    """Less the characters that show as nothing and only guard or order the others."""
    return re.sub("[\u2060\u200f\u2067\u2069]", "", text).strip()


def build_awkward():
    """Each text is one item's question, and its first choice."""
    pairs = list(zip(KOOS, AWKWARD, strict=True))
    texts = made_up("koos") | {f"item.{i}{end}": text for i, text in pairs for end in ("", ".0")}
    return run("build", "koos", "--locale", "da", "--wording", write_sheet(texts), "-o", "out")


@pytest.mark.parametrize("engine", ENGINES)
def test_awkward_text_comes_out_of_the_engine_as_it_went_in(engine):
    build_awkward()
    [[filled]] = fill(
        engine, [Job(Path("out/odk/koos.xml").read_text(encoding="utf-8"), [Case({})])]
    )
    for item, text in zip(KOOS, AWKWARD, strict=True):
        shown = filled.shown[f"koos_{item}"]
        if engine == WEB_FORMS:
            assert [seen(each) for each in shown.rendered[:2]] == [text, text]
        if engine == JAVAROSA:  # It hands the label on to Collect, which takes the backslashes out.
            raw = [shown.label, shown.choices["0"]]
            if text not in UNTOUCHED:
                raw = [seen(re.sub(r"\\([\\*_#])", r"\1", each)) for each in raw]
            assert raw == [text, text]


def test_random_punctuation_is_shown_as_written_by_web_forms():
    signs, chance = [*"aa1 *_#\\$&{}[]()<>/:;.-+=@~!'پ", "\n"], random.Random(4)
    texts = ["x" + "".join(chance.choices(signs, k=12)) for _ in range(200)]
    texts = [
        re.sub(r"\s*\n\s*", "\n", text[position % 2 :]).strip()
        for position, text in enumerate(texts)
    ]
    survey = [
        {"type": "note", "name": f"n{n}", "label": labels.label(t)} for n, t in enumerate(texts)
    ]
    form = convert({"survey": survey, "settings": [{"clean_text_values": "no"}]}, form_name="data")
    [[filled]] = fill(WEB_FORMS, [Job(form.xform, [Case({})])])
    assert [seen(shown.rendered[0]) for shown in filled.shown.values()] == texts


def test_the_strings_that_central_would_alter_in_the_xlsform_are_named():
    output = build_awkward()
    converted = convert(Path("out/odk/koos.xlsx").read_bytes(), form_name="data").xform
    altered = [
        t
        for t in AWKWARD
        if html.escape(labels.label(t), quote=False) not in converted.replace("&quot;", '"')
    ]
    assert altered == AWKWARD[:2]
    assert re.search(
        r"koos.xlsx: .* in koos_s1, the choices \w+, koos_s2, the choices \w+\.", output
    )


def test_a_pair_of_backticks_is_named():
    write_study()
    take_in(made_up() | {"item.q2": "l`eau d`ici"})
    assert "Web Forms hides the pairs of ` in oks_q2" in run("build")


def test_awkward_text_is_plain_text_in_redcap_and_on_paper():
    build_awkward()
    fields = {
        field.name: field for field in read_dictionary(Path("out/redcap/koos_dictionary.csv"))
    }
    paper = Path("out/paper/koos_da.html").read_text(encoding="utf-8")
    printed = list(map(html.unescape, re.findall(r'<span class="text">([^<]*)</span>', paper)))
    for item, text in zip(KOOS, AWKWARD, strict=True):
        for cell in (fields[f"koos_{item}"].label, fields[f"koos_{item}"].choices["0"]):
            assert seen(html.unescape(cell.replace("<br>", "\n"))) == text
            assert not re.search(r"<(?!br>)|[\[{]\w|^[=+@-]", cell)
        assert printed.count(text) == 2


def test_a_pipe_in_a_choice_is_refused_by_name_where_redcap_may_be_used():
    write_study()
    take_in(made_up() | {"item.q1": "a | b", "choice.pain.0": "c | d"})
    assert "split the label 'c | d'" in run("build", status=1)


def test_a_pipe_does_not_hinder_a_site_on_central():
    write_study(more="servers: {k: {kind: odk, url: 'https://odk.example.org', project: 1}}")
    study = Path("study.yaml")
    study.write_text(study.read_text("utf-8").replace("files: inbox", "server: k"), "utf-8")
    take_in(made_up() | {"choice.pain.0": "c | d"})
    assert "split the label 'c | d'" in run("build")
    assert "c | d" in built()
    assert not Path("build/c/redcap").exists()


def test_persian_has_its_direction_and_its_calendar():
    write_study(locales="fa")
    take_in(made_up(word="متن") | {"item.q1": "درد (KOOS) در ۷ روز.", "item.q2": "درد زانو"}, "fa")
    form = built()
    assert "<value>\u200f\u2067درد (KOOS) در ۷ روز.\u2069</value>" in form
    assert "<value>درد زانو</value>" in form
    assert re.search(r'<input (?=[^>]*assessed_on")[^>]*appearance="persian"', form)
    assert '<html lang="fa" dir="rtl">' in built("paper/s_c_fa.html")


@given(TEXTS)
def test_reading_a_label_undoes_writing_it(text):
    assert labels.as_text(labels.label(text)) == text
    assert markup.as_text(markup.as_html(text)) == text

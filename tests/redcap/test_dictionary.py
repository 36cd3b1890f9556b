"""What a REDCap form holds. Its scores are checked with the other back ends', in tests/forms."""

import io
import re
import zipfile
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossprom.blueprint.planning import plan_instrument
from crossprom.catalog.instruments import instrument_path, load_instrument
from crossprom.problems import CrosspromError
from crossprom.redcap.dictionary import Form
from crossprom.redcap.fields import CSV_HEADERS, dictionary_csv
from crossprom.redcap.markup import as_html, as_text
from crossprom.redcap.sharing import project_form
from crossprom.study.folder import StudyInstrument
from crossprom.wording.practice import practice_wording
from crossprom.workflows.build import build_study
from tests.engines.redcap import BEHAVIOURS, Project
from tests.studies import make_study

SERVERS = {"clinic": {"kind": "redcap", "url": "https://redcap.example.org/api/"}}


def uploaded(form):
    return Project(dictionary_csv(form.fields()).decode("utf-8-sig"))


def oslo(folder, **settings):
    return project_form(make_study(folder, **settings), "oslo")


def worded(texts, locale="en"):
    path = instrument_path("koos")
    koos = load_instrument(path)
    wording = practice_wording(koos, path, locale)
    wording = replace(wording, texts={**wording.texts, **texts})
    return Form(plan_instrument(StudyInstrument(koos, path), {locale: wording}))


def sharing(folder, **sites):
    sites = {
        name: {"country": country, "locales": locales, "server": "clinic"}
        for name, (country, locales) in sites.items()
    }
    return make_study(folder, servers=SERVERS, sites=sites)


def test_the_base_text_is_the_first_language_and_others_change_only_the_words(tmp_path):
    form = oslo(tmp_path)
    assert uploaded(form).fields["side"].choices == [("left", "Venstre"), ("right", "Høyre")]
    for base, english in zip(form.fields(), form.fields("en"), strict=True):
        assert (base.name, base.annotation, base.matrix) == (
            english.name,
            english.annotation,
            english.matrix,
        )


def test_neighbours_with_the_same_choices_make_a_matrix(tmp_path):
    fields = uploaded(oslo(tmp_path)).fields
    assert {fields[f"koos_a{n}"].matrix for n in range(1, 18)} == {"koos_a1_matrix"}
    assert fields["koos_a1"].section_header
    assert not fields["koos_p1"].matrix


def test_a_visit_shows_and_marks_only_its_instruments(tmp_path):
    visits = {"baseline": None, "year1": {"instruments": ["koos"]}}
    project = uploaded(oslo(tmp_path, instruments=["koos", "oks"], visits=visits))
    presets = {"locale": "en", "oks_wording_en": "en-v2", "oks_wording_nb": "nb-v1"}
    for behaviour in BEHAVIOURS:
        baseline, year1 = (project.save(presets | {"visit": v}, behaviour) for v in visits)
        assert {"oks_q1", "oks_total", "koos_p1"} <= baseline.keys()
        assert {"oks_q1", "oks_total", "koos_p1"} & year1.keys() == {"koos_p1"}
        assert (baseline["oks_wording"], year1["oks_wording"]) == ("en-v2", "")


def test_adding_a_language_leaves_an_old_record_its_wording(tmp_path):
    before = uploaded(project_form(sharing(tmp_path, oslo=("NO", ["nb"])), "oslo"))
    after = uploaded(project_form(sharing(tmp_path, oslo=("NO", ["nb", "en"])), "oslo"))
    presets = {
        name: found[1]
        for name, each in before.fields.items()
        if (found := re.search(r"@HIDDEN @DEFAULT='(\w+)'", each.annotation))
    }
    recorded = presets.pop("koos_wording")
    assert after.save(presets, BEHAVIOURS[0])["koos_wording"] == recorded == "practice"


@pytest.mark.parametrize(("answered", "is_warned"), [(0, True), (4, True), (5, False)])
def test_a_notice_shows_while_blanks_cost_a_score(tmp_path, answered, is_warned):
    project = uploaded(oslo(tmp_path))
    for behaviour in BEHAVIOURS:
        saved = project.save({f"koos_p{n + 1}": "0" for n in range(answered)}, behaviour)
        assert ("koos_pain_note" in saved, saved["koos_pain"] == "") == (is_warned, is_warned)


@pytest.mark.parametrize(("show_scores", "tag"), [(True, "@HIDDEN-SURVEY"), (False, "@HIDDEN")])
def test_no_respondent_sees_a_calc(tmp_path, show_scores, tag):
    fields = uploaded(oslo(tmp_path, show_scores=show_scores)).fields
    assert tag in fields["koos_pain"].annotation.split()
    assert all("@HIDDEN" in each.annotation for each in fields.values() if each.type == "calc")
    assert ("scores_page" in fields) == show_scores


@pytest.mark.parametrize("label", ["2.00", "01", "=none", "Some, or all", "<5 & [koos_p1] {side}"])
def test_awkward_wording_is_shown_as_it_is(label):
    fields = uploaded(worded({"item.p1": label, "item.p1.0": label})).fields
    for markup in (fields["koos_p1"].label, dict(fields["koos_p1"].choices)["0"]):
        assert as_text(markup) == label
        assert not any(each in markup for each in ("<", "[koos_p1]", "{side}"))
        assert not markup.startswith("=")


@given(st.text("ab <>&;#[]{}=+@\n/1ø").map(str.strip))
def test_any_text_survives_as_markup(text):
    assert as_text(as_html(text)) == text


def test_a_pipe_in_a_choice_is_refused_by_name():
    with pytest.raises(CrosspromError, match=r"choice 0 of koos_\w+: .*'Bed \| chair'"):
        worded({"item.p1.0": "Bed | chair"}).fields()


def test_persian_runs_from_the_right():
    assert uploaded(worded({}, "fa")).fields["koos_p1"].label.startswith('<div dir="rtl">')


def test_a_name_that_redcap_would_refuse_is_refused(tmp_path):
    with pytest.raises(CrosspromError, match="too long"):
        oslo(tmp_path, id="x" * 65).fields()


def test_the_zip_holds_the_form_without_a_record_id_and_is_the_same_each_time(tmp_path):
    files = oslo(tmp_path).files()
    assert files == oslo(tmp_path / "elsewhere").files()
    archive = zipfile.ZipFile(io.BytesIO(files["trial_oslo_instrument.zip"]))
    assert archive.namelist() == ["instrument.csv", "OriginID.txt"]
    header, record_id, *rows = files["trial_oslo_dictionary.csv"].decode("utf-8-sig").splitlines()
    assert header.startswith(CSV_HEADERS[0])
    assert record_id.startswith("participant,trial,")
    assert archive.read("instrument.csv").decode("utf-8-sig").splitlines() == [header, *rows]


def test_sites_of_one_country_share_a_form_that_asks_for_the_site(tmp_path):
    study = sharing(tmp_path, oslo=("NO", ["nb"]), bergen=("NO", ["nb", "en"]))
    assert project_form(study, "oslo").fields() == project_form(study, "bergen").fields()
    project = uploaded(project_form(study, "oslo"))
    answers = {"site": "bergen", **{f"koos_sp{n}": "2" for n in range(1, 6)}}
    norwegian, english = (
        project.save(answers | {"locale": n}, BEHAVIOURS[0]) for n in ("nb", "en")
    )
    assert norwegian["country"] == "NO"
    assert norwegian["koos_sport_pooled"] not in ("", norwegian["koos_sport"])
    assert english["koos_sport_pooled"] == ""


def test_a_form_shared_between_countries_shows_no_converted_score(tmp_path):
    study = sharing(tmp_path, umea=("SE", ["sv"]), vaasa=("FI", ["sv"]))
    saved = uploaded(project_form(study, "umea")).save({"site": "vaasa"}, BEHAVIOURS[0])
    assert saved["country"] == "FI"
    assert not [name for name in saved if name.endswith("_pooled")]


def test_sites_that_open_in_different_languages_cannot_share_but_still_build(tmp_path):
    study = sharing(tmp_path, oslo=("NO", ["nb"]), umea=("SE", ["sv"]))
    with pytest.raises(CrosspromError, match="oslo in nb, umea in sv"):
        project_form(study, "oslo")
    built = build_study(study)
    assert [remark.code for remark in built.remarks] == ["mixed-languages"]
    assert (
        "Vänster".encode() in built.files[tmp_path / "build/umea/redcap/trial_umea_dictionary.csv"]
    )

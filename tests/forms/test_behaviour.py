"""What staff and patients meet in an ODK form, on the real engines."""

import pytest

from crossprom.blueprint.planning import plan_site
from crossprom.odk.xlsform import compile_form
from tests.engines.xforms import ENGINES, Case, Job, fill
from tests.studies import make_study

WHO = {"participant": "NO-0007", "visit": "baseline", "side": "left", "assessed_on": "2025-03-04"}
SPORT = {f"koos_sp{n}": "2" for n in range(1, 6)}
CASES = {  # filling in fails unless just the answers named as refused are refused
    "untouched": Case({}),
    "nothing answered": Case(WHO),
    "norwegian": Case(WHO | SPORT),
    "worst": Case(WHO | dict.fromkeys(SPORT, "4")),
    "english": Case(WHO | SPORT, "en"),
    "staff switch to english": Case(WHO | SPORT, closing="en"),
    "staff switch back": Case(WHO | SPORT, "en", closing="nb"),
    "later visit": Case(WHO | {"visit": "year1", "quickdash_w1": "1", **SPORT}, refused=SPORT),
    "module skipped": Case(WHO | {"visit": "year1"}),
    "bad id": Case({"participant": "xNO-00071"}, refused=["participant"]),
    "future": Case({"assessed_on": "2999-01-01"}, refused=["assessed_on"]),
    "bad angle": Case(WHO | {"visit": "year1", "hhs_flexion": "181"}, refused=["hhs_flexion"]),
}


@pytest.fixture(scope="module", params=ENGINES)
def results(request, tmp_path_factory):
    full = make_study(
        tmp_path_factory.mktemp("full"),
        instruments=["koos", "koos_jr", {"id": "quickdash", "without": ["sport"]}, "hhs"],
        visits={
            "baseline": {
                "instruments": ["koos", "koos_jr"],
                "label": {"nb": "Før", "en": "Before"},
            },
            "year1": {"instruments": ["koos_jr", "quickdash", "hhs"]},
        },
        participant_pattern="(DK|NO)-[0-9]{4}",
    )
    quiet = make_study(tmp_path_factory.mktemp("quiet"), show_scores=False)
    jobs = [
        Job(compile_form(plan_site(full, "oslo")).xform, list(CASES.values())),
        Job(compile_form(plan_site(quiet, "oslo")).xform, [Case(WHO | SPORT)]),
    ]
    filled, [without_scores] = fill(request.param, jobs)
    return dict(zip(CASES, filled, strict=True)) | {"no score page": without_scores}


def test_only_the_visit_is_required(results):
    assert set(results["untouched"].violations) == {"participant", "visit", "side"}
    assert results["nothing answered"].violations == {}


def test_the_submission_says_where_it_comes_from(results):
    origin = {"site": "oslo", "country": "NO", "locale": "nb", "koos_wording": "practice"}
    assert results["norwegian"].values.items() >= (WHO | origin).items()


def test_nothing_answered_gives_no_score_and_the_worst_answers_give_zero(results):
    blank, worst = results["nothing answered"], results["worst"]
    assert blank.values["koos_sport"] == blank.values["koos_sport_pooled"] == ""
    assert "koos_sport_absent" in blank.shown
    assert "koos_sport_shown" not in blank.shown
    assert worst.shown["koos_sport_shown"].label.endswith(": 0")
    assert "koos_sport_absent" not in worst.shown


def test_the_patient_is_told_which_scores_their_blanks_cost(results):
    shown = results["english"].shown
    assert "Too few questions" in shown["koos_pain_note"].label
    assert "koos_sport_note" not in shown


def test_an_optional_module_warns_only_once_it_is_begun(results):
    assert "quickdash_work_note" in results["later visit"].shown
    assert "quickdash_work_note" not in results["module skipped"].shown
    assert "quickdash_sp1" not in results["module skipped"].shown


@pytest.mark.parametrize(
    ("case", "locale", "pooled"),
    [
        ("norwegian", "nb", "51.84"),
        ("english", "en", ""),
        ("staff switch to english", "nb", "51.84"),
        ("staff switch back", "en", ""),
    ],
)
def test_the_patients_language_is_recorded_and_decides_the_conversion(
    results, case, locale, pooled
):
    values = results[case].values
    assert (values["locale"], values["koos_sport"], values["koos_sport_pooled"]) == (
        locale,
        "50",
        pooled,
    )


def test_staff_see_the_score_on_the_reference_metric(results):
    label = results["staff switch to english"].shown["koos_sport_pooled_shown"].label
    assert label.endswith("on the reference scale (Denmark): 51.84")


def test_each_visit_shows_its_own_instruments(results):
    first, later = results["norwegian"], results["later visit"]
    assert {"koos_p1", "koos_jr_p2", "hhs_pain"} & first.shown.keys() == {"koos_p1"}
    assert {"koos_p1", "koos_jr_p2", "hhs_pain"} & later.shown.keys() == {"koos_jr_p2", "hhs_pain"}
    assert (later.values["koos_wording"], later.values["hhs_wording"]) == ("", "practice")
    assert first.shown["visit"].choices == {"baseline": "Før", "year1": "year1"}


def test_a_harris_score_names_its_method(results):
    shown = results["later visit"].shown
    assert "banded" in shown["hhs_total_absent"].label
    assert "banded" not in shown["hhs_pain_score_absent"].label


def test_the_score_page_can_be_turned_off(results):
    result = results["no score page"]
    assert result.values["koos_sport"] == "50"
    assert not [name for name in result.shown if name.endswith(("_shown", "_absent"))]


def test_a_practice_form_says_so_to_staff_and_patient(results):
    shown = results["english"].shown
    assert "PRACTICE FORM" in shown["practice_note"].label
    assert "PRACTICE FORM" in shown["koos_symptoms_page_top"].label

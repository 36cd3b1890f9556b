import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings

from crossprom.analysis.cohort import Cohort
from crossprom.analysis.dif import Settings, analyse
from crossprom.analysis.dif_report import dif_report
from crossprom.analysis.grouping import Grouping
from crossprom.analysis.results import results_bytes
from crossprom.analysis.scales import summed_scale
from crossprom.catalog.conversions import named_set
from crossprom.catalog.instruments import load_instrument
from crossprom_scoring.psychometrics.rasch.terms import Terms
from tests.analysis.cohorts import SPORT, answers, refusal, report, results_of, saved
from tests.commands import run
from tests.needs import shared
from tests.psychometrics.references import analysis, near
from tests.psychometrics.samples import awkward_samples

pytestmark = pytest.mark.usefixtures("no_charts")

LOOSE = ("--items", ",".join(SPORT))


def dif(folder, frame, *words):
    return results_of("dif", folder, saved(folder, frame), *words)


def test_results_hold_what_r_gives(tmp_path):
    _, expected = analysis("climate")
    words = shared("data/pisa2009.csv"), "--items", ",".join(expected["items"])
    scale = results_of("dif", tmp_path, *words, "--group", "country")["scales"]["total"]
    model = scale["plain_model"]
    assert scale["alpha"] == near(expected["classical"]["all"]["alpha_raw"])
    assert model["loglik"] == near(expected["pcm"]["psychotools"]["loglik"], 1e-4)
    for test in ("andersen_score", "andersen_group"):
        assert model[test]["chi2"] == near(expected[test]["eRm"]["chi2"], 1e-2)
    for group, wanted in expected["cfa"]["per_group"].items():
        assert model["cfa"][group]["chi2"] == near(wanted["fit"]["chisq.scaled"], 1e-2)
    for step, wanted in expected["cfa"]["invariance"].items():
        assert model["invariance"][step]["fit"]["chi2"] == near(wanted["fit"]["chisq.scaled"], 1e-2)


def test_the_same_seed_gives_the_same_files(tmp_path):
    def files(seed):
        dif(tmp_path, answers(harder=1.2, seed=2), "-i", "koos", "--terms", "sp4", "--seed", seed)
        return {path.name: path.read_bytes() for path in (tmp_path / "out").iterdir()}

    first = files(1)
    assert sorted(first) == ["conversions.yaml", "report.html", "results.json"]
    assert files(1) == first
    assert files(2)["conversions.yaml"] != first["conversions.yaml"]


def test_any_grouping_works_but_only_versions_make_a_set(tmp_path):
    frame = answers(harder=1.2, seed=2, countries=("male", "<b>female")).rename(
        columns={"country": "Sex"}
    )
    results = dif(tmp_path, frame, "-i", "koos", "--group", "sex", "--reference", "MALE")
    assert results["scales"]["sport"]["conversion"]["reference"] == "male"
    assert "not one country's version" in results["conversion_set"]["unavailable"]
    assert "<b>female" not in report(tmp_path)


def test_spellings_of_one_country_are_one_group(tmp_path):
    frame = answers(seed=2)
    frame.loc[:9, "country"] = ["dk ", "Denmark", "DNK", "", "Danmark"] * 2
    results = dif(tmp_path, frame, *LOOSE, "--terms", "none")
    assert results["groups"] == {"DK": 148, "NO": 150, "SE": 150}
    assert "Persons left out for having no country: 2." in results["notes"]


def test_a_constant_item_and_a_tiny_group_are_explained(tmp_path):
    results = dif(tmp_path, answers(seed=2)[:308].assign(sp1=0), "-i", "koos")
    scale = results["scales"]["sport"]
    assert (scale["verdict"], list(scale["groups"])) == ("pool", ["DK", "NO"])
    assert "does not cover SE" in scale["cautions"][0]
    assert "same answer to sp1" in scale["cautions"][1]
    assert list(results["conversion_set"]["versions"]) == ["DK", "NO"]


def test_too_few_persons_get_a_reason_and_no_verdict(tmp_path):
    results = dif(tmp_path, answers(size=12), "-i", "koos")
    assert results["scales"]["sport"]["verdict"] is None
    assert "Two groups need 30 persons" in report(tmp_path)
    assert not (tmp_path / "out/conversions.yaml").exists()


def test_a_table_with_refused_rows_is_still_a_usable_set(tmp_path):
    frame = answers(size=300, seed=2)
    frame.loc[(frame["country"] == "DK") & (frame["sp5"] == 4), "sp5"] = 3
    scale = dif(tmp_path, frame, "-i", "koos", "--terms", "sp5")["scales"]["sport"]
    assert scale["conversion"]["refused_rows"] == [5]
    words = "--to", "DK", "--conversion", tmp_path / "out/conversions.yaml"
    assert "converted" in run("score", tmp_path / "answers.csv", "-i", "koos", *words).stdout


@pytest.mark.parametrize(("harder", "verdict"), [(0, "pool"), (2, "cannot_pool")])
def test_a_score_of_unequal_steps_pools_or_not_but_never_converts(tmp_path, harder, verdict):
    mhhs = load_instrument("mhhs")
    frame = answers(list(mhhs.items), harder=harder, seed=2)
    for item in mhhs.items.values():
        frame[item.id] = np.minimum(frame[item.id] + 1, max(item.scale.codes))
    scales = dif(tmp_path, frame, "-i", "mhhs")["scales"]
    assert [scale["verdict"] for scale in scales.values()] == [verdict] * 2
    assert ("no table can convert" in scales["total"]["reason"]) == bool(harder)


def test_a_score_from_a_look_up_table_is_converted_on_its_own_metric(tmp_path):
    short = load_instrument("koos_jr")
    frame = answers(list(short.items), harder=1.2, seed=2)
    dif(tmp_path, frame, "-i", "koos_jr", "--terms", list(short.items)[3])
    column = named_set(tmp_path / "out/conversions.yaml").value.scores["total"].table["DK"]
    assert column == tuple(sorted(short.scores["total"].values.values()))


def test_a_summary_score_follows_its_parts(tmp_path):
    frame = answers(list(load_instrument("koos_12").items), harder=1.5, seed=2)
    scales = dif(tmp_path, frame, "-i", "koos_12")["scales"]
    verdicts = [scale["verdict"] for scale in scales.values()]
    assert verdicts == ["convert", "pool", "pool", "cannot_pool"]


def test_a_set_from_an_earlier_run_is_kept_and_pointed_out(tmp_path):
    dif(tmp_path, answers(seed=2), "-i", "koos", "--terms", "none")
    again = run("dif", tmp_path / "answers.csv", *LOOSE, "--terms", "none", "-o", tmp_path / "out")
    assert "[stale-conversion]" in again.stderr
    assert (tmp_path / "out/conversions.yaml").exists()


@pytest.mark.parametrize(
    ("words", "code"),
    [
        ((), "no-instrument"),
        (("-i", "koos", *LOOSE), "no-instrument"),
        (("-i", "koos", "--reverse", "sp1"), "needless-option"),
        (("-i", "koos", "--group", "contry"), "unknown-column"),
        (("-i", "koos", "--group", "row"), "too-many-groups"),
        (("-i", "koos", "--group", "clinic"), "one-group"),
        (("-i", "koos", "--reference", "FI"), "unknown-group"),
        (("-i", "koos", "--terms", "sp1:sp1,p2"), "bad-term"),
        (("-i", "koos", "--scale", "sprot"), "unknown-scale"),
        (("-i", "koos", "--visit", "year1"), "unknown-visit"),
        (("--items", "sp1"), "bad-items"),
        (("--items", "sp1,sp2", "--range", "1..4"), "unknown-answer"),
        (("--items", "sp1,country"), "unknown-answer"),
        (("--items", "sp1,nine"), "doubtful-range"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, words, code):
    path = saved(tmp_path, answers().assign(row=range(450), clinic="one", nine=9))
    assert f"[{code}]" in refusal("dif", tmp_path, path, *words)


@settings(max_examples=20, suppress_health_check=["function_scoped_fixture"])
@given(awkward_samples(sizes=(40, 90)))
def test_any_answers_give_a_page_and_json_without_nan(sample):
    scale = summed_scale(sample.items, sample.answers, 0, max(sample.tops))
    cohort = Cohort("any", None, [scale], pd.DataFrame(), np.arange(len(sample)), (), False)
    grouping = Grouping("group", sample.groups, sample.membership)
    searched = Settings("g1", draws=20)
    for chosen in (searched, replace(searched, terms={"total": Terms(dif=(1,))})):
        with np.errstate(divide="raise", invalid="raise", over="raise"):
            results = analyse(cohort, grouping, chosen)
        assert json.loads(results_bytes(results))["scales"]["total"]["reason"]
        assert "Methods" in dif_report(
            results | {"conversion_set": {"unavailable": "Loose items."}}
        )

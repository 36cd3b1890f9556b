import numpy as np
import pandas as pd
import pytest
from scipy import stats

from crossprom.files.documents import dump_document
from tests.analysis.cohorts import SPORT, answers, refusal, report, results_of, saved
from tests.commands import run
from tests.needs import shared
from tests.psychometrics.references import analysis, near
from tests.studies import make_study


def validate(folder, frame, *words):
    return results_of("validate", folder, saved(folder, frame), *words)


def two_visits():
    first = answers(size=20).assign(visit="test", participant=[f"{n:03}" for n in range(60)])
    second = first.assign(visit="retest", sp1=first["sp2"])
    return pd.concat([first, second[::-1]]).assign(side="left")


def test_reversed_items_and_groups_give_psychs_alpha(tmp_path, no_charts):
    _, expected = analysis("enjoyment")
    words = "--items", ",".join(expected["items"]), "--reverse", ",".join(expected["reversed"])
    path = shared("data/pisa2009.csv")
    scale = results_of("validate", tmp_path, path, *words, "--group", "country")["scales"]["total"]
    assert scale["cautions"] == []
    for label, found in {"all": scale, **scale["groups"]}.items():
        wanted = expected["classical"][label]
        assert found["consistency"]["alpha"] == near(wanted["alpha_raw"])
        assert found["score"]["floor"] == near(wanted["floor"])
        assert found["score"]["mean"] == near(wanted["mean"] + 11)


def test_the_nhs_file_with_two_visits_side_by_side(tmp_path, no_charts):
    path = shared("data/nhs-proms-knee.csv")
    frame = pd.read_csv(path)
    visits = {}
    for visit in ("Pre-Op", "Post-Op"):
        columns = [name for name in frame if name.startswith(f"Knee Replacement {visit} Q")][:12]
        visits[visit] = {"items": {f"q{n}": name for n, name in enumerate(columns, 1)}}
    column_map = {"missing": [9, 999, "*"], "coding": "published", "visits": visits}
    (tmp_path / "map.yaml").write_bytes(dump_document(column_map))
    words = "--map", tmp_path / "map.yaml", "--compare", "Pre-Op Q EQ5D Index=0.5..1"
    results = results_of("validate", tmp_path, path, "-i", "oks", *words, "--describe", "Age Band")

    scale = results["scales"]["total"]
    before, after = (frame[f"Knee Replacement {visit} Q Score"] for visit in visits)
    assert (scale["score"]["n"], scale["score"]["mean"]) == (2877, near(before.mean()))
    assert scale["change"]["mean_change"] == near((after - before).mean())
    rho = stats.spearmanr(before, frame["Pre-Op Q EQ5D Index"], nan_policy="omit").statistic
    assert scale["comparators"][0]["spearman"]["r"] == near(rho)
    assert results["description"]["Age Band"]["all"]["missing"] == (frame["Age Band"] == "*").sum()


def test_a_whole_report(tmp_path):
    frame = two_visits()
    frame = frame.assign(**{"<i>pain": frame[SPORT].sum(axis=1), "age": np.arange(120) % 50 + 20})
    hypotheses = "--compare", "sport:<i>pain=-1..-0.5", "--compare", "age=0.9..1"
    results = validate(tmp_path, frame, "-i", "koos", "--retest", "Test,retest", *hypotheses)
    retest = results["scales"]["sport"]["retest"]
    assert (results["n"], retest["n"]) == (60, 60)
    assert retest["mean_difference"] == near(5 * (frame["sp1"] - frame["sp2"])[:60].mean())
    assert 0.9 < retest["agreement"]["icc"] < 1
    assert results["hypotheses"] == {"stated": 2, "confirmed": 1}
    assert results["description"]["age"]["all"]["maximum"] == 69
    page = report(tmp_path)
    assert (page.count("<svg"), page.count("<i>")) == (2, 0)


def test_pairs_are_of_one_side_and_one_for_each_person(tmp_path, no_charts):
    left = two_visits()
    right = left[:10].assign(side="right", sp3=0)
    results = validate(tmp_path, pd.concat([right, left]), "-i", "koos", "--change", "test,retest")
    change = results["scales"]["sport"]["change"]
    assert (results["n"], change["n"]) == (60, 60)
    assert change["means"][0] == near(100 - 5 * left[SPORT][:60].sum(axis=1).mean())


def test_persons_are_paired_across_spellings_and_the_rest_are_counted(tmp_path, no_charts):
    frame = two_visits().reset_index(drop=True)
    frame.loc[:2, "country"] = ["Denmark", "dk", "FI"]
    results = validate(tmp_path, frame, "-i", "koos", "--retest", "test,retest")
    assert results["scales"]["sport"]["retest"]["n"] == 59
    assert results["notes"] == ["Persons at test with no matching response at retest: 1."]


def test_an_item_that_runs_the_other_way_is_pointed_out(tmp_path, no_charts):
    results = validate(tmp_path, answers(), "--items", ",".join(SPORT), "--reverse", "sp2")
    assert "whether sp2 should be reversed" in results["scales"]["total"]["cautions"][0]


@pytest.mark.parametrize("rows", [1, 2, 40])
def test_little_or_constant_data_get_reasons(tmp_path, rows):
    frame = two_visits().assign(sp1=0, sp2=0, sp3=0, sp4=0, sp5=np.nan, other=1)
    frame = frame[frame["participant"].astype(int) < rows]
    visits = "--retest", "test,retest", "--change", "test,retest"
    words = "-i", "koos", "--compare", "other=0..1", "--group", "country", *visits
    scale = validate(tmp_path, frame, *words)["scales"]["sport"]
    assert scale["alpha"] is None
    for part in (scale["consistency"], scale["retest"], scale["items"]["sp5"]):
        assert part["unavailable"] in report(tmp_path)


def test_the_store_is_joined_to_other_instruments_and_the_participants(tmp_path, no_charts):
    sites = {"oslo": {"country": "NO", "locales": ["nb"], "files": "inbox"}}
    make_study(tmp_path, instruments=["koos", "oks"], sites=sites, participants="people.csv")
    people = pd.DataFrame({"participant": range(60), "Sex": ["f", "f", "m"] * 20, "pf": range(60)})
    people.to_csv(tmp_path / "people.csv", index=False)
    rows = answers([f"oks_q{n}" for n in range(1, 13)], 60, countries=["NO"])
    rows = rows.assign(participant=range(60), visit="baseline", side="left")
    (tmp_path / "inbox").mkdir()
    rows.to_csv(tmp_path / "inbox/answers.csv", index=False)
    run("sync", "--study", tmp_path)

    assert "[no-instrument]" in refusal("validate", tmp_path, "--study", tmp_path)
    compare = [word for name in ("pf", "oks_total", "koos_pain") for word in ("--compare", name)]
    results = results_of("validate", tmp_path, "--study", tmp_path, "-i", "oks", *compare)
    listed, itself, unanswered = results["scales"]["total"]["comparators"]
    totals = rows.filter(like="oks").sum(axis=1)
    assert abs(listed["pearson"]["r"]) == near(abs(totals.corr(people["pf"])))
    assert itself["pearson"]["r"] == near(1)
    assert "unavailable" in unanswered["pearson"]
    assert results["description"]["sex"]["all"]["counts"] == {"f": 40, "m": 20}
    assert results["practice"]


@pytest.mark.parametrize(
    ("words", "code"),
    [
        (("--compare", "sp1=0.9..0.2"), "bad-hypothesis"),
        (("--compare", "visit"), "not-a-number"),
        (("--retest", "test,test"), "same-visit"),
        (("--retest", "test,later"), "unknown-visit"),
        (("--retest", "test,retest"), "no-pairs"),
    ],
)
def test_what_cannot_be_done_is_refused(tmp_path, words, code):
    path = saved(tmp_path, two_visits().drop(columns="participant"))
    assert f"[{code}]" in refusal("validate", tmp_path, path, "-i", "koos", *words)

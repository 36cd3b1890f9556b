"""Three countries of equal health and one shifted item: from sync to a pooled export and a form."""

import numpy as np
import pandas as pd
import pytest

from crossprom.catalog.conversions import named_set
from crossprom.catalog.instruments import load_instrument
from tests.analysis.cohorts import SPORT, answers, report, results_of
from tests.commands import run
from tests.engines.xforms import JAVAROSA, Case, Job, fill
from tests.studies import make_study

SITES = {
    "copenhagen": {"country": "DK", "locales": ["da", "en"], "files": "inbox/copenhagen"},
    "oslo": {"country": "NO", "locales": ["nb"], "files": "inbox/oslo"},
    "umea": {"country": "SE", "locales": ["sv"], "files": "inbox/umea"},
}


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    make_study(folder, sites=SITES)
    baseline = answers(size=600, harder=1.5, seed=2).assign(visit="baseline")
    later = answers(size=600, seed=1).assign(visit="year1")[::3]
    rows = pd.concat([later, baseline]).rename_axis("participant").reset_index()
    items = load_instrument("koos").items
    rows = rows.reindex(columns=["participant", "visit", "country", *items]).assign(side="left")
    for site, settings in SITES.items():
        own = rows[rows["country"] == settings["country"]]
        own = own.assign(locale=settings["locales"][0])
        if site == "copenhagen":
            own.loc[own["participant"] < 5, "locale"] = "en"
        (folder / settings["files"]).mkdir(parents=True)
        own = own.rename(columns={item: f"koos_{item}" for item in items})
        own.to_csv(folder / settings["files"] / "answers.csv", index=False)
    run("sync", "--study", folder)
    results = results_of("dif", folder, "--study", folder)
    make_study(folder, sites=SITES, conversions=["out/conversions.yaml"])
    return folder, results


def test_dif_finds_the_item_in_one_response_a_person(study):
    folder, results = study
    assert results["groups"] == {"DK": 595, "DK-en": 5, "NO": 600, "SE": 600}
    sport = results["scales"]["sport"]
    assert (sport["verdict"], sport["dif_items"]) == ("convert", ["sp4"])
    assert results["scales"]["pain"]["verdict"] is None
    page = report(folder)
    assert page.count("<svg") == 3
    assert f"{sport['conversion']['table']['NO'][10]:.1f}</td>" in page


def test_export_with_the_derived_set_removes_the_difference(study):
    folder, _ = study
    run("export", "--study", folder, "-o", folder / "export.csv")
    rows = pd.read_csv(folder / "export.csv").query("visit == 'baseline'")
    assert set(rows.query("locale == 'en'")["koos_sport_pooling"]) == {"no_evidence"}
    means = rows.query("locale != 'en'").groupby("country")[["koos_sport", "koos_sport_pooled"]]
    raw, pooled = (means.mean().max() - means.mean().min()).tolist()
    assert raw > 4
    assert pooled < 1


def test_the_set_has_intervals_and_provenance(study):
    folder, results = study
    derived = named_set(folder / "out/conversions.yaml").value
    assert derived.id == results["conversion_set"]["id"]
    assert {name: each.locales for name, each in derived.versions.items()} == {
        "DK": ("da",),
        "NO": ("nb",),
        "SE": ("sv",),
    }
    sport = derived.scores["sport"]
    assert sport.table["DK"] == tuple(range(0, 101, 5))
    low, high = sport.intervals["NO"][10]
    assert 50 < low < sport.table["NO"][10] < high
    assert {"answers_sha256", "seed", "criterion", "crossprom"} <= derived.provenance.keys()


def test_the_tablet_form_converts_by_the_derived_set(study):
    folder, results = study
    run("build", "--study", folder)
    (xform,) = (folder / "build/oslo/odk").glob("*.xml")
    given = {"participant": "7", "visit": "baseline", "side": "left"}
    case = Case(given | {f"koos_{item}": "2" for item in SPORT})
    [[filled]] = fill(JAVAROSA, [Job(xform.read_text(encoding="utf-8"), [case])])
    table = results["scales"]["sport"]["conversion"]["table"]
    expected = np.interp(50, table["NO"], table["DK"])
    assert expected < 46
    assert float(filled.values["koos_sport_pooled"]) == pytest.approx(expected, abs=0.011)

"""Forms as built, filled in on JavaRosa, then synced and exported on the Danish metric."""

import csv
from fractions import Fraction

import pytest

from crossprom.catalog.instruments import load_instrument
from tests import oracle
from tests.commands import run
from tests.engines.xforms import JAVAROSA, Case, Job, fill
from tests.forms.answers import as_fields, read, spread
from tests.studies import NORDIC_SITES, make_study

ANSWERS = [
    spread("p", 9, total * 36 // 20)
    | spread("sp", 5, total)
    | spread("q", 4, total % 17)
    | spread("s", 7, total)
    for total in range(21)
]


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    root = make_study(tmp_path_factory.mktemp("study")).root
    run("build", "--study", root)
    jobs = [
        Job(
            (root / f"build/{site}/odk/trial_{site}.xml").read_text(encoding="utf-8"),
            [
                Case(
                    {"participant": f"{site}-{n}", "visit": "baseline", "side": "left"}
                    | as_fields(load_instrument("koos"), answers)
                )
                for n, answers in enumerate(ANSWERS)
            ],
        )
        for site in NORDIC_SITES
    ]
    for site, submissions in zip(NORDIC_SITES, fill(JAVAROSA, jobs), strict=True):
        for n, submission in enumerate(submissions):
            path = root / f"inbox/{site}/instances/form_{n}/form_{n}.xml"
            path.parent.mkdir(parents=True)
            path.write_text(submission.xml, encoding="utf-8")
    assert "differs" not in run("sync", "--study", root).stderr
    return root


def exported(study, name, *options):
    run("export", "--study", study, "-o", study / name, *options)
    with (study / name).open(encoding="utf-8-sig", newline="") as handle:
        return {row["participant"]: row for row in csv.DictReader(handle)}


@pytest.mark.parametrize(
    ("site", "statuses"),
    [
        ("copenhagen", ["reference", "reference", "reference"]),
        ("oslo", ["approximate", "approximate", "invariant"]),
        ("umea", ["approximate", "approximate", "invariant"]),
    ],
)
def test_every_site_comes_out_on_the_danish_metric(study, site, statuses):
    rows = exported(study, f"{site}.csv")
    assert len(rows) == 3 * len(ANSWERS)
    for n, answers in enumerate(ANSWERS):
        row = rows[f"{site}-{n}"]
        expected = oracle.pooled_koos(answers, NORDIC_SITES[site]["country"], "DK")
        assert {score: read(row[f"koos_{score}_pooled"]) for score in expected} == expected
        assert (row["koos_symptoms_pooled"], row["koos_symptoms_pooling"]) == ("", "not_poolable")
    middle = rows[f"{site}-10"]
    assert [middle[f"koos_{score}_pooling"] for score in ("pain", "sport", "qol")] == statuses


@pytest.mark.parametrize("to", ["NO", "SE"])
def test_danish_sport_scores_become_the_cells_of_table_11(study, to):
    rows = exported(study, f"{to}.csv", "--to", to)
    danish = [rows[f"copenhagen-{n}"] for n in reversed(range(len(ANSWERS)))]
    assert [Fraction(row["koos_sport_pooled"]) for row in danish] == oracle.table_11()["sport"][to]
    assert {row["koos_sport_pooling"] for row in danish} == {"converted"}


def test_syncing_again_changes_nothing(study):
    before = exported(study, "before.csv")
    run("sync", "--study", study, "--full")
    assert exported(study, "after.csv") == before

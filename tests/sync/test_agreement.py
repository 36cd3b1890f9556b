"""The same answers give the same numbers, whichever way they are asked for."""

import random
import warnings

import pandas as pd
import pytest

import crossprom
from tests import oracle
from tests.commands import run
from tests.sync.bench import central_row, table, xml

ITEMS = {
    "koos": {item: range(5) for items in oracle.KOOS_LIKE["koos"].values() for item in items},
    "dash": dict.fromkeys(oracle.ids("q", 30), range(1, 6)),
    "hhs": {item: range(1, len(points) + 1) for item, points in oracle.HARRIS_POINTS.items()},
}
IN_DASH = oracle.ids("q", [1, 7, 10, 14, 16, 18, 22, 23, 24, 26, 29])
ROUTES = {
    "table": lambda rows: {"t.csv": table(*rows)},
    "central": lambda rows: {"c.csv": table(*(central_row(r["participant"], r) for r in rows))},
    "redcap": lambda rows: {
        "r.csv": table(*({"record_id": r["participant"], **r, "f_complete": 2} for r in rows))
    },
    "xml": lambda rows: {f"{r['participant']}.xml": xml(r["participant"], r) for r in rows},
}


def simulated(parent):
    chance = random.Random(4)
    return [
        {
            item: chance.choice(codes)
            for item, codes in ITEMS[parent].items()
            if chance.random() > gap
        }
        for gap in (0, 0, 0.05, 0.05, 0.1, 0.1, 0.4)
    ]


def rows_of(parent, answers):
    return [
        {"participant": f"P{number}", "visit": "baseline", "locale": "sv"}
        | {f"{parent}_{item}": str(given.get(item, "")) for item in ITEMS[parent]}
        for number, given in enumerate(answers)
    ]


def numbers(values):
    return [None if value is None or pd.isna(value) else float(value) for value in values]


@pytest.mark.parametrize("route", ROUTES)
@pytest.mark.parametrize("with_parent", [True, False])
@pytest.mark.parametrize(
    ("parent", "short", "score"),
    [("koos", "koos_jr", "total"), ("dash", "quickdash", "disability"), ("hhs", "mhhs", "total")],
)
def test_a_short_form_from_its_parent_by_every_route(
    bench, route, with_parent, parent, short, score
):
    bench.configure(instruments=[parent, short] if with_parent else [short])
    answers = simulated(parent)
    for name, content in ROUTES[route](rows_of(parent, answers)).items():
        bench.put(name, content)
    bench.sync()
    if short == "quickdash":
        answers = [{f"q{n}": a[i] for n, i in enumerate(IN_DASH, 1) if i in a} for a in answers]
    found = bench.responses("instrument", "participant", f"{short}_{score}")
    expected = [oracle.reported_scores(short, given)[score] for given in answers]
    assert numbers(cell or None for name, _, cell in found if name == short) == numbers(expected)


def test_score_export_and_the_python_functions_agree(bench, tmp_path):
    answers = simulated("koos")
    path = bench.put("t.csv", table(*(row | {"country": "SE"} for row in rows_of("koos", answers))))
    bench.sync()
    bench.run("export", "-o", str(tmp_path / "exported.csv"))
    run("score", path, "-i", "koos", "--to", "DK", "-o", tmp_path / "scored.csv")
    floats = pd.read_csv(path).set_axis([7] * len(answers))
    frames = [floats, floats.astype("category"), floats.convert_dtypes(), floats.astype(object)]
    with warnings.catch_warnings(action="error"):
        results = [crossprom.score(frame, "koos", to="DK") for frame in frames]
    results += [pd.read_csv(tmp_path / name) for name in ("exported.csv", "scored.csv")]
    results.append(crossprom.Study(bench.root).responses())
    for score in oracle.KOOS_LIKE["koos"]:
        plain = numbers(oracle.reported_scores("koos", given)[score] for given in answers)
        pooled = numbers(oracle.pooled_koos(given, "SE", "DK").get(score) for given in answers)
        for result in results:
            assert numbers(result[f"koos_{score}"]) == plain
            assert numbers(result[f"koos_{score}_pooled"]) == pooled

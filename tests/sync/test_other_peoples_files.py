"""Files with only the public names, and those that could be taken for something else."""

import re
import xml.etree.ElementTree as ET

import pytest

from crossprom.catalog.instruments import load_instrument
from tests import oracle
from tests.instruments.test_own_instrument import EXAMPLE
from tests.sync.bench import UMEA, central_row, qol, redcap_row, table, visit, xml

OSLO = {"country": "NO", "locales": ["nb"], "files": "oslo"}


def about(participant="P1", **others):
    return {"participant": participant, "visit": "baseline", "side": "left"} | others


def numbered(prefix, last, code=2):
    return {f"{prefix}q{number}": str(code) for number in range(1, last + 1)}


def test_a_form_in_another_sites_folder_is_still_its_own_sites(bench):
    bench.configure(sites={"umea": UMEA, "oslo": OSLO})
    bench.put("a.xml", xml("a", about() | qol(1), form="trial_oslo"))
    bench.sync()
    assert bench.responses("site", "country", "locale") == [("oslo", "NO", "nb")]


def test_a_form_with_our_names_is_not_pooled_as_a_country_that_it_denies(bench):
    bench.put("a.xml", xml("a", about(country="FR") | qol(1), form="knee"))
    bench.sync()
    assert bench.responses("country", "koos_qol_pooling") == [("FR", "no_evidence")]


def test_a_response_that_is_not_pooled_for_want_of_its_language_is_pointed_out(bench):
    bench.configure(sites={"umea": UMEA | {"locales": ["sv", "en"]}})
    bench.put("a.xml", xml("a", about("P1") | qol(1, "g-h-koos_")))
    bench.put("b.xml", xml("b", about("P2", locale="sv") | qol(1)))
    bench.sync()
    assert bench.responses("koos_qol_pooling") == ["invariant", "no_evidence"]
    assert [each["participant"] for each in bench.findings("no-language")] == ["P1"]
    assert "want of a language" in bench.run("status").stdout


def test_two_sites_in_one_folder_may_use_the_same_id(bench):
    bench.configure(sites={"umea": UMEA, "oslo": OSLO | {"files": "inbox"}})
    bench.put("a.csv", table(about(site="umea") | qol(1)))
    bench.put("b.csv", table(about(site="oslo") | qol(2)))
    bench.sync()
    assert bench.responses("site", "koos_qol") == [("oslo", "50.00"), ("umea", "75.00")]


def test_exports_of_two_projects_in_one_folder_are_pointed_out(bench):
    bench.put("Knee_DATA_2025-01-01_1200.csv", table(redcap_row("1")))
    bench.put("Knee-Report_DATA_2025-01-02_1200.csv", table(redcap_row("1")))
    assert "several-projects" not in bench.sync().stderr
    bench.put("Other_DATA_2025-01-03_1200.csv", table(redcap_row("1", 2)))
    assert "[several-projects]" in bench.sync().stderr


def test_a_map_of_an_older_table_does_not_recode_our_form(bench):
    bench.configure("coding: one-based\nmissing: [0]\nconstants: {visit: baseline}")
    bench.put("old.csv", table({"participant": "P1"} | qol(2, "")))
    bench.put("a.xml", xml("a", visit("P1", 2, visit="year1", koos_q1="0")))
    bench.put("b.xml", xml("b", visit("P2", 2, visit="")))
    bench.sync()
    assert bench.responses("participant", "visit", "koos_qol") == [
        ("P1", "baseline", "75.00"),
        ("P1", "year1", "62.50"),
        ("P2", "baseline", "50.00"),
    ]


@pytest.mark.parametrize("instruments", [["quickdash"], ["dash", "quickdash"]])
def test_quickdash_is_taken_from_a_whole_dash_by_the_dash_numbers(bench, instruments):
    bench.configure(instruments=instruments)
    answers = {f"q{number}": 1 if number <= 11 else 5 for number in range(1, 31)}
    bench.put("t.csv", table(about("P1") | answers))
    bench.put("a.xml", xml("a", about("P2") | {f"dash-{k}": str(v) for k, v in answers.items()}))
    bench.sync()
    scores = bench.responses("instrument", "quickdash_disability")
    # Three of its items are among the first eleven of DASH, and eight come later.
    assert [score for name, score in scores if name == "quickdash"] == ["72.73"] * 2


@pytest.mark.parametrize(
    ("instrument", "last"), [("koos", 12), ("koos", 6), ("koos_12", 12), ("oks", 30)]
)
def test_another_instruments_bare_items_are_not_scored(bench, instrument, last):
    bench.configure(instruments=[instrument])
    bench.put("t.csv", table(about() | numbered("", last)))
    assert "[foreign-item]" in bench.sync(status=1).stderr
    assert bench.responses("participant") == []


def test_a_map_settles_it_and_the_other_column_is_never_stored(bench):
    bench.put("t.csv", table(about() | qol(1, "") | {"q5": "lives at the mill"}))
    bench.sync(status=1)
    bench.configure("items: {q1: q1, q2: q2, q3: q3, q4: q4}")
    assert bench.responses("koos_qol") == ["75.00"]
    assert b"mill" not in bench.store_path.read_bytes()


def test_a_group_named_after_the_hip_score_is_not_the_knees(bench):
    bench.configure("missing: [9]", instruments=["oks"])
    bench.put("a.xml", xml("a", about() | numbered("ohs-", 12), form="hip"))
    assert "[no-items]" in bench.sync(status=1).stderr


def test_names_that_two_instruments_share_are_explained(bench):
    bench.configure(instruments=["oks", "ohs"])
    bench.put("t.csv", table(about() | numbered("", 12)))
    assert "q1 could be an item of oks or of ohs" in bench.sync(status=1).stderr


def test_a_lone_carriage_return_in_centrals_csv_is_text(bench):
    notes = ["a<CR>b", "<CR><CR>", ""]
    rows = [central_row(f"k{n}", about(f"P{n}", note=notes[n]) | qol(n)) for n in range(3)]
    bench.put("c.csv", table(*rows).replace("<CR>", "\r"))
    bench.sync()
    assert bench.responses("koos_qol") == ["100.00", "50.00", "75.00"]
    assert any(r'"a\rb"' in line for line in bench.dump())


def test_our_own_form_filled_in_by_a_script_that_calculates_nothing(bench):
    bench.run("build")
    form = (bench.root / "build/umea/odk/trial_umea.xml").read_text(encoding="utf-8")
    blank = re.search(r"<instance>(.*?)</instance>", form, re.DOTALL)[1]
    answers = {"sp1": 0, "sp2": 1, "sp4": 4}
    given = {f"koos_{item}": str(code) for item, code in answers.items()}
    for name, fields in {"a": about() | given, "copy": about() | given, "b": about("P2")}.items():
        root = ET.fromstring(blank)
        for field, text in fields.items():
            root.find(f".//{field}").text = text
        bench.put(f"{name}.xml", ET.tostring(root) + b"\n" * len(name))
    bench.sync()
    expected = oracle.reported_scores("koos", answers)["sport"]
    assert bench.responses("participant", "koos_sport") == [
        ("P1", f"{float(expected):.2f}"),
        ("P2", ""),
    ]
    assert bench.findings("device-differs") == []


def one_based(*answers):
    return table(*(about(f"P{n}") | qol(answer, "") for n, answer in enumerate(answers)))


@pytest.mark.parametrize(
    ("coding", "status", "scores"),
    [("one-based", 0, ["0.00", "0.00", "100.00"]), ("published", 1, ["75.00"])],
)
def test_a_table_in_another_coding_gives_no_score_until_it_is_named(bench, coding, status, scores):
    bench.put("t.csv", one_based(1, 5, 5))
    assert "[other-coding]" in bench.sync(status=1).stderr
    assert bench.responses("koos_qol") == []
    bench.configure(f"coding: {{koos: {coding}}}")
    bench.sync(status=status)
    assert bench.responses("koos_qol") == scores


@pytest.mark.parametrize("answers", [(1, 5), (0, 5, 5), (1, 7, 7)])
def test_a_slip_is_not_taken_for_another_coding(bench, answers):
    bench.put("t.csv", one_based(*answers))
    assert "[unknown-answer]" in bench.sync(status=1).stderr
    assert bench.responses("participant") == ["P0"]


def test_answers_that_fit_two_codings_are_questioned(bench):
    bench.configure(sites={"umea": UMEA | {"missing": ["5"]}})
    bench.put("t.csv", one_based(1, 2, 4, 5, 5))
    assert "[doubtful-coding]" in bench.sync().stderr


def test_a_study_of_one_visit_does_not_take_every_event_for_it(bench):
    bench.configure(visits=["baseline"])
    events = ["baseline_arm_1", "event_1_arm_1", "year1_arm_1"]
    bench.put("r.csv", table(*(redcap_row(str(n), 0, event) for n, event in enumerate(events))))
    assert "[unknown-visit]" in bench.sync(status=1).stderr
    assert bench.responses("participant") == ["0", "1"]


def test_a_file_for_each_knee_with_no_side_is_pointed_out(bench):
    bench.put("left.csv", table(about(side="") | qol(1)))
    bench.put("copy.csv", table(qol(1) | about(side="")))
    assert "replaced-rows" not in bench.sync().stderr
    bench.put("right.csv", table(about(side="") | qol(2)))
    assert "[replaced-rows]" in bench.sync().stderr


def test_an_instrument_that_moves_to_a_visit_was_not_asked_there_before(bench):
    bench.put("a.xml", xml("a", visit("P1", "", site="umea", koos_wording="", oks_wording="v1")))
    bench.sync()
    assert bench.responses("participant") == []


def test_a_users_own_instrument_beside_a_built_in_one(bench):
    (bench.root / "instrument.yaml").write_text(EXAMPLE, encoding="utf-8")
    bench.configure(instruments=["koos", "instrument.yaml"])
    own = load_instrument(bench.root / "instrument.yaml")
    answers = dict.fromkeys(own.items, "") | {"walk": "3", "stairs": "2"}
    bench.put("t.csv", table(about("P1") | answers))
    bench.put(
        "a.xml", xml("a", about("P2") | {f"g-{own.column(k)}": v for k, v in answers.items()})
    )
    bench.sync()
    assert [float(score) for score in bench.responses(own.column("function"))] == [50, 50]

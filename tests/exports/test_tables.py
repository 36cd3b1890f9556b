"""Exports for analysis, read back by other people's programs."""

import codecs
import hashlib
import random
import re
from datetime import date

import frictionless
import openpyxl
import pandas as pd
import pyarrow.parquet
import pyreadstat
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crossprom.exports.analysis import formats
from crossprom.exports.columns import Column
from tests.exports.desk import oxford, read_csv, response, sport

IDS = ["001017", "1017", "1e5", "NA", "Lærke-é", "بیمار۱", "=1+1"]


@pytest.fixture
def filled(desk):
    desk.configure(instruments=["koos", "oks"])
    chance = random.Random(6)
    items = [f"koos_{item}" for item in desk.study.instruments["koos"].instrument.items]
    desk.receive(
        *(
            response(who, visit, day=day, **oxford(3))
            | {item: chance.choice(["", *"0123401234"]) for item in items}
            for who in IDS
            for visit, day in (("baseline", "1980-01-01"), ("year1", ""))
        )
    )
    return desk


def as_text(value):
    if value is None or pd.isna(value):
        return ""
    if isinstance(value, date):
        return f"{value:%Y-%m-%d}"
    return value if isinstance(value, str) else float(value)


def read_xlsx(path):
    return list(openpyxl.load_workbook(path)["responses"].values)[1:]


READERS = {
    "xlsx": read_xlsx,
    "parquet": lambda path: [row.values() for row in pyarrow.parquet.read_table(path).to_pylist()],
    "sav": lambda path: pyreadstat.read_sav(path)[0].itertuples(index=False),
    # pandas has a reader of its own, which shares no code with the writer.
    "dta": lambda path: pd.read_stata(path, convert_categoricals=False).itertuples(index=False),
}


@pytest.mark.parametrize("layout", ["", "--wide"])
@pytest.mark.parametrize("ending", READERS)
def test_every_format_reads_back_as_the_csv(filled, ending, layout):
    filled.export(f"a.csv {layout}")
    filled.export(f"a.{ending} {layout}")
    ours = [list(map(as_text, row)) for row in READERS[ending](filled.out / f"a.{ending}")]
    expected = filled.rows("a.csv")
    assert {row[0] for row in ours} == set(IDS)
    assert len(ours) == len(expected) == len(IDS) * (1 if layout else 4)
    for cells, row in zip(ours, expected, strict=True):
        texts = (text.removeprefix("'") for text in row.values())
        pairs = zip(cells, texts, strict=True)
        assert cells == [float(text) if isinstance(c, float) else text for c, text in pairs]


def test_labels_are_where_the_format_has_them(filled):
    for ending in ("sav", "dta", "parquet"):
        filled.export(f"a.{ending}")
    for read, name in ((pyreadstat.read_sav, "a.sav"), (pyreadstat.read_dta, "a.dta")):
        about = read(filled.out / name)[1]
        assert about.column_names_to_labels["koos_pain"].endswith("(0 to 100, 100 is best)")
        assert set(about.variable_value_labels["oks_q1"]) == {0, 1, 2, 3, 4}
        assert [row["column"] for row in filled.rows(f"{name}.codebook.csv")] == about.column_names
    field = pyarrow.parquet.read_schema(filled.out / "a.parquet").field("koos_pain_pooled")
    assert b"converted to the metric of DK" in field.metadata[b"label"]


@pytest.mark.parametrize("options", ["", "--wide", "--dates month"])
def test_frictionless_accepts_the_data_package(filled, options):
    filled.export(f"a.csv {options}")
    package = str(filled.out / "a.csv.datapackage.json")
    report = frictionless.validate(package, type="package")
    assert report.valid, report.flatten(["message"])
    table = filled.out / "a.csv"
    table.write_bytes(table.read_bytes().replace(b",left,", b",both,", 1))
    assert not frictionless.validate(package, type="package").valid


def test_text_stays_text_in_excel(filled):
    filled.export("a.csv")
    filled.export("a.xlsx")
    assert (filled.out / "a.csv").read_bytes().startswith(codecs.BOM_UTF8)
    assert {who for (who,) in filled.rows("a.csv", "participant")} == {*IDS[:-1], "'=1+1"}
    book = openpyxl.load_workbook(filled.out / "a.xlsx")
    assert {cell.data_type for cell in book["responses"]["A"]} == {"s"}
    assert book.sheetnames == ["responses", "codebook", "about"]


def test_wide_has_change_from_baseline_for_each_side(desk):
    desk.receive(
        response("1", **sport(3)),
        response("1", "year1", **sport(1)),
        response("1", "year1", "right", **sport(0)),
        response("2", **sport(0)),
        response("2", "year1", **sport(2)),
    )
    desk.export("a.csv --wide")
    names = ("participant", "side", "koos_sport_baseline", "koos_sport_year1_change")
    assert desk.rows("a.csv", *names) == [
        ("1", "left", "25.00", "50.00"),
        ("1", "right", "", ""),
        ("2", "left", "100.00", "-50.00"),
    ]
    row = desk.rows("a.csv")[0]
    before, after, change = (
        float(row[f"koos_sport_pooled_{end}"]) for end in ("baseline", "year1", "year1_change")
    )
    assert change == pytest.approx(after - before)


def test_the_manifest_accounts_for_the_file(desk):
    desk.receive(response("P-77", **sport(1)), response("P-78", koos_sp1=7))
    desk.receive(response("P-79", **sport(1)), site="copenhagen")
    assert "P-78" in desk.export("a.csv").stderr
    manifest = desk.manifest("a.csv")
    assert (manifest["counts"]["rows"], manifest["counts"]["left_out"]) == (2, {"set-aside": 1})
    assert desk.left_out("a.csv") == [("P-78", "set-aside")]
    statuses = [status for (status,) in desk.rows("a.csv", "koos_sport_pooling")]
    assert manifest["conversion"]["pooling"]["koos_sport"] == dict.fromkeys(statuses, 1)
    assert "Krogsgaard" in manifest["conversion"]["sets"]["koos"]["citation"]
    assert manifest["instruments"]["koos"]["wording"] == {"unknown": 2}
    assert len(manifest["files"]) == 2
    for file in manifest["files"]:
        assert hashlib.sha256(desk.files()[file["name"]]).hexdigest() == file["sha256"]
    assert b"P-7" not in desk.files()["a.csv.manifest.json"]


def test_to_changes_the_metric(desk):
    desk.receive(response("1", **sport(1)))
    desk.export("a.csv --to Norway")
    assert desk.rows("a.csv", "koos_sport_pooled", "koos_sport_pooling") == [("75.00", "reference")]


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("--site umea", {"3"}),
        ("--visit year1", {"2"}),
        ("--since 2025-02-01 --until 2025-03-01", {"2", "3"}),
        ("--site oslo --site umea --until 2025-02-01", {"1", "2"}),
    ],
)
def test_filters(knees, options, expected):
    knees.receive(
        response("1", day="2025-01-31", **oxford(1)),
        response("2", "year1", day="2025-02-01", **oxford(1)),
    )
    knees.receive(response("3", day="2025-03-01", **oxford(1)), site="umea")
    knees.export(f"a.csv {options}")
    assert {who for (who,) in knees.rows("a.csv", "participant")} == expected


def test_an_instrument_filter_takes_its_columns_along(filled):
    filled.export("a.csv -i oks")
    assert not any(name.startswith("koos") for name in filled.rows("a.csv")[0])


@pytest.mark.parametrize(
    ("rule", "totals", "status"),
    [
        ("", ["24.00", "12.00", "36.00", ""], 0),
        ("--duplicates earliest", ["12.00"], 0),
        ("--duplicates latest", ["36.00"], 0),
        ("--duplicates neither", [], 1),
    ],
)
def test_duplicates_follow_the_stated_rule(knees, rule, totals, status):
    days = {2: "2025-03-02", 1: "2025-03-01", 3: "2025-03-02", "": "2025-03-09"}
    knees.receive(*(response("1", day=day, **oxford(code)) for code, day in days.items()))
    said = knees.export(f"a.csv {rule}", status).stderr
    assert [total for (total,) in knees.rows("a.csv", "oks_total")] == totals
    if rule:
        assert len(knees.left_out("a.csv")) == 4 - len(totals)
    else:
        assert "[duplicate]" in said
        assert knees.manifest("a.csv")["counts"]["duplicates_kept"] == 3


def test_joins_go_by_participant_and_side(knees):
    knees.participants(
        {"participant": "01", "side": "left", "Operated on": "13/01/2025", "arm": "A"},
        {"participant": "01", "side": "right", "Operated on": "03/02/2025", "arm": "A"},
    )
    sides = [("01", "left"), ("01", "right"), ("1", "left")]
    knees.receive(*(response(who, side=side, **oxford(1)) for who, side in sides))
    for name, options in (("a.csv", []), ("b.csv", ["--dates", "year"]), ("a.dta", [])):
        joins = ["--join", "operated on", "--join", "arm"]
        assert knees.invoke("export", "-o", knees.out / name, *joins, *options).exit_code == 0
    expected = [("2025-01-13", "A"), ("2025-02-03", "A"), ("", "")]
    assert knees.rows("a.csv", "Operated on", "arm") == expected
    assert knees.rows("b.csv", "Operated on") == [("2025",), ("2025",), ("",)]
    assert "Operated_on" in pd.read_stata(knees.out / "a.dta")


@pytest.mark.parametrize("name", ["a.csv", "a.xlsx", "a.parquet", "a.sav", "a.dta"])
@pytest.mark.parametrize("layout", ["", "--wide"])
def test_no_responses_still_give_a_table(knees, name, layout):
    knees.receive(response("1", **oxford(1)))
    knees.export(f"{name} --site umea {layout}")
    assert knees.manifest(name)["counts"]["rows"] == 0


def test_practice_data_says_so_in_every_format(knees):
    knees.configure(practice=True)
    knees.receive(response("1", **oxford(1)))
    for name in ("a.csv", "a.xlsx", "a.parquet", "a.sav", "a.dta"):
        assert "practice data" in knees.export(name).stderr
        assert knees.manifest(name)["practice"] is True
    for name in ("a.csv.datapackage.json", "a.parquet", "a.sav", "a.dta"):
        assert b"PRACTICE DATA" in knees.files()[name]
    assert "PRACTICE" in openpyxl.load_workbook(knees.out / "a.xlsx")["about"]["A1"].value


def test_a_failure_halfway_leaves_the_earlier_files_and_no_ledger_entry(knees, monkeypatch):
    knees.receive(response("1", **oxford(1)))
    knees.export("a.csv")
    knees.receive(response("1", **oxford(2)))

    def full_disk(handle, about, tables):
        handle.write(b"half")
        raise OSError(28, "No space left on device")

    monkeypatch.setitem(formats.WRITERS, "csv", full_disk)
    knees.refused("a.csv --recipient lab", "disk-full")
    assert "ledger is empty" in knees.export("--history").output


def test_a_manifest_that_cannot_be_written_holds_the_data_back(knees):
    knees.receive(response("1", **oxford(1)))
    (knees.out / "a.csv.manifest.json").mkdir(parents=True)
    knees.export("a.csv --recipient lab", status=1)
    assert [path.name for path in knees.out.iterdir()] == ["a.csv.manifest.json"]
    assert "ledger is empty" in knees.export("--history").output


@pytest.mark.parametrize(
    ("line", "code"),
    [
        ("a.csv --site bergen", "unknown-site"),
        ("a.csv --visit year9", "unknown-visit"),
        ("a.csv --to Atlantis", "unknown-country"),
        ("a.csv --format spps", "unknown-format"),
        ("a.xlsx --format csv", "bad-option"),
        ("a.xml", "bad-option"),
        ("a.csv --changes", "bad-option"),
        ("a.csv --pseudonyms", "bad-option"),
        ("a.csv --wide --duplicates keep", "bad-option"),
        ("a.json --format fhir --wide", "bad-option"),
        ("a.csv --join sex", "bad-option"),
        ("../study/inbox/oslo/a.csv", "bad-option"),
        ("../study/store.sqlite", "output-is-input"),
        ("--format csv", "bad-option"),
    ],
)
def test_a_request_that_makes_no_sense_is_refused(knees, line, code):
    knees.receive(response("1", **oxford(1)))
    knees.out.mkdir()
    knees.refused(line, code)
    assert len(read_csv(knees.root / "inbox/oslo/answers.csv")) == 1


@settings(max_examples=200, derandomize=True, deadline=None)
@given(st.lists(st.text("ab_1 é", max_size=45) | st.just("in"), unique_by=str.lower, max_size=8))
def test_names_for_stata_are_legal_and_distinct(names):
    found = formats.names_in("stata", [Column(name, name) for name in names])
    assert len({name.lower() for name in found}) == len(names)
    for name in found:
        assert re.fullmatch("(?!in$)[A-Za-z][A-Za-z0-9_]{0,31}", name)

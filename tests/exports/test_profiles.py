"""A registry of the user's own."""

import json
from xml.etree import ElementTree

import pytest

from tests.exports.desk import oxford, read_csv, response, sport

AWKWARD = 'a<b>&"c",\'d\\'


def with_template(desk, name, text, **keys):
    desk.profile(template=name, columns={"id": "participant", "total": "oks_total"}, **keys)
    (desk.root / "profiles" / name).write_text(text, encoding="utf-8")


def test_columns_recodes_dates_and_dialect(desk):
    desk.participants(
        {"participant": "007", "CPR": "0101801234", "born": "1 Jan 1980", "by": "Ærø"}
    )
    desk.receive(response("007", "year1", **sport(1) | {"koos_sp5": ""}))
    desk.profile(
        delimiter=";",
        decimal_mark=",",
        encoding="cp1252",
        date_format="DD.MM.YYYY",
        visits={"baseline": "0", "year1": "1"},
        columns={
            "cpr": {"from": "participants.cpr", "required": True, "pattern": "[0-9]{10}"},
            "født": "participants.born",
            "by": "participants.by",
            "kontrol": "visit",
            "dato": {"from": "assessed_on", "date_format": "YYYYMMDD"},
            "side": {"from": "side", "values": {"left": "V", "right": "H"}},
            "kilde": {"value": "ACL"},
            "sp4": {"from": "koos_sp4", "values": {"0": "1", "1": "2"}},
            "sp5": {"from": "koos_sp5", "missing": "-99"},
            "sport": {"from": "koos_sport", "decimals": 1},
        },
    )
    desk.export("a.csv --format registry")
    assert desk.files()["a.csv"].decode("cp1252") == (
        "cpr;født;by;kontrol;dato;side;kilde;sp4;sp5;sport\r\n"
        "0101801234;01.01.1980;Ærø;1;20250314;V;ACL;2;-99;75,0\r\n"
    )
    desk.export("b.csv --format registry --dates year --recipient other")
    assert b";01.01.1980;" in desk.files()["b.csv"]
    assert b";20250101;" in desk.files()["b.csv"]


def test_a_score_is_rounded_once(desk):
    """100 - 25 * 56 / 17 is 17.647, which we report as 17.65."""
    desk.receive(response("1", **{f"koos_a{n}": 4 if n <= 14 else 0 for n in range(1, 18)}))
    desk.receive(response("2", **sport(1)), site="umea")
    adl = {f"adl{n}": {"from": "koos_adl", "decimals": n} for n in range(4)}
    pooled = {"from": "koos_sport_pooled", "decimals": 0, "converted": True}
    desk.profile(columns=adl | {"sport": pooled})
    desk.export("a.csv --format registry")
    desk.export("b.csv --site umea")
    [(converted,)] = desk.rows("b.csv", "koos_sport_pooled")
    assert [list(row.values()) for row in desk.rows("a.csv")] == [
        ["18", "17.6", "17.65", "17.647", ""],
        ["", "", "", "", str(int(float(converted) + 0.5))],
    ]


@pytest.mark.parametrize("spelled", ["23/04/1948", "19480423"])
def test_a_date_of_birth_is_known_however_it_is_spelled(knees, spelled):
    knees.participants({"participant": "1", "date_of_birth": spelled, "number": "19480423"})
    knees.receive(response("1", **oxford(2)))
    joined = {name: f"participants.{name}" for name in ("date_of_birth", "number")}
    knees.profile(columns=joined | {"total": "oks_total"})
    knees.export("a.csv --format registry --dates month")
    assert knees.rows("a.csv", *joined) == [("1948-04-01", "19480423")]


@pytest.mark.parametrize("spelled", ["17646", "30448"])
def test_five_digits_are_not_guessed_to_be_a_date(knees, spelled):
    knees.participants({"participant": "1", "dob": spelled})
    knees.receive(response("1", **oxford(2)))
    knees.profile(columns={"born": "participants.dob", "total": "oks_total"})
    knees.refused("a.csv --format registry", "ambiguous-date")


def test_a_date_that_reads_two_ways_waits_for_its_order(knees):
    knees.participants({"participant": "1", "born": "03/04/1948"})
    knees.receive(response("1", **oxford(2)))
    columns = {"born": "participants.born", "total": "oks_total"}
    knees.profile(columns=columns)
    knees.refused("a.csv --format registry", "ambiguous-date")
    knees.profile(columns=columns, date_order="mdy")
    knees.export("a.csv --format registry")
    assert knees.rows("a.csv", "born") == [("1948-03-04",)]


def test_a_star_stands_for_every_item(knees):
    knees.receive(response("é", **oxford(2)))
    knees.profile(columns={"id": "participant", "ox_*": "oks_*"})
    knees.export("a.csv --format registry")
    assert knees.rows("a.csv") == [{"id": "é"} | oxford("2", "ox")]
    assert knees.files()["a.csv"].startswith(b"\xef\xbb\xbf")


def test_converted_scores_go_only_where_they_are_named_so(desk):
    desk.receive(response("1", **sport(1)))
    desk.profile(columns={"sport": "koos_sport_pooled"})
    assert "converted: true" in desk.refused("a.csv --format registry", "bad-profile")
    named = {"sport_dk": {"from": "koos_sport_pooled", "converted": True}}
    desk.profile(columns=named, national=True)
    assert "original scores" in desk.refused("a.csv --format registry", "bad-profile")
    desk.profile(columns=named)
    desk.export("a.csv --format registry")
    desk.export("b.csv")
    assert desk.rows("a.csv", "sport_dk") == desk.rows("b.csv", "koos_sport_pooled")
    assert desk.manifest("a.csv")["conversion"]["reference_country"] == "DK"


def test_what_a_file_cannot_carry_unchanged_stays_behind(knees):
    knees.receive(*(response(who, **oxford(2)) for who in ("=1+1", "-5", "بیمار", "two")))
    knees.receive(response("two", **oxford(1)), site="umea")
    knees.profile(key=["id"], encoding="cp1252", columns={"id": "participant", "n": "oks_total"})
    knees.export("a.csv --format registry", status=1)
    assert knees.rows("a.csv", "id") == [("-5",)]
    expected = [("'=1+1", "formula"), *[("two", "same-key")] * 2, ("بیمار", "not-in-encoding")]
    assert knees.left_out("a.csv") == expected


def test_practice_wording_in_a_real_study_does_not_go(knees):
    knees.receive(
        response("1", **oxford(2), oks_wording="nb-v1-abcdef"),
        response("1", day="2025-04-01", **oxford(4), oks_wording="practice"),
    )
    knees.profile(columns={"id": "participant", "n": "oks_total"})
    knees.export("a.csv --format registry", status=1)
    assert knees.rows("a.csv", "n") == [("24.00",)]
    assert knees.left_out("a.csv") == [("1", "practice")]
    assert "[practice]" in knees.export("b.csv").stderr


def test_every_mistake_in_a_profile_is_named_at_once(knees):
    knees.receive(response("1", **oxford(2)))
    knees.profile(
        row="participant",
        visits={"yaer1": "1", "baseline": "0"},
        key=["nobody"],
        columns={"a": "oks_totl", "b": "participants.sex", "c": {}, "d": "oks_q1"},
    )
    said = knees.refused("a.csv --format registry", "bad-profile")
    assert said.count("[bad-profile]") == 6
    assert "Did you mean 'oks_total'?" in said
    assert "registry.yaml, line" in said


@pytest.mark.parametrize(
    "keys", [{"date_format": "%d.%m.%Y"}, {"delimiter": "ab"}, {"encoding": "zip"}, {"colums": {}}]
)
def test_a_bad_key_is_refused_by_name(knees, keys):
    knees.receive(response("1", **oxford(2)))
    knees.profile(columns={"n": "oks_total"}, **keys)
    assert next(iter(keys)) in knees.export("a.csv --format registry", status=1).stderr


@pytest.mark.parametrize(
    ("name", "text", "read"),
    [
        (
            "t.xml.j2",
            '<r a="{{ rows[0].id }}"/>',
            lambda path: ElementTree.parse(path).getroot().get("a"),
        ),
        ("t.json.j2", '["{{ rows[0].id }}"]', lambda path: json.loads(path.read_bytes())[0]),
        ("t.json.j2", "{{ rows | tojson }}", lambda path: json.loads(path.read_bytes())[0]["id"]),
        ("t.csv.j2", "a,b\n{{ rows[0].id }},1\n", lambda path: read_csv(path)[0]["a"]),
        (
            "t.txt.j2",
            "{% macro m(x) %}{{ x }}{% endmacro %}{{ m(rows[0].id) }}",
            lambda path: path.read_text(encoding="utf-8"),
        ),
    ],
)
def test_a_template_escapes_for_its_format(knees, name, text, read):
    knees.receive(response(AWKWARD, **oxford(2)))
    with_template(knees, name, text)
    knees.export("a.out --format registry")
    assert read(knees.out / "a.out") == AWKWARD


@pytest.mark.parametrize(
    "text",
    [
        "<r>{{ rows.__class__ }}</r>",
        "<r>{{ rows.clear() }}</r>",
        "{% include 'registry.yaml' %}",
        "<r>{{ rows[0].id | safe }}</r>",
        "<r>{{ rows[0].totl }}</r>",
        "<r>{{ 1 / 0 }}</r>",
        "<r>{% for %}</r>",
        "<r>",
    ],
)
def test_a_template_that_oversteps_or_fails_writes_nothing(knees, text):
    knees.receive(response("1", **oxford(2)))
    with_template(knees, "t.xml.j2", text)
    knees.refused("a.xml --format registry", "bad-template")
    knees.refused("--format registry --dry-run", "bad-template")
    assert "ledger is empty" in knees.export("--history").output

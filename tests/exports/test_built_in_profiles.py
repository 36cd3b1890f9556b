"""The Dutch register's schema, and NHS England's published rows."""

from xml.etree import ElementTree

import pytest
import xmlschema

from crossprom.files.documents import dump_document
from tests.exports.desk import oxford, read_csv, response, write_csv
from tests.needs import shared
from tests.score.test_nhs import columns

KOOS_PS = {"a10": 0, "a9": 1, "a3": 2, "a5": 3, "sp4": 4, "sp5": 0, "sp1": ""}


def person(who, **cells):
    known = {"hospital": "12", "hospital_number": f"00{who}", "sex": "Female"}
    return {"participant": who, **known, "date_of_birth": "1948-04-03"} | cells


def lroi(desk, options="", status=0):
    schema = xmlschema.XMLSchema(str(shared("instruments/lroi-proms-v9.2.xsd")), allow="local")
    desk.export(f"a.xml --format lroi {options}", status)
    schema.validate(str(desk.out / "a.xml"))
    found = ElementTree.parse(desk.out / "a.xml").iter("questionaire")
    return [{element.tag: element.text or "" for element in each} for each in found]


def test_lroi_gets_a_questionnaire_for_each_joint_and_visit(desk):
    desk.configure(instruments=["koos", "oks", "hoos_ps", "ohs"])
    desk.participants(person("1"))
    knee = {f"koos_{item}": code for item, code in KOOS_PS.items()} | oxford(3) | {"koos_p2": 1}
    desk.receive(response("1", "year1", "right", **knee | oxford(1, "ohs"), hoos_ps_a13=2))
    header = {"DATUMINVUL": "2025-03-14", "HOSPITAL": "12", "UPNNUM": "001", "GENDER": "1"}
    header["DATBIRTH"] = "1948-04-03"
    assert lroi(desk) == [
        header
        | {"FUPK": "12", "SIDEPK": "1", "KOOS26P": "0", "KOOS25P": "1", "KOOS19P": "2"}
        | {"KOOS21P": "3", "KOOS09P": "4", "KOOS38P": "0"}
        | {f"OKS{n}PK": "3" for n in range(1, 13)},
        header
        | {"FUPH": "12", "SIDEP": "1", "HOOS28P": "2"}
        | {f"OHS{n}PN": "1" for n in range(1, 13)},
    ]
    manifest = desk.manifest("a.xml")
    assert any("direction of LROI's Oxford codes" in fact for fact in manifest["unconfirmed"])
    assert manifest["conversion"] is None


def test_rows_that_lroi_would_refuse_are_listed_and_the_rest_go(knees):
    knees.configure(visits=["baseline", "year1", "year5"])
    knees.participants(
        person("1", sex=""),
        person("2", date_of_birth=""),
        person("3", hospital="10000"),
        person("4", hospital_number="a b"),
        person("5", sex="1"),
        person("6", hospital_number="NA"),
        person("7", date_of_birth="23/04/48"),
    )
    knees.receive(
        *(response(who, **oxford(2)) for who in "1234568"),
        response("2", "year1", **oxford(2)),
        response("1", "year1", "", **oxford(2)),
        response("1", "year5", **oxford(2)),
        response("7", **oxford(2)),
    )
    assert [(row["UPNNUM"], row["FUPK"]) for row in lroi(knees, status=1)] == [
        ("001", "-1"),
        ("002", "12"),
    ]
    assert sorted(set(knees.left_out("a.xml"))) == [
        ("1", "required"),
        ("1", "visit-not-taken"),
        ("2", "required"),
        ("3", "value-not-taken"),
        ("4", "value-not-taken"),
        ("5", "no-code"),
        ("6", "required"),
        ("7", "ambiguous-date"),
        ("8", "required"),
    ]


def test_a_study_adapts_lroi_by_extending_it(knees):
    knees.configure(visits=["v0", "v1"])
    knees.receive(response("1", "v1", **oxford(2)))
    said = knees.refused("a.xml --format lroi", "bad-profile")
    assert all(word in said for word in ("extends: lroi", "visits", "hospital_number"))
    own = {"HOSPITAL": {"from": "site", "values": {"oslo": "7"}}, "UPNNUM": "participant"}
    knees.profile("lroi", extends="lroi", visits={"v1": "6"}, columns=own)
    [row] = lroi(knees)
    assert (row["HOSPITAL"], row["UPNNUM"], row["FUPK"], row["DATBIRTH"]) == ("7", "1", "6", "")


@pytest.mark.parametrize("name", ["lroi", "nhs-proms"])
def test_a_national_registry_gets_neither_converted_scores_nor_practice_data(knees, name):
    knees.participants(person("1"))
    knees.receive(response("1", **oxford(2)))
    knees.refused(f"a.txt --format {name} --to DK", "bad-option")
    knees.configure(practice=True)
    knees.refused(f"a.txt --format {name}", "practice-data")
    knees.export(f"a.txt --format {name} --allow-practice")
    assert knees.manifest("a.txt")["practice"] is True


def test_the_real_nhs_rows_come_out_as_they_went_in(knees):
    published = read_csv(shared("data/nhs-proms-knee.csv"))
    numbered = [{"participant": f"N{n}"} | row for n, row in enumerate(published)]
    write_csv(knees.root / "inbox/england/knee.csv", numbered)
    both = {"visits": {"pre": columns("Pre-Op"), "post": columns("Post-Op")}, "missing": [9]}
    (knees.root / "map.yaml").write_bytes(dump_document(both))
    site = {"country": "GB", "locales": ["en"], "files": "inbox/england", "map": "map.yaml"}
    knees.configure(visits=["pre", "post"], sites={"england": site})
    joined = ["Provider Code", "Revision Flag", "Year", "Age Band"]
    sexes = {"1": "male", "2": "female", "*": "*"}
    people = (
        {"participant": row["participant"], "sex": sexes[row["Gender"]]}
        | {name.lower().replace(" ", "_"): row[name] for name in joined}
        for row in numbered
    )
    knees.participants(*people, site="england")
    assert knees.invoke("sync").exit_code == 0
    knees.export("a.csv --format nhs-proms")
    header = list(published[0])
    held = header[:6] + header[54:80]
    lines = [held, *([row[name] for name in held] for row in published)]
    assert knees.files()["a.csv"].decode().split("\r\n") == [*map(",".join, lines), ""]


def test_nhs_hip_items_go_by_name(desk):
    desk.configure(instruments=["ohs", "oks"])
    desk.receive(response("1", **oxford(4, "ohs") | {"ohs_q10": 0, "ohs_q12": ""}))
    desk.refused("a.csv --format nhs-proms", "bad-profile")
    desk.export("a.csv --format nhs-proms -i ohs")
    [row] = desk.rows("a.csv")
    assert list(row.values()) == ["Hip Replacement", *"409444444444", "44", *"9" * 12, ""]
    assert list(row)[2:4] == [f"Hip Replacement Pre-Op Q {n} Pain" for n in ("Sudden", "Night")]

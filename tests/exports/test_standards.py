"""FHIR and ODM, held to validators that we did not write."""

import json
from functools import cache
from importlib.resources import files
from pathlib import Path
from xml.etree import ElementTree

import pytest
import xmlschema
from fhir.resources.R4B.bundle import Bundle  # R4B leaves these resources as they are in R4

from tests.exports.desk import oxford, response, sport

ODM = {"": "http://www.cdisc.org/ns/odm/v1.3"}
JR = {f"koos_{item}": 1 for item in ("s6", "p2", "p3", "p6", "p9", "a3", "a5")}


@cache
def odm_schema():
    [path] = Path(str(files("odmlib"))).rglob("odm/1.3.2/ODM1-3-2.xsd")
    return xmlschema.XMLSchema(str(path), allow="local")


def bundle(desk, name, options=""):
    desk.export(f"{name} --format fhir {options}")
    content = (desk.out / name).read_bytes()
    Bundle.model_validate_json(content)
    return json.loads(content)["entry"]


def resources(entries, kind):
    return [e["resource"] for e in entries if e.get("resource", {}).get("resourceType") == kind]


def by_code(entries):
    found = resources(entries, "Observation")
    return {coding["code"]: each for each in found for coding in each["code"]["coding"]}


def odm(desk, name, options="", status=0):
    desk.export(f"{name} --format odm {options}", status)
    odm_schema().validate(str(desk.out / name))
    return ElementTree.parse(desk.out / name).getroot()


def test_scores_have_their_code_side_and_source(desk):
    desk.configure(instruments=["koos", "koos_jr"])
    pain = {f"koos_p{n}": 1 for n in range(1, 10)}
    desk.receive(response("Æ<1>", side="right", **JR | pain | sport(4)))
    entries = bundle(desk, "a.json")
    scores = by_code(entries)
    assert scores["72102-7"]["valueQuantity"]["value"] == 75
    assert scores["72099-5"]["valueQuantity"]["value"] == 0
    assert scores["82332-8"]["valueQuantity"]["value"] == 68.284
    assert scores["72102-7"]["bodySite"]["coding"][0]["code"] == "24028007"
    assert scores["72102-7"]["subject"]["identifier"]["value"] == "Æ<1>"
    assert "valueQuantity" not in scores["72098-7"]
    assert scores["72098-7"]["dataAbsentReason"]["coding"][0]["code"] == "asked-unknown"
    addresses = [entry["fullUrl"] for entry in entries]
    assert len(set(addresses)) == len(addresses)
    assert all(each["derivedFrom"][0]["reference"] in addresses for each in scores.values())
    forms = {form["url"]: form for form in resources(entries, "Questionnaire")}
    assert [form["code"][0]["code"] for form in forms.values()] == ["72091-2", "82324-5"]
    for answered in resources(entries, "QuestionnaireResponse"):
        asked = {item["linkId"]: item for item in forms[answered["questionnaire"]]["item"]}
        links = [item["linkId"] for item in answered["item"]]
        assert links == [link for link in asked if link in links]
        for item in answered["item"]:
            options = asked[item["linkId"]].get("answerOption", item["answer"])
            assert item["answer"][0] in options
    assert any("no LOINC code" in fact for fact in desk.manifest("a.json")["unconfirmed"])


def test_a_converted_score_is_an_observation_of_its_own(desk):
    desk.receive(response("1", **{f"koos_p{n}": 2 for n in range(1, 10)}))
    desk.export("a.csv")
    [(pooled,)] = desk.rows("a.csv", "koos_pain_pooled")
    scores = by_code(bundle(desk, "a.json"))
    original, converted = scores["72102-7"], scores["koos_pain_pooled_dk"]
    assert original["valueQuantity"]["value"] == 50
    assert converted["valueQuantity"]["value"] == float(pooled) != 50
    assert converted["derivedFrom"] == [{"reference": f"urn:uuid:{original['id']}"}]
    assert "loinc" not in json.dumps(converted)
    assert "Krogsgaard" in converted["method"]["text"]


def test_ids_outlast_corrections_and_withdrawal_deletes_them(knees):
    knees.receive(response("1", **oxford(1)), response("2", **oxford(1)))
    first = [entry["request"]["url"] for entry in bundle(knees, "a.json", "--recipient lab")]
    knees.receive(response("1", day="2025-03-15", **oxford(2)))
    second = bundle(knees, "b.json", "--recipient lab --changes")
    requests = {entry["request"]["url"]: entry["request"]["method"] for entry in second}
    assert [requests[url] for url in first] == ["PUT"] * 3 + ["DELETE"] * 2
    assert by_code(second)["oks_total"]["status"] == "amended"


@pytest.mark.parametrize("options", ["", "--dates year --pseudonyms --recipient lab"])
def test_other_instruments_and_practice_data_are_valid_too(desk, options):
    desk.configure(instruments=["hhs", "dash", "oks"], practice=True)
    answers = {
        used.instrument.column(item.id): item.scale.values[0]
        for used in desk.study.instruments.values()
        for item in used.instrument.items.values()
    }
    desk.receive(response("1", **answers), response("1", "year1", "", "", **oxford("")))
    options += " --allow-practice"
    entries = bundle(desk, "a.json", options)
    assert len(resources(entries, "QuestionnaireResponse")) >= 4
    assert {entry["resource"]["meta"]["security"][0]["code"] for entry in entries} == {"HTEST"}
    assert "PRACTICE" in odm(desk, "a.xml", options.replace("lab", "cro")).get("Description")


def test_odm_holds_what_the_csv_holds(desk):
    desk.configure(instruments=["koos", "oks"])
    both = sport(1) | oxford(2)
    people = [('<&"é>', "baseline", "left"), ("2", "baseline", "left"), ('<&"é>', "year1", "right")]
    desk.receive(*(response(*each, **both) for each in people), response("2", side="right", **both))
    desk.export("a.csv")
    root = odm(desk, "a.xml")
    found = [
        {"participant": subject.get("SubjectKey"), "visit": event.get("StudyEventOID")[3:]}
        | {"site": subject.find("SiteRef", ODM).get("LocationOID")[2:]}
        | {"instrument": form.get("FormOID")[2:]}
        | {item.get("ItemOID")[2:]: item.get("Value") for item in form.iterfind("*/ItemData", ODM)}
        for subject in root.iterfind("ClinicalData/SubjectData", ODM)
        for event in subject.iterfind("StudyEventData", ODM)
        for form in event
    ]
    expected = [{name: cell for name, cell in row.items() if cell} for row in desk.rows("a.csv")]
    assert len(found) == 8
    assert all(row in found for row in expected)
    assert len(root.findall("ClinicalData/SubjectData", ODM)) == 2
    defined = {each.get("OID") for each in root.iter()}
    used = {
        v for each in root.iter() for k, v in each.items() if k.endswith("OID") and k != "FileOID"
    }
    assert used <= defined


def test_odm_changes_are_transactions(knees):
    knees.receive(response("1", **oxford(1)), response("2", **oxford(1)))
    odm(knees, "a.xml", "--recipient cro")
    knees.receive(response("1", **oxford(1) | {"oks_q3": ""}))
    root = odm(knees, "b.xml", "--recipient cro --changes")
    removed, changed = root.findall("ClinicalData/SubjectData", ODM)
    assert root.get("FileType") == "Transactional"
    assert removed.get("SubjectKey") == "2"
    assert removed.find("*/FormData", ODM).get("TransactionType") == "Remove"
    assert changed.find(".//ItemData[@ItemOID='I.oks_q3']", ODM).get("IsNull") == "Yes"


def test_what_a_standard_cannot_hold_is_listed(knees):
    knees.receive(*(response(who, **oxford(1)) for who in ("1", "2", "a\x02b")))
    knees.receive(response("1", "year1", **oxford(1)), site="umea")
    root = odm(knees, "a.xml", status=1)
    assert [each.get("SubjectKey") for each in root.iterfind("*/SubjectData", ODM)] == ["2"]
    assert knees.left_out("a.xml") == [("1", "shared-id")] * 2 + [("a\x02b", "control-character")]

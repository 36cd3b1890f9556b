"""The REDCap double speaks as PyCap expects, and exports what real projects exported."""

import csv
import io
from datetime import timedelta

import pytest
import redcap as pycap

from tests.doubles.redcap import EVENT, GROUP, INSTANCE, INSTRUMENT, TOKEN, RedcapDouble, field
from tests.needs import shared

FIELDS = [
    field("id", "intake"),
    field("comment", "intake", "notes"),
    field("a", "knee", "radio", "0, No | 1, Yes"),
    field("twice", "knee", "calc", "if([a]='1', 2, '')"),
    field("seen", "knee", validation="date_ymd"),
]


@pytest.fixture
def server():
    with RedcapDouble(list(FIELDS)) as server:
        yield server


@pytest.fixture
def client(server):
    return pycap.Project(server.url, TOKEN)


def test_a_classic_project(server, client):
    assert (client.def_field, client.is_longitudinal) == ("id", False)
    assert client.export_project_info()["in_production"] == 0
    assert client.import_records([{"id": "007", "a": "1", "twice": "9"}, {"id": "7"}]) == {
        "count": 2
    }
    assert client.export_records(records=["007"], fields=["twice"]) == [{"id": "007", "twice": "2"}]
    assert client.delete_records(["007"]) == 1
    assert [row["knee_complete"] for row in client.export_records()] == ["0"]


def test_one_bad_value_rejects_the_whole_import(server, client):
    rows = [{"id": "1", "a": "1"}, {"id": "2", "a": "UNK"}]
    with pytest.raises(pycap.RedcapError, match="UNK"):
        client.import_records(rows)
    assert client.export_records() == []
    server.missing_codes = "UNK, Unknown"
    assert client.import_records(rows) == {"count": 2}


def test_events_and_repeating_forms(server, client):
    server.longitudinal = True
    assert client.import_events([{"event_name": "Year 1", "arm_num": "1"}]) == 1
    assert client.export_events()[1]["unique_event_name"] == "year_1_arm_1"
    mapping = [{"arm_num": 1, "unique_event_name": "year_1_arm_1", "form": "knee"}]
    client.import_instrument_event_mappings(mapping)
    assert client.export_instrument_event_mappings() == mapping  # The earlier one is gone.
    repeating = [{"event_name": "year_1_arm_1", "form_name": "knee", "custom_form_label": ""}]
    client.import_repeating_instruments_events(repeating)
    assert client.export_repeating_instruments_events() == repeating
    place = {"id": "1", EVENT: "year_1_arm_1", INSTRUMENT: "knee"}
    client.import_records([place | {INSTANCE: 1, "a": "0"}, place | {INSTANCE: 2, "a": "1"}])
    rows = client.export_records()
    assert [(row[INSTANCE], row["twice"]) for row in rows] == [("", ""), (1, ""), (2, "2")]

    assert client.import_metadata(client.export_metadata()[:2]) == 2
    assert (server.mappings, server.repeating) == ([], [])
    assert "a" not in pycap.Project(server.url, TOKEN).export_records()[0]


def test_production_and_a_wrong_token_are_refused(server, client):
    server.production = True
    with pytest.raises(pycap.RedcapError, match="Production"):
        client.import_metadata(client.export_metadata())
    with pytest.raises(pycap.RedcapError, match="permissions"):
        pycap.Project(server.url, "F" * 32).export_metadata()


def test_groups_rights_and_the_window_narrow_an_export(server, client):
    server.save("1", {"a": "1"}, group="oslo")
    server.age(days=2)
    server.save("2", {"a": "1"}, group="umea")
    rows = client.export_records(export_data_access_groups=True)
    assert [row[GROUP] for row in rows] == ["oslo", "umea"]
    recent = client.export_records(date_begin=server.now() - timedelta(days=1))
    assert [row["id"] for row in recent] == ["2"]

    server.user_group = "oslo"
    server.export_rights = {"intake": "none", "knee": "deidentified"}
    [row] = client.export_records(export_data_access_groups=True)
    assert row.keys() == {"id", "intake_complete", "a", "twice", "knee_complete"}


def test_a_real_repeating_project_comes_out_as_it_did_from_redcap(server, client):
    dictionary, raw = (
        shared(f"platforms/redcap-samples/repeating-{name}.csv").read_text(encoding="utf-8-sig")
        for name in ("dictionary", "raw")
    )
    rows = list(csv.reader(io.StringIO(dictionary)))[1:]
    # Its one calc counts days, which the model does not.
    server.fields = [
        field(row[0], row[1], "text" if row[3] == "calc" else row[3], row[5]) for row in rows
    ]
    server.repeating = [("event_1_arm_1", "bp", "")]
    real = list(csv.DictReader(io.StringIO(raw)))
    client.import_records(real)
    exported = [
        [(name, str(cell)) for name, cell in row.items()] for row in client.export_records()
    ]
    assert exported == [list(row.items()) for row in real]

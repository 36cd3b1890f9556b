"""A registry that runs on REDCap. The server is our own model of one."""

from dataclasses import astuple

import pytest
from redcap import Project

from crossprom.exports.registry import redcap_push
from crossprom.redcap.fields import Field, dictionary_csv
from crossprom.workflows.remote import redcap
from tests.doubles.redcap import TOKEN, ApiError, RedcapDouble, field
from tests.exports.desk import oxford, response

PUSH = "--format registry --push national"
COLUMNS = {
    "record_id": "participant",
    "redcap_event_name": "visit",
    "day": "assessed_on",
    "pain": "oks_q1",
    "total": {"from": "oks_total", "decimals": 0},
    "proms_complete": {"value": "2"},
}
EVENTS = {"baseline": "before_arm_1", "year1": "after_arm_1"}
FIELDS = [
    field("record_id", "patient"),
    field("day", "proms", validation="date_dmy"),
    field("pain", "proms", "radio", "1, a | 2, b | 3, c | 4, d"),
    field("total", "proms", validation="integer", minimum="0", maximum="40"),
    field("note", "proms"),
    field("twice", "proms", "calc", "[total] * 2"),
]


@pytest.fixture
def server(knees, monkeypatch):
    monkeypatch.setenv("CROSSPROM_NATIONAL_TOKEN", TOKEN)
    monkeypatch.setattr(redcap, "REQUESTS_PER_MINUTE", None)
    with RedcapDouble(FIELDS) as server:
        server.longitudinal = True
        for label in ("Before", "After"):
            server.add_event(label, forms=["proms"])
        knees.configure(servers={"national": {"kind": "redcap", "url": server.url}})
        knees.profile(redcap=True, visits=EVENTS, columns=COLUMNS)
        yield server


def held(server, *names):
    return {
        (record, key[0]): tuple(values.get(name, "") for name in names)
        for record, rows in server.records.items()
        for key, values in rows.items()
    }


def test_a_dry_run_checks_against_the_project_and_changes_nothing(knees, server):
    knees.receive(*(response(str(code), **oxford(code)) for code in (0, 2, 4)))
    result = knees.export(f"{PUSH} --dry-run", status=1)
    assert "Would export 1 response" in result.stdout
    assert "takes only 1, 2, 3, 4" in result.stderr
    assert "40 or less" in result.stderr
    assert server.calls(writing=True) == []
    assert "ledger is empty" in knees.export("--history").output


def test_a_push_sends_changes_and_empties_only_what_is_ours(knees, server):
    knees.receive(*(response(who, **oxford(2)) for who in ("007", "8", "9")))
    knees.export(PUSH)
    server.save("8", {"note": "theirs"}, event="before_arm_1")
    knees.receive(response("007", **oxford(3) | {"oks_q1": ""}), response("9", **oxford(2)))
    assert "0 new, 1 changed, 1 unchanged, 1 withdrawn" in knees.export(f"{PUSH} --changes").output
    assert held(server, "pain", "total", "note") == {
        ("007", "before_arm_1"): ("", "36", ""),
        ("8", "before_arm_1"): ("", "", "theirs"),
        ("9", "before_arm_1"): ("2", "24", ""),
    }
    calls = len(server.calls(writing=True))
    knees.export(f"{PUSH} --changes")
    assert len(server.calls(writing=True)) == calls


def test_only_what_the_server_took_counts_as_sent(knees, server, monkeypatch):
    monkeypatch.setattr(redcap_push, "ROWS_AT_ONCE", 2)
    knees.receive(*(response(who, **oxford(2)) for who in "12345"))
    importing = server._import_record

    def refuse_the_second(asked):
        if server.records:
            raise ApiError('"3","total","24","The record is locked"')
        return importing(asked)

    server._import_record = refuse_the_second
    assert "2 rows had been accepted" in knees.refused(PUSH, "push-stopped")
    assert "(stopped)" in knees.export("--history").output
    server._import_record = importing
    assert "3 new, 0 changed, 2 unchanged" in knees.export(f"{PUSH} --changes").output
    assert len(server.records) == 5


def test_two_knees_do_not_overwrite_each_other(knees, server):
    knees.receive(response("1", **oxford(1)), response("1", side="right", **oxford(2)))
    assert "[same-key]" in knees.export(PUSH, status=1).stderr
    server.repeating = [("before_arm_1", "proms", "")]
    assert "repeats" in knees.export(PUSH, status=1).stderr
    assert not server.records
    repeats = {
        "redcap_repeat_instrument": {"value": "proms"},
        "redcap_repeat_instance": {"from": "side", "values": {"left": "1", "right": "2"}},
    }
    knees.profile(redcap=True, visits=EVENTS, columns=COLUMNS | repeats)
    knees.export(PUSH)
    assert [row["total"] for row in server.records["1"].values()] == ["12", "24"]


def test_a_profile_that_does_not_fit_the_project_sends_nothing(knees, server):
    knees.receive(response("1", **oxford(1)))
    knees.profile(redcap=True, columns={"id": "participant", "twice": "oks_total"})
    said = knees.refused(PUSH, "bad-profile")
    assert all(w in said for w in ("record id, record_id", "has events", "no field id", "computes"))
    assert server.calls(writing=True) == []


def test_practice_data_is_not_pushed_by_accident(knees, server):
    knees.configure(practice=True)
    knees.receive(response("1", **oxford(1)))
    knees.refused(PUSH, "practice-data")
    assert server.calls() == []


def test_the_import_file_is_one_that_the_project_takes(knees, server):
    dictionary = [Field(*astuple(each)) for each in FIELDS]
    (knees.root / "profiles/dictionary.csv").write_bytes(dictionary_csv(dictionary))
    knees.profile(redcap=True, visits=EVENTS, columns=COLUMNS, dictionary="dictionary.csv")
    knees.receive(response("1", "year1", **oxford(1)), response("2", **oxford(0)))
    knees.export("a.csv --format registry", status=1)
    assert knees.left_out("a.csv") == [("2", "value-not-taken")]
    Project(server.url, TOKEN).import_records(knees.rows("a.csv"))
    assert held(server, "day", "total") == {("1", "after_arm_1"): ("2025-03-14", "12")}

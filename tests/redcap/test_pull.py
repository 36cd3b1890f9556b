"""`crossprom sync`, over HTTP against the REDCap double."""

import json
import time
from datetime import timedelta

import pytest

from crossprom.redcap import api, pull
from crossprom.workflows.remote import redcap
from tests.doubles import loopback
from tests.doubles.redcap import FIRST_EVENT, TOKEN, field
from tests.redcap.clinic import BASELINE, OSLO, sport

CODES = "0, None | 1, Mild | 2, Some | 3, Much | 4, Most"


def is_batch(request):
    asked = request.form()
    return "records[0]" in asked and "fields[1]" in asked


def is_listing(request):
    return request.form()["content"] == "record" and "records[0]" not in request.form()


def shortened(answer):
    """Well-formed, and yet it lacks the last record."""
    rows = json.loads(answer().body)
    return loopback.json_response(
        [row for row in rows if row["record_id"] != rows[-1]["record_id"]]
    )


def fetched_by(clinic, *options):
    clinic.server.requests.clear()
    clinic.run("sync", *options)
    batches = (request.form() for request in clinic.server.requests if is_batch(request))
    return {value for each in batches for key, value in each.items() if key.startswith("records[")}


def sports(clinic):
    return dict(clinic.responses("participant", "koos_sport"))


@pytest.fixture
def synced(deployed, server, monkeypatch):
    """Twelve records, last changed a while ago, which is many when a batch is two."""
    monkeypatch.setattr(pull, "BATCH", 2)
    for number in range(12):
        deployed.enter(f"p{number}", sport(1))
    server.age(days=5)
    deployed.run("sync")
    return deployed


def test_both_knees_at_each_visit(deployed):
    deployed.enter("1", sport(0), "baseline", "left")
    deployed.enter("1", sport(2), "baseline", "right")
    deployed.enter("1", sport(4), "year1", "right")
    deployed.run("sync")
    assert deployed.responses("visit", "side", "koos_sport", "koos_sport_pooling") == [
        ("baseline", "left", "100.00", "converted"),
        ("baseline", "right", "50.00", "approximate"),
        ("year1", "right", "0.00", "converted"),
    ]
    assert set(deployed.responses("assessed_on", "country", "locale")) == {
        ("1980-01-01", "NO", "nb")
    }


def test_ids_stay_text(deployed):
    ids = ["001017", "1017", "1e5", "NA", "a/b c&ø"]
    for name in ids:
        deployed.enter(name, sport(1))
    deployed.run("sync")
    assert sorted(sports(deployed)) == ids


def test_an_unanswered_form_has_no_score_and_an_untouched_one_is_no_response(deployed, server):
    deployed.enter("unanswered", {})
    server.save("untouched", {"form_1_complete": "2"}, event=FIRST_EVENT)
    deployed.run("sync")
    assert set(sports(deployed).values()) <= {""}
    assert "untouched" not in sports(deployed)
    assert deployed.set_aside() == []


def test_missing_data_codes_are_missing(deployed, server):
    server.missing_codes = "UNK, Unknown | -99, Not asked"
    deployed.enter("1", sport(1) | {"koos_sp1": "UNK", "koos_sp2": "-99", "assessed_on": "UNK"})
    assert "differs" not in deployed.run("sync")
    assert deployed.responses("koos_sp1", "koos_sp2", "koos_sport") == [("", "", "75.00")]


def test_a_stale_score_is_reported_and_not_used(deployed):
    deployed.enter("1", sport(1) | {"koos_sport": "12.5"})
    assert "differs" in deployed.run("sync")
    assert sports(deployed) == {"1": "75.00"}


def test_other_forms_are_not_even_asked_for(deployed, server):
    server.fields.insert(1, field("surname", "form_1"))
    server.save("1", {"surname": "Zzyzx"}, event=FIRST_EVENT)
    deployed.enter("1", sport(1))
    server.requests.clear()
    deployed.run("sync")
    assert all(b"surname" not in request.body for request in server.requests)
    assert b"Zzyzx" not in deployed.study.store_path.read_bytes()


@pytest.mark.parametrize("hours", [-12, 14])
def test_only_what_changed_is_fetched_in_any_time_zone(synced, server, hours):
    server.utc_offset = timedelta(hours=hours)
    assert fetched_by(synced) == set()
    synced.enter("p3", sport(2))
    synced.enter("new", sport(4), logged=False)
    assert fetched_by(synced) == {"p3", "new"}
    assert (sports(synced)["p3"], sports(synced)["new"]) == ("50.00", "0.00")


def test_a_change_that_left_no_trace_is_found_by_a_full_fetch(synced, monkeypatch):
    synced.enter("p3", sport(2), logged=False)
    assert len(fetched_by(synced, "--full")) == 12
    assert sports(synced)["p3"] == "50.00"
    assert fetched_by(synced) == set()
    monkeypatch.setattr(pull, "_FETCH_ALL_EVERY", timedelta(0))
    assert len(fetched_by(synced)) == 12


def test_newly_declared_missing_codes_reach_old_records(synced, server):
    server.missing_codes = "UNK, Unknown"
    assert len(fetched_by(synced)) == 12


def test_deletions_renames_and_an_id_used_again(synced, server):
    synced.enter("p2", sport(3), side="right")
    synced.run("sync")
    server.delete("p0")
    server.rename("p1", "renamed")
    del server.records["p2"][BASELINE, "trial", 1]
    server.delete("p3")
    synced.enter("p3", sport(4), "year1")
    synced.run("sync")
    found = synced.responses("participant", "visit", "side")
    assert len(found) == 11
    assert {
        ("renamed", "baseline", "left"),
        ("p2", "baseline", "right"),
        ("p3", "year1", "left"),
    } <= set(found)
    assert not {"p0", "p1"} & sports(synced).keys()


def test_losing_sight_of_most_records_needs_a_yes(synced, server):
    server.user_group = "elsewhere"
    synced.refused("mass-deletion", "sync")
    assert len(sports(synced)) == 12
    synced.run("sync", "--accept-deletions")
    assert sports(synced) == {}


@pytest.mark.parametrize("when", [is_listing, is_batch])
@pytest.mark.parametrize("fault", [loopback.ends_early(), loopback.empty()])
def test_a_reply_that_ends_early_is_incomplete_and_changes_nothing(synced, server, fault, when):
    before = sports(synced)
    server.delete("p0")
    synced.enter("p1", sport(2))
    server.inject(fault, when=when, times=loopback.FOREVER)
    synced.refused("incomplete-reply", "sync")
    assert sports(synced) == before


def test_a_short_list_or_batch_deletes_nothing(synced, server):
    server.inject(shortened, when=is_listing)
    synced.run("sync")
    server.inject(shortened, when=is_batch, times=2)
    synced.run("sync", "--full")
    server.inject(shortened, when=is_batch, times=loopback.FOREVER)
    synced.refused("incomplete-reply", "sync", "--full")
    assert len(sports(synced)) == 12


def test_a_record_deleted_during_the_sync_is_deleted(synced, server):
    server.inject(loopback.after(lambda: server.delete("p5")), when=is_listing)
    synced.run("sync", "--full")
    assert len(sports(synced)) == 11


def test_batches_shrink_for_a_server_that_runs_out_of_memory(deployed, server):
    for number in range(25):
        deployed.enter(f"p{number}", sport(1))
    fault = loopback.failing(200, b'<b>Fatal error</b>{"error":"REDCap ran out of server memory"}')
    server.inject(fault, when=lambda r: "records[10]" in r.form(), times=loopback.FOREVER)
    deployed.run("sync")
    assert len(sports(deployed)) == 25


@pytest.mark.parametrize(("right", "named"), [("none", "visit"), ("deidentified", "assessed_on")])
def test_stripped_fields_are_named_and_overwrite_nothing(synced, server, right, named):
    before = synced.responses("assessed_on", "koos_sport")
    server.export_rights = {"trial": right}
    assert f"withhold {named}" in synced.refused("fields-stripped", "sync", "--full")
    assert synced.responses("assessed_on", "koos_sport") == before


def test_hashed_ids_are_not_taken_for_participants(deployed, server):
    server.fields[0] = field("record_id", "form_1", identifier="y")
    deployed.enter("c4ca4238a0b923820dcc509a6f75849b", sport(1))
    deployed.refused("fields-stripped", "sync")


def test_another_projects_token_overwrites_nothing(synced, server):
    server.project_id = 18
    synced.enter("p1", sport(4))
    synced.refused("wrong-project", "sync")
    assert sports(synced)["p1"] == "75.00"


def test_an_erased_participant_stays_out(synced):
    synced.run("erase", "p1", "--yes")
    synced.enter("p1", sport(4))
    synced.run("sync")
    assert len(sports(synced)) == 11


def test_data_access_groups_are_sites(clinic, server):
    swedish = {"locales": ["sv"], "server": "clinic"}
    sites = {"umea": swedish | {"country": "SE"}, "vaasa": swedish | {"country": "FI"}}
    clinic.configure(sites=sites)
    clinic.run("deploy")
    for record, site, group in [
        ("1", "umea", "umea"),
        ("2", "vaasa", None),
        ("3", "umea", "vaasa"),
    ]:
        about = {"visit": "baseline", "side": "left", "site": site, "locale": "sv"}
        server.save(record, about | sport(0), event=BASELINE, group=group)
    clinic.run("sync")
    assert clinic.responses("participant", "site", "country", "koos_sport_pooling") == [
        ("1", "umea", "SE", "converted"),
        ("2", "vaasa", "FI", "no_evidence"),
        ("3", "vaasa", "FI", "no_evidence"),
    ]


def test_a_language_that_another_site_brought_to_the_form_is_recorded_as_it_is(clinic):
    clinic.configure(sites={"oslo": OSLO, "bergen": OSLO | {"locales": ["nb", "en"]}})
    clinic.run("deploy")
    clinic.enter("1", sport(1) | {"locale": "en"})
    clinic.run("sync")
    assert clinic.responses("site", "locale", "koos_sport_pooling") == [
        ("oslo", "en", "no_evidence")
    ]


@pytest.mark.parametrize("design", ["classic", "longitudinal", "repeating form", "repeating event"])
def test_a_project_that_crossprom_did_not_build(clinic, server, design):
    items = {f"sp{n}": f"sport_{n}" for n in range(1, 6)}
    server.fields = [field("pid", "intake"), field("knee", "prom", "radio", "1, L | 2, R")]
    server.fields += [field(name, "prom", "radio", CODES) for name in items.values()]
    column_map = {"items": items, "columns": {"side": "knee"}, "values": {"side": {1: "left"}}}
    event = None
    if design in ("longitudinal", "repeating event"):
        server.longitudinal, event = True, server.add_event("Year 1", forms=["prom"])
    else:
        column_map["constants"] = {"visit": "year1"}
    if design.startswith("repeating"):
        server.repeating = [(event, "", "") if event else (FIRST_EVENT, "prom", "")]
    server.save("007", {"knee": "1", **dict.fromkeys(items.values(), "1")}, event=event)
    clinic.refused("no-form", "sync")

    (clinic.folder / "map.yaml").write_text(json.dumps(column_map), encoding="utf-8")
    clinic.configure(sites={"oslo": OSLO | {"map": "map.yaml"}})
    clinic.run("deploy")
    clinic.run("sync")
    found = clinic.responses("participant", "visit", "side", "koos_sport")
    assert found == [("007", "year1", "left", "75.00")]
    assert not server.calls(writing=True)


def test_a_map_may_take_the_date_from_a_surveys_timestamp(clinic, server):
    server.fields += [field(f"koos_sp{n}", "prom", "radio", CODES) for n in range(1, 6)]
    server.fields.append(field("agreed", "consent"))
    server.surveys = {"consent"}
    server.save("1", sport(1) | {"consent_timestamp": "2018-03-06 23:52:43"})
    column_map = (
        "{columns: {assessed_on: consent_timestamp}, constants: {visit: year1, side: left}}"
    )
    (clinic.folder / "map.yaml").write_text(column_map, encoding="utf-8")
    clinic.configure(sites={"oslo": OSLO | {"map": "map.yaml"}})
    clinic.run("sync")
    assert clinic.responses("assessed_on", "koos_sport") == [("2018-03-06", "75.00")]


def test_a_wrong_token_is_tried_once_and_not_shown(deployed, server, monkeypatch):
    monkeypatch.setenv("CROSSPROM_CLINIC_TOKEN", wrong := TOKEN[::-1])
    server.requests.clear()
    assert wrong not in deployed.refused("not-allowed", "sync")
    assert len(server.requests) == 1


def test_requests_are_spaced_well_under_the_ban(deployed, server, monkeypatch):
    monkeypatch.setattr(redcap, "REQUESTS_PER_MINUTE", api.REQUESTS_PER_MINUTE)
    server.requests.clear()
    started = time.monotonic()
    deployed.run("sync")
    assert (len(server.requests) - 1) / (time.monotonic() - started) * 60 < 600 / 2

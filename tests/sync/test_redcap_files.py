"""REDCap's raw exports."""

import csv

import pytest

from tests.needs import shared
from tests.sync.bench import UMEA, qol, redcap_row, table

OSLO = {"country": "NO", "locales": ["nb"]}


def test_the_event_is_the_visit_and_the_first_column_the_participant(bench):
    rows = (redcap_row("1"), redcap_row("1", 2, "year_1_arm_2"), redcap_row("2", "", "dose_arm_1"))
    bench.put("export.csv", table(*rows))
    bench.sync()
    expected = [("1", "baseline", "75.00"), ("1", "year1", "50.00")]
    assert bench.responses("participant", "visit", "koos_qol") == expected


def test_other_forms_never_reach_the_store(bench):
    bench.put("export.csv", table(redcap_row("1", surname="Zzyzx", s1="Qwerty")))
    bench.sync()
    stored = bench.store_path.read_bytes()
    assert b"koos_q1" in stored
    assert not any(word in stored for word in (b"surname", b"Zzyzx", b"Qwerty"))


def test_an_untouched_form_is_no_response_and_a_saved_blank_one_has_no_score(bench):
    bench.configure(instruments=["koos", "oks"], visits={"baseline": {"instruments": ["koos"]}})
    saved = redcap_row("2", "", koos_wording="practice", oks_wording="practice")
    bench.put("export.csv", table(redcap_row("1", "", proms_complete="0"), saved))
    bench.sync()
    assert bench.responses("participant", "instrument", "koos_qol") == [("2", "koos", "")]


def test_both_knees_are_instances_of_one_form(bench):
    def knee(instance, side):
        place = {"redcap_repeat_instrument": "proms", "redcap_repeat_instance": instance}
        return redcap_row("1", instance, side=side, **place)

    bench.put("export.csv", table(redcap_row("1", ""), knee("1", "left"), knee("2", "right")))
    bench.sync()
    assert bench.responses("side", "koos_qol") == [("left", "75.00"), ("right", "50.00")]


def test_a_visit_that_contradicts_its_event_is_set_aside(bench):
    bench.put("export.csv", table(redcap_row("1", visit="year1")))
    bench.sync(status=1)
    assert bench.set_aside() == ["visit-conflict"]


def test_declared_missing_codes_are_never_summed(bench):
    bench.put("export.csv", table(redcap_row("1", koos_q1="UNK", koos_q2="-99", side="UNK")))
    bench.sync(status=1)
    assert bench.responses("koos_qol") == []
    bench.configure(sites={"umea": UMEA | {"missing": ["UNK", -99]}})
    assert "1 submission no longer set aside" in bench.sync().stdout
    assert bench.responses("side", "koos_q1", "koos_q2", "koos_qol") == [("", "", "", "75.00")]


def test_semicolons_decimal_commas_and_a_byte_order_mark_change_nothing(bench):
    row = redcap_row("1", koos_q4="3", koos_qol="62,5")
    bench.put("export.csv", "\ufeff" + table(row, delimiter=";"))
    bench.sync()
    assert bench.responses("participant", "koos_qol") == [("1", "62.50")]
    assert bench.findings("device-differs") == []


def test_one_stray_byte_in_a_comment_loses_no_record(bench):
    rows = (redcap_row("1", note="ok"), redcap_row("2", note="kn@"), redcap_row("3", note="ok"))
    bench.put("export.csv", table(*rows).encode().replace(b"@", b"\xe6"))
    bench.sync()
    assert bench.responses("participant") == ["1", "2", "3"]


def test_the_newest_export_of_a_project_says_what_is_deleted_whenever_it_was_copied(bench):
    bench.put("Knee_DATA_2025-02-01_0900.csv", table(*map(redcap_row, "123")))
    bench.sync()
    bench.put("Knee_DATA_2025-03-01_0900.csv", table(redcap_row("1", 2), redcap_row("2")))
    bench.put("Knee_DATA_2025-01-01_0900.csv", table(redcap_row("1", 4), redcap_row("3")))
    for flags in ([], ["--full"]):
        bench.sync(*flags)
        assert bench.responses("participant", "koos_qol") == [("1", "50.00"), ("2", "75.00")]
    assert bench.events("3") == ["received", "deleted"]


def test_a_report_without_some_columns_does_not_blank_them(bench):
    bench.put("all.csv", table(redcap_row("1", side="left")))
    bench.put("report.csv", table(redcap_row("1", 2)))
    bench.sync()
    assert bench.responses("side", "koos_qol") == [("left", "50.00")]


@pytest.mark.parametrize("oslo_folder", ["inbox", "elsewhere"])
def test_sites_that_share_a_project_are_told_apart_by_their_groups(bench, oslo_folder):
    bench.configure(sites={"umea": UMEA, "oslo": OSLO | {"files": oslo_folder}})
    defaults = {"site": "umea", "country": "SE", "koos_wording": "practice"}
    rows = [
        redcap_row(record, redcap_data_access_group=group, **defaults)
        for record, group in (("1", "umea"), ("2", "oslo"))
    ]
    for folder in ("inbox", oslo_folder):
        bench.put("export.csv", table(*rows), folder)
    bench.sync()
    expected = [("1", "umea", "SE", "sv"), ("2", "oslo", "NO", "nb")]
    assert bench.responses("participant", "site", "country", "locale") == expected


def test_in_a_shared_project_a_record_in_no_group_is_not_given_to_the_first_site(bench):
    bench.configure(sites={"umea": UMEA, "oslo": OSLO | {"files": "inbox"}})
    bench.put("export.csv", table(redcap_row("1", redcap_data_access_group="")))
    bench.sync(status=1)
    assert bench.set_aside() == ["no-site"]


def test_two_projects_may_both_have_a_record_1(bench):
    bench.configure(sites={"umea": UMEA, "oslo": OSLO | {"files": "oslo"}})
    bench.put("export.csv", table(redcap_row("1", 1)))
    bench.put("export.csv", table(redcap_row("1", 2)), "oslo")
    bench.sync()
    assert bench.responses("site", "koos_qol") == [("oslo", "50.00"), ("umea", "75.00")]
    assert [each["site"] for each in bench.findings("shared-id")] == ["umea", "oslo"]


def test_an_export_of_labels_is_refused(bench):
    bench.put("export.csv", table({"Record ID": "1", **qol("Mild"), "Complete?": "Complete"}))
    assert "[label-export]" in bench.sync(status=1).stderr


def test_a_real_longitudinal_export_through_a_map(bench):
    bench.configure(
        "items: {q1: pmq1, q2: pmq2, q3: pmq3, q4: pmq4}\n"
        "coding: one-based\nmissing: [0]\nconstants: {side: left}",
        visits=[
            "dose_1",
            "visit_1",
            "dose_2",
            "visit_2",
            "final_visit",
            "first_dose",
            "first_visit",
        ],
    )
    path = bench.put(
        "raw.csv", shared("platforms/redcap-samples/longitudinal-raw.csv").read_bytes()
    )
    bench.sync()
    with path.open(encoding="utf-8", newline="") as file:
        rows = [row for row in csv.DictReader(file) if row["pmq1"]]
    expected = [(row["study_id"], row["redcap_event_name"].partition("_arm")[0]) for row in rows]
    assert len(expected) == 10
    assert bench.responses("participant", "visit") == sorted(expected)

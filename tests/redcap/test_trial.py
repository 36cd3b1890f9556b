"""`crossprom verify`: test records, and the comparison with what a server makes of them."""

import csv
from dataclasses import replace

import pytest

from crossprom.catalog.instruments import built_in_ids
from tests.engines.redcap import BEHAVIOURS
from tests.redcap.clinic import OSLO, sport


def rows(clinic, name):
    with (clinic.folder / "setup/clinic" / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def test_the_server_agrees_and_the_records_are_taken_away(deployed, server):
    deployed.enter("1", sport(1))
    assert "72 of 72 scores agree, in 9 test records" in deployed.run("verify")
    assert list(server.records) == ["1"]


def test_every_instrument_and_language_with_a_missing_code(clinic, server):
    server.behaviour, server.missing_codes = BEHAVIOURS[-1], "-99, Not asked"
    ids = list(built_in_ids())
    visits = {f"v{n}": {"instruments": ids[n::3]} for n in range(3)}
    clinic.configure(instruments=ids, visits=visits, sites={"oslo": OSLO | {"locales": "nb, en"}})
    clinic.run("deploy")
    clinic.run("verify")
    assert any("-99" in row.values() for row in rows(clinic, "test_records.csv"))


def test_the_files_hold_both_ends_and_both_sides_of_the_rule_on_blanks(deployed):
    records, scores = rows(deployed, "test_records.csv"), rows(deployed, "test_scores.csv")
    assert "koos_pain" not in records[0]
    seen = {
        (sum(record[f"koos_p{n + 1}"] != "" for n in range(9)), score["koos_pain"])
        for record, score in zip(records, scores, strict=True)
    }
    assert {(9, "100.00"), (9, "0.00"), (4, ""), (0, "")} <= seen
    assert any(answered == 5 and pain for answered, pain in seen)


@pytest.mark.parametrize(
    ("right", "wrong"),
    [("rounddown(", "roundup("), (">= 5", ">= 4"), ("'')", "0)"), ("(200 * ", "(199.9999 * ")],
)
def test_a_server_that_calculates_otherwise_is_found_out(deployed, server, right, wrong):
    server.fields = [
        replace(each, choices_or_calculation=each.choices_or_calculation.replace(right, wrong))
        if each.name in ("koos_pain", "koos_adl", "koos_symptoms")
        else each
        for each in server.fields
    ]
    assert "crossprom-test-" in deployed.refused("scores-differ", "verify")


def test_kept_records_are_compared_as_they_stand_and_are_never_study_data(deployed, server):
    deployed.run("verify", "--keep")
    deployed.enter("crossprom-test-1", sport(3))
    deployed.enter("1", sport(1))
    server.rights = {"export"}
    assert "[test-records-remain]" in deployed.run("verify")
    deployed.run("sync")
    assert (deployed.responses("participant"), deployed.set_aside()) == ([("1",)], [])


def test_test_records_in_an_exported_file_are_not_study_data_either(clinic):
    clinic.configure(sites={"oslo": {"country": "NO", "locales": "nb", "files": "inbox"}})
    (clinic.folder / "inbox").mkdir()
    lines = ["participant,visit,side,koos_q1,koos_q2,koos_q3,koos_q4,trial_complete"]
    lines += [f"{name},baseline,left,1,1,1,1,2" for name in ("crossprom-test-1", "1")]
    (clinic.folder / "inbox/Knee_DATA_2026-01-01_1200.csv").write_text("\n".join(lines), "utf-8")
    clinic.run("sync")
    assert clinic.responses("participant") == [("1",)]


def test_nothing_to_compare_is_no_success(clinic, server):
    clinic.refused("not-deployed", "verify")
    clinic.run("deploy")
    server.export_rights = {"trial": "none"}
    clinic.refused("fields-stripped", "verify")
    assert not server.records

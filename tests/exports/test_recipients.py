"""The ledger, pseudonyms and coarse dates."""

import io
import zipfile

import pytest

from crossprom.exports.privacy import KEY_VARIABLE
from tests.exports.desk import KEY, oxford, response

LAB = "--recipient lab"


def counts(desk, name):
    found = desk.manifest(name)["counts"]
    return [found[kind] for kind in ("new", "changed", "unchanged", "withdrawn")]


def test_the_next_export_holds_only_what_is_new_changed_or_withdrawn(knees):
    knees.receive(*(response(who, **oxford(1)) for who in "123"))
    knees.export(f"1.csv {LAB} --changes")
    knees.receive(
        response("1", **oxford(1)), response("2", **oxford(2)), response("4", **oxford(1))
    )
    assert "1 new, 1 changed" in knees.export(f"{LAB} --changes --dry-run").output
    knees.export("2.csv --recipient Lab --changes")
    assert knees.rows("2.csv", "participant") == [("2",), ("4",)]
    assert knees.rows("2.csv.withdrawn.csv", "participant", "withdrawn_visit") == [
        ("3", "baseline")
    ]
    assert counts(knees, "2.csv") == [1, 1, 1, 1]
    assert "nothing to send" in knees.export(f"3.csv {LAB} --changes").output
    assert "3.csv" not in knees.files()
    knees.export("other.csv --recipient other --changes")
    assert counts(knees, "other.csv") == [3, 0, 0, 0]
    knees.refused(f"2.csv {LAB} --changes", "bad-option")
    shown = knees.export(f"sent.csv --history {LAB}").output
    assert knees.manifest("2.csv")["files"][0]["sha256"][:16] in shown
    lines = knees.rows("sent.csv", "export", "action", "submission")
    assert [(n, action, key.split("/")[1]) for n, action, key in lines if n == "2"] == [
        ("2", "sent", "2"),
        ("2", "withdrawn", "3"),
        ("2", "sent", "4"),
    ]


def test_neither_a_filter_nor_a_fault_withdraws_a_response(knees):
    knees.receive(response("1", **oxford(1)), response("2", "year1", **oxford(1)))
    knees.export(f"1.csv {LAB}")
    knees.receive(response("1", **oxford(7)), response("2", "year1", **oxford(1)))
    assert "0 withdrawn" in knees.export(f"2.csv {LAB} --changes --visit baseline").output


def test_a_row_goes_again_when_any_part_of_it_changes(knees):
    columns = {"id": "participants.number"} | {
        visit: {"from": "oks_total", "visit": visit} for visit in ("baseline", "year1")
    }
    knees.profile(row="participant", key=["id"], columns=columns)
    knees.participants({"participant": "1", "number": "A"})
    knees.receive(response("1", **oxford(1)))
    knees.export("1.csv --format registry")
    knees.receive(response("1", **oxford(1)), response("1", "year1", **oxford(2)))
    knees.export("2.csv --format registry --changes")
    assert knees.rows("2.csv") == [{"id": "A", "baseline": "12.00", "year1": "24.00"}]
    knees.participants({"participant": "1", "number": "B"})
    knees.export("3.csv --format registry --changes")
    assert knees.rows("3.csv", "id") == [("B",)]
    assert knees.rows("3.csv.withdrawn.csv", "id") == [("A",), ("A",)]


def test_a_registry_that_gets_no_ids_gets_none_for_withdrawals_either(knees):
    knees.receive(response("Anna1", **oxford(1)), response("Anna2", **oxford(1)))
    knees.export("1.csv --format nhs-proms")
    knees.receive(response("Anna1", **oxford(1)))
    assert "left-out" in knees.export("2.csv --format nhs-proms --changes").output
    assert not any(b"Anna" in content for content in knees.files().values())


def test_erasure_empties_the_ledger_and_names_the_recipient(knees):
    knees.receive(response("Anna1", **oxford(1)))
    knees.export(f"1.csv {LAB}")
    assert "sent to lab" in knees.invoke("erase", "Anna1", "--yes").output
    assert b"Anna1" not in knees.study.store_path.read_bytes()


def test_pseudonyms_are_stable_and_differ_by_recipient_and_key(knees, monkeypatch):
    people = [f"{n:02}" for n in range(12)]
    knees.receive(*(response(p, v, **oxford(1)) for p in people for v in ("baseline", "year1")))

    def ids(name, recipient):
        knees.export(f"{name} --recipient {recipient} --pseudonyms")
        return [who for (who,) in knees.rows(name, "participant")]

    first = ids("1.csv", "lab")
    assert len(set(first)) == 12
    assert first == sorted(first) == ids("2.csv", "lab")
    assert set(first).isdisjoint(ids("3.csv", "other"))
    monkeypatch.setenv(KEY_VARIABLE, f"{KEY}!")
    assert "another key" in knees.refused(f"4.csv {LAB} --pseudonyms", "terms-differ")
    knees.refused(f"4.csv {LAB}", "terms-differ")
    monkeypatch.setenv(KEY_VARIABLE, "short")
    knees.refused(f"4.csv {LAB} --pseudonyms", "bad-key")


@pytest.mark.parametrize(
    "line",
    [
        "{}.csv",
        "{}.csv --wide",
        "{}.xlsx",
        "{}.dta",
        "{}.json --format fhir",
        "{}.xml --format odm",
        "{}.csv --format registry",
    ],
)
def test_nothing_that_is_written_gives_away_an_id_a_day_or_the_key(knees, line):
    named = ["participant", "submission", "assessed_on", "oks_total"]
    knees.profile(key=["participant"], columns={name: name for name in named})
    kept = [response("Anna1", **oxford(1)), response("Anna2", **oxford(7))]
    options = f"{line} {LAB} --pseudonyms --dates month"
    knees.receive(*kept, response("Anna3", **oxford(1)))
    knees.export(options.format(1))
    knees.receive(*kept)
    knees.export(options.format(2))
    assert counts(knees, line.split()[0].format(2))[3] == 1
    contents = list(knees.files().values())
    for book in (zipfile.ZipFile(io.BytesIO(c)) for c in list(contents) if c.startswith(b"PK")):
        contents += map(book.read, book.namelist())
    assert any(b"2025-03" in content for content in contents)
    for secret in (b"Anna", b"2025-03-14", KEY.encode()):
        assert not any(secret in content for content in contents)
    assert KEY.encode() not in knees.study.store_path.read_bytes()


def test_coarse_dates_hide_the_day_in_the_submission_too(knees):
    knees.receive(response("1", **oxford(1)))
    knees.export("a.csv --dates year")
    assert knees.rows("a.csv", "participant", "assessed_on") == [("1", "2025")]
    assert b"2025-03" not in knees.files()["a.csv"]


def test_the_participant_table_does_not_undo_pseudonyms(knees):
    knees.participants({"participant": "1", "number": "A"})
    knees.receive(response("1", **oxford(1)))
    knees.profile(columns={"n": "participants.number", "total": "oks_total"})
    assert "anonymous" in knees.refused("a.csv --format registry --pseudonyms", "bad-profile")

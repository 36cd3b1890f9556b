from tests.sync.bench import central_row, qol, table, visit, xml


def test_a_study_that_was_never_synced_has_a_status_and_gets_no_store(bench):
    assert "never" in bench.run("status").stdout
    assert not bench.store_path.exists()


def test_counts_by_visit(bench):
    complete = {f"oks_q{n}": "3" for n in range(1, 13)}
    bench.configure(instruments=["oks"], reference_country=None)
    rows = [
        {"participant": "P1", "oks_total": "36"},
        {"participant": "P1", "oks_total": "35"},
        {"participant": "P1", "side": "right"},
        {"participant": "P2", "visit": "year1", "oks_q1": "", "oks_q2": "", "oks_q3": ""},
        {"participant": "P3", "visit": "year1", "oks_q1": "8", "oks_q2": "8"},
        {"participant": "P4", "visit": "year7"},
    ]
    bench.put("t.csv", table(*({"visit": "baseline", "side": "left"} | complete | r for r in rows)))
    bench.sync(status=1)
    assert [list(count.values())[1:] for count in bench.status()["counts"]] == [
        # visit, responses, incomplete, duplicates, device differs, set aside
        ["baseline", 3, 0, 1, 1, 0],
        ["year1", 1, 1, 0, 0, 1],
        ["", 0, 0, 0, 0, 1],
    ]
    text = bench.run("status").stdout
    for finding in bench.status()["findings"]:
        assert finding["cause"] in text
        assert finding["remedy"] in text


def test_a_stored_score_that_differs_is_recomputed_and_reported(bench):
    bench.put("a.xml", xml("a", visit("P1", koos_qol="75")))
    bench.put("b.xml", xml("b", visit("P2", koos_qol="75.01")))
    bench.put("c.xml", xml("c", visit("P3", "", koos_qol="0")))
    assert "2 submissions with a device score that differs" in bench.sync().stderr
    assert bench.responses("koos_qol") == ["", "75.00", "75.00"]
    assert [each["cause"] for each in bench.findings("device-differs")] == [
        "koos_qol came as 75.01; the answers give 75.00.",
        "koos_qol came as 0; the answers give no score.",
    ]


def test_a_foreign_score_may_be_rounded_more_coarsely(bench):
    about = {"visit": "baseline"} | qol(1) | {"koos_q4": "0"}  # 81.25
    scores = ("81", "81.3", "", "81.0", "82")
    bench.put("t.csv", table(*(about | {"participant": f"P{s}", "koos_qol": s} for s in scores)))
    bench.sync()
    assert [each["participant"] for each in bench.findings("device-differs")] == ["P81.0", "P82"]


def test_a_skipped_optional_module_is_not_incomplete(bench):
    bench.configure(instruments=["quickdash"], reference_country=None)
    answers = {"visit": "baseline"} | {f"q{n}": "1" for n in range(1, 12)}
    rows = (answers | {"participant": "P1"}, answers | {"participant": "P2", "w1": "2"})
    bench.put("t.csv", table(*rows))
    bench.sync()
    [finding] = bench.findings("incomplete")
    assert (finding["participant"], finding["cause"]) == (
        "P2",
        "Too few answers for quickdash_work.",
    )


def test_rehearsal_answers_in_a_real_study_are_pointed_out(bench):
    bench.put("a.xml", xml("a", visit("P1")))
    bench.sync()
    assert bench.findings("practice") == []
    bench.configure(practice=False)
    assert len(bench.findings("practice")) == 1


def test_a_long_list_is_cut_unless_all_are_asked_for(bench):
    bench.put("c.csv", table(*(central_row(f"k{n}", visit(f"P{n}")) for n in range(8))))
    bench.sync()
    assert "And 3 more" in bench.run("status").stdout
    assert bench.run("status", "--all").stdout.count("Too few answers") == 8


def test_history_is_found_by_participant_submission_edit_or_response(bench):
    bench.put("a.xml", xml("uuid:a", visit("P1")))
    bench.put("b.xml", xml("uuid:b", visit("P1", koos_q2="3"), edits="uuid:a", version="2"))
    bench.sync()
    for name in ("P1", "uuid:a", "uuid:b", "uuid:a#koos"):
        [history] = bench.status("--history", name)["submissions"]
        first, edit = history["events"]
        assert (first["current"], edit["current"], edit["form_version"]) == (False, True, "2")
        assert edit["changes"] == [{"field": "koos_q2", "before": "1", "after": "3"}]
    assert "koos_q2: 1 → 3" in bench.run("status", "--history", "P1").stdout
    assert "[unknown-submission]" in bench.run("status", "--history", "P", status=1).stderr

from crossprom.store import ledger
from crossprom.store.database import open_store
from tests.sync.bench import UMEA, central_row, redcap_row, table, visit, xml

GONE = "WITHDRAWN-17"


def test_nothing_of_the_participant_is_left_in_the_file_and_nothing_comes_back(bench):
    others = [central_row(f"k{n}", visit(f"P{n}")) for n in range(300)]
    theirs = central_row("theirs", visit(GONE, note="a private remark"), review="rejected")
    bench.put("central.csv", table(*others[:150], theirs, *others[150:]))
    bench.put("typo.xml", xml("first", visit("mistyped", note="a private remark")))
    bench.put("edit.xml", xml("second", visit(GONE), edits="first"))
    bench.put("cut.xml", xml("cut", visit(GONE))[:-20])
    bench.put(f"{GONE}.csv", table(redcap_row(GONE), redcap_row(GONE, 9, "year1_arm_1")))
    bench.sync(status=1)
    with open_store(bench.store_path) as store:
        entries = [(f"umea/{GONE}/baseline_arm_1#koos", "d1"), ("k1#koos", "d2")]
        ledger.record_export(store, "registry", {}, entries)

    stdout = bench.run("erase", GONE, "--yes").stdout
    assert "Erased 5 submissions" in stdout
    assert "sent to registry" in stdout
    with open_store(bench.store_path) as store:
        assert ledger.sent_to(store, "registry") == {"k1#koos": "d2"}

    def assert_gone():
        assert sorted(path.name for path in bench.root.glob("store*")) == ["store.sqlite"]
        content = bench.store_path.read_bytes()
        assert not [w for w in (GONE, "private remark", "mistyped") if w.encode() in content]
        assert len(bench.responses("participant")) == 300

    assert_gone()
    (bench.root / "inbox" / f"{GONE}.csv").rename(bench.root / "inbox" / "redcap.csv")
    bench.put("later.xml", xml("later", visit(GONE, visit="year1")))
    bench.sync("--full")
    assert_gone()


def test_a_submission_corrected_to_someone_else_loses_only_its_old_version(bench):
    bench.put("a.xml", xml("a", visit(GONE)))
    bench.put("b.xml", xml("b", visit("P2"), edits="a"))
    bench.sync()
    bench.run("erase", GONE, "--yes")
    bench.sync("--full")
    assert GONE.encode() not in bench.store_path.read_bytes()
    assert bench.responses("participant") == ["P2"]


def test_an_edit_can_show_that_a_turned_away_submission_is_someone_elses(bench):
    assert "check its spelling" in bench.run("erase", GONE, "--yes").stdout
    bench.put("a.xml", xml("a", visit(GONE)))
    bench.sync()
    assert bench.responses("participant") == []
    bench.put("b.xml", xml("b", visit("P2"), edits="a"))
    bench.sync()
    assert bench.responses("participant") == ["P2"]


def test_a_record_goes_as_soon_as_a_map_shows_whose_it_is(bench):
    bench.run("erase", GONE, "--yes")
    fields = {("pid" if name == "participant" else name): v for name, v in visit(GONE).items()}
    bench.put("a.xml", xml("a", fields))
    bench.sync(status=1)
    bench.configure("columns: {participant: pid}")
    assert bench.responses("participant") == []
    bench.sync()
    assert GONE.encode() not in bench.store_path.read_bytes()


def test_only_that_exact_id_goes_and_only_after_a_yes(bench):
    bench.put("t.csv", table(*map(redcap_row, ("1", "01", "11"))))
    bench.sync()
    assert "1 submission of 1" in bench.run("erase", "1", typed="n\n", status=1).stderr
    assert len(bench.responses("participant")) == 3
    bench.run("erase", "1", typed="y\n")
    assert bench.responses("participant") == ["01", "11"]


def test_an_id_that_two_sites_use_is_erased_only_where_the_user_says(bench):
    bench.configure(sites={"umea": UMEA, "lund": UMEA | {"files": "lund"}})
    for folder in ("inbox", "lund"):
        bench.put("t.csv", table(redcap_row("1")), folder)
    bench.sync()
    assert "[shared-id]" in bench.run("erase", "1", "--yes", status=1).stderr
    bench.run("erase", "1", "--yes", "--site", "lund")
    bench.sync("--full")
    assert bench.responses("site") == ["umea"]

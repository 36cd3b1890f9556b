"""The store as a pull from a server uses it."""

import json

import pyarrow as pa
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from crossprom.store import cells, ledger, reading
from crossprom.store.arrivals import Arrivals, Authority, Envelope, Platform
from crossprom.store.database import open_store
from crossprom.store.erasure import erase
from crossprom.store.intake import receiving


@pytest.fixture
def store(tmp_path):
    with open_store(tmp_path / "store.sqlite", create=True) as opened:
        yield opened


def arrivals(answers, site="umea"):
    envelopes = [Envelope(key, site, f"P{key}", stamp=value) for key, value in answers.items()]
    return Arrivals(Platform.ODK, pa.table({"q": list(answers.values())}), envelopes)


def pull(store, answers, **options):
    """List and compare."""
    with receiving(store, "central/form", **options) as intake:
        stamps = {key: held.stamp for key, held in intake.held().items()}
        intake.put(arrivals({k: v for k, v in answers.items() if stamps.get(k) != v}))
        intake.reconcile(dict.fromkeys(answers, ""))
        intake.cursor = "etag"
    return intake


def live(store):
    batches = reading.live_records(store)
    return {k: v for b in batches for k, [v] in zip(b.keys, b.cells.to_pylist(), strict=True)}


def cursor(store):
    with receiving(store, "central/form") as intake:
        return intake.cursor


@settings(max_examples=25)
@given(st.lists(st.dictionaries(st.sampled_from("abcde"), st.sampled_from("012")), max_size=6))
def test_after_every_pull_the_store_equals_the_server_and_has_lost_nothing(
    tmp_path_factory, states
):
    seen = {}
    with open_store(tmp_path_factory.mktemp("s") / "store", create=True) as store:
        for state in states:
            pull(store, state, confirm=lambda _: True)
            assert live(store) == state
            for key, value in state.items():
                if seen.setdefault(key, [value])[-1] != value:
                    seen[key].append(value)
        for key, values in seen.items():
            assert [version.cells[0][1] for version in reading.versions_of(store, key)] == values


@given(
    st.integers(1, 4).flatmap(
        lambda n: st.lists(
            st.tuples(*[st.text(st.sampled_from('a"\\,\x00\x1e\x1f\n\x7fæ\u2028🦵'))] * n),
            min_size=1,
        )
    )
)
def test_any_text_is_stored_as_json_and_comes_back_the_same(rows):
    columns = [pa.array(column) for column in zip(*rows, strict=True)]
    encoded = cells.encode(pa.table(columns, names=["x"] * len(columns)))
    assert [tuple(json.loads(row)) for row in encoded] == rows
    assert encoded == list(map(cells.encode_row, rows))
    assert cells.decode([row.encode() for row in encoded]).to_pylist() == list(map(list, rows))


def test_an_interrupted_pull_leaves_no_trace(store):
    pull(store, {"a": "1"})

    def interrupted():
        with receiving(store, "central/form") as intake:
            intake.put(arrivals({"a": "2", "b": "2"}))
            intake.cursor = "later"
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert (live(store), cursor(store)) == ({"a": "1"}, "etag")


def test_an_unconfirmed_mass_deletion_is_held_back_and_asked_about_again(store):
    pull(store, dict.fromkeys("abc", "1"))
    for _ in range(2):
        intake = pull(store, dict.fromkeys("stuvwxyz", "1"))  # another project altogether
        assert [problem.code for problem in intake.problems] == ["mass-deletion"]
        assert (len(live(store)), cursor(store)) == (11, "")


def test_half_is_not_most(store):
    pull(store, dict.fromkeys("ab", "1"))
    assert not pull(store, {"a": "1"}).problems
    assert live(store) == {"a": "1"}


def test_a_small_site_is_guarded_within_a_large_project(store):
    with receiving(store, "project") as intake:
        intake.put(arrivals(dict.fromkeys("abcde", "1")))
        intake.put(arrivals(dict.fromkeys("yz", "1"), "oslo"))
    with receiving(store, "project") as intake:
        intake.mark_deleted("ayz")
    assert sorted(live(store)) == list("bcdeyz")


def test_a_server_answers_only_for_what_it_has_sent_and_a_file_cannot_undo_its_word(store):
    def copy_tablet():
        with receiving(store, "tablet", Authority.TABLET) as intake:
            intake.put(arrivals({"a": "0", "b": "0", "unsent": "0"}))

    copy_tablet()
    pull(store, {"a": "1", "b": "1"})
    pull(store, {"a": "1"})
    copy_tablet()
    assert live(store) == {"a": "1", "unsent": "0"}


def test_an_erased_submission_is_not_fetched_again(store):
    erase(store, "Pa", [])
    intake = pull(store, {"a": "1"})
    assert (live(store), intake.held()["a"].stamp) == ({}, "1")


def test_the_ledger_knows_what_each_recipient_holds(store):
    first = ledger.record_export(store, "dkr", {"rows": 2}, [("a#koos", "1"), ("b#koos", "1")])
    ledger.record_export(store, "other", {}, [("a#koos", "9")])
    last = ledger.record_export(store, "dkr", {}, [("a#koos", "2"), ("b#koos", ledger.WITHDRAWN)])
    assert ledger.sent_to(store, "dkr") == {"a#koos": "2"}
    assert ledger.sent_to(store, "dkr", before=last) == ledger.sent_in(store, first)
    assert [export.manifest for export in ledger.exports(store, "dkr")] == [{"rows": 2}, {}]

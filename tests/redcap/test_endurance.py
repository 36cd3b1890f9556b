"""However a sync from REDCap is ill-treated, the next one leaves the store equal to the server."""

import pytest

from crossprom.redcap import pull
from crossprom.servers import Patience, connection
from tests import chaos
from tests.redcap.clinic import sport


@pytest.fixture
def busy(deployed, server):
    """What happens on the server, and the check. Old records outnumber any run of deletions."""
    server.fields = [each for each in server.fields if not each.formula]  # The model is slow.
    for number in range(30):
        deployed.enter(f"old{number}", sport(1))
    server.age(days=5)

    def happen(rng):
        record, other = (f"p{rng.randrange(12)}" for _ in range(2))
        with server.lock:
            action = rng.choice(["enter"] * 5 + ["delete", "rename", "drop a row"])
            if record not in server.records or action == "enter":
                place = rng.choice(["baseline", "year1"]), rng.choice(["left", "right"])
                deployed.enter(record, sport(rng.randrange(5)), *place)
            elif action == "rename" and other not in server.records:
                server.rename(record, other)
                server.changed_at[other] = server.now()
            elif action == "drop a row" and len(server.records[record]) > 1:
                server.records[record].popitem()
                server.changed_at[record] = server.now()
            else:
                server.delete(record)

    def check():
        deployed.run("sync")
        on_server = sorted(
            (record, row["visit"], row["side"], row["koos_sp1"])
            for record, rows in server.records.items()
            for row in rows.values()
        )
        assert deployed.responses("participant", "visit", "side", "koos_sp1") == on_server

    return happen, check


def test_killed_at_fifty_random_points(deployed, busy):
    deaths = chaos.killed_at_random(["sync", "--study", str(deployed.folder)], *busy, kills=50)
    assert {"execute", "recv_into"} <= set(deaths)


def test_cut_empty_slow_and_failing_replies(deployed, server, busy, monkeypatch):
    monkeypatch.setattr(pull, "BATCH", 5)
    hasty = Patience(first_pause=0, silence=chaos.PATIENT_SECONDS)

    def run():
        with monkeypatch.context() as patch:
            patch.setattr(connection, "Patience", lambda: hasty)
            return deployed.attempt("sync").exit_code

    assert set(chaos.spoiled_at_random(server, run, *busy)) == {0, 1}

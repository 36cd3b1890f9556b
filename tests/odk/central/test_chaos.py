"""However a sync is ill-treated, the next one leaves the store equal to the server."""

from functools import partial

import pytest

from crossprom.servers import Patience, connection
from tests import chaos
from tests.odk.central.world import FORM, answers, xform

XFORM = xform([*answers(""), "comment"])
SYNC = ("sync", "--accept-deletions")


class Clinic:
    """Submits, edits, reviews, deletes and restores at random."""

    def __init__(self, world):
        self.world = world
        world.manager.publish(FORM, XFORM)
        self.tablet = world.manager.tablet_for(FORM)
        self.live, self.deleted = {}, {}  # The latest instance id of each submission.

    def happen(self, rng):
        manager = self.world.manager
        filled = answers(f"P{rng.randrange(10**9)}", rng.randrange(5), comment='two\n"lines"')
        event = rng.choice(["submit", "submit", "edit", "review", "delete", "restore"])
        pool = self.deleted if event == "restore" else self.live
        key = rng.choice(list(pool)) if pool else None
        if event == "submit" or key is None:
            key = self.tablet.submit(XFORM, filled)
            self.live[key] = key
        elif event == "edit":
            self.live[key] = self.tablet.submit(XFORM, filled, replaces=self.live[key])
        elif event == "review":
            manager.review(FORM, key, rng.choice(["approved", "hasIssues", "rejected"]))
        elif event == "delete":
            manager.delete(FORM, key)
            self.deleted[key] = self.live.pop(key)
        else:
            manager.restore(FORM, key)
            self.live[key] = self.deleted.pop(key)

    def check(self):
        self.world.run(*SYNC)
        self.world.assert_store_equals_server()


@pytest.fixture
def clinic(world):
    return Clinic(world)


def test_killed_at_random(world, clinic):
    arguments = [*SYNC, "--study", str(world.folder)]
    deaths = chaos.killed_at_random(arguments, clinic.happen, clinic.check, kills=50)
    assert "execute" in deaths
    assert {"sendall", "recv_into"} & set(deaths)


def test_cut_empty_slow_and_failing_replies(world, clinic, monkeypatch):
    def run():
        with monkeypatch.context() as patch:
            hasty = partial(Patience, first_pause=0, silence=chaos.PATIENT_SECONDS, attempts=2)
            patch.setattr(connection, "Patience", hasty)
            return "see below" in world.run(*SYNC, fails=None)

    failures = chaos.spoiled_at_random(world.wire, run, clinic.happen, clinic.check)
    assert True in failures

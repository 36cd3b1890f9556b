"""Real processes that race, and that are stopped in the middle of writing."""

import os
import signal
import subprocess
import sys
import time

import pytest

from tests.sync.bench import central_row, table, visit

ROWS = 10_000
SYNC = [sys.executable, "-c", "from crossprom.cli import main; main()", "sync"]


@pytest.fixture
def large(bench):
    bench.put("first.csv", table(central_row("first", visit("first"))))
    bench.sync()
    bench.put("c.csv", table(*(central_row(f"k{n}", visit(f"P{n}")) for n in range(ROWS))))
    return bench


def start(bench):
    return subprocess.Popen(SYNC, cwd=bench.root, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def test_two_syncs_at_once_store_everything_once(large):
    processes = [start(large), start(large)]
    outputs = [process.communicate()[0] for process in processes]
    assert [process.returncode for process in processes] == [0, 0]
    assert sorted(b"10,000" in output for output in outputs) == [False, True]
    assert len(large.responses("participant")) == ROWS + 1


@pytest.mark.skipif(os.name == "nt", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGKILL"])
def test_a_stopped_sync_leaves_nothing_half_written(large, name):
    journal, process = large.root / "store.sqlite-journal", start(large)
    while not journal.exists() and process.poll() is None:
        time.sleep(0.001)
    process.send_signal(getattr(signal, name))
    assert b"Traceback" not in process.communicate()[1]
    assert process.returncode != 0
    assert len(large.responses("participant")) in (1, ROWS + 1)
    large.sync()
    assert len(large.responses("participant")) == ROWS + 1

"""Ill-treats a sync, of any platform: kills it, or spoils its replies, while the server is busy.

The caller gives ``happen(rng)``, which makes one random change on the server, and ``check()``,
which syncs in peace and asserts that the store then equals the server.
"""

import multiprocessing
import os
import random
import socket
import sqlite3
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

from tests import commands
from tests.doubles import loopback

KILLED = 137
CHANGES = 5
PATIENT_SECONDS = 0.5
"""Let connections wait this long for a reply, so that a slow one counts as none."""


def killed_at_random(arguments, happen, check, *, kills=50, seed=1):
    """Kill ``crossprom <arguments>`` this many times, each just before or after a random one of
    its calls to the network or to SQLite. Gives the name of the call at each death."""
    rng, deaths = random.Random(seed), []
    traffic = _Traffic(happen, rng)
    check()
    with traffic.flowing():
        calls = _run_doomed(arguments, None)[1]
    for _ in range(4 * kills):
        with traffic.flowing():
            last_call, made = _run_doomed(arguments, rng.randint(1, calls))
        check()
        if last_call:
            deaths.append(last_call)
        else:  # It finished first, so aim earlier.
            calls = made
        if len(deaths) == kills:
            return deaths
    raise AssertionError(f"Only {len(deaths)} runs lasted until they were killed.")


def spoiled_at_random(server, run, happen, check, *, rounds=30, seed=1):
    """``run()`` against a ``Loopback`` that spoils half its replies. Gives each run's result."""
    rng, results = random.Random(seed), []
    traffic = _Traffic(happen, rng)
    for _ in range(rounds):
        server.inject(lambda answer: _some_fault(rng)(answer), times=loopback.FOREVER)
        with traffic.flowing():
            results.append(run())
        server.heal()
        check()
    return results


def _some_fault(rng):
    if rng.random() < 0.5:
        return lambda answer: answer()
    faults = (
        loopback.cut(rng.random()),
        loopback.ends_early(rng.random()),
        loopback.ends_early(rng.random(), at_line_end=True),
        loopback.empty(),
        loopback.slow(rng.choice([0.1, 0.1, 2]) * PATIENT_SECONDS),
        loopback.failing(rng.choice([500, 502, 503, 504])),
        loopback.reply_lost(),
    )
    return rng.choice(faults)


class _Traffic:
    """Changes on the server, paced to the sync so that a slow machine does not get more of them."""

    def __init__(self, happen, rng):
        self._happen, self._rng = happen, random.Random(rng.random())
        self._seconds = 0.1

    @contextmanager
    def flowing(self):
        """A few things happen before the block, and a few more during it."""
        done = threading.Event()

        def keep_happening():
            for _ in range(CHANGES):
                if done.wait(self._rng.uniform(0, 2 * self._seconds / CHANGES)):
                    return
                self._happen(self._rng)

        for _ in range(CHANGES):
            self._happen(self._rng)
        start = time.monotonic()
        with ThreadPoolExecutor(1) as pool:
            traffic = pool.submit(keep_happening)
            try:
                yield
            finally:
                done.set()
            traffic.result()
        self._seconds = time.monotonic() - start


def _run_doomed(arguments, fatal_call):
    """The call at which it died, if it did, and how many calls it had made."""
    if "forkserver" in multiprocessing.get_all_start_methods():
        context = multiprocessing.get_context("forkserver")
        # Importing once, rather than for every death, saves most of the time.
        loaded = [name for name in sys.modules if name.startswith("crossprom.")]
        context.set_forkserver_preload([__name__, *loaded])
    else:
        context = multiprocessing.get_context("spawn")
    reader, writer = context.Pipe(duplex=False)
    process = context.Process(
        target=_doomed, args=(arguments, dict(os.environ), fatal_call, writer)
    )
    process.start()
    process.join()
    assert process.exitcode in (0, KILLED)
    return reader.recv()


def _doomed(arguments, environment, fatal_call, report):
    os.environ.update(environment)
    calls = 0

    def watch(frame, event, function):
        nonlocal calls
        owner = getattr(function, "__self__", None) if event in ("c_call", "c_return") else None
        if isinstance(owner, socket.socket | sqlite3.Connection):
            calls += 1
            if calls == fatal_call:
                report.send((function.__name__, calls))
                os._exit(KILLED)  # As abrupt as SIGKILL: nothing is flushed, closed or rolled back.

    # Watching starts at the first request: until then there is nothing to lose.
    sys.addaudithook(lambda event, _: event == "socket.connect" and sys.setprofile(watch))
    commands.run(*arguments)
    sys.setprofile(None)
    report.send((None, calls))

"""A first sync from a real ODK Central, beside pyodk's get_table.

Run `python -m benchmarks.central` with pyodk and a JDK installed, and a throwaway server's address
and administrator in CROSSPROM_TEST_CENTRAL_URL, _EMAIL and _PASSWORD. It adds a project there.
"""

import argparse
import json
import os
import random
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from crossprom.store.database import open_store
from crossprom.store.reading import count_live
from crossprom.study.folder import open_study
from tests.doubles.relay import Relay
from tests.engines.xforms import JAVAROSA, Case, Job, fill
from tests.odk.central.people import Manager, Tablet, new_id
from tests.studies import make_study

FORM = "trial_oslo"
WRITERS = 4
CROSSPROM = [sys.executable, "-c", "from crossprom.cli import main; main()"]
GET_TABLE = """
import sys, pyodk
with pyodk.Client(config_path=sys.argv[1], cache_path=sys.argv[2]) as client:
    print(len(client.submissions.get_table(sys.argv[3])["value"]))
"""


def study_on(folder, url, project):
    servers = {"central": {"kind": "odk", "url": url, "project": project}}
    sites = {"oslo": {"country": "NO", "locales": ["nb"], "server": "central"}}
    return make_study(folder, servers=servers, sites=sites)


def run(*command):
    """Seconds from the process's start to its end, and what it printed."""
    start = time.perf_counter()
    done = subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8")
    return time.perf_counter() - start, done.stdout


def load(folder, manager, count):
    """Deploy a KOOS form, and submit copies of 25 that JavaRosa has filled in and scored."""
    study = study_on(folder, manager.url, manager.project)
    run(*CROSSPROM, "deploy", "--study", folder)
    server_url = manager.tablet_for(FORM).base
    rng, items = random.Random(1), study.instruments["koos"].instrument.items
    about = {"participant": "WHO", "visit": "baseline", "side": "left"}
    cases = [Case(about | {f"koos_{i}": str(rng.randrange(5)) for i in items}) for _ in range(25)]
    [filled] = fill(JAVAROSA, [Job(Tablet(server_url).download(FORM), cases)])

    def write(first):
        tablet = Tablet(server_url)
        for number in range(first, count, WRITERS):
            form = filled[number % len(filled)]
            xml = form.xml.replace(form.values["instanceID"], new_id())
            tablet.send(xml.replace("WHO", f"P{number:05}"))

    with ThreadPoolExecutor(WRITERS) as pool:
        list(pool.map(write, range(WRITERS)))


def measure(study, scratch, login, repeats):
    url, email, password = login
    project = study.settings.servers["central"].project
    settings = {"base_url": url, "username": email, "password": password}
    lines = [
        f"{k} = {json.dumps(v)}" for k, v in (settings | {"default_project_id": project}).items()
    ]
    (scratch / "pyodk.toml").write_text("\n".join(["[central]", *lines]), encoding="utf-8")
    sync = [*CROSSPROM, "sync", "--study", study.root]
    times = {"pyodk `get_table`": [], "first `sync`": [], "`sync` with nothing new": []}
    for repeat in range(repeats):  # In turns, so that a busy spell slows all alike.
        pyodk = (scratch / "pyodk.toml", scratch / f"session{repeat}.toml", FORM)
        theirs, rows = run(sys.executable, "-c", GET_TABLE, *pyodk)
        study.store_path.unlink(missing_ok=True)
        for found, seconds in zip(
            times.values(), (theirs, run(*sync)[0], run(*sync)[0]), strict=True
        ):
            found.append(seconds)
        with open_store(study.store_path) as store:
            assert count_live(store) == int(rows)
    with Relay(url) as wire:
        shutil.copy(study.store_path, study_on(scratch / "relayed", wire.url, project).store_path)
        run(*CROSSPROM, "sync", "--study", scratch / "relayed")
    return int(rows), times, len(wire.requests) - 1


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--submissions", type=int, default=10_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--keep", type=Path, help="a folder for the study, to load it only once")
    options = parser.parse_args()
    login = [os.environ[f"CROSSPROM_TEST_CENTRAL_{name}"] for name in ("URL", "EMAIL", "PASSWORD")]
    os.environ.update(CROSSPROM_CENTRAL_EMAIL=login[1], CROSSPROM_CENTRAL_PASSWORD=login[2])
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch, "study")
        if not folder.exists():
            load(folder, Manager(*login), options.submissions)
        rows, times, requests = measure(open_study(folder), Path(scratch), login, options.repeats)
    theirs = statistics.median(next(iter(times.values())))
    print(f"| {rows:,} submissions | Median seconds | Range | Ratio to pyodk |\n|---|--:|--:|--:|")
    for name, found in times.items():
        median = statistics.median(found)
        print(
            f"| {name} | {median:.1f} | {min(found):.1f}–{max(found):.1f} | {median / theirs:.2f} |"
        )
    print(f"\nRequests after logging in, with nothing new: {requests}")


if __name__ == "__main__":
    main()

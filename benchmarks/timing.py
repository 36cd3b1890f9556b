"""Timing a command in a process of its own."""

import os
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path

CROSSPROM = [sys.executable, "-c", "from crossprom.cli import main; main()"]


@dataclass(frozen=True, order=True)
class Run:
    seconds: float
    cpu_seconds: float = float("nan")
    mebibytes: float = float("nan")


def run(command: list[str], folder: Path) -> Run:
    start, quiet = time.perf_counter(), subprocess.DEVNULL
    process = subprocess.Popen(command, cwd=folder, stdout=quiet, stderr=quiet)
    if not hasattr(os, "wait4"):  # Windows gives the time alone
        failure, measures = process.wait(), ()
    else:
        _, failure, usage = os.wait4(process.pid, 0)
        unit = 2**20 if sys.platform == "darwin" else 2**10
        measures = (usage.ru_utime + usage.ru_stime, usage.ru_maxrss / unit)
    if failure:
        sys.exit(f"This failed: {command}")
    return Run(time.perf_counter() - start, *measures)


def prepare(write: Callable[..., None], *arguments: object) -> None:
    """In another process, because a child's peak memory starts from that of its parent."""
    with ProcessPoolExecutor(1) as pool:
        pool.submit(write, *arguments).result()

"""The Rasch and CFA engines beside R's, in one run; and a whole KOOS analysis by the command line.

Needs Rscript with eRm, psychotools and lavaan. Times are CPU seconds on one thread, without reading
the file. Prints Markdown, and exits with 1 if the results differ from R's or a target is missed.
"""

import os

os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")

import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from crossprom.catalog.instruments import load_instrument
from crossprom_scoring.psychometrics.cfa.invariance import FactorAnalysis
from crossprom_scoring.psychometrics.rasch import andersen
from crossprom_scoring.psychometrics.rasch.fit import fit_rasch
from crossprom_scoring.psychometrics.rasch.thresholds import thresholds
from crossprom_scoring.psychometrics.simulation import draw_sample

RASCH, CFA = "Rasch fit and Andersen's test", "Configural CFA"
TARGETS = {(RASCH, 45_000): 20, (CFA, 450): 10, (CFA, 45_000): 10}


def rasch(sample):
    """With standard errors, as R's packages give them unasked."""
    fit = fit_rasch(sample)
    thresholds(fit)
    return andersen.by_group(fit).chi2


def cfa(sample):
    fit = FactorAnalysis(sample).fit()
    fit.loadings()
    return fit.indices.chi2


def time_ours(task, sample):
    seconds = []
    for _ in range(5):
        fresh = replace(sample)  # without the counts of the run before
        start = time.process_time()
        chi2 = task(fresh)
        seconds.append(time.process_time() - start)
    return statistics.median(seconds), chi2


def time_r(sample, folder, repeats):
    path = folder / "answers.csv"
    frame = pd.DataFrame(sample.answers, columns=sample.items).assign(group=sample.membership)
    frame.to_csv(path, index=False)
    command = ["Rscript", Path(__file__).with_suffix(".R"), path, str(repeats)]
    output = subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout
    lines = [line.split() for line in output.splitlines()[-3:]]
    return {name: (float(seconds), float(chi2)) for name, seconds, chi2 in lines}


def compare(persons, folder):
    sample = draw_sample(np.random.default_rng(persons), items=9, size=persons // 3)
    peers = time_r(sample, folder, repeats=3 if persons < 10_000 else 1)
    for label, task, names in ((RASCH, rasch, ["eRm", "psychotools"]), (CFA, cfa, ["lavaan"])):
        seconds, chi2 = time_ours(task, sample)
        ratio = min(peers[name][0] for name in names) / seconds
        gap = max(abs(peers[name][1] - chi2) for name in names)
        theirs = ", ".join(f"{name} {peers[name][0]:.2f}" for name in names)
        target = TARGETS.get((label, persons))
        cells = label, f"{persons:,}", f"{seconds:.3f}", theirs, f"{ratio:.0f}", target or ""
        print("|", " | ".join(map(str, cells)), f"| {gap:.4f} |", flush=True)
        yield gap < 0.05 and ratio >= (target or 0)


def whole_koos(folder):
    """Seconds and CPU seconds, with DIF in Pain and Sport, so that two tables are bootstrapped."""
    random, koos, columns = np.random.default_rng(1), load_instrument("koos"), {}
    for score in koos.scores:
        items = koos.items_of(score)
        harder = np.zeros((3, len(items)))
        harder[1, 1] = score in ("pain", "sport")
        sample = draw_sample(random, len(items), harder=harder)
        columns |= dict(zip(items, sample.answers.T, strict=True))
    path = folder / "koos.csv"
    pd.DataFrame(columns).assign(country=np.repeat(["DK", "NO", "SE"], 150)).to_csv(path)
    command = [sys.executable, "-c", "from crossprom.cli import main; main()", "dif", path]
    start, used = time.perf_counter(), os.times().children_user
    subprocess.run([*command, "-i", "koos", "-o", folder / "out"], check=True, capture_output=True)
    return time.perf_counter() - start, os.times().children_user - used


def main():
    sys.stdout.reconfigure(encoding="utf-8")
    print("| Task | Persons | crossprom, s | R, s | Times faster | Target | Gap in χ² |")
    print("|---|--:|--:|---|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as name:
        met = [each for persons in (450, 45_000) for each in compare(persons, Path(name))]
        seconds, cpu = whole_koos(Path(name))
    took = f"{seconds:.0f} s" + (f", of which {cpu:.0f} s CPU" if cpu else "")  # 0 on Windows
    print(f"\n`crossprom dif` on all five KOOS subscales of 450 persons: {took}.")
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())

"""Time ``crossprom score`` against a plain pandas script, and ``--help`` against importing pandas.

python benchmarks/score.py [--rows 1000000] [--blanks 0.03] [--repeats 3]
"""

import argparse
import sys
import tempfile
from pathlib import Path

from timing import CROSSPROM, Run, prepare, run

SUBSCALES = [
    ("symptoms", "s", 7),
    ("pain", "p", 9),
    ("adl", "a", 17),
    ("sport", "sp", 5),
    ("qol", "q", 4),
]
ITEMS = {score: [f"koos_{stem}{n + 1}" for n in range(count)] for score, stem, count in SUBSCALES}
PANDAS_SCRIPT = f"""
import pandas as pd

frame = pd.read_csv("answers.csv")
for score, items in {ITEMS}.items():
    answers = frame[items]
    enough = answers.count(axis=1) >= len(items) / 2
    frame["koos_" + score] = (100 - 25 * answers.mean(axis=1)).where(enough).round(2)
frame.to_csv("pandas.csv", index=False)
"""
SCORE = [
    "score",
    "answers.csv",
    "-i",
    "koos",
    "--country-column",
    "country",
    "--to",
    "DK",
    "-o",
    "crossprom.csv",
]


def write_answers(path: Path, rows: int, blanks: float) -> None:
    import numpy as np
    import pyarrow as pa
    import pyarrow.csv

    random = np.random.default_rng(1)
    health = random.normal(2, 0.8, rows)
    columns = {
        "participant": np.char.add("P", np.arange(rows).astype(str)),
        "country": random.choice(["DK", "NO", "SE"], rows),
    }
    for item in (item for items in ITEMS.values() for item in items):
        codes = np.clip(np.rint(health + random.normal(0, 0.9, rows)), 0, 4).astype(np.int8)
        columns[item] = pa.array(codes, mask=random.random(rows) < blanks)
    with path.open("wb") as file:
        file.write(",".join(columns).encode() + b"\n")
        options = pyarrow.csv.WriteOptions(include_header=False, quoting_style="none")
        pyarrow.csv.write_csv(pa.table(columns), file, options)


def fastest(commands: list[list[str]], folder: Path, repeats: int) -> list[Run]:
    """In turns, so that other work on the machine weighs on all alike."""
    rounds = [[run(command, folder) for command in commands] for _ in range(repeats)]
    return [min(runs) for runs in zip(*rounds, strict=True)]


def check_agreement(folder: Path) -> None:
    """To within the last digit, as pandas rounds a half to even."""
    import numpy as np
    import pandas as pd

    scores = [f"koos_{score}" for score in ITEMS]
    ours, theirs = (
        pd.read_csv(folder / f, usecols=scores) for f in ("crossprom.csv", "pandas.csv")
    )
    np.testing.assert_allclose(ours, theirs, atol=0.0101, rtol=0)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=1_000_000)
    parser.add_argument("--blanks", type=float, default=0.03, help="the share of unanswered items")
    parser.add_argument("--repeats", type=int, default=3)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        prepare(write_answers, folder / "answers.csv", options.rows, options.blanks)
        scoring = [[*CROSSPROM, *SCORE], [sys.executable, "-c", PANDAS_SCRIPT]]
        starting = [[*CROSSPROM, "--help"], [sys.executable, "-c", "import pandas"]]
        runs = [*fastest(scoring, folder, options.repeats), *fastest(starting, folder, 7)]
        check_agreement(folder)
    names = [f"`crossprom score`, {options.rows:,} rows", "The pandas script"]
    names += ["`crossprom --help`", "`import pandas`"]
    print("| Run | Seconds | CPU seconds | Peak MiB |\n|---|---:|---:|---:|")
    for title, each in zip(names, runs, strict=True):
        print(f"| {title} | {each.seconds:.2f} | {each.cpu_seconds:.2f} | {each.mebibytes:.0f} |")
    print(
        f"\n`score` is {runs[1].seconds / runs[0].seconds:.1f} times as fast (target: 6 or more)."
    )
    print(
        f"`--help` takes {runs[2].seconds / runs[3].seconds:.2f} of the time (target: under 0.5)."
    )


if __name__ == "__main__":
    main()

"""Simulated tables of answers, and the commands run on them."""

import json

import numpy as np
import pandas as pd

from crossprom_scoring.psychometrics.simulation import draw_answers
from tests.commands import run

SPORT = [f"sp{number}" for number in range(1, 6)]
COUNTRIES = ("DK", "NO", "SE")


def answers(items=SPORT, size=150, harder=0.0, seed=0, countries=COUNTRIES):
    """Countries of equal health, in the second of which the fourth item is harder."""
    random = np.random.default_rng(seed)
    health = np.tile(random.normal(scale=1.3, size=size), len(countries))
    traits = health[:, None] - np.linspace(-0.8, 0.8, len(items))
    traits[size : 2 * size, 3:4] -= harder
    frame = pd.DataFrame(draw_answers(traits, random), columns=items)
    return frame.assign(country=np.repeat(countries, size))


def saved(folder, frame):
    frame.to_csv(folder / "answers.csv", index=False)
    return folder / "answers.csv"


def results_of(command, folder, *words):
    run(command, *words, "-o", folder / "out", *(["--draws", 20] if command == "dif" else []))
    return json.loads((folder / "out/results.json").read_text(encoding="utf-8"))


def refusal(command, folder, *words):
    message = run(command, *words, "-o", folder / "out", status=1).stderr
    assert not (folder / "out").exists()
    return message


def report(folder):
    return (folder / "out/report.html").read_text(encoding="utf-8")

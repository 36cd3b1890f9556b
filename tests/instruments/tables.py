"""Scoring rules as small tables: answers in, scores out."""

import re
from decimal import Decimal

import numpy as np

from crossprom.catalog.instruments import load_instrument
from crossprom_scoring.evaluate import BLANK, score_answers


def scored(instrument, answers, rule=None):
    """The reported scores of one response; None where there is none."""
    for item, code in answers.items():
        assert code in instrument.items[item].scale.values
    columns = {item: np.array([answers.get(item, BLANK)], np.int16) for item in instrument.items}
    return {
        name: Decimal(int(score.scaled()[0])).scaleb(-score.decimals) if score.valid[0] else None
        for name, score in score_answers(instrument, columns, rule).items()
    }


def ids(text):
    """``q1..3 w1`` is q1, q2, q3 and w1."""

    def spelt_out(run):
        return " ".join(f"{run[1]}{n}" for n in range(int(run[2]), int(run[3]) + 1))

    return re.sub(r"([a-z]+)(\d+)\.\.(\d+)", spelt_out, text).split()


def cells(text):
    """``2*3 -`` is 2, 2, 2 and a blank."""
    runs = (word.partition("*") for word in text.split())
    return [
        None if cell == "-" else Decimal(cell) for cell, _, n in runs for _ in range(int(n or 1))
    ]


def check(instrument_id, table, rule=None):
    """Each line is ``answers | scores``, under a line of their ids. No answers give no scores."""
    instrument = load_instrument(instrument_id)
    header, *rows = (line.partition("#")[0].split("|") for line in table.strip().splitlines())
    items, scores = map(ids, header)
    for row in [*rows, (f"-*{len(items)}", f"-*{len(scores)}")]:
        given = zip(items, cells(row[0]), strict=True)
        found = scored(instrument, {i: int(code) for i, code in given if code is not None}, rule)
        assert [found[name] for name in scores] == cells(row[1]), f"{row} gives {found}"

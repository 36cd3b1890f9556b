"""Generated instruments, with what no built-in one has: scores below zero, points with decimals,
codes that do not count, and means of scores that may be absent."""

import math
import random
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from crossprom.blueprint.planning import plan_instrument
from crossprom.odk.xlsform import compile_form
from crossprom.redcap.dictionary import Form
from crossprom.study.folder import StudyInstrument
from crossprom.wording.practice import practice_wording
from crossprom_scoring.consistency import instrument_faults
from crossprom_scoring.evaluate import score_answers
from crossprom_scoring.instrument import Instrument
from tests.engines.redcap import Project
from tests.engines.redcap_logic import BEHAVIOURS
from tests.engines.xforms import ENGINES, Case, Job, fill
from tests.forms.answers import as_columns, as_fields, as_fractions, read
from tests.oracle import half_up

SCALES = {
    "plain": {"codes": [0, 1, 2, 3]},
    "weighted": {"codes": [3, 1, 2], "points": ["-1.5", "0", "2.25"]},
    "with_na": {"codes": [1, 2, 9], "unscored": [9]},
    "number": {"min": 0, "max": 12},
    "positive": {"min": 2, "max": 7},
}
ITEMS = {f"q{n}": scale for n, scale in enumerate([*SCALES, *SCALES])}


def invented(chance):
    scores = {}
    for number in range(4):
        of = chance.sample([*ITEMS, *scores, *scores], chance.randint(1, 4))
        of = list(dict.fromkeys(of))
        linear = {
            "offset": chance.choice(["0", "100", "-25", "0.5"]),
            "factor": chance.choice(["1", "-25", "1.1", "-0.5"]),
            "decimals": chance.randint(0, 3),
        }
        bands = [{"up_to": "0", "value": "-2.5"}, {"up_to": "3.3", "value": "0"}, {"value": "7"}]
        kinds = [
            {"method": "mean", "at_least": chance.randint(1, len(of)), **linear},
            {"method": "sum", **linear},
            {"method": "bands", "bands": bands},
        ]
        scores[f"s{number}"] = {"of": of, **chance.choice(kinds)}
    structure = {"scales": SCALES, "sections": {"all": {"items": ITEMS}}, "scores": scores}
    return Instrument(id="own", name="Own", **structure)


def answer_sets(instrument, chance, count):
    items = instrument.items.values()
    return [
        {item.id: chance.choice(item.scale.values) for item in items if chance.random() > 0.15}
        for _ in range(count)
    ]


def by_definition(instrument, name, answers):
    if name in instrument.items:
        scale, code = instrument.items[name].scale, answers.get(name)
        if code is None or code in scale.unscored:
            return None
        return Fraction(scale.points[scale.codes.index(code)] if scale.points else code)
    score = instrument.scores[name]
    values = [by_definition(instrument, each, answers) for each in score.of]
    values = [value for value in values if value is not None]
    if len(values) < getattr(score, "at_least", len(score.of)):
        return None
    if score.method == "bands":
        tops = [math.inf if band.up_to is None else band.up_to for band in score.bands]
        return next(
            Fraction(b.value)
            for b, top in zip(score.bands, tops, strict=True)
            if sum(values) <= top
        )
    divisor = len(values) if score.method == "mean" else 1
    return Fraction(score.offset) + Fraction(score.factor) * sum(values) / divisor


def expected(instrument, answers):
    return {
        name: half_up(by_definition(instrument, name, answers), getattr(score, "decimals", 1))
        for name, score in instrument.scores.items()
    }


def plan(instrument):
    path = Path("absent", "instrument.yaml")
    wordings = {"en": practice_wording(instrument, path, "en")}
    return plan_instrument(StudyInstrument(instrument, path), wordings)


@pytest.fixture(scope="module")
def samples():
    chance = random.Random(1)
    sound = [each for each in (invented(chance) for _ in range(25)) if not instrument_faults(each)]
    assert len(sound) >= 12
    return [(each, answer_sets(each, chance, 12)) for each in sound]


@given(st.integers(0, 10**6))
def test_python(seed):
    chance = random.Random(seed)
    instrument = invented(chance)
    assume(not instrument_faults(instrument))
    cases = answer_sets(instrument, chance, 40)
    for name, column in score_answers(instrument, as_columns(instrument, cases)).items():
        assert as_fractions(column) == [expected(instrument, answers)[name] for answers in cases]


@pytest.mark.parametrize("engine", ENGINES)
def test_odk(engine, samples):
    jobs = [
        Job(compile_form(plan(instrument)).xform, [Case(as_fields(instrument, a)) for a in cases])
        for instrument, cases in samples
    ]
    for (instrument, cases), results in zip(samples, fill(engine, jobs), strict=True):
        for answers, result in zip(cases, results, strict=True):
            scores = {name: read(result.values[f"own_{name}"]) for name in instrument.scores}
            assert scores == expected(instrument, answers)


@pytest.mark.parametrize("behaviour", BEHAVIOURS)
def test_redcap(behaviour, samples):
    for instrument, cases in samples:
        project = Project(Form(plan(instrument)).files()["own_dictionary.csv"].decode("utf-8-sig"))
        for answers in cases:
            record = project.save(as_fields(instrument, answers), behaviour)
            scores = {name: read(record[f"own_{name}"]) for name in instrument.scores}
            assert scores == expected(instrument, answers)

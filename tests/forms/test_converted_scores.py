"""Forms and Python convert KOOS in all six directions exactly as Krogsgaard's Table 11 does."""

from itertools import permutations

import numpy as np
import pytest

from crossprom.blueprint.planning import plan_site
from crossprom.catalog.conversions import named_set
from crossprom.catalog.instruments import load_instrument
from crossprom.odk.xlsform import compile_form
from crossprom.redcap.dictionary import Form
from crossprom_scoring.evaluate import score_answers
from crossprom_scoring.pooling import Origin
from tests import oracle
from tests.engines.redcap import Project
from tests.engines.redcap_logic import BEHAVIOURS
from tests.engines.xforms import ENGINES, Case, Job, fill, odk_validate
from tests.forms.answers import as_columns, as_fields, as_fractions, generated, read, spread
from tests.studies import make_study

KOOS = load_instrument("koos")
SITES = {"DK": ("copenhagen", "da"), "NO": ("oslo", "nb"), "SE": ("umea", "sv")}
DIRECTIONS = list(permutations(SITES, 2))
every_direction = pytest.mark.parametrize(("source", "target"), DIRECTIONS)

COMPLETE = [spread("p", 9, total) | spread("sp", 5, total % 21) for total in range(37)]
"""Every score that a complete Pain or Sport subscale can have."""
EVERY_SCORE = [
    spread("p", answered, total) | spread("sp", answered - 4, total % (4 * answered - 15))
    for answered in range(5, 10)
    for total in range(4 * answered + 1)
]
ON_DEVICE = COMPLETE + generated(KOOS, at_random=4, ties=2)


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    return {to: make_study(tmp_path_factory.mktemp(to), reference_country=to) for to in SITES}


@pytest.fixture(scope="module")
def blueprints(studies):
    return {(source, to): plan_site(studies[to], SITES[source][0]) for source, to in DIRECTIONS}


@pytest.fixture(scope="module", params=ENGINES)
def filled(request, blueprints):
    cases = [Case(as_fields(KOOS, answers)) for answers in ON_DEVICE]
    jobs = [Job(compile_form(blueprint).xform, cases) for blueprint in blueprints.values()]
    return dict(zip(blueprints, fill(request.param, jobs), strict=True))


def assert_converted(source, target, answers, fields):
    expected = oracle.pooled_koos(answers, source, target)
    assert {score: read(fields[f"koos_{score}_pooled"]) for score in expected} == expected, answers
    assert not {"koos_symptoms_pooled", "koos_adl_pooled"} & fields.keys()


def test_the_built_in_set_is_table_11():
    scores = named_set("krogsgaard_2021").value.scores
    assert [len(table["DK"]) for table in oracle.table_11().values()] == [28, 21]
    for score, table in oracle.table_11().items():
        assert {country: list(cells) for country, cells in scores[score].table.items()} == table


@every_direction
def test_python(studies, source, target):
    cases = EVERY_SCORE + ON_DEVICE
    scores = score_answers(KOOS, as_columns(KOOS, cases))
    expected = [oracle.pooled_koos(answers, source, target) for answers in cases]
    origins, of_row = [Origin(source, SITES[source][1])], np.zeros(len(cases), int)
    for score in ("pain", "sport", "qol"):
        pooled = studies[target].pooling.pool("koos", score, scores[score], origins, of_row)
        assert as_fractions(pooled.scores) == [each[score] for each in expected]


@every_direction
def test_odk(filled, source, target):
    for answers, result in zip(ON_DEVICE, filled[source, target], strict=True):
        assert_converted(source, target, answers, result.values)


@every_direction
def test_redcap(blueprints, source, target):
    blueprint = blueprints[source, target]
    dictionary = Form(blueprint).files()[f"{blueprint.form_id}_dictionary.csv"]
    project = Project(dictionary.decode("utf-8-sig"))
    preset = {"locale": SITES[source][1]}  # by @DEFAULT, which the model does not run
    for answers in ON_DEVICE:
        for behaviour in BEHAVIOURS:
            record = project.save(preset | as_fields(KOOS, answers), behaviour)
            assert_converted(source, target, answers, record)


def test_odk_validate_accepts_every_form(blueprints):
    odk_validate([compile_form(blueprint).xform for blueprint in blueprints.values()])

"""Every back end gives every instrument's scores exactly as the published rules do.

JavaRosa and Web Forms are the real engines. REDCap cannot run here, so its formulas are read back
from the dictionary's text and worked out by our model of it.
"""

from functools import cache

import pytest

from crossprom.blueprint.planning import plan_instrument
from crossprom.catalog.instruments import built_in_ids, instrument_path, load_instrument
from crossprom.odk.xlsform import compile_form
from crossprom.redcap.dictionary import Form
from crossprom.study.folder import StudyInstrument
from crossprom.wording.practice import practice_wording
from crossprom_scoring.evaluate import score_answers
from tests import oracle
from tests.engines.redcap import Project
from tests.engines.redcap_logic import BEHAVIOURS
from tests.engines.xforms import ENGINES, Case, Job, fill, odk_validate
from tests.forms.answers import as_columns, as_fields, as_fractions, generated, has_tie, read

LOCALES = ("en", "da", "nb", "sv", "fr", "fa")
SCORINGS = [
    (name, rule) for name in built_in_ids() for rule in load_instrument(name).rules or [None]
]
every_scoring = pytest.mark.parametrize(("name", "rule"), SCORINGS)


@cache
def blueprint(name, rule, locales=LOCALES):
    instrument, path = load_instrument(name), instrument_path(name)
    wordings = {locale: practice_wording(instrument, path, locale) for locale in locales}
    return plan_instrument(StudyInstrument(instrument, path, rule), wordings)


@cache
def cases(name, rule):
    return generated(load_instrument(name), rule)


def assert_right(name, rule, answers, fields):
    expected = oracle.reported_scores(name, answers, rule)
    assert {score: read(fields[f"{name}_{score}"]) for score in expected} == expected, answers


@pytest.fixture(scope="module", params=ENGINES)
def filled(request):
    jobs = [
        Job(
            compile_form(blueprint(name, rule)).xform,
            [Case(as_fields(load_instrument(name), answers)) for answers in cases(name, rule)],
        )
        for name, rule in SCORINGS
    ]
    return dict(zip(SCORINGS, fill(request.param, jobs), strict=True))


@every_scoring
def test_python(name, rule):
    instrument = load_instrument(name)
    many = generated(instrument, rule, at_random=1000, ties=100)
    scores = score_answers(instrument, as_columns(instrument, many), rule)
    expected = [oracle.reported_scores(name, answers, rule) for answers in many]
    assert list(scores) == list(expected[0])
    for score, column in scores.items():
        assert as_fractions(column) == [each[score] for each in expected]


@every_scoring
def test_odk(filled, name, rule):
    for answers, result in zip(cases(name, rule), filled[name, rule], strict=True):
        assert_right(name, rule, answers, result.values)


@every_scoring
def test_redcap_under_every_way_of_treating_blanks(name, rule):
    project = Project(
        Form(blueprint(name, rule)).files()[f"{name}_dictionary.csv"].decode("utf-8-sig")
    )
    for answers in cases(name, rule):
        for behaviour in BEHAVIOURS:
            record = project.save(as_fields(load_instrument(name), answers), behaviour)
            assert_right(name, rule, answers, record)


def test_odk_validate_accepts_every_form():
    odk_validate([compile_form(blueprint(name, rule)).xform for name, rule in SCORINGS])


@pytest.mark.parametrize("name", ["koos", "koos_child", "hoos", "mhhs"])
def test_the_answers_include_rounding_ties(name):
    """DASH is absent as it has none: a mean of 27 to 30 answers never ties at two decimals."""
    assert sum(has_tie(name, answers) for answers in cases(name, None)) >= 4

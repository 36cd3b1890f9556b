from dataclasses import replace

import numpy as np
import pytest

from crossprom_scoring.psychometrics.cfa.invariance import FactorAnalysis
from crossprom_scoring.psychometrics.cfa.model import Level
from tests.psychometrics.references import (
    ANALYSES,
    analysis,
    assert_same_test,
    every_analysis,
    near,
)


def assert_same_fit(found, expected):
    assert (found.n_parameters, found.df, found.baseline.df) == (
        expected["npar"],
        expected["df.scaled"],
        expected["baseline.df.scaled"],
    )
    statistics = {
        "chisq": found.chi2_unscaled,
        "chisq.scaled": found.chi2,
        "baseline.chisq.scaled": found.baseline.chi2,
    }
    indices = {
        "pvalue.scaled": found.p,
        "chisq.scaling.factor": found.scaling_factor,
        "shift": found.shift,
        "cfi.scaled": found.cfi,
        "tli.scaled": found.tli,
        "rmsea.scaled": found.rmsea,
        "srmr": found.srmr,
    }
    assert statistics == near({key: expected[key] for key in statistics}, 1e-2)
    assert indices == near({key: expected[key] for key in indices}, 1e-4)


@every_analysis
def test_each_group(name):
    sample, expected = analysis(name)
    pair = expected["cfa"]["model_correlated"].split("; ")[1].split(" ~~ ")
    pair = tuple(sorted(map(sample.items.index, pair)))
    for group, label in enumerate(sample.groups):
        wanted = expected["cfa"]["per_group"][label]
        factors = FactorAnalysis(sample.only(group))
        (moments,) = factors.moments
        assert moments.thresholds.tolist() == near(wanted["thresholds"])
        assert moments.correlations == near(np.array(wanted["polychoric"]))
        loadings, errors = factors.fit().loadings()
        assert loadings.tolist() == near(wanted["loadings"])
        assert errors.tolist() == near(wanted["loadings_se"])
        assert_same_fit(factors.fit().indices, wanted["fit"])
        assert_same_fit(factors.fit([pair]).indices, wanted["fit_correlated"])


@pytest.mark.parametrize("name", [name for name in ANALYSES if name != "by_clinic"])
def test_invariance(name):
    sample, expected = analysis(name)
    factors = FactorAnalysis(sample)
    for level in Level:
        wanted = expected["cfa"]["invariance"][level.name.lower()]
        step = factors.step((), level)
        assert_same_fit(step.fit, wanted["fit"])
        if level is not Level.CONFIGURAL:
            assert_same_test(step.difference, wanted["difference_from_previous"])


def test_a_category_that_stops_lavaan_is_merged():
    sample, expected = analysis("by_clinic")
    assert "DESC_2_5" in expected["cfa"]["invariance"]["error"]
    factors = FactorAnalysis(sample)
    assert factors.merged[sample.items.index("DESC_2_5")] == [[3, 4]]
    assert factors.step((), Level.INTERCEPTS).difference.df == 9 * 3


def test_partial_invariance():
    """From lavaan 0.6-14: the fourth item's loadings and thresholds free, its scale fixed at 1."""
    partial = FactorAnalysis(analysis("climate")[0]).partial(correlated=[(0, 1)], freed=[3])
    assert (partial.fit.chi2, partial.fit.df) == (near(107.3975, 1e-2), 32)
    assert_same_test(partial.difference, {"chi2": 26.5759, "df": 20, "p": 0.1476})


def test_binary_items_with_empty_cells():
    """From lavaan 0.6-14, on the first 70 pupils from the USA. Two of the tables have a 0."""
    sample = analysis("climate")[0].only(2).take(np.arange(70))
    binary = replace(sample, answers=(sample.answers > 1).astype(int), tops=(1,) * 5)
    assert FactorAnalysis(binary).fit().indices.chi2 == near(4.4869, 1e-2)

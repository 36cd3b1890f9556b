from dataclasses import replace

import numpy as np
import pytest

from crossprom_scoring.psychometrics.partial_gamma import dependence_gamma, dif_gamma
from crossprom_scoring.psychometrics.rasch import andersen
from crossprom_scoring.psychometrics.rasch.equating import conversion_tables, trait_levels
from crossprom_scoring.psychometrics.rasch.fit import fit_rasch
from crossprom_scoring.psychometrics.rasch.search import Search
from crossprom_scoring.psychometrics.rasch.terms import Terms
from crossprom_scoring.psychometrics.rasch.thresholds import thresholds
from crossprom_scoring.psychometrics.significance import false_discovery
from tests.psychometrics.references import analysis, assert_same_test, every_analysis, near


def by_column(fit, field):
    """Thresholds under R's names: ``item``, or ``item@group`` if it is split."""
    columns = {}
    for threshold in thresholds(fit)[0]:
        name = fit.sample.items[threshold.item]
        if threshold.group is not None:
            name += "@" + fit.sample.groups[threshold.group]
        columns.setdefault(name, []).append(getattr(threshold, field))
    return columns


def each_near(columns, tolerance=1e-5):
    return {name: near(values, tolerance) for name, values in columns.items()}


def assert_same_tables(fit, tables):
    groups = fit.sample.groups
    for source, targets in tables.items():
        for target, table in targets.items():
            found = conversion_tables(fit, groups.index(source))[groups.index(target)]
            assert found.tolist() == near(table)


@every_analysis
@pytest.mark.parametrize(("package", "tolerance"), [("psychotools", 1e-5), ("eRm", 1e-3)])
def test_partial_credit_model(name, package, tolerance):
    sample, expected = analysis(name)
    expected = expected["pcm"][package]
    fit = fit_rasch(sample)
    assert fit.loglik == near(expected["loglik"], 1e-4)
    assert fit.n_parameters == expected["n_parameters"]
    assert not fit.diverging
    assert by_column(fit, "estimate") == each_near(expected["thresholds"], tolerance)
    if package == "psychotools":
        assert by_column(fit, "se") == each_near(expected["se"])


@every_analysis
@pytest.mark.parametrize("split", ["group", "score"])
def test_andersen(name, split):
    sample, expected = analysis(name)
    expected = expected[f"andersen_{split}"]
    test = getattr(andersen, f"by_{split}")(fit_rasch(sample))
    assert (test.n, test.cut, test.df) == (
        expected["n"],
        expected.get("cut"),
        expected["df_nominal"],
    )
    assert test.loglik == near(expected["loglik"], 1e-4)
    assert test.chi2 == near(expected["psychotools"]["chi2"], 1e-2)
    if not expected["unused_categories"]:
        assert_same_test(test, expected["psychotools"])
        assert_same_test(test, expected["eRm"])


@every_analysis
def test_dif_in_each_item(name):
    sample, expected = analysis(name)
    expected = [expected["dif_item_split"][item] for item in sample.items]
    search = Search(sample)
    for item, wanted in enumerate(expected):
        assert_same_test(search.test(search.plain, item), wanted, df="df_nominal")
    adjusted = false_discovery([test["p"] for test in expected])
    assert adjusted == near([test["p_bh"] for test in expected], 1e-8)


@every_analysis
def test_partial_gamma(name):
    sample, expected = analysis(name)
    expected = expected["partial_gamma"]
    groups = [sample.groups.index(group) for group in expected["dif_groups"]]
    first, second = map(sample.items.index, expected["ld_pair"])
    cases = [
        (dependence_gamma(sample, first, second), expected["ld_given_score_minus_first"]),
        (dependence_gamma(sample, second, first), expected["ld_given_score_minus_second"]),
        *((dif_gamma(sample, i, *groups), expected["dif"][n]) for i, n in enumerate(sample.items)),
    ]
    for found, wanted in cases:
        assert {"gamma": found.gamma, "se": found.se} == near(wanted, 1e-8)


@every_analysis
@pytest.mark.parametrize("case", ["one_item", "two_items"])
def test_conversion(name, case):
    sample, expected = analysis(name)
    expected = expected["conversion"][case]
    fit = fit_rasch(sample, Terms(dif=tuple(map(sample.items.index, expected["split"]))))
    assert fit.loglik == near(expected["loglik"], 1e-4)
    assert fit.n_parameters == expected["n_parameters"]
    assert by_column(fit, "estimate") == each_near(expected["thresholds"])
    origin = thresholds(fit)[1]
    for group, label in enumerate(sample.groups):
        traits = trait_levels(fit.gamma(group), np.arange(1.0, sample.top_score)) - origin
        assert traits.tolist() == near(expected["theta_ml"][label])
    assert_same_tables(fit, expected["source_to_reference"])


@every_analysis
def test_local_dependence_and_dif_match_a_poisson_regression(name):
    sample, expected = analysis(name)
    expected = expected["loglinear_four_items"]
    items = tuple(expected["items"].values())
    answers = sample.answers[:, [sample.items.index(item) for item in items]]
    sample = replace(sample, answers=answers, items=items, tops=sample.tops[:4])
    models = {
        "rasch": Terms(),
        "ld": Terms(dependent=((0, 1),)),
        "dif": Terms(dif=(2,)),
        "ld_dif": Terms((2,), ((0, 1),)),
    }
    fits = {label: fit_rasch(sample, terms) for label, terms in models.items()}
    assert {label: fit.loglik for label, fit in fits.items()} == near(expected["loglik"], 1e-4)

    search = Search(sample)
    assert_same_test(search.test(fits["rasch"], (0, 1)), expected["ld_test"])
    assert_same_test(search.test(fits["rasch"], 2), expected["dif_test"])
    assert_same_test(search.test(fits["ld"], 2), expected["dif_given_ld_test"])
    assert_same_test(search.test(fits["ld_dif"], 2), expected["dif_given_ld_test"])
    assert_same_tables(fits["ld_dif"], expected.get("ld_dif_source_to_reference", {}))

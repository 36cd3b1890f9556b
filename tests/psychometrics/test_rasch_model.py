"""The Rasch engine against brute force, and on answers as awkward as hypothesis can make them."""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from hypothesis import assume, given

from crossprom_scoring.psychometrics.estimation import NotEstimableError
from crossprom_scoring.psychometrics.rasch import andersen
from crossprom_scoring.psychometrics.rasch.effects import detectable_dif, dif_size, largest_shift
from crossprom_scoring.psychometrics.rasch.equating import (
    bootstrap,
    conversion_tables,
    expected_scores,
    trait_levels,
)
from crossprom_scoring.psychometrics.rasch.fit import fit_rasch
from crossprom_scoring.psychometrics.rasch.likelihood import Counts, Likelihood
from crossprom_scoring.psychometrics.rasch.terms import Terms
from crossprom_scoring.psychometrics.rasch.thresholds import thresholds
from crossprom_scoring.psychometrics.simulation import draw_sample
from tests.psychometrics.references import near
from tests.psychometrics.samples import awkward_samples, shifted

PERCENT = np.linspace(0, 100, 21)
CHAIN = Terms(dif=(1,), dependent=((0, 1), (1, 3)))


def enumerated(sample, layout, parameters):
    """The log-likelihood by its definition, from every possible answer pattern."""

    def eta(answers, group):
        values = parameters[layout.slots[group]]
        total = sum(values[layout.blocks[item]][answer] for item, answer in enumerate(answers))
        for a, b in CHAIN.dependent:
            total += values[layout.blocks[a, b]][answers[a] * (sample.tops[b] + 1) + answers[b]]
        return total

    gamma = np.zeros((len(sample.groups), sample.top_score + 1))
    for group in range(len(sample.groups)):
        for pattern in product(*(range(top + 1) for top in sample.tops)):
            gamma[group, sum(pattern)] += np.exp(eta(pattern, group))
    persons = zip(sample.answers, sample.membership, strict=True)
    return sum(eta(x, group) - np.log(gamma[group, x.sum()]) for x, group in persons)


def test_likelihood_and_derivatives_for_a_chain_of_unequal_items():
    random, tops = np.random.default_rng(0), (1, 2, 3, 2, 1)
    answers = random.integers(np.add(tops, 1), size=(450, 5))
    sample = replace(draw_sample(random, 5), answers=answers, tops=tops)
    counts = Counts(sample, CHAIN)
    parameters, direction = random.normal(size=(2, counts.layout.size))
    at = Likelihood(counts, parameters)
    assert at.value == near(enumerated(sample, counts.layout, parameters), 1e-8)

    ahead, behind = (Likelihood(counts, parameters + h * direction) for h in (1e-5, -1e-5))
    assert at.gradient @ direction == near((ahead.value - behind.value) / 2e-5, 1e-4)
    assert at.information @ direction == near((behind.gradient - ahead.gradient) / 2e-5, 1e-4)


@given(awkward_samples())
def test_tables_rise_and_keep_their_ends(sample):
    assume(len(sample.varying) > 1)
    fit = fit_rasch(sample, Terms(dif=sample.varying[:1]))
    assert fit_rasch(sample).loglik - 1e-6 <= fit.loglik <= 1e-9
    for table in conversion_tables(fit, 0):
        assert (table[0], table[-1]) == (0, sample.top_score)
        assert (np.diff(table[~np.isnan(table)]) > -1e-6).all()


def test_conversion_inverts_exactly():
    fit = fit_rasch(shifted(1.0), Terms(dif=(2,)))
    there = conversion_tables(fit, 0)[1][1:-1]
    back = expected_scores(fit.gamma(0), trait_levels(fit.gamma(1), there))
    assert back == near(np.arange(1.0, 20))


def test_an_unused_category_keeps_its_score_and_has_no_threshold():
    sample = shifted(0.0)
    sample.answers[sample.answers[:, 0] == 2, 0] = 1
    fit = fit_rasch(sample)
    assert fit.n_parameters == 18
    assert [t.estimate is None for t in thresholds(fit)[0][:5]] == [False, True, True, False, False]


def test_rows_beyond_a_shortened_range_are_refused():
    sample = shifted(0.0)
    sample.answers[(sample.membership == 1) & (sample.answers[:, 4] == 4), 4] = 3
    table = conversion_tables(fit_rasch(sample, Terms(dif=(4,))), source=1)[0]
    assert np.flatnonzero(np.isnan(table)).tolist() == [19]


def test_an_infinite_estimate_is_flagged():
    sample = shifted(0.0)
    # Nobody scores on the last two items before reaching the top of the others.
    sample.answers[sample.answers[:, :3].sum(axis=1) < 12, 3:] = 0
    assert fit_rasch(sample).diverging
    assert not fit_rasch(shifted(0.0)).diverging


def test_scores_can_be_split_when_most_are_at_the_floor():
    sample = draw_sample(np.random.default_rng(3), 5, means=(-4.5,) * 3)
    assert np.median(sample.scores) == 0
    assert andersen.by_score(fit_rasch(sample)).cut > 0


def test_bands_are_seeded_and_hold_the_truth():
    fit = fit_rasch(shifted(1.0), Terms(dif=(2,)))
    truth = conversion_tables(fit_rasch(shifted(1.0, size=50_000), fit.terms), 0)
    bands, again = (bootstrap(fit, 0, 60, np.random.default_rng(1)) for _ in range(2))
    assert (bands.lower == again.lower).all()
    assert ((bands.lower <= truth) & (truth <= bands.upper))[1:, 1:-1].mean() > 0.8
    assert 0.2 < (bands.upper - bands.lower)[1, 10] < 1


def test_effect_sizes_follow_the_dif():
    none, some = (fit_rasch(shifted(x, size=20_000), Terms(dif=(2,))) for x in (0.0, 0.5))
    answers = [fit.sample.only(1).answers[:, 2].mean() for fit in (none, some)]
    assert dif_size(none, 2) < 0.005
    assert dif_size(some, 2) == near((answers[0] - answers[1]) / 4, 0.01)
    assert largest_shift(some, PERCENT).points == near(2.4, 0.1)


def test_four_times_the_persons_detect_half_the_dif():
    small, large = (
        detectable_dif(fit_rasch(shifted(0.0, size=n)), 15, PERCENT) for n in (500, 2000)
    )
    assert small.logits / large.logits == near(2, 0.15)


def test_a_component_too_large_to_enumerate_is_declined():
    chain = Terms(dependent=tuple((item, item + 1) for item in range(6)))
    with pytest.raises(NotEstimableError, match="answer patterns"):
        fit_rasch(draw_sample(np.random.default_rng(0), 9), chain)

import numpy as np
import pytest
from scipy import stats

from crossprom_scoring.psychometrics.change import change
from crossprom_scoring.psychometrics.classical import consistency, distribution
from crossprom_scoring.psychometrics.correlation import correlate
from crossprom_scoring.psychometrics.estimation import NotEstimableError
from crossprom_scoring.psychometrics.retest import Anova, retest
from tests.psychometrics.references import analysis, every_analysis, near, reference

NAN = float("nan")


@every_analysis
def test_alpha_and_distribution_match_psych(name):
    sample, expected = analysis(name)
    parts = {"all": sample} | {label: sample.only(g) for g, label in enumerate(sample.groups)}
    for label, part in parts.items():
        alpha = consistency(part.answers.astype(float))
        spread = distribution(part.scores.astype(float), 0, part.top_score)
        found = {
            "n": alpha.n,
            "alpha_raw": alpha.alpha,
            "alpha_std": alpha.alpha_standardised,
            "alpha_if_dropped": alpha.alpha_if_dropped,
            "item_rest_r": alpha.item_rest,
            "mean": spread.mean,
            "sd": spread.sd,
            "floor": spread.floor,
            "ceiling": spread.ceiling,
        }
        assert found == {k: near(v, 1e-7) for k, v in expected["classical"][label].items()}


@pytest.mark.parametrize(("row", "kind"), list(enumerate(["one_way", "agreement", "consistency"])))
def test_intraclass_correlations_match_psych(row, kind):
    expected = reference("shrout_fleiss")
    found = getattr(Anova(np.array(expected["ratings"], dtype=float)), kind)()
    keys = ["ICC", "lower95", "upper95", "F", "df1", "df2", "p"]
    wanted = [expected["icc"][row][key] for key in keys]
    assert [found.icc, *found.interval, found.f, *found.df, found.p] == near(wanted, 1e-7)


def test_a_shift_of_everyone_is_measurement_error():
    first = np.array([10.0, 20, 30, 40, NAN])
    found = retest(first, first + 4)
    assert (found.n, found.mean_difference, found.consistency.icc) == (4, 4, 1)
    assert found.agreement.icc == near(1000 / 3 / (1000 / 3 + 16))
    assert found.sem == near(8**0.5)
    assert found.sdc == near(1.96 * 4, 1e-3)


def test_identical_occasions_agree_perfectly():
    scores = np.array([1.0, 2, 5])
    assert (retest(scores, scores).agreement.icc, retest(scores, scores).sem) == (1, 0)


def test_change_and_correlations_match_scipy():
    random = np.random.default_rng(1)
    x = random.integers(0, 20, 60).astype(float)
    y = x + random.integers(-8, 12, 60)
    paired, moved = stats.ttest_rel(y, x), change(x, y)
    assert [moved.p, *moved.interval] == near([paired.pvalue, *paired.confidence_interval()], 1e-9)
    assert moved.standardised_response_mean == near(paired.statistic / 60**0.5)
    assert moved.effect_size == near((y.mean() - x.mean()) / stats.tstd(x))

    linear, found = stats.pearsonr(x, y), correlate(x, y, "pearson")
    assert [found.r, *found.interval] == near([linear.statistic, *linear.confidence_interval()])
    ranked, found = stats.spearmanr(x, y), correlate(x, y, "spearman")
    assert [found.r, found.p] == pytest.approx([ranked.statistic, ranked.pvalue])


@pytest.mark.parametrize(
    ("values", "flags"),
    [
        ([0] * 3 + [2] * 17, ()),
        ([0] * 4 + [2] * 16, ("floor",)),
        ([4] * 3 + [2] * 13 + [NAN] * 4, ("ceiling", "missing")),
    ],
)
def test_shares_over_fifteen_percent_are_flagged(values, flags):
    assert distribution(np.array(values, dtype=float), 0, 4).flags == flags


def test_a_constant_item_has_no_correlations_and_the_rest_keep_theirs():
    found = consistency(np.array([[0, 1, 2], [1, 1, 2], [2, 3, 2], [4, 3, 2]], dtype=float))
    assert found.item_rest[2] is None
    assert found.inter_item[0] == [near(1), near(found.mean_inter_item), None]


@pytest.mark.parametrize(
    "estimate",
    [
        lambda: consistency(np.ones((5, 3))),
        lambda: consistency(np.array([[0.0, 2], [1, 1], [2, 0]])),
        lambda: distribution(np.array([NAN]), 0, 4),
        lambda: retest(np.ones(5), np.ones(5)),
        lambda: change(np.array([1.0, 2, 3]), np.array([1, NAN, 3])),
        lambda: correlate(np.arange(5.0), np.ones(5), "pearson"),
    ],
)
def test_what_cannot_be_estimated_says_why(estimate):
    with pytest.raises(NotEstimableError):
        estimate()

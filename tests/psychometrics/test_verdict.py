import numpy as np
import pytest

from crossprom_scoring.psychometrics.criteria import EFFECT_SIZE, TESTS
from crossprom_scoring.psychometrics.evidence import ScaleModels, without_small_groups
from crossprom_scoring.psychometrics.rasch.terms import PLAIN, Terms
from crossprom_scoring.psychometrics.simulation import draw_sample
from crossprom_scoring.psychometrics.verdict import decide
from tests.psychometrics.samples import shifted


def judged(sample, criterion=TESTS, fixed=None):
    evidence = ScaleModels(sample).evidence(criterion, fixed)
    return decide({"scale": evidence}, criterion)["scale"], evidence


@pytest.mark.parametrize(("logits", "verdict", "dif"), [(0, "pool", ()), (1, "convert", (2,))])
def test_one_item_or_none(logits, verdict, dif):
    finding, evidence = judged(shifted(logits))
    assert (finding.verdict, evidence.fit.terms) == (verdict, Terms(dif))


def test_too_few_anchors_cannot_pool():
    harder = np.outer([0, 1, -1], np.linspace(-1, 1, 5))
    finding, _ = judged(draw_sample(np.random.default_rng(0), 5, 300, harder=harder))
    assert finding.verdict == "cannot_pool"
    assert "at least half" in finding.reason


def test_a_second_dimension_is_invalid_where_it_is():
    random = np.random.default_rng(0)
    second = random.normal(scale=2, size=(900, 1)) * (np.arange(8) % 2)
    second[300:] = 0
    finding, _ = judged(draw_sample(random, 8, 300, disturbance=second))
    assert finding.verdict == "invalid"
    assert "one scale in g1:" in finding.reason


def test_a_dependent_pair_is_found_and_is_not_dif():
    sample = shifted(0, size=300, items=7)
    # Keeping persons by how well two answers agree adds exactly one log-linear term.
    gap = np.abs(sample.answers[:, 0] - sample.answers[:, 1])
    finding, evidence = judged(sample.take(np.random.default_rng(1).random(900) < np.exp(-gap)))
    assert (finding.verdict, evidence.fit.terms) == ("pool", Terms(dependent=((0, 1),)))


def test_a_pair_too_mild_for_the_rasch_search_does_not_make_a_scale_invalid():
    random = np.random.default_rng(1)
    shared = random.normal(scale=0.9, size=(450, 1)) * (np.arange(7) < 2)
    finding, evidence = judged(draw_sample(random, 7, disturbance=shared))
    assert (finding.verdict, evidence.fit.terms, evidence.correlated) == ("pool", PLAIN, ((0, 1),))


def test_effect_size_ignores_trifles_in_a_registry_and_keeps_real_dif():
    harder = np.zeros((3, 5))
    harder[1] = [0.1, -0.1, 0.8, 0, 0.05]
    sample = draw_sample(np.random.default_rng(0), 5, 30_000, harder=harder)
    assert judged(sample)[0].verdict in ("cannot_pool", "invalid")
    finding, evidence = judged(sample, EFFECT_SIZE)
    assert (finding.verdict, evidence.fit.terms) == ("convert", Terms(dif=(2,)))


@pytest.mark.parametrize(
    ("fixed", "verdict"),
    [(PLAIN, "cannot_pool"), (Terms(dif=(0,)), "cannot_pool"), (Terms(dif=(2,)), "convert")],
)
def test_fixed_terms_must_cover_the_dif(fixed, verdict):
    assert judged(shifted(1.5), fixed=fixed)[0].verdict == verdict


def test_a_tiny_group_is_left_out():
    sample = shifted(0).take(np.r_[:160, 300:450])
    kept, small = without_small_groups(sample)
    assert (kept.groups, kept.sizes.tolist(), list(small)) == (("g1", "g3"), [150, 150], ["g2"])

"""Which scores reach the reference metric, and under which status."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossprom.catalog.conversions import choose_pooling
from crossprom.catalog.instruments import instrument_path, load_instrument
from crossprom_scoring.conversion import Curve
from crossprom_scoring.evaluate import Exact
from crossprom_scoring.pooling import NO_SCORE, STATUSES, Origin


def exact(*values):
    fractions = [Fraction(value or 0) for value in values]
    numerators = np.array([each.numerator for each in fractions])
    denominators = np.array([each.denominator for each in fractions])
    return Exact(np.array([value is not None for value in values]), numerators, denominators, 2)


def pool(instrument, score, value, origin, to):
    pooling = choose_pooling(to, {instrument_path(instrument): load_instrument(instrument)})
    return pooling.pool(instrument, score, exact(value), [origin], np.zeros(1, int))


@pytest.mark.parametrize(
    ("instrument", "score", "country", "locale", "to", "status", "pooled"),
    [
        ("koos", "sport", "DK", "da", "DK", "reference", 50),
        ("koos", "sport", "DK", "da", "NO", "converted", 48.2),
        ("koos", "sport", "DK", "da-DK", "SE", "converted", 48.3),
        ("koos", "sport", "DK", None, "SE", "converted", 48.3),
        ("koos", "sport", "NO", "nb", "DK", "approximate", 51.84),
        ("koos", "pain", "DK", "da", "NO", "approximate", 48.45),
        ("koos", "qol", "SE", "sv", "DK", "invariant", 50),
        ("koos", "symptoms", "DK", "da", "DK", "not_poolable", None),
        ("koos", "adl", "FR", "fr", "DK", "not_poolable", None),
        ("koos", "sport", "FR", "fr", "DK", "no_evidence", None),
        ("koos", "qol", "FI", "sv", "DK", "no_evidence", None),
        ("koos", "qol", "NO", "nn", "DK", "no_evidence", None),
        ("koos", "qol", "DK", "en", "DK", "no_evidence", None),
        ("koos", "qol", "NO", "", "DK", "no_evidence", None),
        ("koos", "qol", "", None, "DK", "no_evidence", None),
        ("koos", "qol", "NO", "nb", "FR", "no_evidence", None),
        ("koos", "qol", "FR", "fr", "FR", "reference", 50),
        ("koos_child", "qol", "NO", "nb", "DK", "no_evidence", None),
        ("koos_child", "qol", "DK", "da", "DK", "reference", 50),
    ],
)
def test_a_score_of_50(instrument, score, country, locale, to, status, pooled):
    result = pool(instrument, score, 50, Origin(country, locale), to)
    assert STATUSES[result.status[0]] == status
    assert (result.scores.rounded()[0] if result.scores.valid[0] else None) == pooled


def test_pain_is_approximate_even_on_a_row_of_its_table():
    assert STATUSES[pool("koos", "pain", 100, Origin("NO", "nb"), "DK").status[0]] == "approximate"


def test_no_score_has_no_status():
    result = pool("koos", "sport", None, Origin("NO", "nb"), "DK")
    assert (result.status[0], result.scores.valid[0]) == (NO_SCORE, False)


columns = st.lists(st.integers(-5000, 5000), min_size=5, max_size=5, unique=True).map(
    lambda cells: tuple(Decimal(cell).scaleb(-2) for cell in sorted(cells))
)


@given(columns, columns, st.fractions(0, 1, max_denominator=40))
def test_a_curve_keeps_rows_and_order_and_can_be_undone(source, target, share):
    between = Fraction(source[0]) + share * Fraction(source[-1] - source[0])
    values = sorted([*map(Fraction, source), between])
    result = Curve(source, target).convert(exact(*values))
    converted = list(map(Fraction, result.numerator.tolist(), result.denominator.tolist()))
    assert converted == sorted(converted)
    assert set(converted) >= set(map(Fraction, target))
    back = Curve(target, source).convert(exact(*converted))
    assert list(map(Fraction, back.numerator.tolist(), back.denominator.tolist())) == values

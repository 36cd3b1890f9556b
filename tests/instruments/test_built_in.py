"""What the built-in files say besides their arithmetic."""

import re

import pytest

from crossprom.catalog.instruments import built_in_ids, load_instrument
from crossprom_scoring.lowering import formulas
from tests.instruments.tables import ids, scored

SIZES = {
    "koos": 42,
    "koos_child": 39,
    "koos_jr": 7,
    "koos_ps": 7,
    "koos_12": 12,
    "oks": 12,
    "hoos": 40,
    "hoos_jr": 6,
    "hoos_ps": 5,
    "hoos_12": 12,
    "ohs": 12,
    "hhs": 17,
    "mhhs": 8,
    "dash": 38,
    "quickdash": 19,
}
SHORT_FORMS = {"mhhs": "hhs", "quickdash": "dash"} | {
    f"{joint}_{form}": joint for joint in ("koos", "hoos") for form in ("jr", "ps", "12")
}

each_instrument = pytest.mark.parametrize(
    "instrument", [load_instrument(name) for name in SIZES], ids=SIZES
)


def test_the_instruments_and_their_sizes():
    assert {name: len(load_instrument(name).items) for name in built_in_ids()} == SIZES
    assert all(load_instrument(name).id == name for name in SIZES)


@each_instrument
def test_it_names_its_owner_and_sources(instrument):
    assert instrument.licence.terms
    assert instrument.sources
    is_dash = instrument.id.endswith("dash")
    assert (instrument.licence.name_needs_approval, instrument.per_side) == (is_dash, not is_dash)


@each_instrument
def test_the_first_choices_give_the_score_that_is_called_best(instrument):
    answers = {
        item.id: item.scale.codes[0] if item.scale.codes else item.scale.max
        for item in instrument.items.values()
    }
    for rule in instrument.rules or [None]:
        found = scored(instrument, answers, rule)
        for name, formula in formulas(instrument, rule).items():
            is_high = instrument.scores_under(rule)[name].best == "high"
            assert found[name] == round(formula.highest if is_high else formula.lowest)


@pytest.mark.parametrize(("name", "parent"), SHORT_FORMS.items())
def test_a_short_form_asks_its_parents_items(name, parent):
    short, theirs = load_instrument(name), load_instrument(parent)
    assert short.parent.id == parent
    for item in short.items.values():
        same = theirs.items[short.parent_item(item.id)]
        assert (item.scale_id, item.scale) == (same.scale_id, same.scale)
    assert short.codings == theirs.codings
    assert short.loinc.items.items() <= theirs.loinc.items.items()


def test_quickdash_within_dash():
    found = map(load_instrument("quickdash").parent_item, ids("q1..11 w1 sp4"))
    assert list(found) == ids("q1 q7 q10 q14 q16 q18 q22..24 q26 q29 w1 sp4")


@pytest.mark.parametrize(
    ("names", "coding", "item", "codes"),
    [
        ("oks ohs", "legacy", "q4", {1: 4, 2: 3, 3: 2, 4: 1, 5: 0}),
        ("koos koos_child hoos", "one-based", "s4", {1: 0, 2: 1, 3: 2, 4: 3, 5: 4}),
        ("hhs mhhs", "points", "pain", {44: 1, 40: 2, 30: 3, 20: 4, 10: 5, 0: 6}),
        ("hhs mhhs", "points", "support", {11: 1, 7: 2, 5: 3, 3: 4, 2: 5, 0: 6}),
        ("hhs mhhs", "points", "transport", {1: 1, 0: 2}),
        ("hhs", "points", "leg_length", {1: 1, 0: 0}),
        ("hhs", "points", "abduction", {n: n for n in range(91)}),
    ],
)
def test_codings(names, coding, item, codes):
    for name in names.split():
        assert load_instrument(name).codes_by_number(item, coding) == codes


def test_loinc_codes_have_the_right_check_digit():
    codes = [
        code
        for name in SIZES
        for code in re.findall(r"(\w+)-(\d)", load_instrument(name).loinc.model_dump_json())
    ]
    assert len(codes) == 49
    for number, check_digit in codes:
        # Luhn's sum, in which a letter counts by its distance from 0 in ASCII.
        values = [ord(character) - ord("0") for character in reversed(number)]
        total = sum(2 * each - 9 * (each // 5) for each in values[::2]) + sum(values[1::2])
        assert -total % 10 == int(check_digit), number

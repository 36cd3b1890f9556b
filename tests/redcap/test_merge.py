"""Merging changes only our own fields, and drops none that could hold an answer."""

from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossprom.problems import CrosspromError
from crossprom.redcap.fields import Field, dictionary_csv
from crossprom.redcap.merge import MARK, differences, merged
from tests.engines.redcap import Project

THEIR_ID = Field("record_id", "intake")


def our(name, **cells):
    return Field(name, "study", annotation=MARK, **cells)


def radio(name, matrix=""):
    return our(name, type="radio", choices_or_calculation="0, No | 1, Yes", matrix=matrix)


def calc(name, formula):
    return our(name, type="calc", choices_or_calculation=formula)


def merge(present, *ours):
    return merged(present, [our("participant"), *ours], "server clinic")


def names(dictionary):
    return " ".join(field.name for field in dictionary)


def test_a_new_form_comes_last_and_the_record_id_stays():
    assert names(merge([THEIR_ID, Field("age", "intake")], our("a"))) == "record_id age a"


def test_our_form_keeps_its_place_and_what_others_added_to_it():
    present = [THEIR_ID, our("a"), Field("remark", "study"), our("b"), Field("x", "later")]
    assert names(merge(present, our("new"), our("a"), our("b"))) == "record_id new a remark b x"


def test_a_guest_does_not_split_a_matrix():
    present = [THEIR_ID, radio("a"), Field("remark", "study"), radio("b")]
    assert names(merge(present, radio("a", "m"), radio("b", "m"))) == "record_id a b remark"


def test_a_retired_item_is_hidden_and_a_retired_score_goes_unless_it_is_used():
    old = [radio("item", "m"), calc("n", "[item]"), calc("used", "[n]"), calc("unused", "[n]")]
    alert = Field("alert", "later", type="descriptive", branching_logic="[used] > 1")
    result = merge([THEIR_ID, *old, alert], our("a"))
    assert names(result) == "record_id a item n used alert"
    assert (result[2].annotation, result[2].matrix) == (f"{MARK} @HIDDEN", "")


@pytest.mark.parametrize(
    "present",
    [
        [THEIR_ID, Field("a", "intake")],
        [Field("a", "intake")],
        [THEIR_ID, our("b"), Field("a", "study")],
        [THEIR_ID, Field("x", "intake", matrix="m")],
        [THEIR_ID, Field("x", "study")],
    ],
)
def test_a_name_that_someone_else_uses_is_refused(present):
    with pytest.raises(CrosspromError, match="name-taken"):
        merge(present, radio("a", "m"))


forms = st.lists(st.sampled_from("abcdef"), unique=True, min_size=1).map(
    lambda chosen: [radio(name, "m" if len(chosen) > 3 else "") for name in chosen]
)


@given(st.lists(forms, min_size=1, max_size=4))
def test_any_run_of_versions_loses_nothing_and_settles(versions):
    present = [THEIR_ID, Field("age", "intake")]
    for number, version in enumerate(versions):
        result = merge(present, *version)
        assert {field.name for field in present} <= {field.name for field in result}
        assert all(field in result for field in present if MARK not in field.annotation)
        assert merge(result, *version) == result
        Project(dictionary_csv(result).decode("utf-8-sig"))
        present = [*result, Field(f"guest{number}", "study")]


def test_differences_name_what_changed_and_pass_over_tidying():
    before = [THEIR_ID, radio("a"), calc("s", "1"), calc("gone", "1")]
    tidied = replace(radio("a"), choices_or_calculation="0,No|1, Yes ")
    assert differences(before, [THEIR_ID, tidied, *before[2:]]) == []
    after = [THEIR_ID, calc("s", "2"), replace(radio("a"), label="A", required="y"), our("new")]
    assert differences(before, after) == [
        "change the formula of 1 field: s (s: '1' becomes '2')",
        "change the label, required of 1 field: a (a: '' becomes 'A')",
        "add 1 field: new",
        "remove 1 field: gone",
        "change the order of fields",
    ]

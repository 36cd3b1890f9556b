"""A user's own file: the manual's example, and that example with mistakes in it."""

import re

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossprom.catalog.instruments import load_instrument
from crossprom.problems import CrosspromError
from tests.instruments.tables import check, scored
from tests.needs import ROOT

MANUAL = (ROOT / "docs" / "instrument-files.md").read_text(encoding="utf-8")
EXAMPLE, OPTIONS = re.findall(r"(?s)```yaml\n(.*?)```", MANUAL)
LAST = "      - {value: 3}\n"


def saved(folder, text):
    path = folder / "instrument.yaml"
    path.write_text(text, encoding="utf-8")
    return path


def problems(folder, *changes):
    text = EXAMPLE
    for right, wrong in changes:
        assert text.count(right) == 1
        text = text.replace(right, wrong)
    with pytest.raises(CrosspromError) as raised:
        load_instrument(saved(folder, text))
    return raised.value.problems


def added(text):
    """A change that starts on line 31."""
    return LAST, f"{LAST}{text}\n"


def lines(found):
    return sorted(int(re.search(r"instrument\.yaml, line (\d+)", each.where)[1]) for each in found)


def test_the_example_scores_as_the_manual_says(tmp_path):
    header, _, *rows = re.search(r"(?s)\| walk .*?\n\n", MANUAL)[0].strip().splitlines()
    cells = [[cell.strip() or "-" for cell in row.split("|")[1:-1]] for row in [header, *rows]]
    assert len(cells) == 6
    check(saved(tmp_path, EXAMPLE), "\n".join(" ".join([*r[:4], "|", *r[4:]]) for r in cells))


def test_the_manuals_rules_and_coding(tmp_path):
    instrument = load_instrument(saved(tmp_path, EXAMPLE + OPTIONS))
    assert scored(instrument, {"walk": 3, "stairs": 2})["function"] == 50
    assert scored(instrument, {"walk": 3, "stairs": 2}, "strict")["function"] is None
    assert instrument.codes_by_number("sleep", "tens") == {10: 1, 20: 2, 30: 3, 90: 9}


def test_the_manuals_message(tmp_path):
    (problem,) = problems(tmp_path, ("[walk, stairs,", "[walk, stair,"))
    assert str(problem).replace(str(tmp_path / "instrument.yaml"), "instrument.yaml") in MANUAL


@pytest.mark.parametrize(
    ("change", "line", "says"),
    [
        (("id: recovery", "id: my-form"), 2, "letters a to z"),
        (("format: 1", "format: 2"), 1, "upgrade"),
        (("[0, 1, 2, 3]", "[0, 1, 1, 3]"), 6, "listed twice"),
        (("[0, 1, 2, 3]", "0-3"), 6, "a list"),
        (("[0, 1, 2, 3]", "[0, 1, 2, 3], min: 1"), 6, "min only with max"),
        (("1.5", "1,5"), 7, "one number for each code"),
        (("unscored: [9]", "unscored: [8]"), 7, "unscored"),
        (("max: 10", "max: 10, unscored: [9]"), 8, "only with codes"),
        (("max: 10", "max: 10, codes: [1, 2]"), 8, "either codes or max"),
        (("walk: trouble", "walk: truble"), 12, "Did you mean 'trouble'?"),
        (("walk: trouble", "walk: trouble, Walk: rest"), 12, "the same key"),
        (("pain: rating", "pain: rating, walk: rating"), 14, "two sections"),
        (("pain: rating", "pain: rating, function_n: rating"), 14, "for itself"),
        (("  function:", "  walk:"), 17, "already in use"),
        (("method: mean", "method: average"), 18, "'mean'"),
        (("[walk, stairs,", "[walk, walk,"), 19, "listed twice"),
        (("[walk, stairs,", "[function, stairs,"), 17, "depends on itself"),
        (("at_least: 2", "at_least: 4"), 20, "lists 3"),
        (("at_least: 2", "atleast: 2"), 20, "Did you mean 'at_least'?"),
        (("factor: -20", "factor: -33.3333333"), 22, "at most 6 decimals"),
        (("of: [pain]", "of: [function]"), 23, "allows blanks"),
        (("up_to: 6", "up_to: 2"), 27, "out of order"),
        (("{value: 3}", "{up_to: 10, value: 3}"), 27, "Remove its up_to"),
        (added("  t: {method: table, of: [walk], values: {0: 1, 1: 2}}"), 31, "from 0 to 3"),
        (added("  t: {method: table, of: [walk], values: {1: 1, 01: 2}}"), 31, "the same key"),
        (added("  t: {method: table, of: [sleep], values: {0: 1, 1: 2}}"), 31, "whole numbers"),
        (added("codings: {old: {description: Old, values: {1: 7}}}"), 31, "the code 7"),
        (added("loinc: {scores: {functon: 1-8}}"), 31, "Did you mean 'function'?"),
        (added("parent: {id: koos, items: {wlak: a6}}"), 31, "Did you mean 'walk'?"),
        (added(OPTIONS.replace("function:", "total:")), 37, "not one of the scores"),
        (added(OPTIONS.replace("offset: 100", "hidden: true")), 37, "which scores are reported"),
        (("  day:", "  day:\n    follow_ups: {pain: {after: walk, when: [3]}}"), 12, "in use"),
        (("  day:", "  day:\n    follow_ups: {why: {after: walk, when: [4]}}"), 12, "its scale"),
    ],
)
def test_a_mistake_is_reported_once_with_its_line(tmp_path, change, line, says):
    found = problems(tmp_path, change)
    assert lines(found) == [line]
    assert says in str(found[0])


def test_all_faulty_values_are_reported_together(tmp_path):
    changes = ("id: recovery", "id: 1st"), ("max: 10", "max: ten"), ("best: low", "best: small")
    assert lines(problems(tmp_path, *changes, ("offset", "ofset"))) == [2, 8, 21, 26]


def test_all_contradictions_are_reported_together_and_without_echoes(tmp_path):
    more = added(
        "  short: {method: table, of: [walk], values: {0: 1, 1: 2}}\n"
        "  above_short: {method: sum, of: [short, function]}\n"
        "codings: {old: {description: Old, values: {1: 7}}}"
    )
    changes = ("at_least: 2", "at_least: 4"), ("of: [pain]", "of: [ache]"), more
    assert lines(problems(tmp_path, *changes)) == [20, 25, 31, 33]


def test_a_tall_stack_of_scores_is_refused(tmp_path):
    stack = [f"  s{n + 1}: {{method: sum, of: [s{n}]}}" for n in range(400)]
    found = problems(tmp_path, added("\n".join(["  s0: {method: sum, of: [walk]}", *stack])))
    assert lines(found) == [39]


@given(data=st.data())
def test_no_slip_of_the_hand_gives_a_traceback(tmp_path_factory, data):
    words = re.split(r"([\w.-]+)", EXAMPLE + OPTIONS)
    slips = st.sampled_from([*sorted(set(words[1::2])), "", "[]", "{}", "1e9", "nan", "æ"])
    for position in data.draw(st.lists(st.sampled_from(range(1, len(words), 2)), max_size=2)):
        words[position] = data.draw(slips)
    path = saved(tmp_path_factory.mktemp("slip"), "".join(words))
    try:
        instrument = load_instrument(path)
    except CrosspromError as error:
        places = [problem.where for problem in error.problems]
        assert all(place.startswith(str(path)) for place in places)
    else:
        assert set(scored(instrument, {}).values()) <= {None}

"""The model of REDCap refuses what it should, and tells a fragile formula from a safe one."""

import csv
import io
from dataclasses import fields

import pytest

from tests.engines.redcap import BEHAVIOURS, Field, Project, UploadError
from tests.engines.redcap_logic import LogicError
from tests.needs import shared

RECORD_ID = {"name": "record_id"}
A = {"name": "a", "type": "radio", "choices_or_calculation": "0, None | 1, Some, or all"}
B = A | {"name": "b"}


def project(*rows):
    columns = [column.name for column in fields(Field)]
    file = io.StringIO()
    writer = csv.DictWriter(file, columns)
    writer.writeheader()
    writer.writerows({"form": "visit", "type": "text"} | row for row in (RECORD_ID, *rows))
    return Project(file.getvalue())


def calc(formula, name="score"):
    return {"name": name, "type": "calc", "choices_or_calculation": formula}


def results(formula, **answers):
    """Everything that some version of REDCap would store."""
    built = project(A, B, calc(formula))
    return {built.save(answers, each, ["UNK", "-99"])["score"] for each in BEHAVIOURS}


@pytest.mark.parametrize(
    ("formula", "stored"),
    [
        ("[a] + [b]", {"", "1"}),
        ("sum([b])", {"", "0"}),
        ("if([b] = 0, 1, 2)", {"1", "2"}),
        ("if([b] < 5, 1, 2)", {"1", "2"}),
        ("round([b], 1)", {"", "0"}),
    ],
)
def test_a_formula_that_depends_on_a_blank_differs_between_versions(formula, stored):
    assert results(formula, a="1") == stored
    assert len(results(formula, a="1", b="1")) == 1


@pytest.mark.parametrize("missing", ["", "UNK", "-99"])
def test_matching_quoted_codes_is_safe(missing):
    answered = "sum(if([a]='0' or [a]='1', 1, 0), if([b]='0' or [b]='1', 1, 0))"
    assert results(answered, a="0", b=missing) == {"1"}


def test_a_missing_code_fools_the_blank_test_and_a_plain_sum():
    assert results("if([a] = '', 0, 1)", a="UNK") == {"1"}
    assert results("sum([a], [b])", a="1", b="-99") == {"-98"}


@pytest.mark.parametrize(
    ("formula", "stored"),
    [
        ("10 - 4 - 3 + 2 * -3 / 4", "1.5"),
        ("(2)^(3)", "8"),
        ("if(1 = 1 or 1 = 2 and 2 = 3, 1, 0)", "1"),
        ("if([a] <> '' AND [b] = \"\", 1, 0)", "1"),
        ("mean([a], [b], 2)", "1"),
        ("max([b], min(3, 4))", "3"),
        ("100 / 3", "33.333333333333"),
        ("round(31.25, 1)", "31.3"),
        ("roundup(1.2) + rounddown(1.29, 1)", "3.2"),
        ("round((19 / 10 - 1) * 25)", "22"),  # Exactly 22.5, but not in doubles.
        ("if([a] = '0', 'text', 1)", ""),
    ],
)
def test_arithmetic_is_in_doubles(formula, stored):
    assert results(formula, a="0") == {stored}


def test_a_branch_not_taken_may_not_divide_by_zero():
    with pytest.raises(LogicError, match="division by zero"):
        results("if([a] = '0', '', 1 / [a])", a="0")


def test_later_fields_see_earlier_results_and_hidden_fields_hold_nothing():
    built = project(
        A,
        calc("[a] + 1", "first") | {"branching_logic": "[a] = '1'"},
        {"name": "second", "annotation": "@HIDDEN @CALCTEXT(concat('x', [first]))"},
    )
    for behaviour in BEHAVIOURS:
        assert built.save({"a": "1"}, behaviour)["second"] == "x2"
        assert built.save({"a": "0"}, behaviour) == {"record_id": "", "a": "0", "second": "x"}


@pytest.mark.parametrize(
    ("answers", "fault"),
    [
        ({"c": "1"}, "not a field"),
        ({"a": "2"}, "has no 2"),
        ({"b": "1"}, "hidden"),
        ({"score": "1"}, "calculated"),
    ],
)
def test_an_answer_that_could_not_be_entered_is_an_error(answers, fault):
    built = project(A, B | {"branching_logic": "[a] = '1'"}, calc("1"))
    with pytest.raises(AssertionError, match=fault):
        built.save(answers, BEHAVIOURS[0])


@pytest.mark.parametrize(
    ("rows", "fault"),
    [
        *(([{"name": name}], "field name is not") for name in ["A", "1a", "a_", "a__b", "a" * 101]),
        *(([{"name": name}], "reserved") for name in ["visit_complete", "redcap_a", "a_timestamp"]),
        ([A, A], "name is used twice"),
        ([A | {"form": "f" * 65}], "form name"),
        ([A | {"form": "other"}, B], "form's rows are not together"),
        ([A | {"type": "select"}], "type is unknown"),
        ([A | {"required": "yes"}], "y or blank"),
        ([A | {"alignment": "left"}], "alignment"),
        ([A | {"choices_or_calculation": "0, Bed | chair"}], "has no code"),
        ([A | {"choices_or_calculation": "0, Bed | 0, Chair"}], "code is used twice"),
        ([A | {"matrix": "m"}, {"name": "c"}, B | {"matrix": "m"}], "matrix's rows"),
        ([A | {"matrix": "m"}, B | {"matrix": "m", "choices_or_calculation": "0, No"}], "same"),
        ([A | {"matrix": "m", "type": "dropdown"}], "radios"),
        ([A | {"annotation": "@CALCTEXT(1)"}], "needs a text field"),
        ([A | {"branching_logic": "[c] = '1'"}], r"\[c\] is not a field"),
        ([calc("")], "no formula"),
        ([A, calc("if(([a]+")], "bad syntax"),
        ([A, calc("[a]^2")], "bad syntax"),
        ([A, calc("[a] // note")], "bad syntax"),
        ([A, calc('if([a] = "it\'s", 1, 0)')], "bad syntax"),
        ([calc("floor(1)")], "no function floor"),
        ([calc("if(1, 2)")], "no function if takes 2"),
        ([calc("if(1, 1, " * 80 + "0" + ")" * 80)], "too deeply"),
        ([calc("[later]"), calc("1", "later")], "calculated later"),
        ([calc("[score]")], "calculated later"),
    ],
)
def test_a_faulty_dictionary_is_refused(rows, fault):
    with pytest.raises(UploadError, match=fault):
        project(*rows)


def test_a_dictionary_has_18_columns():
    with pytest.raises(UploadError, match="18 columns"):
        Project("name,form\nrecord_id,visit\n")


def sample(name):
    return shared(f"platforms/redcap-samples/{name}.csv").read_text(encoding="utf-8-sig")


def test_the_model_stores_what_a_real_redcap_stored():
    real = Project(sample("longitudinal-dictionary"))
    rows = [row for row in csv.DictReader(io.StringIO(sample("longitudinal-raw"))) if row["bmi"]]
    assert len(rows) == 3
    for row in rows:
        answers = {name: row[name] for name in ("height", "weight", "height2", "weight2")}
        for behaviour in BEHAVIOURS:
            stored = real.save(answers, behaviour)
            assert (stored["bmi"], stored["bmi2"]) == (row["bmi"], row["bmi2"])

"""The drivers report what the engines do, and notice when a form or an answer is refused."""

import pytest
from pyxform.xls2xform import convert

from tests.engines.xforms import (
    ENGINES,
    JAVAROSA,
    Case,
    EngineError,
    Job,
    Shown,
    Violation,
    fill,
    odk_validate,
)

VISIT = convert("""
| survey  |                |        |                     |                   |            |          |            |                    |              |
|         | type           | name   | label::English (en) | label::Dansk (da) | appearance | required | constraint | constraint_message | relevant     |
|         | begin_group    | page   | Page                | Side              | field-list |          |            |                    |              |
|         | text           | who    | Who                 | Hvem              |            | yes      |            |                    |              |
|         | integer        | age    | Age                 | Alder             |            |          | . < 120    | Too old            |              |
|         | date           | day    | Day                 | Dag               |            |          |            |                    |              |
|         | select_one yes | pain   | Pain                | Smerte            |            |          |            |                    |              |
|         | end_group      |        |                     |                   |            |          |            |                    |              |
|         | text           | place  | Place               | Sted              |            |          |            |                    | ${pain} = 1  |
|         | note           | thanks | Thanks, ${who}      | Tak, ${who}       |            |          |            |                    |              |
| choices |                |        |                     |                   |
|         | list_name      | name   | label::English (en) | label::Dansk (da) |
|         | yes            | 1      | Yes                 | Ja                |
|         | yes            | 0      | No                  | Nej               |
| settings |                  |
|          | default_language |
|          | English (en)     |
""").xform  # noqa: E501
ANSWERS = {"who": "007 Ø۳", "age": "41", "day": "1980-01-01", "pain": "1", "place": "knee"}
CASES = {
    "complete": Case(ANSWERS, "da"),
    "blank": Case({}),
    "refused": Case(
        {"who": "A", "age": "120", "pain": "2", "place": "knee", "thanks": "x", "absent": "x"},
        refused=["age", "pain", "place", "thanks", "absent"],
    ),
}


def form_of(*rows):
    return convert({"survey": list(rows)}).xform


def calculating(formula):
    return form_of(
        {"type": "integer", "name": "blank", "label": "Blank", "hint": "Leave it"},
        {"type": "calculate", "name": "result", "calculation": formula},
    )


@pytest.fixture(scope="module", params=ENGINES)
def engine(request):
    return request.param


@pytest.fixture(scope="module")
def filled(engine):
    roster = form_of({"type": "select_one_from_file people.csv", "name": "who", "label": "Who"})
    visits, [listed], [relisted], [quirk] = fill(
        engine,
        [
            (VISIT, list(CASES.values())),
            Job(roster, [Case({"who": "007"})], {"people.csv": "name,label\n007,Å\n7,B\n"}),
            Job(roster, [Case({"who": "8"})], {"people.csv": "name,label\n8,C\n"}),
            (calculating("concat('x', ${blank} + 1)"), [Case({})]),
        ],
    )
    others = {"listed": listed, "relisted": relisted, "quirk": quirk}
    return dict(zip(CASES, visits, strict=True)) | others


def test_answers_reach_the_submission(filled):
    assert filled["complete"].values.items() >= ANSWERS.items()
    assert filled["complete"].violations == {}


def test_the_screen_is_read_in_the_chosen_language(filled):
    shown = filled["complete"].shown
    assert list(shown) == ["page", "who", "age", "day", "pain", "place", "thanks"]
    assert shown["page"] == Shown("Side")
    assert list(shown["pain"].choices.items()) == [("1", "Ja"), ("0", "Nej")]
    assert shown["thanks"].label == "Tak, 007 Ø۳"
    assert filled["quirk"].shown == {"blank": Shown("Blank", "Leave it")}


def test_a_case_inherits_nothing_from_the_one_before(filled):
    blank = filled["blank"]
    assert blank.values["who"] == blank.values["pain"] == ""
    assert blank.values["instanceID"] != filled["complete"].values["instanceID"]
    assert blank.shown["page"].label == "Page"


def test_a_hidden_question_is_neither_shown_nor_sent(filled):
    assert "place" not in filled["blank"].shown
    assert "place" not in filled["blank"].values


def test_violations_are_reported(filled):
    assert filled["blank"].violations == {"who": Violation("required")}
    assert filled["refused"].violations == {"age": Violation("constraint", "Too old")}


def test_each_job_reads_its_own_attachments(filled):
    assert filled["listed"].shown["who"].choices == {"007": "Å", "7": "B"}
    assert filled["listed"].values["who"] == "007"
    assert filled["relisted"].shown["who"].choices == {"8": "C"}


def test_the_two_engines_are_not_the_same(engine, filled):
    assert filled["quirk"].values["result"] == ("xNaN" if engine == JAVAROSA else "x")


def test_an_answer_that_is_refused_unexpectedly_is_an_error(engine):
    with pytest.raises(EngineError, match=r"refused \['place'\], not \[\]"):
        fill(engine, [(VISIT, [Case({"pain": "0", "place": "knee"})])])


def test_odk_validate_accepts_good_forms_and_finds_a_bad_one_among_them():
    odk_validate([VISIT, calculating("1 + 1")])
    with pytest.raises(EngineError, match="floor"):
        odk_validate([VISIT, calculating("floor(2.5)"), VISIT])

"""Exports that hold the wording rather than codes."""

from crossprom.catalog.instruments import instrument_path, load_instrument
from crossprom.files.csv_output import csv_bytes
from crossprom.wording.practice import practice_wording

SHEET = """key,text
item.q1,First thing?
item.q2,Same thing
item.q3,Same thing
item.q4,L’autre chose
choice.recurrence.0,Rare
choice.recurrence.4,Much
choice.extent.0,None
choice.extent.1,Much
choice.severity.1,Much
item.q4.1,Bit
"""


def test_a_label_is_read_by_its_own_items_wording(score):
    content = "id,Q1,Q2,Q3,Q4\na,Much,much ,None,Bit\n"
    assert score(content, "-i koos --wording w", w=SHEET)["koos_qol"] == ["62.50"]
    assert (
        "'Much' is not an answer to q4"
        in score(content.replace("Bit", "Much"), "-i koos --wording w").err
    )


def test_questions_name_the_columns_and_like_ones_go_by_order(score):
    header = "Record ID,Q1. First thing?,Same thing,Same thing,L'autre chose,Complete?\n"
    result = score(header + "a,Rare,None,Much,Bit,Complete\n", "-i koos --wording w", w=SHEET)
    assert result["koos_qol"] == ["87.50"]
    assert result.out.startswith(header.strip())


def test_one_of_two_like_questions_is_not_guessed(score):
    content = "First thing?,Same thing,L'autre chose\nRare,None,Bit\n"
    assert "no column for q2, q3" in score(content, "-i koos --wording w", w=SHEET).err


def test_a_label_that_differs_between_languages_is_refused(score):
    files = {"w": SHEET, "v": "key,text\nchoice.extent.3,Much\n"}
    result = score("Q1,Q2,Q3,Q4\nRare,Much,,\n", "-i koos --wording w --wording v", **files)
    assert "'Much' is not an answer to q2" in result.err


def test_a_short_form_is_read_by_its_parents_wording(score):
    numbers, chosen = range(1, 31), {1, 7, 10, 14, 16, 18, 22, 23, 24, 26, 29}
    sheet = "key,text\n" + "".join(
        f"item.q{n},Topic {n}\nitem.q{n}.1,Fine\nitem.q{n}.5,Bad\n" for n in numbers
    )
    rows = [[f"Topic {n}" for n in numbers], ["Bad" if n in chosen else "Fine" for n in numbers]]
    result = score(csv_bytes(rows), "-i quickdash --wording w", w=sheet)
    assert result["quickdash_disability"] == ["100.00"]


def test_practice_labels_need_no_file_but_are_pointed_out(score):
    oks = load_instrument("oks")
    wording = practice_wording(oks, instrument_path("oks"), "da")
    header = [wording.texts[f"item.{item}"] for item in oks.items]
    result = score(
        csv_bytes([header, [wording.choice(i, 3) for i in oks.items.values()]]), "-i oks"
    )
    assert result["oks_total"] == ["36.00"]
    assert "practice-labels" in result.err

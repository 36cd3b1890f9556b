"""The slips in wording that import refuses, and those that check asks about."""

from pathlib import Path

import pytest

from crossprom.wording.doubts import numbers_in
from tests.wording.desk import APPROVAL, edit_sheet, made_up, read_rows, run, take_in, write_study


@pytest.mark.parametrize(
    ("change", "code", "named"),
    [
        ({"item.q4": " "}, "empty-wording", "item.q4"),
        ({"choice.pain.0": ""}, "wrong-number-of-choices", "choice.pain.0"),
        ({"choice.pain.5": "Sjette"}, "wrong-number-of-choices", "choice.pain.5"),
        ({"item.q1.7": "Sjette"}, "wrong-number-of-choices", "item.q1.7"),
        ({"choice.pain.0": "Ens", "item.q1.3": "ens"}, "same-label", "item.q1.3"),
        ({"item.q13": "Ekstra"}, "unknown-key", "item.q13"),
        ({"item.q1": "#NAME?"}, "damaged-wording", "row 3"),
        ({"item.q1": "????? ??"}, "damaged-wording", "question marks"),
        ({"item.q1": "kn\ufffd"}, "damaged-wording", "U+FFFD"),
    ],
)
def test_a_fault_stops_the_import(change, code, named):
    write_study()
    output = take_in(made_up() | change, status=1)
    assert f"[{code}]" in output
    assert named in output
    assert not Path("wording").exists()


def translated(**english):
    """A Danish sheet, made from an approved English source."""
    write_study()
    take_in(made_up(word="Wording") | {k.replace("__", "."): v for k, v in english.items()}, "en")
    run("wording", "export", "oks", "--locale", "da", "-o", "da.csv")
    edit_sheet("da.csv", **made_up())


def test_other_numbers_fail_the_check_until_they_are_called_deliberate():
    translated(item__q4="Walking 6 blocks")
    edit_sheet("da.csv", item__q4="Gå 500 meter")
    assert "500 here, 6 in the source" in run("wording", "import", "da.csv", *APPROVAL)
    assert "[other-numbers]" in run("check", status=1)
    edit_sheet("da.csv", "deliberate", item__q4="Blocks mean nothing here.")
    assert "unchanged" in run("wording", "import", "da.csv", *APPROVAL)
    run("check")
    take_in({"item.q4": "Gå 5000 meter"})
    assert "[other-numbers]" in run("check", status=1)


def test_an_untranslated_string_fails_the_check():
    translated(item__q4="Walking to the shop")
    edit_sheet("da.csv", item__q4="Walking to the shop")
    run("wording", "import", "da.csv", *APPROVAL)
    assert "(item.q4): 'Walking to the shop' is the same" in run("check", status=1)


def test_a_translation_is_stale_until_it_is_reviewed_against_the_new_source():
    translated()
    run("wording", "import", "da.csv", *APPROVAL)
    run("check")
    take_in({"item.q2": "Newer words"}, "en")
    run("wording", "import", "da.csv", *APPROVAL)  # the old sheet settles nothing
    assert "since this was translated: item.q2." in run("check", status=1)
    run("wording", "export", "oks", "--locale", "da", "-o", "review.csv")
    flagged = [key for key, row in read_rows("review.csv").items() if "REVIEW" in row["context"]]
    assert flagged == ["item.q2"]
    run("wording", "import", "review.csv", *APPROVAL)
    run("check")


def test_a_form_string_must_keep_what_the_form_fills_in():
    write_study()
    take_in(made_up() | {"form.range": "Fra {laveste} til {highest}"})
    assert "lacks {lowest}" in run("check", status=1)


@pytest.mark.parametrize(
    ("text", "numbers"),
    [
        ("۱۶ تا ۳۰ دقیقه", ["16", "30"]),
        ("٣٫٢ cm", ["3.2"]),
        ("3,2 cm", ["3.2"]),
        ("1\u202f000 m or 1,000 m", ["1000", "1000"]),
        ("30 down to 5–15", ["5", "15", "30"]),
        ("½ hour", ["1/2"]),
        ("1½ hours", ["1", "1/2"]),
        ("P6a. In 7 days", ["7"]),
        ("SPN6 In 7 days", ["7"]),
        ("12) In 4 weeks", ["4"]),
        ("۱. در ۴ هفته", ["4"]),
        ("2.00", ["2.00"]),
        ("Up 2 floors", ["2"]),
    ],
)
def test_numbers_are_compared_whatever_their_spelling(text, numbers):
    assert numbers_in(text) == numbers

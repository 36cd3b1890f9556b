"""Each built-in rule against scores worked out from its sources, without our formulas."""

import re

import pytest

from crossprom.catalog.instruments import load_instrument
from tests.instruments.tables import check, ids, scored
from tests.needs import shared

SUBSCALES = [
    # The last is the score when just enough are answered: one with 1, the others with 0.
    ("koos", "symptoms", "s1..7", 4, 93.75),
    ("koos", "pain", "p1..9", 5, 95),
    ("koos", "adl", "a1..17", 9, 97.22),
    ("koos", "sport", "sp1..5", 3, 91.67),
    ("koos", "qol", "q1..4", 2, 87.5),
    ("koos_child", "symptoms", "s1..7", 4, 93.75),
    ("koos_child", "pain", "p1..4 p6a p6b p8a p9", 4, 93.75),
    ("koos_child", "adl", "a1..3 a5 a7 a10 a12..14 a16 a17", 6, 95.83),
    ("koos_child", "sport", "sp1..5 spn6 spn7", 4, 93.75),
    ("koos_child", "qol", "q1..4 qn5 qn6", 3, 91.67),
    ("hoos", "symptoms", "s1..5", 3, 91.67),
    ("hoos", "pain", "p1..10", 5, 95),
    ("hoos", "adl", "a1..17", 9, 97.22),
    ("hoos", "sport", "sp1..4", 2, 87.5),
    ("hoos", "qol", "q1..4", 2, 87.5),
    ("koos_12", "pain", "p1 p5 p6 p8", 2, 87.5),
    ("koos_12", "function", "a3 a4 a7 sp4", 2, 87.5),
    ("koos_12", "qol", "q1..4", 2, 87.5),
    ("hoos_12", "pain", "p1 p4 p5 p7", 2, 87.5),
    ("hoos_12", "function", "a3 a4 a7 sp4", 2, 87.5),
    ("hoos_12", "qol", "q1..4", 2, 87.5),
]
LOOKED_UP = {
    "koos_jr": "s6 p2 p3 p6 p9 a3 a5",
    "hoos_jr": "p5 p10 a3 a5 a12 a14",
    "koos_ps": "a10 a9 a3 a5 sp4 sp5 sp1",
    "hoos_ps": "a1 a13 a14 sp2 sp3",
}
HARRIS = "pain limp support distance stairs shoes sitting transport"
DEFORMITY = "fixed_flexion fixed_adduction fixed_rotation leg_length"
MOTION = "flexion abduction adduction external_rotation internal_rotation"


@pytest.mark.parametrize(("instrument", "score", "items", "needed", "expected"), SUBSCALES)
def test_a_subscale_needs_half_of_its_items(instrument, score, items, needed, expected):
    size = len(ids(items))
    assert list(load_instrument(instrument).items_of(score)) == ids(items)
    table = f"""
        {items}                            | {score}
        0*{size}                           | 100
        4*{size}                           | 0
        1 0*{needed - 1} -*{size - needed} | {expected}
        0*{needed - 1} - -*{size - needed} | -
    """
    check(instrument, table)


def test_koos_sport():
    table = """
        sp1..5    | sport
        2 3 3 1 2 | 45  # the example of Krogsgaard et al. 2021, who misprint it as 50
        2 - 3 - 2 | 41.67
    """
    check("koos", table)


def test_koos_rounds_a_tie_up():
    check("koos", "p1..9 | pain \n 3 0*7 - | 90.63")  # 90.625


@pytest.mark.parametrize("instrument", ["koos_12", "hoos_12"])
def test_the_summary_is_the_mean_of_three_unrounded_scales(instrument):
    table = f"""
        {" ".join(load_instrument(instrument).items)} | pain function qol summary
        0 0 0 0  2 2 2 2  4 4 4 3 | 100 50 6.25 52.08
        1 0 0 -  1 0 0 -  0 0 0 0 | 91.67 91.67 100 94.44  # rounded scales would give 94.45
        1 1 - -  2 2 - -  3 3 - - | 75 50 25 50
        0 0 0 0  0 0 0 0  0 - - - | 100 100 - -
    """
    check(instrument, table)


@pytest.mark.parametrize(
    ("instrument", "rows"),
    [
        ("koos_jr", "0*7 | 100 \n 1 0*6 | 91.975 \n 2*7 | 52.465 \n 4*7 | 0 \n 0*6 - | -"),
        ("hoos_jr", "0*6 | 100 \n 1 0*5 | 92.34 \n 2*6 | 52.965 \n 4*6 | 0 \n 0*5 - | -"),
        ("koos_ps", "0*7 | 100 \n 1 0*6 | 94.4 \n 2*7 | 59.7 \n 4*7 | 0 \n 0*6 - | -"),
        ("hoos_ps", "0*5 | 100 \n 1 0*4 | 95.4 \n 2*5 | 62.3 \n 4*5 | 0 \n 0*4 - | -"),
    ],
)
def test_a_looked_up_score_allows_no_blank(instrument, rows):
    assert list(load_instrument(instrument).items) == ids(LOOKED_UP[instrument])
    check(instrument, f"{LOOKED_UP[instrument]} | total \n {rows}")


@pytest.mark.parametrize(("column", "instrument"), list(enumerate(LOOKED_UP, start=2)))
def test_every_row_of_a_table_is_the_published_one(column, instrument):
    text = shared("instruments/rules.md").read_text(encoding="utf-8")
    rows = re.findall(r"(?m)^\| \d+ \| [\d.]+ \|.*", text)
    items = ids(LOOKED_UP[instrument])
    for total in range(4 * len(items) + 1):
        answers = {item: min(max(total - 4 * n, 0), 4) for n, item in enumerate(items)}
        found = scored(load_instrument(instrument), answers)["total"]
        assert str(found) == rows[total].split("|")[column].strip()


@pytest.mark.parametrize("instrument", ["oks", "ohs"])
def test_oxford_fills_two_blanks_with_the_mean(instrument):
    table = """
        q1..12                  | total
        4*12                    | 48
        0*12                    | 0
        4 3 2 1 0 4 3 2 1 0 4 3 | 27
        - 3 2 1 0 4 3 2 1 0 4 3 | 25.09  # 23 / 11 * 12
        - 3 2 1 0 4 3 2 1 0 4 - | 24
        4*9 - - -               | -
    """
    check(instrument, table)


def test_modified_harris():
    table = f"""
        {HARRIS}        | raw total
        1 1 1 1 1 1 1 1 | 91 100
        2 2 2 2 2 2 2 2 | 70 77
        3 3 3 3 3 3 3 1 | 47 52
        4 4 4 4 4 1 1 1 | 35 39  # 38.5
        5 4 7 5 4 3 1 2 | 15 17  # 16.5, which rounding to even would make 16
        6 4 5 5 4 3 3 2 | 2 2
        6 4 6 5 4 3 3 2 | 0 0
        1 1 1 1 1 1 1 - | - -
    """
    check("mhhs", table)


def test_harris_adds_four_domains():
    domains = "pain_score function_score deformity_score motion_score"
    table = f"""
        {HARRIS} {DEFORMITY} {MOTION}    | {domains} total
        1*8  1 1 1 1  120 40 30 40 30    | 44 47 4 5 100
        1*8  1 1 0 1  120 40 30 40 30    | 44 47 0 5 96
        2*8  1 1 1 1  90 15 10 10 -      | 40 30 4 4.5 78.5
        6 4 7 5 4 3 3 2  0*4  0*5        | 0 0 0 0 0
        1*8  0 1 1 -  120 40 30 40 30    | 44 47 - 5 -
        1*8  1 1 1 1  120 - 30 40 30     | 44 47 4 - -
        1*8  -*4  -*5                    | 44 47 - - -
    """
    check("hhs", table)


@pytest.mark.parametrize(
    ("angle", "edges", "points"),
    [
        (
            "flexion",
            [0, 8, 16, 24, 32, 40, 45, 55, 65, 70, 75, 80, 90, 100, 110, 180],
            [0, 0.4, 0.8, 1.2, 1.6, 2, 2.25, 2.55, 2.85, 3, 3.15, 3.3, 3.6, 3.75, 3.9, 3.9],
        ),
        ("abduction", [0, 5, 10, 15, 20, 90], [0, 0.2, 0.4, 0.6, 0.65, 0.65]),
        ("external_rotation", [0, 5, 10, 15, 90], [0, 0.1, 0.2, 0.3, 0.3]),
        ("adduction", [0, 5, 10, 15, 90], [0, 0.05, 0.1, 0.15, 0.15]),
        ("internal_rotation", [0, 90], [0, 0]),
    ],
)
def test_harris_bands_at_both_edges(angle, edges, points):
    starts = [0, *(edge + 1 for edge in edges[:-1])]
    rows = [f"{angle} {MOTION.replace(angle, '')} | motion_score"]
    for start, end, value in zip(starts, edges, points, strict=True):
        rows += [f"{start} 0*4 | {value}", f"{end} 0*4 | {value}"]
    check("hhs", "\n".join(rows), "banded")


def test_harris_by_total_degrees():
    table = f"""
        {HARRIS} {DEFORMITY} {MOTION} | motion_score total
        1*12  30 0 0 0 0              | 0 95
        1*12  30 0 0 0 1              | 1 96
        1*12  20 10 10 10 10          | 1 96
        1*12  21 10 10 10 10          | 2 97
        1*12  60 10 10 10 10          | 2 97
        1*12  60 11 10 10 10          | 3 98
        1*12  80 20 20 20 20          | 3 98
        1*12  80 20 21 20 20          | 4 99
        1*12  90 30 30 30 30          | 4 99
        1*12  90 30 30 31 30          | 5 100
        1*12  90 30 30 30 -           | - -
    """
    check("hhs", table, "total-degrees")


def test_dash_needs_27_answers():
    table = """
        q1..30        | disability
        1*30          | 0
        5*30          | 100
        2*27 1*3      | 22.5   # a sum of 57
        3 2*27 - -    | 25.89  # the same sum from 28 answers
        3*3 2*24 -*3  | 27.78  # and from 27
        3*26 -*4      | -
    """
    check("dash", table)


@pytest.mark.parametrize(("rule", "one_blank"), [(None, 47.5), ("one-blank", 47.5), ("2007", "-")])
def test_quickdash(rule, one_blank):
    table = f"""
        q1..11    | disability
        1*11      | 0
        5*11      | 100
        2 1*10    | 2.27
        2 3*9 -   | {one_blank}
        3*9 - -   | -
    """
    check("quickdash", table, rule)


@pytest.mark.parametrize("instrument", ["dash", "quickdash"])
def test_a_module_needs_all_four_answers_and_stands_alone(instrument):
    table = """
        w1..4 sp1..4     | work sport disability
        1 2 3 5  5 5 5 5 | 43.75 100 -
        1 1 1 -  1 1 1 2 | - 6.25 -
        1 1 1 1  - 1 1 1 | 0 - -
    """
    check(instrument, table)

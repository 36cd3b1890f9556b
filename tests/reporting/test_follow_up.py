from datetime import date, timedelta

import pytest

from crossprom.reporting.follow_up import Person, completeness, follow_up
from crossprom.study.settings import Visit

VISITS = {"before": Visit(), "month3": Visit(due=90, window=10), "year1": Visit(due=365, window=30)}
START = date(2025, 1, 1)
LEFT, RIGHT, EITHER = (Person("oslo", "007", side) for side in ("left", "right", ""))


def standings(done, days, listed=None):
    responses = [(LEFT, visit, START + timedelta(day)) for visit, day in done.items()]
    found = follow_up(VISITS, responses, listed or {}, START + timedelta(days))
    return [" ".join(sorted(found.counts["oslo", visit].elements())) for visit in VISITS]


@pytest.mark.parametrize(
    ("done", "days", "expected"),
    [
        ({"before": 0}, 79, ["done", "waiting", "waiting"]),
        ({"before": 0}, 80, ["done", "due", "waiting"]),
        ({"before": 0}, 100, ["done", "due", "waiting"]),
        ({"before": 0}, 101, ["done", "overdue", "waiting"]),
        ({"before": 0, "year1": 360}, 400, ["done", "missed", "done"]),
        ({"month3": 90}, 396, ["missed", "done", "overdue"]),
    ],
)
def test_standing_by_the_day(done, days, expected):
    assert standings(done, days) == expected


def test_a_listed_starting_date_outranks_the_first_visit():
    assert standings({"before": 0}, 101, {EITHER: START + timedelta(60)}) == [
        "done",
        "waiting",
        "waiting",
    ]


def test_a_listed_side_that_never_answered_counts():
    assert standings({"before": 0}, 101, {LEFT: START, RIGHT: START})[1] == "overdue overdue"


def test_completeness_leaves_out_what_is_not_yet_expected():
    others = [Person("oslo", str(n), "left") for n in range(3)]
    responses = [(LEFT, "before", START), (LEFT, "month3", None), (others[0], "before", START)]
    responses += [(person, "before", START + timedelta(150)) for person in others[1:]]
    found = follow_up(VISITS, responses, {}, START + timedelta(160))
    assert completeness(found.counts["oslo", "month3"]) == 0.5
    assert completeness(found.counts["oslo", "year1"]) is None
    assert [(each.person, each.days_late) for each in found.overdue] == [(others[0], 70)]

import re

import pytest

from tests.commands import run
from tests.studies import make_study

HEADER = "participant,visit,side,assessed_on," + ",".join(f"koos_sp{n}" for n in range(1, 6))
VISITS = {"baseline": {}, "year1": {"due": 365, "window": 30}}


def report(folder, rows, **settings):
    make_study(folder, visits=VISITS, **settings)
    for site in ("copenhagen", "oslo", "umea"):
        (folder / "inbox" / site).mkdir(parents=True)
    others = [
        f"koos_{k}{n}"
        for k, top in zip("spaq", (7, 9, 17, 4), strict=True)
        for n in range(1, top + 1)
    ]
    lines = [",".join([HEADER, *others]), *(row + "," * len(others) for row in rows)]
    (folder / "inbox/oslo/answers.csv").write_text("\n".join(lines), encoding="utf-8")
    run("sync", "--study", folder)
    run("report", "--study", folder, "--as-of", "2026-03-01")
    return (folder / "report.html").read_text(encoding="utf-8")


def words(page):
    return " ".join(re.sub(r"<[^>]+>", " ", page).split())


@pytest.fixture(scope="module")
def page(tmp_path_factory):
    rows = [
        "<b>1</b>,baseline,left,2025-01-01,2,2,2,2,2",
        "2,baseline,left,2025-01-01,4,4,4,4,4",
        "2,year1,left,2026-01-01,0,0,0,0,",
    ]
    sites = {"oslo": {"country": "NO", "locales": ["nb"], "files": "inbox/oslo"}}
    return report(tmp_path_factory.mktemp("study"), rows, title="<script>", sites=sites)


def test_means_before_and_after_conversion(page):
    assert "sport (100 is best) baseline 25.0 (2) 25.9 (2) 25.9 (2)" in words(page)


def test_follow_up_and_who_is_overdue(page):
    assert "year1 1 1 0 0 0 50%" in words(page)
    assert "&lt;b&gt;1&lt;/b&gt; oslo left year1 2026-01-01 59" in words(page)


def test_which_scores_pool_and_why(page):
    assert "symptoms do not pool Every item works differently" in words(page)
    assert "Krogsgaard" in page


def test_the_page_is_self_contained_and_text_stays_text(page):
    assert "<script" not in page
    assert not re.search(r'(src|href)="(?!#|data:)', page)


def test_a_study_that_has_never_been_synced(tmp_path):
    make_study(tmp_path)
    run("report", "--study", tmp_path)
    assert "no responses yet" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_starting_dates_that_could_be_either_way_round(tmp_path):
    make_study(tmp_path, visits=VISITS, participants="people.csv")
    listed = "participant;site;Start date\n1;oslo;03/04/2024\n"
    (tmp_path / "people.csv").write_text(listed, encoding="utf-8")
    assert "ambiguous-date" in run("report", "--study", tmp_path, status=1).stderr
    (tmp_path / "people.csv").write_text(listed + "2;oslo;13/04/2024\n", encoding="utf-8")
    run("report", "--study", tmp_path)
    assert "1 oslo year1 2025-04-03" in words(
        (tmp_path / "report.html").read_text(encoding="utf-8")
    )


def test_whoever_has_been_erased_is_not_listed_as_overdue(tmp_path):
    listed = "participant,site,start_date\nstays,oslo,2024-01-01\nleaves,oslo,2024-01-01\n"
    (tmp_path / "people.csv").write_text(listed, encoding="utf-8")
    assert "leaves" in report(
        tmp_path, ["leaves,baseline,left,,2,2,2,2,2"], participants="people.csv"
    )
    run("erase", "leaves", "--yes", "--study", tmp_path)
    run("report", "--study", tmp_path)
    page = words((tmp_path / "report.html").read_text(encoding="utf-8"))
    assert "stays oslo year1" in page
    assert "leaves" not in page


def test_evidence_from_other_countries_is_no_leave_to_pool(tmp_path):
    sites = {"oslo": {"country": "IR", "locales": ["fa"], "files": "inbox/oslo"}}
    page = words(report(tmp_path, ["1,baseline,left,,2,2,2,2,2"], sites=sites))
    assert "qol no evidence" in page
    assert "pool as it is" not in page


def test_a_verdict_names_the_versions_that_it_does_not_cover(tmp_path):
    page = words(report(tmp_path, ["1,baseline,left,,2,2,2,2,2"]))
    assert "qol pool as it is but not DK (en), NO (en)" in page


def test_an_empty_form_does_not_displace_one_with_answers(tmp_path):
    rows = ["1,baseline,left,2025-01-01,2,2,2,2,2", "1,baseline,left,2025-01-02,,,,,"]
    assert "sport (100 is best) baseline 50.0 (1)" in words(report(tmp_path, rows))


def test_a_name_that_no_browser_would_open_is_refused(tmp_path):
    make_study(tmp_path)
    said = run("report", "--study", tmp_path, "-o", tmp_path / "r.pdf", status=1).stderr
    assert "End the name in .html" in said
    assert not (tmp_path / "r.pdf").exists()

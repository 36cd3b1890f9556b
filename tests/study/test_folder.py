"""Reading study.yaml and what it names."""

import shutil

import pytest

from crossprom.catalog.conversions import named_set
from crossprom.catalog.instruments import instrument_path
from crossprom.problems import CrosspromError
from crossprom.study.folder import open_study
from crossprom.study.id_pattern import checked_pattern, matches
from tests.studies import make_study

BUILT_IN_SET = named_set("krogsgaard_2021").path


def problems_of(folder, text):
    (folder / "study.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(CrosspromError) as raised:
        open_study(folder)
    return [
        str(problem).removeprefix(str(folder / "study.yaml")) for problem in raised.value.problems
    ]


def test_a_file_as_a_person_writes_it(tmp_path):
    text = (
        "id: Knees\r\ntitle: Knæ 2025\r\ninstruments: KOOS, koos-jr\r\nvisits: baseline, 6m\r\n"
        "reference_country: Danmark\r\nsites:\r\n"
        "  Oslo: {country: NO, locales: no, files: in\\oslo}\r\n"
    )
    (tmp_path / "study.yaml").write_bytes(text.encode("utf-16"))
    study = open_study(tmp_path)
    site = study.settings.sites["oslo"]
    assert (site.country, site.locales, site.files) == ("NO", ("nb",), "in/oslo")
    assert (list(study.instruments), list(study.settings.visits)) == (
        ["koos", "koos_jr"],
        ["baseline", "6m"],
    )
    assert study.pooling.reference == "DK"


def test_every_malformed_key_is_reported_with_its_line(tmp_path):
    found = problems_of(
        tmp_path,
        "id: my study\ntitle: T\ninstruments: [koos]\nvisits: [one year]\npractise: true\n"
        "sites:\n  oslo: {country: Narnia, locales: [nb, nb]}\n",
    )
    assert sorted(each.split()[2] for each in found) == ["1", "4", "5", "7", "7"]
    assert any("Did you mean 'practice'?" in each for each in found)


def test_every_name_that_leads_nowhere_is_reported(tmp_path):
    found = problems_of(
        tmp_path,
        "id: a\ntitle: T\nvisits: [v]\ninstruments:\n  - kos\n  - {id: hhs, rule: summed}\n"
        "  - {id: dash, without: [wrk]}\nsites:\n"
        "  oslo: {country: NO, locales: nb, server: central}\n",
    )
    assert [each.split()[2] for each in found] == ["5", "6", "7", "9"]
    assert "Did you mean 'koos'?" in found[0]
    assert "banded, total-degrees" in found[1]


def test_a_short_form_is_asked_only_where_its_parent_is_not(tmp_path):
    visits = {"baseline": {}, "year1": {"instruments": ["koos_jr"]}}
    study = make_study(tmp_path, instruments=["koos", "koos_jr"], visits=visits)
    assert [study.asked_at(visit) for visit in visits] == [("koos",), ("koos_jr",)]
    assert study.reported_at("baseline") == ("koos", "koos_jr")


def test_rival_sets_are_refused_until_one_is_chosen(tmp_path):
    shutil.copytree(instrument_path("koos").parent, tmp_path / "own")
    second = BUILT_IN_SET.read_text(encoding="utf-8").replace("id: krogsgaard_2021", "id: second")
    (tmp_path / "own/conversions/second.yaml").write_text(second, encoding="utf-8")
    with pytest.raises(CrosspromError, match="two-conversions"):
        make_study(tmp_path, instruments=["own"])
    study = make_study(tmp_path, instruments=["own"], conversions=["own/conversions/second.yaml"])
    assert study.pooling.sets["koos"].id == "second"


def test_a_set_from_a_rehearsal_does_not_go_live_with_the_study(tmp_path):
    text = BUILT_IN_SET.read_text(encoding="utf-8") + "provenance: {practice: true}\n"
    (tmp_path / "set.yaml").write_text(text, encoding="utf-8")
    assert make_study(tmp_path, conversions=["set.yaml"]).pooling.sets
    with pytest.raises(CrosspromError, match="practice-data"):
        make_study(tmp_path, conversions=["set.yaml"], practice=False)


@pytest.mark.parametrize(
    ("right", "wrong", "said"),
    [
        ("NO: [0.0, 5.0, 9.8", "NO: [0.0, 15.0, 9.8", "does not rise"),
        ("NO: [0.0, 5.0, 9.8", "NO: [0.0, 9.8", "not whole"),
        ("NO: [0.0, 5.0, 9.8", "NO: [1.0, 5.0, 9.8", "whole range"),
        ("NO: [0.0, 5.0, 9.8", "FI: [0.0, 5.0, 9.8", "not one of the versions"),
        ("  qol:", "  quality:", "not a score of koos"),
        ("instrument: koos", "instrument: hoos", "not being scored"),
        ("country: DK", "country: FI", "does not cover the reference"),
    ],
)
def test_a_faulty_conversion_set_is_refused(tmp_path, right, wrong, said):
    text = BUILT_IN_SET.read_text(encoding="utf-8").replace(right, wrong)
    (tmp_path / "set.yaml").write_text(text, encoding="utf-8")
    with pytest.raises(CrosspromError, match=rf"set\.yaml, line \d+.*{said}"):
        make_study(tmp_path, conversions=["set.yaml"])


@pytest.mark.parametrize("pattern", ["(?i)dk", "(?P<n>a)", "a'b", "[0-9", "a++", r"\Aa"])
def test_an_id_pattern_that_engines_would_read_differently_is_refused(pattern):
    with pytest.raises(ValueError, match=r"DK-\[0-9\]"):
        checked_pattern(pattern)


def test_an_id_pattern_matches_whole_ids():
    pattern = checked_pattern(r"^DK-\d{2}|NO$")
    ids = ["DK-01", "NO", "DK-011", "xNO", "DK-۰۱"]
    assert [each for each in ids if matches(pattern, each)] == ["DK-01", "NO"]

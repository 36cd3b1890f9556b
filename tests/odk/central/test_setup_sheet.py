import re
from importlib.resources import files

import pytest

from crossprom.odk.central.setup_sheet import setup_sheet

LANGUAGES = [
    po.name.removesuffix(".po") for po in (files("crossprom_translations") / "setup").iterdir()
]


def sheet(*locales, study="Trial", practice=True):
    options = {"study": study, "site": "oslo", "app_user": "trial_oslo", "practice": practice}
    return setup_sheet("CODE", locales=locales, **options).decode()


def sentences(page):
    return set(re.findall(r">([^<>{}]* [^<>{}]* [^<>{}]*\w[^<>{}]*)<", page))


@pytest.mark.parametrize("language", sorted(set(LANGUAGES) - {"en"}))
def test_each_language_has_every_line(language):
    english, translated = sentences(sheet("en")), sentences(sheet(language))
    assert len(translated) >= 10
    assert not english & translated
    assert not re.search(r"<(li|h\d|strong)></", sheet(language))


@pytest.mark.parametrize(
    ("locales", "start"),
    [
        (["fr-CH", "en"], 'lang="fr" dir="ltr"'),
        (["fa"], 'lang="fa" dir="rtl"'),
        (["fo", "da"], 'lang="da"'),
        (["sw"], 'lang="en"'),
    ],
)
def test_it_is_in_the_first_language_that_it_has(locales, start):
    assert f"<html {start}" in sheet(*locales)


def test_it_says_that_it_is_a_credential_and_whether_it_is_practice():
    assert "This sheet is a password." in sheet("en", practice=False)
    assert "Practice" not in sheet("en", practice=False)
    assert "Practice" in sheet("en")


def test_a_title_stays_text():
    assert "&lt;b&gt;" in sheet("en", study="<b>")

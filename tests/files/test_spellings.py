from contextlib import suppress
from datetime import date
from decimal import Decimal

import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossprom.files import spellings
from crossprom.files.spellings import AmbiguousDate, DateOrder, evident_date_order, parse_date


@pytest.mark.parametrize(
    "text", ["2", " 2 ", "2.0", "2,00", "+2", "۲", "٢٫٠", "２", "2e0", "2\xa0"]
)
def test_spellings_of_two(text):
    assert spellings.parse_number(text) == Decimal(2)


@pytest.mark.parametrize("text", ["", "two", "2 3", "1,2,3", "inf", "1_0", "2?", "1e999", "²", "½"])
def test_what_is_no_number(text):
    assert spellings.parse_number(text) is None


def test_blanks():
    assert all(map(spellings.is_blank, ["", " ", "NA", "n/a", "#N/A", "NaN", ".", "NULL"]))
    assert not any(map(spellings.is_blank, ["0", "None", "UNK", "-99", "no"]))


@pytest.mark.parametrize(
    ("code", "texts"),
    [
        ("DK", ["dk", " DK ", "DNK", "Denmark", "Danmark", "DANEMARK"]),
        ("NO", ["no", "NOR", "Norge", "Norvège"]),
        ("IR", ["Iran", "ایران", "ايران"]),
        ("GB", ["UK", "United Kingdom"]),
        (None, ["", "NA", "Narnia", "XX", "1", "EU"]),
    ],
)
def test_countries(code, texts):
    assert {spellings.parse_country(text) for text in texts} == {code}


def test_locales_and_sides():
    texts = ["DA", "Dansk (da)", "Danish", "no", "fr-ca", "svenska", "Klingonish"]
    assert list(map(spellings.parse_locale, texts)) == ["da", "da", "da", "nb", "fr-CA", "sv", None]
    texts = ["L", " Right", "Vänster", "Højre", "1"]
    assert list(map(spellings.parse_side, texts)) == ["left", "right", "left", "right", None]


@pytest.mark.parametrize(
    "text",
    [
        *("2025-03-14", "2025/3/14", "20250314", "14/03/2025", "3/14/2025", "14.03.2025"),
        *("14.3.25", "3/14/25", "14-Mar-25", "14MAR2025", "March 14th, 2025", "14. marts 2025"),
        *("Friday, 14 March 2025", "45730", "45730.5", "۲۰۲۵/۰۳/۱۴", "3/14/2025 11:30 PM"),
        *("2025-03-14T23:30:00.000-08:00", "2025-03-14T00:10:00+13:00", "2025-03-14 00:00:00"),
    ],
)
def test_spellings_of_one_day(text):
    assert parse_date(text) == date(2025, 3, 14)


@pytest.mark.parametrize(
    "text", ["", "2025-02-30", "31/31/2025", "2025", "March 2025", "1403/12/24"]
)
def test_what_is_no_date(text):
    assert parse_date(text) is None


def test_an_ambiguous_date_is_settled_by_an_order_or_by_its_column():
    with pytest.raises(AmbiguousDate, match="2025-03-04 or 2025-04-03"):
        parse_date("03/04/2025")
    assert parse_date("03/04/2025", DateOrder.MDY) == date(2025, 3, 4)
    assert parse_date("14/03/2025", DateOrder.MDY) is None
    assert evident_date_order(["03/04/2025", "14/03/2025", ""]) == DateOrder.DMY
    assert evident_date_order(["03/04/2025"]) is None
    assert evident_date_order(["14/03/2025", "03/14/2025"]) is None


@given(st.dates(date(1900, 1, 1), date(2199, 1, 1)))
def test_any_day_is_read_back(day):
    assert parse_date(f"{day:%d/%m/%Y}", DateOrder.DMY) == day
    assert parse_date(f"{day:%m-%d-%Y}", DateOrder.MDY) == day
    assert parse_date(f"{day:%d %b %Y}") == parse_date(str(day)) == day


@given(st.text(max_size=12) | st.text("0123456789-/.:, Te+۲mar", max_size=20))
def test_any_text_gives_a_value_or_none(text):
    assert isinstance(spellings.parse_number(text), Decimal | None)
    assert isinstance(spellings.parse_country(text), str | None)
    assert isinstance(spellings.parse_locale(text), str | None)
    with suppress(AmbiguousDate):
        assert isinstance(parse_date(text), date | None)

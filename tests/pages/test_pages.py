import re
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from jinja2 import UndefinedError

from crossprom import pages
from crossprom.pages.charts import drawing, inline_svg

PAGE = """{% extends "pages/base.html" %}{% block title %}{{ name }}{% endblock %}"""


def page(**values):
    return pages._environment().from_string(PAGE).render(values)


def chart(label, values=(1, 3, 2)):
    with drawing() as figure:
        axes = figure.subplots()
        axes.plot(values, marker="o")
        axes.set_title(label)
        return inline_svg(figure, label)


def test_text_is_escaped_once():
    assert page(name="<b>A & B").count("&lt;b&gt;A &amp; B") == 2


def test_a_missing_value_is_an_error():
    with pytest.raises(UndefinedError):
        page()


def test_the_banner_and_direction_follow_the_values():
    assert '<p class="practice">' not in page(name="x")
    persian = page(name="x", lang="fa-IR", practice=True)
    assert '<p class="practice">' in persian
    assert '<html lang="fa-IR" dir="rtl">' in persian


@pytest.mark.parametrize(
    ("locale", "direction"),
    [("da", "ltr"), ("fa", "rtl"), ("ar-DK", "rtl"), ("pa-Arab", "rtl"), ("qqq", "auto")],
)
def test_direction(locale, direction):
    assert pages.direction(locale) == direction


def test_numbers():
    shown = [pages.number(value, 1) for value in (1234.56, -2, -0.01, None, float("nan"))]
    assert shown == ["1,234.6", "−2.0", "0.0", "–", "–"]
    assert pages.percent(0.25) == "25%"


def test_a_chart_is_the_same_every_time_and_keeps_its_text():
    label = 'زانو 膝 $x$ <b> id="a" & more'
    assert chart(label) == chart(label)
    svg = ElementTree.fromstring(chart(label))
    assert svg.get("aria-label") == label
    assert label in svg.itertext()


def test_two_charts_share_no_id_and_find_their_own():
    first, second = chart("a"), chart("a", (2, 1, 3))
    ids = [set(re.findall(r' id="([^"]+)"', svg)) for svg in (first, second)]
    assert not ids[0] & ids[1]
    used = set(re.findall(r'(?:href="|url\()#([^")]+)', first))
    assert used
    assert used <= ids[0]


def test_matplotlib_is_loaded_only_for_drawing():
    code = "import sys, crossprom.pages.charts; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0

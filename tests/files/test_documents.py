"""YAML, XML and ZIP: what is read, and what is refused before it grows."""

import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import BaseModel, ConfigDict

from crossprom.files.archives import archive_in, zip_bytes
from crossprom.files.documents import dump_document, load_document
from crossprom.files.xml_text import parse_xml
from crossprom.files.yaml_text import parse_yaml
from crossprom.problems import CrosspromError


class Site(BaseModel):
    model_config = ConfigDict(extra="forbid")
    country: str
    beds: int = 0


@pytest.fixture
def load(tmp_path):
    def load(content, model=Site):
        path = tmp_path / "a.yaml"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return load_document(path, model).value

    return load


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_text_stays_text_in_any_encoding(load, codec):
    text = "country: NO\r\nid: 007\r\ntown: Tromsø\r\n"
    assert load(text.encode(codec), dict) == {"country": "NO", "id": "007", "town": "Tromsø"}


def test_every_fault_is_traced_to_its_line(load):
    with pytest.raises(CrosspromError) as caught:
        load("country: DK\nbeds: many\nbedz: 1\n")
    assert sorted(p.where.split(", ")[-1] for p in caught.value.problems) == [
        "line 2 (beds)",
        "line 3 (bedz)",
    ]


LAUGHS = "a0: &a0 [x, x]\n" + "".join(f"a{n + 1}: &a{n + 1} [*a{n}, *a{n}]\n" for n in range(40))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("contry: DK", "Did you mean 'country'"),
        ("country: DK\ncountry: NO", "already on line 1"),
        ("a:\n\tb: 1", "holds a tab"),
        ("# nothing", "empty-file"),
        ("format: 2\ncountry: DK", "newer-format"),
        (LAUGHS, "too-large"),
        ("[" * 5000, "too-deep"),
        ("a: &a [*a]", "not defined above"),
        ("#" * 3_000_000, "too-large"),
    ],
    ids=lambda value: value[:16],
)
def test_bad_yaml_is_refused(load, text, message):
    with pytest.raises(CrosspromError, match=message):
        load(text)


WORDS = st.text(max_size=8) | st.sampled_from(["NO", "007", "null", "~", "<<", "a: b", "- x"])
TREES = st.recursive(
    WORDS, lambda x: st.lists(x, max_size=3) | st.dictionaries(WORDS, x, max_size=3)
)


@given(TREES)
def test_what_is_dumped_is_read_back(tree):
    assert parse_yaml(dump_document({"a": tree}).decode(), "a").value == {"a": tree}


@given(st.text("ab:-?[]{},&*!|>'\"%#\\<\n\t 1", max_size=25))
def test_any_text_gives_yaml_or_a_problem(text):
    try:
        outcome = parse_yaml(text, "a").line
    except CrosspromError as error:
        outcome = error.problems
    assert outcome


def test_xml_is_read_whatever_an_editor_saved_it_in():
    text = '<?xml version="1.0" encoding="UTF-8"?><a>Søren</a>'
    assert {parse_xml(text.encode(c), "a").text for c in ("utf-8", "utf-16", "cp1252")} == {"Søren"}


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b'<!DOCTYPE a [<!ENTITY x "xx"><!ENTITY y "&x;&x;">]><a>&y;</a>', "bad-xml"),
        (b"<a><b></a>", "bad-xml"),
        (b"<a>" * 5000, "too-deep"),
        (b"<a>" + b"x" * 20_000_000 + b"</a>", "too-large"),
    ],
    ids=["entities", "mismatched", "deep", "long"],
)
def test_bad_xml_is_refused(data, code):
    with pytest.raises(CrosspromError, match=code):
        parse_xml(data, "a")


def test_an_archive_that_expands_hugely_is_refused():
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("a.csv", bytes(40_000_000))
    with pytest.raises(CrosspromError, match="too-large"), archive_in(buffer, "a.zip"):
        pass


@given(st.integers(0, 130), st.binary(min_size=1, max_size=3))
def test_a_damaged_archive_never_gives_other_content(at, noise):
    data = zip_bytes({"a.csv": b"id,p1\n1,2\n"})
    try:
        with archive_in(io.BytesIO(data[:at] + noise + data[at + len(noise) :]), "a") as archive:
            contents = [archive.read(name) for name in archive.namelist()]
    except CrosspromError:
        contents = []
    assert contents in ([], [b"id,p1\n1,2\n"])

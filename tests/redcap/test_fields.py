"""Dictionaries are read as REDCap and Excel save them, and written back unchanged."""

import csv
import io
from dataclasses import replace

import pytest

from crossprom.files.csv_output import csv_bytes
from crossprom.problems import CrosspromError
from crossprom.redcap.fields import API_KEYS, Field, dictionary_csv, read_dictionary
from tests.needs import shared

FIELD = Field(
    "a", "f", type="radio", label='Blå, "x"\ny', choices_or_calculation="01, 2.00, ok | 2,"
)


@pytest.mark.parametrize("name", ["longitudinal", "repeating", "survey"])
def test_a_real_dictionary_is_written_back_cell_for_cell(name):
    path = shared(f"platforms/redcap-samples/{name}-dictionary.csv")
    real, written = (
        list(csv.reader(io.StringIO(data.decode("utf-8-sig"))))
        for data in (path.read_bytes(), dictionary_csv(read_dictionary(path)))
    )
    assert written == real


@pytest.mark.parametrize(
    "data",
    [dictionary_csv([FIELD]), dictionary_csv([FIELD])[3:], csv_bytes([API_KEYS, FIELD.cells])],
)
def test_a_byte_order_mark_or_the_api_headers_make_no_difference(tmp_path, data):
    (tmp_path / "d.csv").write_bytes(data)
    assert read_dictionary(tmp_path / "d.csv") == [FIELD]


def test_stray_spaces_and_a_line_that_is_no_field_are_passed_over(tmp_path):
    padded = replace(FIELD, name=" a", type="radio ")
    (tmp_path / "d.csv").write_bytes(dictionary_csv([padded, Field("Total", "")]))
    assert read_dictionary(tmp_path / "d.csv") == [FIELD]


def test_only_the_first_comma_splits_a_choice():
    assert FIELD.choices == {"01": "2.00, ok", "2": ""}


def test_another_table_is_refused(tmp_path):
    (tmp_path / "d.csv").write_bytes(b"record_id,a\n1,2\n")
    with pytest.raises(CrosspromError, match="not-a-dictionary"):
        read_dictionary(tmp_path / "d.csv")

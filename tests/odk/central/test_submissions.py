from contextlib import suppress

from hypothesis import given
from hypothesis import strategies as st

from crossprom.odk.central.submissions import read_export
from crossprom.servers import IncompleteReplyError, Reply
from tests.doubles.central import csv_response

HEADER = ["SubmissionDate", "a", "b", "KEY", "FormVersion"]
cells = st.text('0,"\n\r æዛ\\', max_size=5) | st.sampled_from(["NA", "null", "007", "1e5", "true"])
exports = st.lists(
    st.tuples(st.just("2026"), cells, cells, st.just("uuid:1"), st.just("1")), max_size=4
)


def read(body):
    return [tuple(row.values()) for row in read_export(Reply(200, {}, body)).to_pylist()]


@given(exports)
def test_every_cell_is_read_as_it_was_sent(rows):
    assert read(csv_response([HEADER, *rows]).body) == rows


@given(exports)
def test_wherever_an_export_is_cut_no_damaged_row_comes_of_it(rows):
    body = csv_response([HEADER, *rows]).body
    for length in range(len(body)):
        with suppress(IncompleteReplyError):
            found = read(body[:length])
            assert len(found) < len(rows)
            assert found == rows[: len(found)]

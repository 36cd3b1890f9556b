"""Delimited text, as people save it."""

import csv
import io

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossprom.files import delimited, limits
from crossprom.files.tables import ReadOptions, open_table, table_from_bytes, table_from_frame
from crossprom.problems import CrosspromError

CLEAN = "id,name,p1\n007,Søren,2\n1e5,Åse,\nNA,Bo,4\n"
ROWS = [["007", "Søren", "2"], ["1e5", "Åse", ""], ["NA", "Bo", "4"]]


def read(data, knows=None, **options):
    data = data.encode() if isinstance(data, str) else data
    return table_from_bytes(data, "a.csv", ReadOptions(**options), knows=knows)


def cells(table):
    return [list(record.cells.values()) for record in table.records()]


def refusal(data, **options):
    with pytest.raises(CrosspromError) as caught:
        cells(read(data, **options))
    return caught.value.problems[0]


SAVED = {
    "plain": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "CRLF": CLEAN.replace("\n", "\r\n"),
    "CR": CLEAN.replace("\n", "\r"),
    "CR CR LF": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "DOS end mark": CLEAN + "\x1a",
    "semicolons": CLEAN.replace(",", ";"),
    "pipes": CLEAN.replace(",", "|"),
    "sep line": "sep=:\n" + CLEAN.replace(",", ":"),
    "title": "Knee study\nExported Monday\n\n" + CLEAN,
    "title with a comma": "Knee study, 2025\n" + CLEAN,
    "padded title": "Knee study,,\n,,\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n\n,,\n , ,\n"),
    "empty columns": "".join(f",{line},,\n" for line in CLEAN.splitlines()),
    "trailing delimiters": CLEAN.replace("2\n", "2,,\n"),
    "short row": CLEAN.replace("Åse,", "Åse"),
    "all quoted": "".join('"' + line.replace(",", '","') + '"\n' for line in CLEAN.splitlines()),
    "spaces around quotes": CLEAN.replace("Søren", ' "Søren" '),
    "stray spaces": CLEAN.replace(",", " , "),
    "files joined": CLEAN.replace("NA,", "\ufeffid,name,p1\nNA,"),
}


@pytest.mark.parametrize("knows", [None, {"id", "p1"}.__contains__])
@pytest.mark.parametrize("way", SAVED)
def test_every_way_of_saving_gives_the_same_table(way, knows):
    table = read(SAVED[way], knows)
    assert (table.columns, cells(table)) == (("id", "name", "p1"), ROWS)


def test_persian_windows_text_is_recognised():
    assert cells(read("id,city\n1,تهران\n".encode("cp1256"))) == [["1", "تهران"]]


def test_a_doubtful_code_page_names_the_line_and_the_option():
    data = "id,city\n1,x\n2,Москва\n".encode("cp1251")
    problem = refusal(data)
    assert problem.where == "a.csv, line 3"
    assert "--encoding" in problem.remedy
    assert cells(read(data, encoding="windows-1251"))[1] == ["2", "Москва"]


def test_decimal_commas_do_not_pass_for_delimiters():
    assert cells(read("a;b\n1,5;2,5\n3,5;4,5\n")) == [["1,5", "2,5"], ["3,5", "4,5"]]


def test_a_data_row_does_not_pass_for_the_header():
    table = read("who,x,y\nP1,1,2\n", {"p1"}.__contains__)
    assert table.columns == ("who", "x", "y")


def test_rows_are_numbered_as_a_spreadsheet_shows_them():
    table = read('Title\n\na,b\n1,"two\nlines"\n\n3,4\n')
    assert table.whole().rows.tolist() == [4, 6]
    assert table.where(6, "b") == "a.csv, row 6, column b"


def test_quotes_inside_plain_cells_are_text():
    assert cells(read('a\tb\n5" scar\t"Very" good\n1\t2" more\n')) == [
        ['5" scar', '"Very" good'],
        ["1", '2" more'],
    ]


@pytest.mark.parametrize(
    ("data", "code", "where"),
    [
        ("", "empty-file", "a.csv"),
        ("\n \n", "empty-file", "a.csv"),
        ('a,b\n1,"open\n2,x\n3,y\n', "unclosed-quote", "a.csv, row 2"),
        ('a,b\n1,"open\n2,x\n3,"y"\n', "unclosed-quote", "a.csv, row 2"),
        ("a,b,c\n1,2,3\n4,5", "cut-short", "a.csv, row 3"),
        ("a,b\n1,2\n3,yes, really\n", "long-row", "a.csv, row 3"),
        ("a,b\n" + "1,2\n" * 2000 + "\0\0\0", "not-text", "a.csv"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" + bytes(range(256)), "not-text", "a.csv"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_what_would_lose_or_shift_cells_is_refused(data, code, where):
    problem = refusal(data)
    assert (problem.code, problem.where) == (code, where)


def test_a_short_row_is_read_with_a_warning():
    table = read("a,b,c\n1,2\n4,5,6\n")
    assert cells(table) == [["1", "2", ""], ["4", "5", "6"]]
    assert [problem.where for problem in table.warnings] == ["a.csv, row 2"]


def test_repeated_and_missing_names_keep_their_cells():
    table = read("a,A ,,a\n1,2,3,4\n")
    assert table.columns == ("a", "A", "column_3", "a (2)")
    assert cells(table) == [["1", "2", "3", "4"]]
    assert table.find("a (2)") == "a (2)"
    with pytest.raises(CrosspromError, match="3 columns are called 'a'"):
        table.find("a")


def test_an_unnamed_column_may_be_filled_only_far_down():
    table = read("a,,c\n" + "1,,3\n" * 500 + "1,late,3\n")
    assert cells(table)[-1] == ["1", "late", "3"]


def test_a_wide_header_does_not_multiply_empty_lines_or_short_rows():
    header = ",".join(f"c{n}" for n in range(10_000))
    assert read(header + "\n" * 100_000 + "1\n", delimiter=",").whole().rows.tolist() == [100_001]
    assert len(next(read(header + "\n1" * 100_000 + "\n", delimiter=",").batches())) < 1000


def test_an_endless_row_is_refused(monkeypatch):
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 100)
    monkeypatch.setattr(limits, "ROW_BYTES", 1000)
    assert refusal('a,b\n1,"' + "x\n" * 5000).code == "too-large"


def test_missing_files_and_folders_are_named(tmp_path):
    for path, code in [(tmp_path / "no.csv", "missing-file"), (tmp_path, "not-a-file")]:
        with pytest.raises(CrosspromError, match=code):
            open_table(path)


def test_a_frame_is_read_as_it_is_shown():
    frame = pd.DataFrame(
        {
            "float": [2.0, None],
            "mixed": [True, 1],
            "day": pd.to_datetime(["1980-01-01", None]),
            "kind": pd.Categorical([None, "x"]),
        }
    )
    assert cells(table_from_frame(frame)) == [["2", "TRUE", "1980-01-01", ""], ["", "1", "", "x"]]


TEXT = st.text('ab ,;"\r\n\tøی', max_size=6)


@given(
    st.lists(st.tuples(TEXT, TEXT), max_size=12),
    st.sampled_from(",;\t"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from([1, 2, 3, 7, 30, 4096]),
)
def test_what_pythons_csv_writes_is_read_back_at_any_block_size(rows, sign, quoting, codec, size):
    rows = [(str(number), *row) for number, row in enumerate(rows, start=2)]
    text = io.StringIO()
    csv.writer(text, delimiter=sign, quoting=quoting).writerows([("n", "x", "y"), *rows])
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "BLOCK_BYTES", size)
        whole = read(text.getvalue().encode(codec), {"n", "x"}.__contains__).whole()
    assert [tuple(row.values()) for row in whole.cells.to_pylist()] == rows
    assert whole.rows.tolist() == [int(row[0]) for row in rows]


@given(st.text('1 ,"\r\nø\ufeff', max_size=30), st.sampled_from([1, 3, 8, 4096]))
def test_the_fast_and_the_careful_path_agree_on_any_text(body, size):
    def outcome():
        try:
            whole = read("a,b\n" + body, {"a", "b"}.__contains__, delimiter=",").whole()
        except CrosspromError as error:
            return error.problems
        return whole.cells.to_pylist(), whole.rows.tolist()

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "BLOCK_BYTES", size)
        fast = outcome()
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(delimited, "plain_rows", lambda *_: (0, 0))
        assert outcome() == fast


@given(st.binary(max_size=60) | st.text('a,;\t"\r\n sep=\x1a\ufeff', max_size=40))
def test_any_bytes_give_a_table_or_a_problem(data):
    try:
        table = read(data)
        table.whole().cells.validate(full=True)
    except CrosspromError as error:
        problems = error.problems
    else:
        problems = None
    assert problems or len(set(table.columns)) == len(table.headers) > 0

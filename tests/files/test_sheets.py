"""Excel workbooks, written by openpyxl and then by us."""

import io
import zipfile
from datetime import date, datetime

import pytest
import xlwt
from hypothesis import given
from hypothesis import strategies as st
from openpyxl import Workbook, load_workbook

from crossprom.files.tables import ReadOptions, table_from_bytes
from crossprom.files.workbooks import Sheet, workbook_bytes
from crossprom.problems import CrosspromError

DATA = [["id", "p1"], ["007", 2]]
KNOWS = {"id", "p1"}.__contains__


def book(edit=None, **sheets):
    workbook = Workbook()
    workbook.remove(workbook.active)
    for title, rows in sheets.items():
        sheet = workbook.create_sheet(title)
        for row in rows:
            sheet.append(row)
    if edit:
        edit(workbook)
    workbook.save(buffer := io.BytesIO())
    return buffer.getvalue()


def rewritten(data, changes):
    buffer = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(data)) as old,
        zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as new,
    ):
        for name in {*old.namelist(), *changes}:
            content = old.read(name) if name in old.namelist() else b""
            new.writestr(name, changes.get(name, bytes)(content))
    return buffer.getvalue()


def rows(data, sheet=None):
    table = table_from_bytes(data, "a.xlsx", ReadOptions(sheet=sheet), knows=KNOWS)
    return [(record.row, *record.cells.values()) for record in table.records()]


def test_cells_are_read_as_excel_shows_them():
    values = [2.0, 0.1 + 0.2, 12345678901, True, date(1980, 1, 1), "#REF!", "=1+1"]
    values.append(datetime.fromisoformat("2025-03-04T10:30"))
    read = rows(book(data=[["id", "p1"], *(["x", value] for value in values)]))
    assert [row[2] for row in read] == [
        *("2", "0.3", "12345678901", "TRUE", "1980-01-01", "#REF!", "=1+1"),
        "2025-03-04T10:30:00",
    ]


def test_the_old_xls_format():
    workbook = xlwt.Workbook()
    sheet = workbook.add_sheet("data")
    for row, values in enumerate([*DATA, ["Søren", 2.5]], start=1):
        for column, value in enumerate(values):
            sheet.write(row, column, value)
    sheet.write(4, 1, date(1980, 1, 1), xlwt.easyxf(num_format_str="DD/MM/YYYY"))
    workbook.save(buffer := io.BytesIO())
    assert rows(buffer.getvalue()) == [(3, "007", "2"), (4, "Søren", "2.5"), (5, "", "1980-01-01")]


def test_an_id_keeps_the_zeros_that_its_format_shows():
    def pad(workbook):
        workbook["data"]["A2"].number_format = "000000"

    data = book(pad, data=[["id", "p1"], [1017, 1], [1017, 2]])
    assert [row[1] for row in rows(data)] == ["001017", "1017"]


def test_the_table_is_found_below_a_title_on_a_later_sheet():
    offset = [[], [None, "Knee study"], [], *([None, *row] for row in DATA)]
    data = book(notes=[["Read", "me"], ["first", "please"]], empty=[], answers=offset)
    assert rows(data) == [(5, "007", "2")]


def test_two_sheets_of_answers_need_the_option():
    data = book(oslo=DATA, umea=[["id", "p1"], ["9", 4]])
    with pytest.raises(CrosspromError, match=r"oslo, umea.*--sheet"):
        rows(data)
    assert rows(data, "Umea") == rows(data, "2") == [(2, "9", "4")]
    with pytest.raises(CrosspromError, match="no sheet 'bergen'"):
        rows(data, "bergen")


def test_a_hidden_sheet_is_read_only_by_name():
    def hide(workbook):
        workbook["old"].sheet_state = "hidden"

    data = book(hide, new=DATA, old=[["id", "p1"], ["9", 4]])
    assert (rows(data), rows(data, "old")) == ([(2, "007", "2")], [(2, "9", "4")])


SHEET = "xl/worksheets/sheet1.xml"


def with_rows(xml):
    return {SHEET: lambda old: old.replace(b"</sheetData>", xml + b"</sheetData>")}


@pytest.mark.parametrize(
    "changes",
    [
        with_rows(b'<row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'),
        with_rows(b'<row r="1048576">' + b"<c><v>1</v></c>" * 100 + b"</row>"),
        {SHEET: lambda old: old + b" " * 40_000_000},
        with_rows(b"<row>" + b'<c t="s"><v>0</v></c>' * 1000 + b"</row>")
        | {"xl/sharedStrings.xml": lambda _: b"<sst><si><t>%s</t></si></sst>" % (b"x" * 10**6)},
    ],
    ids=["far corner", "far row", "padding", "one long text in every cell"],
)
def test_a_small_file_that_expands_hugely_is_refused(changes):
    with pytest.raises(CrosspromError, match="too-large"):
        rows(rewritten(book(data=DATA), changes))


def test_formatting_far_below_the_table_is_no_obstacle():
    styled = with_rows(b'<row r="1048576"><c r="XFD1048576" s="0"/></row>')
    assert rows(rewritten(book(data=DATA), styled)) == [(2, "007", "2")]


def test_a_cut_workbook_is_refused():
    with pytest.raises(CrosspromError, match="damaged-file"):
        rows(book(data=DATA)[:-200])


SAMPLE = book(data=DATA)
PARTS = [SHEET, "xl/workbook.xml", "xl/styles.xml", "xl/_rels/workbook.xml.rels"]


@given(
    st.sampled_from(PARTS),
    st.integers(0, 900),
    st.integers(0, 9),
    st.text('<>"/cr=9A ', max_size=5),
)
def test_a_damaged_part_gives_a_table_or_a_problem(part, at, length, text):
    data = rewritten(SAMPLE, {part: lambda old: old[:at] + text.encode() + old[at + length :]})
    try:
        outcome = table_from_bytes(data, "a.xlsx").whole().cells.column_names
    except CrosspromError as error:
        outcome = error.problems
    assert outcome


def test_written_text_stays_text_and_the_bytes_repeat():
    def written():
        return workbook_bytes([Sheet("s", ["id", "p1"], [["007", 2], ["=1+1", None]])])

    sheet = load_workbook(io.BytesIO(written()))["s"]
    assert [(cell.value, cell.data_type) for cell in sheet["A"][1:]] == [
        ("007", "s"),
        ("=1+1", "s"),
    ]
    assert rows(written()) == [(2, "007", "2"), (3, "=1+1", "")]
    assert written() == written()


def test_what_excel_would_cut_off_is_not_written():
    with pytest.raises(CrosspromError, match="too-large-for-excel"):
        workbook_bytes([Sheet("s", ["a"], [["x" * 40_000]])])

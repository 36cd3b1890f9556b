import csv
import io

import pyarrow as pa
import pytest
from hypothesis import given
from hypothesis import strategies as st

from crossprom.files.csv_output import csv_bytes, save_csv, write_csv
from crossprom.files.output import refuse_overwriting, whole_file, write_files
from crossprom.problems import CrosspromError


def interrupted_write(path):
    with whole_file(path) as handle:
        handle.write(b"half")
        raise KeyboardInterrupt


def test_an_interrupted_write_leaves_everything_as_it_was(tmp_path):
    old = tmp_path / "old.csv"
    old.write_bytes(b"old")
    for path in (old, tmp_path / "new" / "new.csv"):
        with pytest.raises(KeyboardInterrupt):
            interrupted_write(path)
    assert list(tmp_path.iterdir()) == [old]
    assert old.read_bytes() == b"old"


def test_files_that_belong_together_are_written_all_or_none(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(CrosspromError, match="not-a-file"):
        write_files({tmp_path / "a": b"a", tmp_path / "folder": b"b"})
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]


def test_an_input_is_not_overwritten_under_another_name(tmp_path):
    (tmp_path / "sub").mkdir()
    (tmp_path / "a.csv").touch()
    with pytest.raises(CrosspromError, match="output-is-input"):
        refuse_overwriting(tmp_path / "sub" / ".." / "a.csv", tmp_path / "a.csv")


def test_formulas_are_guarded_and_numbers_are_not():
    cells = ["=1+1", "@x", "-99", "-1,5", "+A1", "a=b"]
    write_csv(out := io.BytesIO(), ["a"], [pa.table({"a": cells})], delimiter=";")
    assert out.getvalue().decode().split()[1:] == ["'=1+1", "'@x", "-99", "-1,5", "'+A1", "a=b"]


def test_the_mark_for_excel_comes_only_with_text_beyond_ascii(tmp_path):
    path, plain = tmp_path / "a.csv", pa.table({"a": ["x"], "b": [None]})
    save_csv(path, ["a", "b"], [plain])
    assert path.read_bytes() == b"a,b\nx,\n"
    save_csv(path, ["a", "b"], [plain, pa.table({"a": ["ø"], "b": ["1"]})])
    assert path.read_bytes() == "a,b\nx,\nø,1\n".encode("utf-8-sig")


CELL = st.text('a ,;"\r\n\tø', max_size=5)


@given(st.lists(st.lists(CELL, min_size=3, max_size=3), min_size=1), st.integers(1, 3))
def test_pythons_csv_reads_back_what_is_written(rows, width):
    rows, names = [row[:width] for row in rows], list("abc"[:width])
    table = pa.table(list(zip(*rows, strict=True)), names=names)
    write_csv(out := io.BytesIO(), names, [table], guard_formulas=False)
    for data in (out.getvalue(), csv_bytes([names, *rows])):
        assert list(csv.reader(io.StringIO(data.decode(), newline=""))) == [names, *rows]

import os
import sqlite3
from contextlib import closing

import pytest

from crossprom.problems import CrosspromError
from crossprom.store import database
from crossprom.store.database import open_store


@pytest.fixture
def path(tmp_path):
    with open_store(tmp_path / "store.sqlite", create=True) as store:
        return store.path


def refusal(path):
    """Its code, having checked that the folder is untouched."""
    before = {file: file.read_bytes() for file in path.parent.iterdir()}
    with pytest.raises(CrosspromError) as raised, open_store(path, create=True):
        pass
    assert {file: file.read_bytes() for file in path.parent.iterdir()} == before
    return raised.value.problems[0].code


def alter(path, statement):
    with closing(sqlite3.connect(path)) as db:
        db.execute(statement)


def test_a_newer_store_is_refused_untouched(path):
    alter(path, f"PRAGMA user_version = {database.FORMAT + 1}")
    assert refusal(path) == "newer-store"


def test_another_programs_database_is_refused_untouched(tmp_path):
    alter(tmp_path / "other", "CREATE TABLE patients (name)")
    assert refusal(tmp_path / "other") == "damaged-store"


def test_a_damaged_store_is_refused_untouched(path):
    path.write_bytes(b"not SQLite at all" * 100)
    assert refusal(path) == "damaged-store"


def test_an_older_store_is_migrated_wholly_or_not_at_all(path, monkeypatch):
    monkeypatch.setattr(database, "FORMAT", database.FORMAT + 1)
    script = "CREATE TABLE added (x);\nINSERT INTO {} VALUES (7);"
    earlier = database.MIGRATIONS
    monkeypatch.setattr(database, "MIGRATIONS", (*earlier, script.format("misspelled")))
    with pytest.raises(sqlite3.OperationalError), open_store(path):
        pass
    monkeypatch.setattr(database, "MIGRATIONS", (*earlier, script.format("added")))
    for _ in range(2):
        with open_store(path) as store:
            assert store.db.execute("SELECT x FROM added").fetchall() == [(7,)]


@pytest.mark.skipif(os.name == "nt", reason="Windows has no file modes")
def test_the_store_and_its_journal_are_the_owners_alone(path):
    with open_store(path) as store, store.writing():
        store.db.execute("DELETE FROM salt")
        assert [file.stat().st_mode & 0o777 for file in path.parent.iterdir()] == [0o600] * 2


def test_a_second_writer_is_told_to_wait(path, monkeypatch):
    monkeypatch.setattr(database, "PATIENCE_SECONDS", 0.01)
    refused = pytest.raises(CrosspromError, match="store-busy")
    with open_store(path) as a, open_store(path) as b, a.writing(), refused, b.writing():
        pass

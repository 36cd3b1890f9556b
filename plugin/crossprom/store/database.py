"""Opening the store, its format version, and transactions."""

import os
import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass
from importlib.resources import files
from pathlib import Path

from crossprom.files import disk
from crossprom.problems import CrosspromError, Problem, Problems

MIGRATIONS: tuple[str, ...] = ()
"""SQL scripts: the first takes format 1 to format 2, and so on. Append; never edit."""
FORMAT = 1 + len(MIGRATIONS)
APPLICATION_ID = int.from_bytes(b"XPRM")
PATIENCE_SECONDS = 30.0
"""How long to wait for another command that is using the store."""
_CACHE_KIB = 160 * 1024  # holds the indexes of a few million records


@dataclass(frozen=True)
class Store:
    """An open store. Only the modules of this package use ``db``."""

    path: Path
    db: sqlite3.Connection

    @contextmanager
    def writing(self) -> Iterator[None]:
        """All that the block writes is kept, or none of it. One writer runs at a time."""
        with self._transaction("BEGIN IMMEDIATE"):
            yield

    @contextmanager
    def snapshot(self) -> Iterator[None]:
        """Every read in the block sees the same store, whatever other commands are doing."""
        with self._transaction("BEGIN"):
            yield

    @contextmanager
    def _transaction(self, begin: str) -> Iterator[None]:
        if self.db.in_transaction:  # part of a larger one, which decides
            yield
            return
        with _explained(self.path):
            self.db.execute(begin)
            try:
                yield
                self.db.commit()
            finally:
                self.db.rollback()


@contextmanager
def open_store(path: Path, *, create: bool = False) -> Iterator[Store]:
    """The store at ``path``, brought up to this format. A newer one is refused untouched."""
    if create:
        _create_private(path)
    elif not path.exists():
        remedy = "Run `crossprom sync` first."
        raise CrosspromError(Problem("no-store", str(path), "Nothing has been synced.", remedy))
    with _explained(path), closing(_connect(path)) as db:
        store = Store(path, db)
        outdated = _format_of(store) < FORMAT
        db.execute(f"PRAGMA cache_size = -{_CACHE_KIB}")
        db.execute("PRAGMA secure_delete = ON")
        if outdated:
            _upgrade(store)
        yield store


@contextmanager
def carrying_on(store: Store, problems: Problems) -> Iterator[None]:
    """Keep the block's problems, but stop at one with the store, which all else would meet too."""
    try:
        yield
    except CrosspromError as error:
        if any(problem.where == str(store.path) for problem in error.problems):
            raise
        problems.add(*error.problems)


def _connect(path: Path) -> sqlite3.Connection:
    # The default journal, not WAL: studies live on network drives, and are backed up as one file.
    return sqlite3.connect(path, timeout=PATIENCE_SECONDS, isolation_level=None)


def _create_private(path: Path) -> None:
    """SQLite gives its journal the mode of the file, so that is private too."""
    with disk.writing(path):
        path.parent.mkdir(parents=True, exist_ok=True)
        with suppress(FileExistsError):
            os.close(os.open(path, os.O_CREAT | os.O_EXCL | os.O_WRONLY, 0o600))


def _format_of(store: Store) -> int:
    """0 for an empty file."""
    application, found, tables = store.db.execute(
        "SELECT application_id, user_version, (SELECT count(*) FROM sqlite_master)"
        " FROM pragma_application_id, pragma_user_version"
    ).fetchone()
    if found > FORMAT:
        cause = f"A newer crossprom wrote this store (format {found}; this one reads {FORMAT})."
        remedy = "Upgrade crossprom. The store has not been touched."
        raise CrosspromError(Problem("newer-store", str(store.path), cause, remedy))
    if application != APPLICATION_ID and (tables or found):
        raise CrosspromError(_not_a_store(store.path))
    return int(found)


def _upgrade(store: Store) -> None:
    schema = files(__package__).joinpath("schema.sql").read_text(encoding="utf-8")
    with store.writing():
        # Asked again under the lock, as another command may have come first.
        for script in (schema, *MIGRATIONS)[_format_of(store) :]:
            for statement in _statements(script):
                store.db.execute(statement)
        store.db.execute(f"PRAGMA application_id = {APPLICATION_ID}")
        store.db.execute(f"PRAGMA user_version = {FORMAT}")


def _statements(script: str) -> Iterator[str]:
    """``executescript`` would commit first, and so give up the lock."""
    statement = ""
    for line in script.splitlines(keepends=True):
        statement += line
        if sqlite3.complete_statement(statement):
            yield statement
            statement = ""


@contextmanager
def _explained(path: Path) -> Iterator[None]:
    try:
        yield
    except sqlite3.DatabaseError as error:
        problem = _problem(path, error)
        if problem is None:
            raise
        raise CrosspromError(problem) from error


def _problem(path: Path, error: sqlite3.DatabaseError) -> Problem | None:
    where = str(path)
    match getattr(error, "sqlite_errorcode", 0) & 0xFF:
        case sqlite3.SQLITE_BUSY:
            cause = "Another crossprom command, or another program, is using the store."
            return Problem("store-busy", where, cause, "Run this again when it has finished.")
        case sqlite3.SQLITE_NOTADB | sqlite3.SQLITE_CORRUPT:
            return _not_a_store(path)
        case sqlite3.SQLITE_FULL:
            return Problem("disk-full", where, "The disk is full.", "Free some space.")
        case sqlite3.SQLITE_CANTOPEN | sqlite3.SQLITE_READONLY | sqlite3.SQLITE_IOERR:
            cause = f"The store cannot be used ({error})."
            remedy = "Check that the disk is connected and that you own the file and its folder."
            return Problem("unusable-store", where, cause, remedy)
    return None


def _not_a_store(path: Path) -> Problem:
    cause = "The file is damaged, or is not a crossprom store."
    remedy = "Put back a backup; or move the file away, and `crossprom sync` starts a new one."
    return Problem("damaged-store", str(path), cause, remedy)

"""The operating system's refusals to read or write, in plain words."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from crossprom.files.limits import MIB
from crossprom.problems import CrosspromError, Problem


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Turn the block's failures to read ``path`` into problems."""
    try:
        yield
    except OSError as error:
        raise CrosspromError(_read_problem(path, error)) from error


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the block's failures to write ``path`` into problems."""
    try:
        yield
    except OSError as error:
        raise CrosspromError(_write_problem(path, error)) from error


def read_bytes(path: Path, limit: int) -> bytes:
    """A whole file, which may hold at most ``limit`` bytes."""
    with reading(path), path.open("rb") as handle:
        data = handle.read(limit + 1)
    if len(data) > limit:
        raise too_large(str(path), limit)
    return data


def too_large(name: str, limit: int) -> CrosspromError:
    cause = f"The file is larger than the {limit // MIB} MiB that such a file may be."
    remedy = "Check that it is the right file. A very large table can be read as CSV."
    return CrosspromError(Problem("too-large", name, cause, remedy))


def _read_problem(path: Path, error: OSError) -> Problem:
    where = str(path)
    if isinstance(error, FileNotFoundError | NotADirectoryError):
        remedy = "Check the spelling and the folder, and put a name with spaces in quotes."
        return Problem("missing-file", where, "There is no such file.", remedy)
    # Windows reports a folder as a lack of permission.
    if isinstance(error, IsADirectoryError | PermissionError) and _is_folder(path):
        return Problem("not-a-file", where, "This is a folder.", "Name a file inside it.")
    cause = f"The file cannot be read ({error.strerror or error})."
    remedy = "Close any program that has it open, and check that you may read it."
    return Problem("unreadable-file", where, cause, remedy)


def _write_problem(path: Path, error: OSError) -> Problem:
    where = str(path)
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        remedy = "Free some space, or write to another disk."
        return Problem("disk-full", where, "The disk is full.", remedy)
    if _is_folder(path):
        return Problem("not-a-file", where, "This is a folder.", "Name a file inside it.")
    if isinstance(error, PermissionError):
        cause = "The file is open in another program, or you may not write there."
        remedy = "Close it in Excel or wherever it is open, or choose another place."
    else:
        cause = f"The file cannot be written ({error.strerror or error})."
        remedy = "Check the name and its folders, or choose another place."
    return Problem("unwritable-file", where, cause, remedy)


def _is_folder(path: Path) -> bool:
    try:
        return path.is_dir()
    except OSError:
        return False

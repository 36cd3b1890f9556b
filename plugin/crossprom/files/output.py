"""Writing files whole: a reader sees the old file or the new one, never a part."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from crossprom.files.disk import writing
from crossprom.problems import CrosspromError, Problem


@contextmanager
def whole_file(path: Path, *, private: bool = False) -> Iterator[BinaryIO]:
    """A handle whose content becomes ``path`` if the block ends well, and vanishes if not.

    Missing folders are made. A ``private`` file can be read by its owner alone.
    """
    with writing(path):
        if is_device(path):
            with path.open("wb") as handle:
                yield handle
            return
        with _staged(path, private) as (handle, draft, target):
            yield handle
            _close_on_disk(handle)
            draft.replace(target)


def write_files(files: Mapping[Path, bytes], *, private: bool = False) -> None:
    """Write files that belong together. None is replaced until all are safely on disk."""
    with ExitStack() as stack:
        drafts = []
        for path, content in files.items():
            with writing(path):
                handle, draft, target = stack.enter_context(_staged(path, private))
                handle.write(content)
                _close_on_disk(handle)
            drafts.append((path, draft, target))
        for path, draft, target in drafts:
            with writing(path):
                draft.replace(target)


def refuse_overwriting(output: Path, *inputs: Path) -> None:
    """Refuse an output that is one of the inputs, under whatever name."""
    for source in inputs:
        with suppress(OSError):
            if output.samefile(source):
                cause = "The result would replace a file that it is made from."
                remedy = "Choose another name for the result."
                raise CrosspromError(Problem("output-is-input", str(output), cause, remedy))


def is_device(path: Path) -> bool:
    """Whether this is a pipe or the like, which can be written to but must not be replaced."""
    return path.is_char_device() or path.is_fifo()


@contextmanager
def _staged(path: Path, private: bool) -> Iterator[tuple[BinaryIO, Path, Path]]:
    """An open draft beside the target, removed with its new folders unless it was moved."""
    target = Path(os.path.realpath(path))  # a link keeps pointing at the new content
    exists = target.exists()
    if exists:
        _check_replaceable(target)
    new_folders = [folder for folder in target.parents if not folder.exists()]
    draft = target.with_name(f".{target.name[:40]}.{secrets.token_hex(4)}.part")
    mode = 0o600 if private else 0o666
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        with open(draft, "x+b", opener=lambda name, flags: os.open(name, flags, mode)) as handle:
            if exists and not private:
                with suppress(OSError):  # some network drives have no modes
                    shutil.copymode(target, draft)
            yield handle, draft, target
    finally:
        with suppress(OSError):
            draft.unlink()
        for folder in new_folders:
            with suppress(OSError):
                folder.rmdir()  # succeeds only if nothing was put there


def _check_replaceable(target: Path) -> None:
    """Meet Excel's lock before the work is done, and before any other file is replaced."""
    if not target.is_file():
        raise OSError(errno.EINVAL, "it is not an ordinary file")
    target.open("r+b").close()


def _close_on_disk(handle: BinaryIO) -> None:
    handle.flush()
    os.fsync(handle.fileno())
    handle.close()  # Windows cannot move an open file

"""The files in a site's folder, those inside ZIP archives included."""

import hashlib
import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import partial
from pathlib import Path, PurePosixPath
from typing import BinaryIO, cast

from crossprom.files.archives import DAMAGE, damaged, open_archive
from crossprom.files.disk import reading
from crossprom.files.text import Opener
from crossprom.problems import CrosspromError, Problem, Problems


@dataclass(frozen=True, slots=True)
class InboxFile:
    name: PurePosixPath
    """Its path below the folder, in which an archive counts as a folder."""
    where: str
    """Its path as the user knows it."""
    modified: int
    """In nanoseconds since 1970."""
    open: Opener
    is_packed: bool = False

    @property
    def suffix(self) -> str:
        return self.name.suffix.lower()

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn the block's failures to read this file into problems."""
        try:
            with reading(Path(self.where)):
                yield
        except DAMAGE as error:
            raise damaged(self.where) from error

    def read(self, most: int) -> bytes:
        with self.explained(), self.open() as stream:
            return stream.read(most)

    def digest(self) -> bytes:
        with self.explained(), self.open() as stream:
            return hashlib.file_digest(cast(io.BufferedReader, stream), "sha256").digest()


@contextmanager
def files_in(folder: Path, problems: Problems) -> Iterator[list[InboxFile]]:
    """Every file but hidden ones, by name. What cannot be listed is added to ``problems``."""
    if not folder.exists():
        cause = "The site's folder of files does not exist."
        remedy = "Create it, connect its drive, or correct `files` in study.yaml."
        raise CrosspromError(Problem("missing-folder", str(folder), cause, remedy))
    found: list[InboxFile] = []
    with ExitStack() as archives:
        for path, name in _walk(folder, problems):
            with problems.gathering(), reading(path):
                if name.suffix.lower() == ".zip":
                    found += _members(archives.enter_context(open_archive(path)), path, name)
                else:
                    modified = path.stat().st_mtime_ns
                    found.append(InboxFile(name, str(path), modified, partial(_open, path)))
        yield found


def _walk(folder: Path, problems: Problems) -> Iterator[tuple[Path, PurePosixPath]]:
    def report(error: OSError) -> None:
        with problems.gathering(), reading(Path(error.filename)):
            raise error

    if folder.is_file():
        yield folder, PurePosixPath(folder.name)
        return
    walked = set()
    for parent, folders, names in os.walk(folder, onerror=report, followlinks=True):
        if (real := os.path.realpath(parent)) in walked:  # a link leads back
            folders.clear()
            continue
        walked.add(real)
        folders[:] = sorted(name for name in folders if not _is_hidden(name))
        below = PurePosixPath(_printable(Path(parent).relative_to(folder).as_posix()))
        for name in sorted(names):
            path = Path(parent, name)
            if not _is_hidden(name) and path.is_file():
                yield path, below / _printable(name)


def _members(archive: zipfile.ZipFile, path: Path, name: PurePosixPath) -> Iterator[InboxFile]:
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        parts = member.filename.replace("\\", "/").strip("/").split("/")
        if not member.is_dir() and not any(map(_is_hidden, parts)):
            opener = partial(_open_member, archive, member)
            where = "/".join([str(path), *parts])
            yield InboxFile(name.joinpath(*parts), where, _packed_at(member), opener, True)


def _packed_at(member: zipfile.ZipInfo) -> int:
    try:
        return int(datetime(*member.date_time).astimezone(UTC).timestamp()) * 10**9
    except (ValueError, OverflowError, OSError):
        return 0


def _open(path: Path) -> BinaryIO:
    return path.open("rb")


def _open_member(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> BinaryIO:
    return cast(BinaryIO, archive.open(member))


def _is_hidden(name: str) -> bool:
    """Such as Excel's lock files, and what macOS adds to archives."""
    return name.startswith((".", "~$", "__MACOSX"))


def _printable(name: str) -> str:
    return name.encode("utf-8", "backslashreplace").decode("utf-8")

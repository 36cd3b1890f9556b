"""The files in a site's folder, those inside ZIP archives included."""

import hashlib
import io
import os
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import BinaryIO, cast

from crossprom.files.archives import DAMAGE, damaged, open_archive
from crossprom.files.disk import reading
from crossprom.problems import CrosspromError, Problem, Problems

_CHUNK = 64 * 1024


@dataclass(frozen=True, slots=True)
class InboxFile:
    """Paths are plain text, since tablets can fill a folder with a million files."""

    name: str
    """Its path below the folder, joined with ``/``, in which an archive counts as a folder."""
    where: str
    """Its path as the user knows it."""
    modified: int
    """In nanoseconds since 1970."""
    touched: int
    """The later of that and the time that its disk keeps, which no copying carries over."""
    traits: int
    """Its size, or in an archive its checksum."""
    packed: tuple[zipfile.ZipFile, zipfile.ZipInfo] | None = None

    @property
    def suffix(self) -> str:
        return self.name[self.name.rfind(".") :].lower()

    def open(self) -> BinaryIO:
        if self.packed:
            archive, member = self.packed
            return cast(BinaryIO, archive.open(member))
        return open(self.where, "rb")  # noqa: PTH123

    @contextmanager
    def explained(self) -> Iterator[None]:
        """Turn the block's failures to read this file into problems."""
        try:
            yield
        except DAMAGE as error:
            raise damaged(self.where) from error
        except OSError:
            with reading(Path(self.where)):
                raise

    def read(self, most: int) -> bytes:
        with self.explained(), self.open() as stream:
            head = stream.read(_CHUNK)  # asking for all at once would set that much memory aside
            return head + stream.read(most - _CHUNK) if len(head) == _CHUNK else head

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
    if folder.is_file():
        loose = [_loose(_printable(folder.name), str(folder), folder.stat())]
    else:
        loose = list(_walk(str(folder), "", {folder.resolve()}, problems))
    found = [file for file in loose if file.suffix != ".zip"]
    with ExitStack() as archives:
        for file in loose:
            if file.suffix == ".zip":
                with problems.gathering():
                    found += _members(archives.enter_context(open_archive(Path(file.where))), file)
        yield found


def _walk(folder: str, prefix: str, walked: set[Path], problems: Problems) -> Iterator[InboxFile]:
    """``walked`` holds the folders that links have led to, as one may lead back."""
    try:
        with os.scandir(folder) as listing:
            entries = sorted(listing, key=lambda entry: entry.name, reverse=True)
        while entries:
            entry = entries.pop()
            name = prefix + _printable(entry.name)
            if _is_hidden(entry.name):
                continue
            if entry.is_file():
                yield _loose(name, entry.path, entry.stat())
            elif entry.is_dir() and not (entry.is_symlink() and _again(entry.path, walked)):
                yield from _walk(entry.path, f"{name}/", walked, problems)
    except OSError:
        with problems.gathering(), reading(Path(folder)):
            raise


def _loose(name: str, where: str, stat: os.stat_result) -> InboxFile:
    touched = max(stat.st_mtime_ns, stat.st_ctime_ns)
    return InboxFile(name, where, stat.st_mtime_ns, touched, stat.st_size)


def _again(link: str, walked: set[Path]) -> bool:
    target = Path(link).resolve()
    is_known = any(map(target.is_relative_to, walked))
    walked.add(target)
    return is_known


def _members(archive: zipfile.ZipFile, file: InboxFile) -> Iterator[InboxFile]:
    for member in sorted(archive.infolist(), key=lambda member: member.filename):
        path = member.filename.replace("\\", "/").strip("/")
        if not member.is_dir() and not any(map(_is_hidden, path.split("/"))):
            names = (f"{file.name}/{path}", f"{file.where}/{path}")
            yield InboxFile(*names, _packed_at(member), file.touched, member.CRC, (archive, member))


def _packed_at(member: zipfile.ZipInfo) -> int:
    try:
        return int(datetime(*member.date_time).astimezone(UTC).timestamp()) * 10**9
    except (ValueError, OverflowError, OSError):
        return 0


def _is_hidden(name: str) -> bool:
    """Such as Excel's lock files, and what macOS adds to archives."""
    return name.startswith((".", "~$", "__MACOSX"))


def _printable(name: str) -> str:
    return name.encode("utf-8", "backslashreplace").decode("utf-8")

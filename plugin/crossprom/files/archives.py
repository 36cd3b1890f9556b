"""ZIP files: written the same every time, and opened with care."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import BinaryIO

from crossprom.files import limits
from crossprom.files.disk import reading
from crossprom.problems import CrosspromError, Problem

DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError)
"""What reading a member raises when the archive is damaged."""

_UNIX = 3
_ENCRYPTED = 0x1


def zip_bytes(members: Mapping[str, bytes]) -> bytes:
    """An archive of the members, in the order given, with no trace of the clock or the system."""
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name, date_time=(1980, 1, 1, 0, 0, 0))
            member.create_system = _UNIX
            member.external_attr = 0o100644 << 16
            # Stored, since zlib and zlib-ng pack the same bytes differently.
            archive.writestr(member, content, zipfile.ZIP_STORED)
    return buffer.getvalue()


@contextmanager
def open_archive(path: Path) -> Iterator[zipfile.ZipFile]:
    """A checked archive. Damage that shows only as the block reads a member is a problem too."""
    with reading(path):
        handle = path.open("rb")
    with handle, archive_in(handle, str(path)) as archive:
        yield archive


@contextmanager
def archive_in(handle: BinaryIO, name: str) -> Iterator[zipfile.ZipFile]:
    """Like ``open_archive``, for a file that is already open."""
    packed = handle.seek(0, io.SEEK_END)
    try:
        archive = zipfile.ZipFile(handle)
    except (*DAMAGE, OSError, ValueError, NotImplementedError) as error:
        raise damaged(name) from error
    with archive:
        _check(archive, packed, name)
        try:
            yield archive
        except DAMAGE as error:
            raise damaged(name) from error


def damaged(name: str) -> CrosspromError:
    cause = "The file is damaged or incomplete, or is not what its name says."
    remedy = "Download, copy or save it again."
    return CrosspromError(Problem("damaged-file", name, cause, remedy))


def _check(archive: zipfile.ZipFile, packed: int, name: str) -> None:
    """The declared sizes can be relied on, as zipfile never reads past them."""
    members = archive.infolist()
    if any(member.flag_bits & _ENCRYPTED for member in members):
        cause = "The archive is protected by a password."
        remedy = "Unpack it with the password, and use the unpacked files."
        raise CrosspromError(Problem("encrypted-file", name, cause, remedy))
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        cause = "The archive is packed by an unusual method."
        remedy = "Unpack it, and use the unpacked files."
        raise CrosspromError(Problem("unsupported-file", name, cause, remedy))
    expanded = sum(member.file_size for member in members)
    allowed = max(limits.ARCHIVE_FREE_BYTES, packed * limits.ARCHIVE_EXPANSION)
    if expanded > allowed or len(members) > limits.ARCHIVE_MEMBERS:
        cause = (
            f"It would expand to {expanded // limits.MIB:,} MiB in {len(members):,} files, "
            "which is out of all proportion."
        )
        remedy = "If you trust it, unpack it yourself or save its table as CSV."
        raise CrosspromError(Problem("too-large", name, cause, remedy))
    try:
        for member in members:
            archive.open(member).close()  # checks the member's own header
    except (*DAMAGE, OSError, ValueError, NotImplementedError, OverflowError) as error:
        raise damaged(name) from error

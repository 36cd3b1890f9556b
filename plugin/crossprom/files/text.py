"""Text in whichever encoding it was saved."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import BinaryIO

from crossprom.files import limits
from crossprom.files.code_pages import evident_code_page
from crossprom.files.disk import read_bytes
from crossprom.problems import CrosspromError, Problem

Opener = Callable[[], BinaryIO]

_CHUNK = limits.MIB
_MARKS = (  # UTF-32's mark begins with UTF-16's, so it comes first
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
    (codecs.BOM_UTF8, "utf-8"),
)
_UTF8_LETTER = re.compile(rb"[\xc2-\xdf][\x80-\xbf]|[\xe0-\xef][\x80-\xbf]{2}")
_RESAVE = "Save the file as UTF-8 (in Excel, 'CSV UTF-8')"


def read_text(path: Path, encoding: str | None = None) -> str:
    return decode(read_bytes(path, limits.TEXT_BYTES), str(path), encoding)


def decode(data: bytes, name: str, encoding: str | None = None) -> str:
    """The text, less any byte-order mark. Line ends are left as they are."""
    codec = detect_encoding(lambda: io.BytesIO(data), name, encoding, has_option=False)
    return data.decode(codec).lstrip("\ufeff")


def with_unix_newlines(text: str) -> str:
    return text.replace("\r\n", "\n").replace("\r", "\n")


def detect_encoding(
    opener: Opener, name: str, encoding: str | None = None, *, has_option: bool = True
) -> str:
    """The codec that reads the stream to its end. A byte-order mark outranks ``encoding``.

    ``has_option`` says whether a remedy may point to ``--encoding``.
    """
    with opener() as stream:
        head = stream.read(4096)
    marked = next((codec for mark, codec in _MARKS if head.startswith(mark)), None)
    stated = marked or (_codec(encoding, name) if encoding else _wide_codec(head))
    codec = stated or "utf-8"
    if b"\0" in head and not codec.startswith(("utf-16", "utf-32")):
        cause = "This is not a text file, or it is damaged."
        raise CrosspromError(Problem("not-text", name, cause, "Check that it is the right file."))
    if _decodes(opener, codec):
        return codec
    remedy = f"Type that character again. Or else: {_RESAVE[0].lower()}{_RESAVE[1:]}"
    if stated is None:
        sample = _lines_beyond_ascii(opener)
        # Old code pages form a UTF-8 sequence only by rare chance.
        in_utf8 = sum(map(len, _UTF8_LETTER.findall(sample)))
        is_mixed = 2 * in_utf8 >= len(re.findall(rb"[\x80-\xff]", sample)) or any(
            _is_utf8(line) for line in sample.splitlines()
        )
        if not is_mixed:
            if (page := evident_code_page(sample)) and _decodes(opener, page):
                return page
            remedy = _RESAVE
    if has_option and not marked:
        remedy += ", or name its encoding, such as --encoding windows-1252 or windows-1256"
    line, context = _first_fault(opener, codec)
    cause = f"The character marked ? in '{context}' is not valid {codec.upper()}."
    raise CrosspromError(Problem("bad-encoding", f"{name}, line {line}", cause, remedy + "."))


def _codec(encoding: str, name: str) -> str:
    try:
        "a".encode(encoding)  # also refuses codecs that are not for text, such as zip
        return codecs.lookup(encoding).name.removesuffix("-sig")
    except (LookupError, ValueError):
        cause = f"'{encoding}' is not the name of an encoding."
        remedy = "Give --encoding a name such as utf-8, windows-1252 or windows-1256."
        raise CrosspromError(Problem("unknown-encoding", name, cause, remedy)) from None


def _wide_codec(head: bytes) -> str | None:
    """UTF-16 or UTF-32 without a mark, known by the zero bytes beside digits and punctuation."""
    if head.count(0) * 8 < len(head) or b"\0" * 8 in head:
        return None
    zeros = [head[start::4].count(0) * 4 / max(len(head), 1) for start in range(4)]
    if min(zeros[2], zeros[3]) > 0.9:
        return "utf-32-le"
    if min(zeros[0], zeros[1]) > 0.9:
        return "utf-32-be"
    even, odd = zeros[0] + zeros[2], zeros[1] + zeros[3]
    return "utf-16-le" if odd > 8 * even else "utf-16-be" if even > 8 * odd else None


def _chunks(opener: Opener) -> Iterator[bytes]:
    with opener() as stream:
        while chunk := stream.read(_CHUNK):
            yield chunk


def _is_utf8(data: bytes) -> bool:
    return len(data.decode("utf-8", "ignore").encode("utf-8")) == len(data)


def _decodes(opener: Opener, codec: str) -> bool:
    decoder = codecs.getincrementaldecoder(codec)()
    try:
        for chunk in _chunks(opener):
            decoder.decode(chunk)
        decoder.decode(b"", final=True)
    except UnicodeError:
        return False
    return True


def _lines_beyond_ascii(opener: Opener) -> bytes:
    sample = bytearray()
    for chunk in _chunks(opener):
        if not chunk.isascii():
            sample += b"".join(line + b"\n" for line in chunk.splitlines() if not line.isascii())
        if len(sample) > _CHUNK:
            break
    return bytes(sample)


def _first_fault(opener: Opener, codec: str) -> tuple[int, str]:
    """The line of the first byte that cannot be decoded, and the word around it."""
    line, tail = 1, ""
    with io.TextIOWrapper(opener(), encoding=codec, errors="replace") as text:
        try:
            while chunk := text.read(_CHUNK):
                before, found, after = chunk.partition("\ufffd")
                line, tail = line + before.count("\n"), (tail + before)[-15:]
                if found:
                    start, end = re.split(r"\W", tail)[-1], re.split(r"\W", after[:15])[0]
                    return line, f"{start}?{end}"
        except UnicodeError:  # UTF-16 that was asked for by name, but has no mark
            pass
    return line, "?"

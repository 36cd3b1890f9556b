"""A look inside an XLSX file before calamine loads it.

Calamine lays a sheet out in memory from its first cell to its last, so a small file can ask for
terabytes. It also gives an empty cell for ``#REF!`` and for a formula that was never calculated,
and 1017 for an id that Excel shows as 001017.
"""

import html
import io
import posixpath
import re
import zipfile
from collections import Counter
from collections.abc import Iterator

from crossprom.files import limits
from crossprom.files.archives import archive_in, damaged
from crossprom.files.xml_text import parse_xml
from crossprom.problems import CrosspromError, Problem

Corrections = dict[tuple[int, int], str]
"""What Excel shows in a cell that calamine reads otherwise, by row and column counted from 1."""

_WORKBOOK = "xl/workbook.xml"
_PREFIX = re.compile(rb"(</?)\w+:")
_FILLED_CELL = re.compile(rb"""<c(?=[\s>])(?:[^<>]*?\sr\s*=\s*["'](\w{2,12}))?[^<>]*+(?<!/)>""")
_ROW = re.compile(rb"""<row\s[^<>]*?\br\s*=\s*["'](\d{1,12})""")
_SHARED_TEXT = re.compile(rb"""t\s*=\s*["']s["'][^<]*+<v>\s*(\d{1,9})""")
_CELL = rb'<c (?=[^<>]*?\br="([A-Z]{1,3})([1-9]\d{0,8})")'
_ERROR = re.compile(_CELL + rb'[^<>]*?\bt="e"[^<>]*+>(?:<f[^<]*+(?:</f>)?)?<v>([^<]*)')
_UNCALCULATED = re.compile(
    _CELL + rb'(?![^<>]*?\bt="str")[^<>]*+><f[^<>]*+>([^<]*+)(?:</f>)?(?:<v ?/>|<v></v>)?</c>'
)
_STYLED_NUMBER = _CELL + rb'(?![^<>]*?\bt="[^n])[^<>]*?\bs="(%s)"[^<>]*+><v>(\d+)<'


def survey(data: bytes, name: str) -> dict[str, Corrections]:
    """Refuse a workbook that is too large to hold; otherwise give each sheet's corrections."""
    with archive_in(io.BytesIO(data), name) as archive:
        if _WORKBOOK not in archive.namelist():
            cause = "This is a ZIP archive or another kind of document, not an XLSX workbook."
            remedy = "Unpack it, or save its table as XLSX or CSV."
            raise CrosspromError(Problem("unsupported-file", name, cause, remedy))
        if sum(member.file_size for member in archive.infolist()) > limits.WORKBOOK_EXPANDED_BYTES:
            raise _too_large(name)
        lengths = [len(text) for text in _part(archive, "xl/sharedStrings.xml").split(b"<si")[1:]]
        digits = _padded_styles(archive, name)
        corrections, cells, characters = {}, 0, 0
        for title, sheet in _sheets(archive, name):
            cells += _span(sheet)
            uses = Counter(int(match[1]) for match in _SHARED_TEXT.finditer(sheet))
            characters += sum(lengths[i] * count for i, count in uses.items() if i < len(lengths))
            if cells > limits.WORKBOOK_CELLS or characters > limits.WORKBOOK_EXPANDED_BYTES:
                raise _too_large(name)
            corrections[title] = _corrections(sheet, digits)
        return corrections


def _too_large(name: str) -> CrosspromError:
    cause = (
        f"The workbook spans more than {limits.WORKBOOK_CELLS:,} cells "
        f"or {limits.WORKBOOK_EXPANDED_BYTES // limits.MIB} MiB."
    )
    remedy = "Delete any stray cell far from the table (Ctrl+End finds it), or save it as CSV."
    return CrosspromError(Problem("too-large", name, cause, remedy))


def _part(archive: zipfile.ZipFile, path: str) -> bytes:
    """A member without namespace prefixes, or nothing. Calamine ignores the case of its name."""
    member = {name.lower(): name for name in archive.namelist()}.get(path.lower())
    content = archive.read(member) if member else b""
    has_prefixes = any(tag in content for tag in (b":c>", b":si>"))
    return _PREFIX.sub(rb"\1", content) if has_prefixes else content


def _sheets(archive: zipfile.ZipFile, name: str) -> Iterator[tuple[str, bytes]]:
    try:
        links = parse_xml(archive.read("xl/_rels/workbook.xml.rels"), name)
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        for sheet in parse_xml(archive.read(_WORKBOOK), name).iterfind(".//{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            path = posixpath.normpath(posixpath.join("/xl", targets.get(link, "")))
            yield sheet.get("name", ""), _part(archive, path.lstrip("/"))
    except KeyError as error:
        raise damaged(name) from error


def _span(sheet: bytes) -> int:
    """The cells from A1 to the last filled row and column."""
    height, columns, has_unplaced = 0, set(), False
    for match in _FILLED_CELL.finditer(sheet):
        if not (place := match[1]):
            has_unplaced = True
            continue
        letters = place.rstrip(b"0123456789")
        columns.add(letters)
        height = max(height, int(place[len(letters) :] or 0))
    width = max(map(_column_number, columns), default=0)
    if has_unplaced:  # such a cell follows the one before it
        rows = sheet.split(b"<row")
        height = max(height, *map(int, _ROW.findall(sheet)), 0) + len(rows)
        width += max(row.count(b"<c") for row in rows)
    return height * width


def _column_number(letters: bytes) -> int:
    number = 0
    for letter in letters.upper():
        number = 26 * number + max(letter - ord("@"), 1)
    return number


def _padded_styles(archive: zipfile.ZipFile, name: str) -> dict[bytes, int]:
    """The number of digits for each style with a number format such as 000000."""
    if "xl/styles.xml" not in archive.namelist():
        return {}
    content = archive.read("xl/styles.xml")
    if b'formatCode="00' not in content:
        return {}
    styles = parse_xml(content, name)
    codes = {f.get("numFmtId"): f.get("formatCode", "") for f in styles.iterfind(".//{*}numFmt")}
    used = (codes.get(style.get("numFmtId"), "") for style in styles.iterfind("{*}cellXfs/{*}xf"))
    return {b"%d" % i: len(code) for i, code in enumerate(used) if re.fullmatch("0{2,30}", code)}


def _corrections(sheet: bytes, digits: dict[bytes, int]) -> Corrections:
    shown = []
    if b't="e"' in sheet:
        shown += _ERROR.findall(sheet)
    if b"<f" in sheet:
        shown += [(*place, b"=" + formula) for *place, formula in _UNCALCULATED.findall(sheet)]
    if digits:
        numbers = re.findall(_STYLED_NUMBER % b"|".join(digits), sheet)
        shown += [(*place, number.zfill(digits[style])) for *place, style, number in numbers]
    return {
        (int(row), _column_number(column)): html.unescape(text.decode("utf-8", "replace"))
        for column, row, text in shown
    }

"""Wording as REDCap shows it. Labels are HTML, in which ``[a]`` and ``{a}`` stand for a field."""

import html
import re

_JOINER = "\u2060"
_BREAK = re.compile(r"<br\s*/?>|</(?:p|div|li|h\d)>", re.IGNORECASE)
_TAG = re.compile(r"</?[a-zA-Z][^<>]*>")


def as_html(text: str) -> str:
    """Markup that shows the text as it is written."""
    escaped = html.escape(text.strip(), quote=False)
    # An invisible character breaks the pattern, whether REDCap decodes entities first or last.
    escaped = re.sub(r"([\[{])(?=\w)", rf"\1&#{ord(_JOINER)};", escaped)
    # A spreadsheet would run a cell that begins with one of these.
    escaped = re.sub(r"^[=+@-]", lambda sign: f"&#{ord(sign[0])};", escaped)
    return re.sub(r"\r\n?|\n", "<br>", escaped)


def as_text(markup: str) -> str:
    """What a reader sees of a label."""
    plain = html.unescape(_TAG.sub("", _BREAK.sub("\n", markup)))
    return re.sub(rf"([\[{{]){_JOINER}", r"\1", plain).strip("\u200b").strip()


def splits_a_choice(text: str) -> bool:
    """Whether REDCap would take this label for two choices. No way to escape that is known."""
    return "|" in text or "\\n" in text

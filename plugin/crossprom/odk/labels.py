"""Plain text as an ODK label, so that the patient reads just what was written, and back.

Collect, Web Forms and Enketo each read labels as their own kind of Markdown. All three take a
backslash before ``\\ * _ #``. Other markup is broken up with a character that shows as nothing.
"""

import html
import re
import unicodedata
from collections.abc import Iterator

from crossprom.blueprint.model import Blueprint, ChoiceList, Part, Text
from crossprom.problems import Problem
from crossprom.wording.locales import language_of, native_name
from crossprom.wording.texts import PRACTICE
from crossprom_scoring.phrasing import some_of

ALTERED_BY_PYXFORM = "‘’“”\xa0"
"""It straightens the quotation marks, and makes the no-break space an ordinary one."""

_JOINER = "\u2060"
_RIGHT_TO_LEFT = "\u200f\u2067{}\u2069"
"""The isolate orders the words in a left-to-right page; the mark tells Android how to align."""
_OPENS_MARKUP = re.compile(
    r"""\$(?=\{) | instance(?=\s*\()    # a reference, to pyxform or JavaRosa
      | <(?=[A-Za-z/!?]|\S*@)           # a tag or an address
      | \](?=[(:])                      # a link or its definition
      | &(?=\\?\#|\w)                   # an entity, which Android reads even without its semicolon
    """,
    re.VERBOSE,
)
_OPENS_BLOCK = re.compile(r"[-+](\s|$)|[-=][-=\s]*$|>|~~~|```|[ \t]")
_OPENS_LIST = re.compile(r"[0-9]+[.)](\s|$)")
_FORMATTING = re.compile(
    r"^\#+[ ]* | </?(?:span|div|p|b|i|u|em|strong|font)\b[^<>]*>", re.VERBOSE | re.MULTILINE
)
_EMPHASIS = re.compile(r"(?<![\\\w])(\*{1,3}|_{1,2})(?=[^\s*_])(.+?)(?<![\s\\])\1(?!\w)")


def language_name(locale: str) -> str:
    """Such as ``Dansk (da)``. pyxform wants the bare language in the brackets."""
    return f"{native_name(locale)} ({language_of(locale)})"


def label(text: str, then: str = "") -> str:
    """Markup that shows the text, followed by ``then``, which is markup already."""
    escaped = _OPENS_MARKUP.sub(rf"\g<0>{_JOINER}", re.sub(r"[\\*_#]", r"\\\g<0>", text)) + then
    # Web Forms shows a list of one entry just as it is written, backslashes and all.
    is_plain = escaped == text and "\n" not in text
    return "\n".join(_line(line, is_plain) for line in escaped.split("\n"))


def in_reading_order(line: str) -> str:
    """Web Forms lays out every language from left to right, which scrambles Persian with Latin."""
    return _RIGHT_TO_LEFT.format(line) if _needs_direction(line) else line


def as_text(markup: str) -> str:
    """What a reader sees of a label."""
    text = _EMPHASIS.sub(r"\2", _FORMATTING.sub("", re.sub(r"<br\s*/?>", "\n", markup)))
    text = re.sub(r"&#?\w+;", lambda entity: html.unescape(entity[0]), text)
    text = re.sub("(?m)^" + _RIGHT_TO_LEFT.format("(.*)") + "$", r"\1", text)
    return re.sub(r"\\([\\*_#])", r"\1", text).replace(_JOINER, "").strip("\u200b").strip()


def alterations(blueprint: Blueprint) -> Iterator[Problem]:
    """The approved strings that ODK may change whatever is done here."""
    strings = [each for part in blueprint.parts for each in _approved_strings(part)]
    if names := [name for name, text in strings if set(text) & set(ALTERED_BY_PYXFORM)]:
        cause = "Central would straighten the quotation marks or drop the no-break spaces in "
        cause += f"{some_of(list(dict.fromkeys(names)))}."
        remedy = "Upload the .xml file instead, as crossprom deploy does."
        yield Problem("xlsform-alters-wording", f"{blueprint.form_id}.xlsx", cause, remedy)
    if names := [name for name, text in strings if text.count("`") > 1]:
        cause = f"Web Forms hides the pairs of ` in {some_of(list(dict.fromkeys(names)))}."
        remedy = "If they stand for apostrophes or quotation marks, write those."
        yield Problem("odk-alters-wording", blueprint.form_id, cause, remedy)


def _line(line: str, is_plain: bool) -> str:
    line = in_reading_order(line)
    opens = _OPENS_BLOCK.match(line) or (_OPENS_LIST.match(line) and not is_plain)
    return _JOINER + line if opens else line


def _needs_direction(line: str) -> bool:
    """Mostly right-to-left, but with something in it or at an end that is not."""
    kinds = ["R" if k == "AL" else k for k in map(unicodedata.bidirectional, line)]
    words = [{unicodedata.bidirectional(sign) for sign in word} for word in line.split()]
    leftward = sum(bool(word & {"R", "AL"}) for word in words)
    if not leftward or leftward < sum("L" in word for word in words):
        return False
    return "L" in kinds or kinds[0] != "R" or kinds[-1] != "R"


def _approved_strings(part: Part) -> Iterator[tuple[str, str]]:
    texts: list[tuple[str, Text]] = [
        (part.name, text) for text in (part.title, part.instructions, part.copyright)
    ]
    for page in part.pages:
        texts += [(page.name, page.title), (page.name, page.hint)]
        for question in page.questions:
            texts.append((question.name, question.label))
            if isinstance(question.answer, ChoiceList):
                name = f"the choices {question.answer.name}"
                texts += [(name, choice.label) for choice in question.answer.choices]
    for locale, version in part.versions.items():
        if version != PRACTICE:
            yield from ((name, text[locale]) for name, text in texts)

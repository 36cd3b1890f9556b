"""XML from tablets and servers, parsed within limits."""

import re
from xml.etree.ElementTree import Element, ParseError, TreeBuilder
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from crossprom.files import limits
from crossprom.files.disk import too_large
from crossprom.files.text import decode
from crossprom.problems import CrosspromError, Problem

NOT_IN_XML = "[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]"
_DECLARED = re.compile(rb"""\s*<\?xml[^>]{0,80}encoding=["']([\w.-]+)""")
_REMEDY = "Copy or download the file again."


def parse_xml(data: bytes, name: str) -> Element:
    """The root element. Entities are refused, so nothing expands and nothing is fetched."""
    if len(data) > limits.XML_BYTES:
        raise too_large(name, limits.XML_BYTES)
    declared = _DECLARED.match(data)
    encoding = declared[1].decode("ascii") if declared else None
    if encoding and encoding.lower().startswith("utf"):
        encoding = None  # an editor keeps the declaration whatever it saves in, so the bytes decide
    parser = DefusedXMLParser(target=_BoundedBuilder(name))
    try:
        parser.feed(decode(data, name, encoding).lstrip())
        root: Element = parser.close()
    except ParseError as error:
        where = f"{name}, line {error.position[0]}"
        cause = f"The XML is damaged or incomplete ({ErrorString(error.code)})."
        raise CrosspromError(Problem("bad-xml", where, cause, _REMEDY)) from error
    except DefusedXmlException as error:
        cause = "The XML declares entities, which no form or submission does."
        raise CrosspromError(Problem("bad-xml", name, cause, _REMEDY)) from error
    return root


class _BoundedBuilder(TreeBuilder):
    def __init__(self, name: str) -> None:
        super().__init__()
        self._name = name
        self._depth = 0
        self._elements = 0

    def start(self, tag: str, attrs: dict[str, str], /) -> Element:
        self._depth += 1
        self._elements += 1
        if self._depth > limits.XML_DEPTH:
            raise self._refusal("too-deep", f"{limits.XML_DEPTH} levels of nesting")
        if self._elements > limits.XML_ELEMENTS:
            raise self._refusal("too-large", f"{limits.XML_ELEMENTS:,} elements")
        return super().start(tag, attrs)

    def end(self, tag: str, /) -> Element:
        self._depth -= 1
        return super().end(tag)

    def _refusal(self, code: str, limit: str) -> CrosspromError:
        cause = f"The XML has more than {limit}."
        return CrosspromError(Problem(code, self._name, cause, "Check that it is the right file."))

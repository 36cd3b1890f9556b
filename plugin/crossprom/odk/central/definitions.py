"""Comparing two XForms: whether they are the same form, and which fields they have."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element, canonicalize, tostring

from crossprom.files.xml_text import parse_xml
from crossprom.problems import CrosspromError, Problem


class Definition:
    """An XForm without the two things that Central rewrites: its version and encryption key."""

    def __init__(self, xml: bytes, name: str) -> None:
        root = parse_xml(xml, name)
        model = root.find("{*}head/{*}model")
        data = root.find("{*}head/{*}model/{*}instance/*")
        if model is None or data is None:
            cause, remedy = "This is not an XForm.", "Run the command again."
            raise CrosspromError(Problem("bad-xml", name, cause, remedy))
        self.xml = xml
        self.id = data.get("id", "")
        self.version = data.attrib.pop("version", "")
        self.fields = list(_leaves(data))
        """Paths such as ``/koos/koos_p1``."""
        for submission in model.findall("{*}submission"):
            submission.attrib.pop("base64RsaPublicKey", None)
            if not submission.attrib:
                model.remove(submission)
        self._essence = canonicalize(tostring(root, encoding="unicode"))

    def same_as(self, other: "Definition") -> bool:
        return self._essence == other._essence

    def fields_not_in(self, other: "Definition") -> list[str]:
        """By name. A field that has moved to another group counts, as it does for Central."""
        kept = set(other.fields)
        return [field.rpartition("/")[2] for field in self.fields if field not in kept]


def _leaves(group: Element, prefix: str = "") -> Iterator[str]:
    for child in group:
        place = f"{prefix}/{child.tag.rpartition('}')[2]}"
        if len(child):
            yield from _leaves(child, place)
        else:
            yield place

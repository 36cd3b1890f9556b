"""The words of one instrument in one language, and the key under which each string is kept."""

from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass, field

from crossprom_scoring.instrument import Instrument, Item

PRACTICE = "practice"
"""The version of all practice wording."""


@dataclass(frozen=True)
class Wording:
    locale: str
    texts: Mapping[str, str]
    """By key. An optional string that is not used is absent."""
    version: str = PRACTICE
    copyright: str = ""
    phrases: Mapping[str, str] = field(default_factory=dict)
    """Those of the form's own strings that replace the built-in ones."""

    def choice(self, item: Item, code: int) -> str:
        """Empty only for an item of a section that the study leaves out."""
        return self.texts.get(key_in_use(self.texts, item, code), "")


def choice_key(item: Item, code: int) -> str:
    return f"choice.{item.scale_id}.{code}"


def own_choice_key(item: Item, code: int) -> str:
    return f"item.{item.id}.{code}"


def lead_in_key(item: str) -> str:
    """That of instructions in the middle of a section, above this item."""
    return f"item.{item}.instructions"


def key_in_use(texts: Mapping[str, str], item: Item, code: int) -> str:
    """That of an item's own label for a choice, or else of the one that its scale shares."""
    own = own_choice_key(item, code)
    return own if texts.get(own) else choice_key(item, code)


def required_keys(instrument: Instrument) -> list[str]:
    """The strings without which there is no form, in printed order.

    Optional are ``instructions``, ``section.<id>``, ``section.<id>.instructions``,
    ``item.<id>.instructions``, ``item.<id>.<code>`` and ``score.<id>``.
    """
    return missing_keys(instrument, {})


def missing_keys(
    instrument: Instrument, texts: Mapping[str, str], without: Collection[str] = ()
) -> list[str]:
    """What a form that leaves out these sections needs, and the texts lack."""

    def keys() -> Iterator[str]:
        yield "title"
        for item in instrument.items.values():
            if item.section not in without:
                yield f"item.{item.id}"
                yield from (key_in_use(texts, item, code) for code in item.scale.codes)
        for section in instrument.sections.values():
            yield from (f"item.{name}" for name in section.follow_ups)

    return [key for key in dict.fromkeys(keys()) if not texts.get(key)]


def all_keys(instrument: Instrument) -> list[str]:
    """Every string that a wording may have, in printed order."""

    def keys() -> Iterator[str]:
        yield from ("title", "instructions")
        for name, section in instrument.sections.items():
            yield from (f"section.{name}", f"section.{name}.instructions")
            for item in map(instrument.items.__getitem__, section.items):
                if item.id != next(iter(section.items)):
                    yield lead_in_key(item.id)
                yield f"item.{item.id}"
                yield from (choice_key(item, code) for code in item.scale.codes)
                yield from (own_choice_key(item, code) for code in item.scale.codes)
            yield from (f"item.{follow_up}" for follow_up in section.follow_ups)
        yield from (f"score.{name}" for name in instrument.scores)

    return list(dict.fromkeys(keys()))

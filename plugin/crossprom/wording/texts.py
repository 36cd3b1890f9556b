"""The words of one instrument in one language, and the key under which each string is kept."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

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

    def choice(self, item: Item, code: int) -> str:
        """An item's own label for a choice, or else the one that its scale shares."""
        return self.texts.get(own_choice_key(item, code)) or self.texts[choice_key(item, code)]


def choice_key(item: Item, code: int) -> str:
    return f"choice.{item.scale_id}.{code}"


def own_choice_key(item: Item, code: int) -> str:
    return f"item.{item.id}.{code}"


def required_keys(instrument: Instrument) -> list[str]:
    """The strings without which there is no form, in printed order.

    Optional are ``instructions``, ``section.<id>``, ``section.<id>.instructions``,
    ``item.<id>.<code>`` and ``score.<id>``.
    """

    def keys() -> Iterator[str]:
        yield "title"
        for item in instrument.items.values():
            yield f"item.{item.id}"
            yield from (choice_key(item, code) for code in item.scale.codes)

    return list(dict.fromkeys(keys()))

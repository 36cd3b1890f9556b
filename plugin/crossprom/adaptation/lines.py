"""The strings of a wording as rows of a sheet: their order, and what each is called."""

import re
from collections.abc import Collection, Mapping

from crossprom.wording.texts import all_keys, choice_key, key_in_use, own_choice_key
from crossprom_scoring.instrument import Instrument


def in_order(instrument: Instrument, keys: Collection[str]) -> list[str]:
    """As a patient meets them, with shared choices after the first item that has them."""
    return [key for key in all_keys(instrument) if key in keys]


def shared_choices(instrument: Instrument) -> dict[str, str]:
    """For the key of each item's own choice, the key of the shared choice that it replaces."""
    return {
        own_choice_key(item, code): choice_key(item, code)
        for item in instrument.items.values()
        for code in item.scale.codes
    }


def completed(instrument: Instrument, texts: Mapping[str, str]) -> dict[str, str]:
    """With every item's own choices filled in, to compare with a version that has some."""
    pairs = shared_choices(instrument).items()
    return {own: texts[shared] for own, shared in pairs if shared in texts} | dict(texts)


def keys_of_item(instrument: Instrument, item_id: str, texts: Mapping[str, str]) -> list[str]:
    """The question and the choices that this item shows."""
    item = instrument.items[item_id]
    return [f"item.{item_id}", *(key_in_use(texts, item, code) for code in item.scale.codes)]


def part_name(instrument: Instrument, key: str) -> str:
    """Such as ``Item p1`` or ``Choice 0 of p2 and 6 more``."""
    match key.split("."):
        case ["choice", scale, code]:
            first, *rest = (i.id for i in instrument.items.values() if i.scale_id == scale)
            return f"Choice {code} of {first}" + (f" and {len(rest)} more" if rest else "")
        case ["item", item, code]:
            return f"Choice {code} of {item} alone"
        case ["item" | "score", name]:
            return f"{kind_name(key)} {name}"
        case ["section", name, *_]:
            return f"{kind_name(key)}, {name}"
    return kind_name(key)


def kind_name(key: str) -> str:
    """What sort of string this is, in words that say nothing of the instrument."""
    match key.split("."):
        case ["choice", *_] | ["item", _, _]:
            return "Choice"
        case ["section", _]:
            return "Heading"
        case [*_, "instructions"] if not key.startswith(("item.", "score.")):
            return "Instructions"
    return key.partition(".")[0].capitalize()


def without_name(instrument: Instrument, text: str) -> str:
    """With the instrument's name blanked out, and its parent's."""
    parent = instrument.parent.id if instrument.parent else ""
    # Short names match only in capitals: in lower case, "koos" is a word in Dutch and Estonian.
    short = {instrument.label, instrument.label.upper(), instrument.id.upper(), parent.upper()}
    names = map(re.escape, sorted(short - {""}, key=len, reverse=True))
    pattern = "|".join([f"(?i:{re.escape(instrument.name)})", *names])
    return re.sub(rf"(?<![A-Za-z])(?:{pattern})(?![A-Za-z])", "[…]", text)

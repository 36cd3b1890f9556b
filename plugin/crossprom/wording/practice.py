"""Practice wording: short topics that stand in for the licensed questions."""

from collections.abc import Mapping
from pathlib import Path

from crossprom.catalog.instruments import (
    built_in_ids,
    instrument_path,
    is_built_in,
    load_instrument,
)
from crossprom.wording.catalogs import BUILT_IN, SOURCE_LOCALE, strings_in
from crossprom.wording.texts import Wording, choice_key, required_keys
from crossprom_scoring.instrument import Instrument


def practice_wording(instrument: Instrument, path: Path, locale: str) -> Wording:
    """Always whole: what the language lacks is taken from English, or else is the bare id."""
    bare = {key: key.rpartition(".")[2] for key in required_keys(instrument)}
    english, own = (practice_texts(instrument, path, each) for each in (SOURCE_LOCALE, locale))
    return Wording(locale, bare | {"title": instrument.id} | english | own)


def untranslated_keys(instrument: Instrument, path: Path, locale: str) -> list[str]:
    texts = practice_texts(instrument, path, locale)
    return [key for key in required_keys(instrument) if key not in texts]


def practice_texts(instrument: Instrument, path: Path, locale: str) -> dict[str, str]:
    """A user's own instrument keeps its catalogs beside its file."""
    folder = BUILT_IN / instrument.id if is_built_in(path) else path.parent
    return _inherited(instrument, locale) | strings_in(folder, locale)


def _inherited(short: Instrument, locale: str) -> dict[str, str]:
    """A short form words its items, and sections and scores of the same id, as its parent does."""
    if not short.parent or short.parent.id not in built_in_ids():
        return {}
    parent = load_instrument(short.parent.id)
    theirs = practice_texts(parent, instrument_path(parent.id), locale)
    sources = _parent_keys(short, parent)
    return {key: theirs[source] for key, source in sources.items() if source in theirs}


def _parent_keys(short: Instrument, parent: Instrument) -> Mapping[str, str]:
    same = ["instructions", *(f"score.{name}" for name in short.scores)]
    same += [f"section.{name}{end}" for name in short.sections for end in ("", ".instructions")]
    keys = {key: key for key in same}
    for item in short.items.values():
        if theirs := parent.items.get(short.parent_item(item.id)):
            keys[f"item.{item.id}"] = f"item.{theirs.id}"
            keys |= {choice_key(item, code): choice_key(theirs, code) for code in item.scale.codes}
    return keys

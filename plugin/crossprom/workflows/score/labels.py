"""Exports that hold the wording: questions as column names, and choices' labels as answers."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from crossprom.catalog.instruments import load_instrument
from crossprom.files.spellings import folded
from crossprom.files.tables import Table
from crossprom.problems import CrosspromError, Problem
from crossprom.wording.drafts import Draft
from crossprom.wording.texts import key_in_use, own_choice_key
from crossprom_scoring.instrument import Instrument

_APOSTROPHES = str.maketrans("‘’“”_", "''\"\" ")
_ITEM_NUMBER = re.compile(r"(\w+)[.:)] ")


class Labels:
    """The wording in the user's files, or else the practice wording, read when first needed."""

    def __init__(self, instrument: Instrument, path: Path, files: Sequence[Path]) -> None:
        self._instrument, self._path = instrument, path
        self._given = [
            _texts_of(draft, instrument)
            for file in files
            for draft in _read_drafts(file, instrument, path)
        ]

    @property
    def is_given(self) -> bool:
        return bool(self._given)

    def codes(self, item: str) -> dict[str, int]:
        """By label. One that means two things, as it may in two languages, is left out."""
        found, meanings = self._instrument.items[item], defaultdict(set)
        for texts in self._texts:
            for code in found.scale.codes:
                if label := texts.get(key_in_use(texts, found, code)):
                    meanings[folded(label)].add(code)
                    meanings[folded(label).translate(_APOSTROPHES)].add(code)
        return {label: codes.pop() for label, codes in meanings.items() if len(codes) == 1}

    def is_question(self, header: str) -> bool:
        return bool(self._items_named(header))

    def columns(
        self, table: Table, items: Collection[str], taken: Collection[str]
    ) -> dict[str, str]:
        """Items that are worded alike are told apart by their order, if all of them are there."""
        candidates = defaultdict(list)
        for column, header in zip(table.columns, table.headers, strict=True):
            if column not in taken:
                named = tuple(item for item in self._items_named(header) if item in items)
                candidates[named].append(column)
        pairs = [
            pair
            for named, columns in candidates.items()
            if len(named) == len(columns)
            for pair in zip(named, columns, strict=True)
        ]
        named_once = [item for item, _ in pairs]
        return {item: column for item, column in pairs if named_once.count(item) == 1}

    def _items_named(self, header: str) -> list[str]:
        plain = _plain(header)
        if numbered := _ITEM_NUMBER.match(plain):
            items = self._questions.get(plain[numbered.end() :], [])
            if items:
                return [item for item in items if item == numbered[1]] or items
        return self._questions.get(plain, [])

    @cached_property
    def _questions(self) -> dict[str, list[str]]:
        items = defaultdict(list)
        for item in self._instrument.items:
            for text in {_plain(texts.get(f"item.{item}", "")) for texts in self._texts} - {""}:
                items[text].append(item)
        return items

    @cached_property
    def _texts(self) -> Sequence[Mapping[str, str]]:
        if self._given:
            return self._given
        from crossprom.wording.catalogs import BUILT_IN
        from crossprom.wording.practice import practice_texts

        catalogs = [*(BUILT_IN / "interface").glob("*.po"), *self._path.parent.glob("*.po")]
        locales = sorted({catalog.stem for catalog in catalogs})
        return [practice_texts(self._instrument, self._path, each) for each in locales]


def _plain(text: str) -> str:
    return folded(text.translate(_APOSTROPHES))


def _texts_of(draft: Draft, instrument: Instrument) -> Mapping[str, str]:
    """A short form can also be read by the wording of its parent."""
    parent = instrument.parent.id if instrument.parent else None
    if draft.instrument not in ("", instrument.id, parent):
        cause = f"This is wording for {draft.instrument}."
        remedy = f"Give the wording of {instrument.id}."
        raise CrosspromError(Problem("wrong-instrument", draft.name, cause, remedy))
    theirs = {f"item.{instrument.parent_item(item)}" for item in instrument.items}
    is_renumbered = theirs.difference(f"item.{item}" for item in instrument.items) & set(
        draft.texts
    )
    if not parent or not (draft.instrument == parent or is_renumbered):
        return draft.texts
    items, texts = load_instrument(parent).items, {}
    for item in instrument.items.values():
        source = items[instrument.parent_item(item.id)]
        texts[f"item.{item.id}"] = draft.texts.get(f"item.{source.id}", "")
        for code in item.scale.codes:
            label = draft.texts.get(key_in_use(draft.texts, source, code), "")
            texts[own_choice_key(item, code)] = label
    return texts


def _read_drafts(file: Path, instrument: Instrument, path: Path) -> list[Draft]:
    # These bring Babel and openpyxl, which most runs can do without.
    from crossprom.study.folder import StudyInstrument
    from crossprom.workflows.wording.reading import read_drafts

    return read_drafts(file, StudyInstrument(instrument, path))

"""Exports that hold the wording: questions as column names, and choices' labels as answers."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence
from functools import cached_property
from pathlib import Path

from crossprom.files.spellings import folded
from crossprom.files.tables import Table, open_table
from crossprom.problems import CrosspromError, Problem
from crossprom.study.columns import require_column
from crossprom_scoring.instrument import Instrument

_APOSTROPHES = str.maketrans("‘’“”_", "''\"\" ")
_ITEM_NUMBER = re.compile(r"(\w+)[.:)] ")


class Labels:
    """The wording in the user's files, or else the practice wording, read when first needed."""

    def __init__(self, instrument: Instrument, path: Path, files: Sequence[Path]) -> None:
        self._instrument, self._path = instrument, path
        self._given = [_read_texts(file) for file in files]

    @property
    def is_given(self) -> bool:
        return bool(self._given)

    def codes(self, item: str) -> dict[str, int]:
        """By label. One that means two things, as it may in two languages, is left out."""
        found, meanings = self._instrument.items[item], defaultdict(set)
        for texts in self._texts:
            for code in found.scale.codes:
                label = texts.get(f"item.{item}.{code}")
                if label := label or texts.get(f"choice.{found.scale_id}.{code}"):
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
        from crossprom.wording.practice import practice_wording

        catalogs = [*(BUILT_IN / "interface").glob("*.po"), *self._path.parent.glob("*.po")]
        locales = sorted({catalog.stem for catalog in catalogs})
        return [practice_wording(self._instrument, self._path, each).texts for each in locales]


def _plain(text: str) -> str:
    return folded(text.translate(_APOSTROPHES))


def _read_texts(path: Path) -> Mapping[str, str]:
    if path.suffix.lower() == ".po":
        from crossprom.wording.catalogs import read_catalog

        texts = read_catalog(path)
    else:
        table = open_table(path, knows={"key", "text"}.__contains__)
        key, text = (require_column(table, name) for name in ("key", "text"))
        texts = {row[key].lower(): row[text] for _, row in table.records() if row[text]}
    if not texts:
        cause = "The file holds no wording."
        raise CrosspromError(Problem("empty-wording", str(path), cause, "Fill in its texts."))
    return texts

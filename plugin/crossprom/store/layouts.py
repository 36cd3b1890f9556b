"""The column names that stored rows share."""

import json
from collections.abc import Sequence
from typing import NamedTuple

from crossprom.store.arrivals import Platform
from crossprom.store.cells import encode_row
from crossprom.store.database import Store


class Layout(NamedTuple):
    platform: Platform
    columns: tuple[str, ...]

    def fields(self) -> list[str]:
        return [self.platform.field_of(column) for column in self.columns]


class Layouts:
    """A cache of the table, good for one transaction."""

    def __init__(self, store: Store) -> None:
        self._db = store.db
        self._by_id: dict[int, Layout] = {}
        self._ids: dict[Layout, int] = {}

    def __getitem__(self, layout_id: int) -> Layout:
        if layout_id not in self._by_id:
            platform, columns = self._db.execute(
                "SELECT platform, columns FROM layouts WHERE id = ?", (layout_id,)
            ).fetchone()
            self._by_id[layout_id] = Layout(Platform(platform), tuple(json.loads(columns)))
        return self._by_id[layout_id]

    def all(self) -> list[Layout]:
        return [self[number] for (number,) in self._db.execute("SELECT id FROM layouts")]

    def id_of(self, platform: Platform, columns: Sequence[str]) -> int:
        """The layout is added if it is new."""
        layout = Layout(platform, tuple(columns))
        if layout not in self._ids:
            row = (platform.value, encode_row(columns))
            self._db.execute("INSERT OR IGNORE INTO layouts (platform, columns) VALUES (?, ?)", row)
            (self._ids[layout],) = self._db.execute(
                "SELECT id FROM layouts WHERE platform = ? AND columns = ?", row
            ).fetchone()
        return self._ids[layout]

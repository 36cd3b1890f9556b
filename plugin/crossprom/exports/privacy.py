"""Pseudonyms and coarser dates."""

import base64
import hashlib
import hmac
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial

import pyarrow as pa
import pyarrow.compute as pc

from crossprom.exports.columns import Column, mapped, with_cells
from crossprom.exports.request import Precision
from crossprom.exports.table import RECORD
from crossprom.problems import CrosspromError, Problem
from crossprom.servers import Prompt

KEY_VARIABLE = "CROSSPROM_PSEUDONYM_KEY"
_SHORTEST_KEY = 20
_STRETCHING = 200_000  # a recipient who knows one id could otherwise try keys at great speed
_LENGTHS = {"day": 10, "month": 7, "year": 4}
_ROWS_AT_ONCE = 32_768


class Pseudonyms:
    """The same for one key, study and recipient, and unrelated if any of them differs."""

    def __init__(self, key: str, study: str, recipient: str) -> None:
        salt = f"crossprom/{study}/{recipient}".encode()
        secret = key.encode("utf-8", "replace")
        self._key = hashlib.pbkdf2_hmac("sha256", secret, salt, _STRETCHING)

    def of(self, kind: str, text: str) -> str:
        """``kind`` is a letter, which also keeps a spreadsheet from seeing a number."""
        digest = hmac.digest(self._key, f"{kind}/{text}".encode(), "sha256")
        return kind + base64.b32encode(digest[:10]).decode()

    @property
    def fingerprint(self) -> str:
        """Shows later whether the same key is in use."""
        return self.of("K", "")


def pseudonym_key(prompt: Prompt | None) -> str:
    key = (
        os.environ.get(KEY_VARIABLE) or (prompt("Pseudonym key", True) if prompt else "")
    ).strip()
    if len(key) < _SHORTEST_KEY:
        cause = "The key is short enough to be guessed." if key else "No key was given."
        remedy = (
            f"Set {KEY_VARIABLE} to {_SHORTEST_KEY} or more random characters. "
            "Keep them in a password manager: later exports need the same key."
        )
        raise CrosspromError(Problem("bad-key", "--pseudonyms", cause, remedy))
    return key


@dataclass(frozen=True)
class Privacy:
    pseudonyms: Pseudonyms | None = None
    dates: Precision = "day"

    def facts(self) -> dict[str, str | None]:
        return {
            "key_fingerprint": self.pseudonyms.fingerprint if self.pseudonyms else None,
            "dates": self.dates,
        }

    def coarse(self, day: str) -> str:
        """Such as ``2025-03``, from a date in ISO 8601."""
        return day[: _LENGTHS[self.dates]]

    def described(self, columns: Sequence[Column]) -> list[Column]:
        return [self._described(column) for column in columns]

    def applied(self, batches: Iterable[pa.Table]) -> Iterator[pa.Table]:
        if self.pseudonyms is None:
            yield from map(self._applied, batches)
        elif changed := [self._applied(batch) for batch in batches]:
            # Left in their order of arrival, rows could be matched with a clinic's list.
            whole = pa.concat_tables(changed)
            order = whole.select(["participant", "submission"])
            places = pc.sort_indices(order, [(n, "ascending") for n in order.column_names])
            for start in range(0, len(whole), _ROWS_AT_ONCE):
                yield whole.take(places[start : start + _ROWS_AT_ONCE])

    def _described(self, column: Column) -> Column:
        if column.kind == "date" and self.dates != "day":
            return replace(column, kind="text", label=f"{column.label} ({self.dates} only)")
        if column.name in ("participant", "submission") and self.pseudonyms:
            return replace(column, label=f"{column.label} (pseudonym)")
        return column

    def _applied(self, batch: pa.Table) -> pa.Table:
        """A submission's key can hold both the id and the date."""
        changes = {}
        if self.dates != "day":
            changes["assessed_on"] = mapped(batch["assessed_on"], self.coarse)
            changes["submission"] = batch[RECORD].cast(pa.string())
        if self.pseudonyms:
            changes["participant"] = mapped(batch["participant"], partial(self.pseudonyms.of, "P"))
            changes["submission"] = mapped(batch["submission"], partial(self.pseudonyms.of, "S"))
        for name, cells in changes.items():
            batch = with_cells(batch, name, cells)
        return batch

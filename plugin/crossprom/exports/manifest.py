"""What an export holds, in counts and versions. It names no participant."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from importlib.metadata import version

import pyarrow as pa
import pyarrow.compute as pc

from crossprom.clock import now
from crossprom.exports.columns import combined
from crossprom.exports.target import PRACTICE_NOTICE, Rows, Target
from crossprom.responses.model import Selection
from crossprom.wording.texts import PRACTICE


class Tally:
    """Counts rows as they pass on their way out."""

    def __init__(self, target: Target) -> None:
        self._target = target
        self.rows = 0
        self._wordings: dict[str, Counter[str]] = defaultdict(Counter)
        self._statuses: dict[str, Counter[str]] = {
            column.name: Counter() for column in target.columns if column.role == "pooling"
        }

    @property
    def responses(self) -> int:
        return sum(each.total() for each in self._wordings.values())

    @property
    def in_practice_wording(self) -> int:
        return sum(each[PRACTICE] for each in self._wordings.values())

    def passing(self, batches: Iterable[Rows]) -> Iterator[Rows]:
        for rows in batches:
            self.add(rows)
            yield rows

    def add(self, rows: Rows) -> None:
        self.rows += len(rows)
        for pair, count in _counts(combined(rows.responses, ["instrument", "wording"])).items():
            instrument, _, wording = pair.partition("\x1f")
            self._wordings[instrument][wording or "unknown"] += count
        for name, statuses in self._statuses.items():
            statuses.update({s: n for s, n in _counts(rows.responses[name]).items() if s})

    def manifest(self, settings: dict[str, object], counts: dict[str, object]) -> dict[str, object]:
        target, study = self._target, self._target.study.settings
        is_practice = study.practice or self.in_practice_wording > 0
        return {
            "format": 1,
            "study": {"id": study.id, "title": study.title},
            "practice": is_practice,
            **({"warning": PRACTICE_NOTICE} if study.practice else {}),
            "created": now(),
            "crossprom": version("crossprom"),
            "export": {
                "format": target.name,
                "layout": target.layout,
                **target.facts(),
                **settings,
            },
            "counts": {"rows": self.rows, "responses": self.responses, **counts},
            "instruments": {name: self._instrument(name) for name in sorted(self._wordings)},
            "conversion": self._conversion(),
            "unconfirmed": target.unconfirmed,
        }

    def _instrument(self, name: str) -> dict[str, object]:
        used = self._target.study.instruments[name]
        return {
            "name": used.instrument.name,
            "version": used.instrument.version,
            "rule": used.rule or used.instrument.default_rule,
            "responses": self._wordings[name].total(),
            "wording": dict(sorted(self._wordings[name].items())),
            "notes": used.instrument.notes,
        }

    def _conversion(self) -> dict[str, object] | None:
        pooling = self._target.study.pooling
        if pooling is None:
            return None
        sets = {
            name: each.model_dump(include={"id", "title", "citation", "population"})
            for name, each in pooling.sets.items()
            if name in self._wordings
        }
        statuses = {
            name.removesuffix("_pooling"): dict(sorted(counts.items()))
            for name, counts in self._statuses.items()
        }
        return {"reference_country": pooling.reference, "sets": sets, "pooling": statuses}


def filters(selection: Selection) -> dict[str, object]:
    named = {
        "sites": list(selection.sites),
        "visits": list(selection.visits),
        "instruments": list(selection.instruments),
        "since": str(selection.since or ""),
        "until": str(selection.until or ""),
    }
    return {name: value for name, value in named.items() if value}


def _counts(cells: pa.Array | pa.ChunkedArray) -> dict[str, int]:
    return {each["values"]: each["counts"] for each in pc.value_counts(cells).to_pylist()}

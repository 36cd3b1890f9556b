"""Putting scores on the reference country's metric, where the evidence allows."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

import numpy as np
import numpy.typing as npt

from crossprom_scoring.conversion import ConversionSet, Curve
from crossprom_scoring.evaluate import Exact, Integers


class Status(StrEnum):
    """The values of a ``_pooling`` column."""

    REFERENCE = "reference"
    INVARIANT = "invariant"
    CONVERTED = "converted"
    APPROXIMATE = "approximate"
    NOT_POOLABLE = "not_poolable"
    NO_EVIDENCE = "no_evidence"

    @property
    def is_pooled(self) -> bool:
        return self not in (Status.NOT_POOLABLE, Status.NO_EVIDENCE)


STATUSES = tuple(Status)
NO_SCORE = len(STATUSES)


@dataclass(frozen=True, slots=True)
class Origin:
    """Where a response comes from. Empty text is unknown, and has no evidence."""

    country: str
    locale: str | None
    """None assumes the version that the evidence covers for the country."""


@dataclass(frozen=True, slots=True)
class Route:
    """How one score from one origin reaches the reference metric."""

    status: Status
    curve: Curve | None = None


@dataclass(frozen=True, slots=True)
class Pooled:
    scores: Exact
    status: npt.NDArray[np.int8]
    """A position in ``STATUSES``, or ``NO_SCORE`` where there was no score to pool."""


@dataclass(frozen=True, slots=True)
class Pooling:
    reference: str
    """The country whose metric is used."""
    sets: Mapping[str, ConversionSet]
    """By instrument id. Each covers the reference country."""

    def route(self, instrument: str, score: str, origin: Origin) -> Route:
        found = self.sets.get(instrument)
        if found is None:
            is_reference = origin.country == self.reference
            return Route(Status.REFERENCE if is_reference else Status.NO_EVIDENCE)
        evidence = found.scores.get(score)
        if evidence and evidence.verdict in ("cannot_pool", "invalid"):
            return Route(Status.NOT_POOLABLE)
        source = found.version_of(origin.country, origin.locale)
        target = found.version_of(self.reference)
        if source and source == target:
            return Route(Status.REFERENCE)
        if not (source and target and evidence):
            return Route(Status.NO_EVIDENCE)
        if evidence.verdict == "pool":
            return Route(Status.INVARIANT)
        if not {source, target} <= evidence.table.keys():
            return Route(Status.NO_EVIDENCE)
        curve = Curve(evidence.table[source], evidence.table[target])
        return Route(Status.APPROXIMATE if evidence.approximate else Status.CONVERTED, curve)

    def pool(
        self,
        instrument: str,
        score: str,
        scores: Exact,
        origins: Sequence[Origin],
        of_row: Integers,
    ) -> Pooled:
        """``of_row`` holds each row's position in ``origins``."""
        routes = [self.route(instrument, score, origin) for origin in origins]
        status = np.array([STATUSES.index(route.status) for route in routes], np.int8)[of_row]
        status[~scores.valid] = NO_SCORE
        valid = scores.valid & np.array([route.status.is_pooled for route in routes], bool)[of_row]
        numerator, denominator = scores.numerator.copy(), scores.denominator.copy()
        for position, route in enumerate(routes):
            if route.curve is None:
                continue
            rows = valid & (of_row == position)
            converted = route.curve.convert(scores[rows])
            numerator[rows], denominator[rows] = converted.numerator, converted.denominator
            between = np.flatnonzero(rows)[~route.curve.is_row(scores[rows])]
            status[between] = STATUSES.index(Status.APPROXIMATE)
        return Pooled(Exact(valid, numerator, denominator, scores.decimals), status)

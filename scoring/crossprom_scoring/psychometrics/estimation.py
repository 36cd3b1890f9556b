"""What all the engines share: their array types, and how they decline."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.integer[Any]]
Flags = NDArray[np.bool_]
Pair = tuple[int, int]

T = TypeVar("T")


class NotEstimableError(Exception):
    """The data cannot give this statistic. The message says why, as a sentence."""


@dataclass(frozen=True)
class Unavailable:
    """Stands in for a statistic that the data cannot give."""

    reason: str


def attempt(estimate: Callable[..., T], *arguments: object) -> T | Unavailable:
    """The estimate, or the reason why there is none."""
    try:
        return estimate(*arguments)
    except NotEstimableError as error:
        return Unavailable(str(error))

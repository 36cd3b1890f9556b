"""Working on one batch while the next is prepared. Pyarrow and NumPy let other threads run."""

from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

T = TypeVar("T")


def one_ahead(batches: Iterable[T]) -> Iterator[T]:
    """The same batches and errors in the same order, made by another thread."""
    source = iter(batches)

    def following() -> T | None:
        return next(source, None)

    with ThreadPoolExecutor(1) as worker:
        coming = worker.submit(following)
        while (batch := coming.result()) is not None:
            coming = worker.submit(following)
            yield batch

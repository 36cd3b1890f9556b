"""Lets long work say how far it has come, without knowing whether anyone is watching."""

from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar

Advance = Callable[[int], None]
Display = Callable[[str, int | None], AbstractContextManager[Advance]]


@contextmanager
def _unseen(title: str, total: int | None) -> Iterator[Advance]:
    yield lambda steps: None


_display: ContextVar[Display] = ContextVar("display", default=_unseen)


def tracking(title: str, total: int | None = None) -> AbstractContextManager[Advance]:
    """For a block of work: gives a function to call with the number of steps just done."""
    return _display.get()(title, total)


@contextmanager
def shown_by(display: Display) -> Iterator[None]:
    token = _display.set(display)
    try:
        yield
    finally:
        _display.reset(token)

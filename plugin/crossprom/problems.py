"""What crossprom says when something is wrong: where, why, and what to do."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Problem:
    """One fault, in words that a data manager can act on."""

    code: str
    """A stable name for the kind of fault, such as ``unknown-answer``."""
    where: str
    """The file with its line, row, column or key; or the server."""
    cause: str
    remedy: str

    def __str__(self) -> str:
        return f"{self.where}: {self.cause} {self.remedy} [{self.code}]"


class CrosspromError(Exception):
    """Work could not be done. ``problems`` holds every reason that was found."""

    def __init__(self, *problems: Problem) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(map(str, self.problems))


class CrosspromWarning(UserWarning):
    """Work was done, but ``problem`` deserves a look."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem


class Problems:
    """Gathers problems, so that the user hears of all of them in one pass."""

    def __init__(self, found: Iterable[Problem] = ()) -> None:
        self._found = dict.fromkeys(found)

    def __iter__(self) -> Iterator[Problem]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)

    def add(self, *problems: Problem) -> None:
        self._found.update(dict.fromkeys(problems))

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the problems that the block raises, and carry on after it."""
        try:
            yield
        except CrosspromError as error:
            self.add(*error.problems)

    def raise_any(self) -> None:
        if self._found:
            raise CrosspromError(*self._found)

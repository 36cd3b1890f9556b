"""Where the answers are, and how to read them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

from crossprom.problems import Problem


@dataclass(frozen=True)
class Source:
    """A file, or else the study's store. The attributes bear the names of the options."""

    file: Path | None = None
    study: Path = Path()
    instrument: str | None = None
    items: Sequence[str] = ()
    reverse: Sequence[str] = ()
    range: tuple[int, int] | None = None
    scale: Sequence[str] = ()
    map: Path | None = None
    coding: str | None = None
    rule: str | None = None
    missing: Sequence[str] = ()
    wording: Sequence[Path] = ()
    encoding: str | None = None
    delimiter: str | None = None
    sheet: str | None = None

    def conflicts(self) -> Iterator[Problem]:
        if self.file and bool(self.instrument) == bool(self.items):
            cause = "A file needs either its instrument or the columns of its items."
            remedy = "Give one of the two, such as -i koos or --items A,B,C."
            yield Problem("no-instrument", str(self.file), cause, remedy)
            return
        if not self.file:
            needless = ["items", "reverse", "range", "map", "coding", "rule", "wording"]
            needless += ["encoding", "delimiter", "sheet"]
            cause = "This option is about a file, and none is named."
            remedy = "Name the file, or leave the option out to use the study's store."
        elif self.items:
            needless = ["coding", "rule", "wording"]
            cause, remedy = (
                "This option is about an instrument.",
                "Use it with -i, or leave it out.",
            )
        else:
            needless = ["reverse", "range"]
            cause, remedy = "The instrument's definition settles this.", "Leave the option out."
        for name in needless:
            if getattr(self, name):
                yield Problem("needless-option", f"--{name}", cause, remedy)


@dataclass(frozen=True)
class Wanted:
    """The columns that an analysis needs besides the items."""

    group: str | None = None
    others: Sequence[str] = ()

    @property
    def columns(self) -> list[str]:
        return list(dict.fromkeys([*filter(None, [self.group]), *self.others]))

"""One run of ``deploy``: what the user asked for, and the record of what came of it."""

from collections.abc import Callable
from dataclasses import dataclass, field
from enum import StrEnum

from crossprom.problems import Problems
from crossprom.servers.credentials import Prompt


class Outcome(StrEnum):
    UNCHANGED = "unchanged"
    PLANNED = "to do"
    DONE = "done"


@dataclass(frozen=True, slots=True)
class Step:
    subject: str
    """A site, or a server for what its sites share."""
    outcome: Outcome
    text: str
    """A change is worded as an order, such as ``Publish the form``, to suit a dry run too."""


@dataclass(frozen=True)
class Deployment:
    dry_run: bool = False
    accept_warnings: bool = False
    prompt: Prompt | None = None
    show: Callable[[Step], None] = lambda step: None
    """Hears of each step as it happens, so a failure later on hides nothing that was done."""
    problems: Problems = field(default_factory=Problems)
    """What could not be deployed."""
    warnings: Problems = field(default_factory=Problems)
    """What the user should know, though it stopped nothing."""

    def change(self, subject: str, text: str, action: Callable[[], object]) -> None:
        """Every change goes through here, which is what keeps a dry run dry."""
        if not self.dry_run:
            action()
        self.show(Step(subject, Outcome.PLANNED if self.dry_run else Outcome.DONE, text))

    def unchanged(self, subject: str, text: str) -> None:
        self.show(Step(subject, Outcome.UNCHANGED, text))

"""One sync of one folder: what it is given, and what it has come to."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field

from crossprom.problems import Problems
from crossprom.store.arrivals import Authority
from crossprom.store.database import Store, carrying_on
from crossprom.store.intake import Confirm, Intake, receiving
from crossprom.store.sources import Source
from crossprom.store.writer import Change
from crossprom.study.sought import SoughtColumns


@dataclass
class Job:
    store: Store
    site: str
    sought: SoughtColumns
    missing: Sequence[str]
    """The codes for no answer that the folder's sites declare."""
    projects: Mapping[str, str]
    """For each of the study's sites, the name under which its rows are keyed."""
    confirm: Confirm
    full: bool
    changes: Counter[Change] = field(default_factory=Counter)
    problems: Problems = field(default_factory=Problems)
    """What makes the sync a failure."""
    remarks: Problems = field(default_factory=Problems)

    def source(self, name: str = "") -> str:
        return Source(self.site, name).name

    @contextmanager
    def gathering(self) -> Iterator[None]:
        """Keep the block's problems and carry on, unless the store itself is at fault."""
        with carrying_on(self.store, self.problems):
            yield

    @contextmanager
    def receiving(self, name: str, authority: Authority) -> Iterator[Intake]:
        source = self.source(name)
        with receiving(
            self.store, source, authority, confirm=self.confirm, full=self.full
        ) as intake:
            yield intake
        self.changes.update(intake.changes)
        self.problems.add(*intake.problems)

"""A look at what a sync has brought, so that faults are heard of while they are fresh."""

from dataclasses import dataclass, field

from crossprom.problems import Problems
from crossprom.responses.fields import ERASED
from crossprom.responses.model import SetAside
from crossprom.responses.reader import ResponseReader
from crossprom.store import erasure, watching
from crossprom.store.database import Store, carrying_on
from crossprom.study.folder import StudyFolder

_EXAMPLES = 10


@dataclass
class Review:
    newly_set_aside: int = 0
    """Records, like the other counts."""
    still_set_aside: int = 0
    released: int = 0
    """Set aside at the last sync, and no longer."""
    differing: int = 0
    """Records with a device score that differs from ours."""
    examples: Problems = field(default_factory=Problems)
    """The first few of the new faults."""
    problems: Problems = field(default_factory=Problems)
    """What stopped the review, such as a faulty map."""


def review(study: StudyFolder, store: Store) -> Review:
    """Read only the records that have changed, and those that were set aside before."""
    result = Review()
    flawed: set[int] = set()
    differing: set[int] = set()
    erased: set[int] = set()
    with carrying_on(store, result.problems), store.writing():
        before, watched = watching.last_review(store), watching.watched(store)
        new: set[int] = set()
        for found in ResponseReader(study, store).read(since=before):
            erased.update(each.version for each in found.set_aside if each.fault is ERASED)
            for each in found.set_aside:
                if each.version not in erased:
                    flawed.add(each.record)
                    if each.record not in watched or each.version > before.version:
                        new.add(each.record)
                        _note_fault(result, each)
            for responses in found.responses:
                differing.update(responses.records[each.row] for each in responses.differences())
        erasure.erase_versions(store, erased)  # a corrected map has shown whose they are
        watching.finish_review(store, flawed)
        result.newly_set_aside = len(new)
        result.still_set_aside = len(flawed - new)
        result.released = len(watched - flawed)
        result.differing = len(differing)
    return result


def _note_fault(result: Review, set_aside: SetAside) -> None:
    """This may end up in a scheduler's log, so what a server sent is not quoted."""
    if len(result.examples) < _EXAMPLES:
        result.examples.add(set_aside.problem(discreet=not set_aside.source.site))

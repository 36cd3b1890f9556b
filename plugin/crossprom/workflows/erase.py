"""Erasing a participant who has withdrawn."""

from collections.abc import Callable, Sequence

from crossprom.files.spellings import tidy
from crossprom.problems import CrosspromError, Problem
from crossprom.responses.reader import ResponseReader
from crossprom.store import erasure, reading
from crossprom.store.database import Store, open_store
from crossprom.study.folder import StudyFolder


def erase(
    study: StudyFolder, participant: str, sites: Sequence[str], confirm: Callable[[int], bool]
) -> erasure.Erased | None:
    """Erase the id at these sites, or throughout the study. None if that was not confirmed.

    ``confirm`` is told how many submissions bear the id. With none, it is still kept out.
    """
    participant = tidy(participant)
    if not participant:
        raise CrosspromError(Problem("no-participant", "erase", "The id is empty.", "Give one."))
    sites = study.checked_sites(sites) if sites else ()
    with open_store(study.store_path, create=True) as store:
        if not confirm(len(set(_versions(study, store, participant, sites).values()))):
            return None
        with store.writing():  # looked for again, as a sync may have run while the user thought
            versions = _versions(study, store, participant, sites)
            erased = erasure.erase(store, participant, versions, sites)
        erasure.compact(store)
    return erased


def _versions(
    study: StudyFolder, store: Store, participant: str, sites: Sequence[str]
) -> dict[int, str]:
    """With the key of each one's record."""
    versions = ResponseReader(study, store).versions_of(participant)
    records = {version: reading.record_of(store, version) for version in versions}
    found_at = sorted({site for _, site in records.values()})
    if len(found_at) > 1 and not sites:
        cause = f"The id is used at {' and '.join(found_at)}, perhaps for different people."
        remedy = "Give --site for each site at which it is to be erased."
        raise CrosspromError(Problem("shared-id", f"participant {participant}", cause, remedy))
    return {version: key for version, (key, site) in records.items() if site in sites or not sites}

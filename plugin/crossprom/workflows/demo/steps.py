"""The demo's own steps, around those that the ordinary commands take."""

from collections.abc import Iterator
from pathlib import Path

from crossprom.files.output import write_files
from crossprom.files.text import read_text
from crossprom.problems import CrosspromError, Problem
from crossprom.reporting.gathering import gather
from crossprom.reporting.outcomes import EVERY_COUNTRY, outcomes
from crossprom.responses.reader import ResponseReader
from crossprom.store.database import open_store
from crossprom.study.folder import SETTINGS_FILE, StudyFolder, open_study
from crossprom.workflows.demo.inbox import Delivery, deliveries
from crossprom.workflows.start import first_settings, start_study

_ID, _TITLE = "demo", "Nordic knee study, with simulated answers"


def start_demo(folder: Path) -> StudyFolder:
    """In a new folder, or again in its own: simulated answers must never mix with real ones."""
    settings, path = first_settings(_ID, _TITLE, ["koos"]), folder / SETTINGS_FILE
    if path.is_file() and read_text(path) == settings:
        return open_study(folder)
    if folder.exists() and (folder.is_file() or any(folder.iterdir())):
        cause, remedy = "The folder is in use.", "Name a new folder for the demo."
        raise CrosspromError(Problem("folder-in-use", str(folder), cause, remedy))
    return start_study(folder, settings)


def deliver(study: StudyFolder) -> list[Delivery]:
    found = list(deliveries(study))
    write_files({path: content for each in found for path, content in each.files.items()})
    return found


def first_visit_means(study: StudyFolder) -> Iterator[dict[str, str]]:
    """For each score, a row of means as answered, and one on the reference metric."""
    visit = next(iter(study.settings.visits))
    groups = [*(site.country for site in study.settings.sites.values()), EVERY_COUNTRY]
    with open_store(study.store_path) as store:
        scores = gather(study, ResponseReader(study, store).read()).scores["koos"]
    for outcome in outcomes(study, "koos", scores):
        verdict = outcome.evidence.verdict if outcome.evidence else ""
        rows = {"convert": {"as answered": outcome.answered, "converted": outcome.pooled}}.get(
            verdict, {"pools as it is" if outcome.pooled else "does not pool": outcome.answered}
        )
        for label, means in rows.items():
            cells = {group: f"{means[visit, group].value:.1f}" for group in groups}
            unsupported = {} if outcome.pooled else {EVERY_COUNTRY: "-"}
            yield {"score": outcome.score, "": label} | cells | unsupported

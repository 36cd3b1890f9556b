"""Writing the study's report."""

from datetime import date
from pathlib import Path

from crossprom.clock import today
from crossprom.files.output import refuse_overwriting, write_files
from crossprom.problems import CrosspromError, Problem
from crossprom.reporting.gathering import Gathered, gather
from crossprom.reporting.page import report_page
from crossprom.reporting.roster import starting_dates
from crossprom.responses.reader import ResponseReader
from crossprom.store.database import open_store
from crossprom.store.erasure import ErasedParticipants
from crossprom.study.folder import StudyFolder


def write_report(study: StudyFolder, output: Path | None = None, as_of: date | None = None) -> Path:
    """The page lists participants' ids, so only its owner may read it."""
    path = output or study.root / "report.html"
    if path.suffix.lower() not in (".html", ".htm"):
        remedy = "End the name in .html. For a PDF, print the page from a browser."
        raise CrosspromError(Problem("bad-option", "-o", "The report is a web page.", remedy))
    refuse_overwriting(path, study.store_path, study.document.path)
    listed, gathered = starting_dates(study), Gathered()
    if study.store_path.exists():
        with open_store(study.store_path) as store, store.snapshot():
            gathered = gather(study, ResponseReader(study, store).read())
            erased = ErasedParticipants(store)  # whoever has withdrawn must not be chased
            listed = {
                p: day for p, day in listed.items() if not erased.include(p.participant, p.site)
            }
    page = report_page(study, gathered, listed, as_of or today())
    write_files({path: page.encode()}, private=True)
    return path

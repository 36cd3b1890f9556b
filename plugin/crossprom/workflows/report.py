"""Writing the study's report."""

from datetime import date
from pathlib import Path

from crossprom.files.output import refuse_overwriting, write_files
from crossprom.reporting.gathering import Gathered, gather
from crossprom.reporting.page import report_page
from crossprom.responses.reader import ResponseReader
from crossprom.store.database import open_store
from crossprom.study.folder import StudyFolder


def write_report(study: StudyFolder, output: Path | None = None, today: date | None = None) -> Path:
    """The page lists participants' ids, so only its owner may read it."""
    path = output or study.root / "report.html"
    refuse_overwriting(path, study.store_path, study.document.path)
    page = report_page(study, gathered(study), today or date.today())  # noqa: DTZ011
    write_files({path: page.encode()}, private=True)
    return path


def gathered(study: StudyFolder) -> Gathered:
    if not study.store_path.exists():
        return Gathered()
    with open_store(study.store_path) as store, store.snapshot():
        return gather(study, ResponseReader(study, store).read())

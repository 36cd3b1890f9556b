"""A study's responses as one typed table in memory."""

import pyarrow as pa

from crossprom.exports.table import ResponseTable
from crossprom.problems import Problem
from crossprom.store.database import open_store
from crossprom.study.folder import StudyFolder


def typed_responses(study: StudyFolder, to: str | None = None) -> tuple[pa.Table, list[Problem]]:
    """Also a word on what is set aside, and so is not in the table."""
    with open_store(study.store_path) as store, store.snapshot():
        responses = ResponseTable(study, store, pooling=study.pooling_to(to) if to else None)
        table = responses.typed()
    if count := len({each.record for each in responses.set_aside}):
        cause = f"Submissions that are set aside are not in the table: {count:,}."
        return table, [Problem("set-aside", str(study.root), cause, "See crossprom status.")]
    return table, []

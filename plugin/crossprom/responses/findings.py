"""What a data manager should look into: the faults and oddities among the responses."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crossprom.files.arrow_text import index_array
from crossprom.problems import Problem
from crossprom.responses.coded import Coded
from crossprom.responses.model import Responses, SetAside
from crossprom.study.folder import StudyFolder, StudyInstrument
from crossprom.wording.texts import PRACTICE
from crossprom_scoring.evaluate import BLANK, Integers, Mask
from crossprom_scoring.lowering import formulas

IDENTITY = ("site", "participant", "visit", "side", "instrument")
"""Two responses that agree in these are duplicates."""

_REMEDIES = {
    "incomplete": "Complete the answers where they were entered, if the patient can be asked.",
    "device-differs": (
        "Exports hold the recomputed score. Check that the site has the current form, and in "
        "REDCap run data quality rule H."
    ),
    "duplicate": "Correct the id, visit or side, or reject or delete the one that is wrong.",
    "shared-id": "If these are different people, give each site ids of its own.",
    "no-language": "Fill in its locale, or give it under `constants` in the site's column map.",
    "practice": "If it is left from a rehearsal, reject or delete it where it was entered.",
}


class Finding(NamedTuple):
    kind: str
    """``set-aside``, or one of those in ``_REMEDIES``, which are their own codes."""
    site: str
    participant: str
    visit: str
    side: str
    instrument: str
    submissions: Sequence[str]
    code: str
    cause: str
    remedy: str


def set_aside(record: SetAside) -> Finding:
    problem = record.problem()
    about = (record.site, record.participant, record.visit, "", record.instrument)
    return Finding(
        "set-aside", *about, [record.submission], problem.code, problem.cause, problem.remedy
    )


def unreadable(site: str, problem: Problem) -> Finding:
    remedy = f"{problem.remedy} Or take it out of the folder; the store keeps a copy."
    return Finding(
        "set-aside", site, "", "", "", "", [problem.where], problem.code, problem.cause, remedy
    )


def among(study: StudyFolder, responses: Responses) -> Iterator[Finding]:
    """What can be seen in each response by itself."""
    causes: list[tuple[str, int, str]] = []
    for row, score, received, recomputed in responses.differences():
        cause = (
            f"{score} came as {received or 'empty'}; the answers give {recomputed or 'no score'}."
        )
        causes.append(("device-differs", row, cause))
    lacking = _lacking(study.instruments[responses.instrument], responses)
    for row in np.flatnonzero(np.any(list(lacking.values()), axis=0)).tolist():
        scores = ", ".join(score for score, rows in lacking.items() if rows[row])
        causes.append(("incomplete", row, f"Too few answers for {scores}."))
    if not study.settings.practice:
        practice = Coded.of(responses.table["wording"].chunk(0)).where(PRACTICE.__eq__)
        cause = "It was asked in practice wording."
        causes += [("practice", row, cause) for row in np.flatnonzero(practice).tolist()]
    cause = "It names no language and its site has several, so a score could not be pooled."
    causes += [("no-language", row, cause) for row in _unpooled(study, responses).tolist()]
    rows = index_array(np.array([row for _, row, _ in causes], np.int64))
    columns = (c.to_pylist() for c in responses.table.select([*IDENTITY, "submission"]).take(rows))
    for (kind, _, cause), *about, submission in zip(causes, *columns, strict=True):
        yield _finding(kind, about, [submission], cause)


def between(responses: pa.Table) -> Iterator[Finding]:
    """What shows only by comparison. The table has ``IDENTITY`` and ``submission``."""
    groups = responses.group_by(IDENTITY, use_threads=False).aggregate([("submission", "list")])
    for group in _several(groups, "submission_list"):
        submissions = group["submission_list"]
        cause = f"There are {len(submissions)} responses."
        yield _finding("duplicate", [group[name] for name in IDENTITY], submissions, cause)
    people = responses.group_by(["participant", "site"], use_threads=False).aggregate([])
    people = people.group_by("participant", use_threads=False).aggregate([("site", "list")])
    for person in _several(people, "site_list"):
        sites = person["site_list"]
        cause = f"The id is used at {' and '.join(sites)}."
        for site in sites:
            yield _finding("shared-id", [site, person["participant"], "", "", ""], [], cause)


def _several(groups: pa.Table, column: str) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = groups.filter(
        pc.greater(pc.list_value_length(groups[column]), 1)
    ).to_pylist()
    return rows


def _unpooled(study: StudyFolder, responses: Responses) -> Integers:
    """The rows with no language, of which the conversion set can therefore say nothing."""
    table, is_unpooled = responses.table, np.zeros(len(responses), np.bool_)
    if study.pooling and responses.instrument in study.pooling.sets:
        for name in (name for name in table.column_names if name.endswith("_pooling")):
            is_unpooled |= Coded.of(table[name].chunk(0)).where("no_evidence".__eq__)
    return np.flatnonzero(is_unpooled & ~Coded.of(table["locale"].chunk(0)).where())


def _lacking(used: StudyInstrument, responses: Responses) -> dict[str, Mask]:
    """Where each score is absent. An optional module that was skipped altogether is no gap."""
    instrument, lacking = used.instrument, {}
    for name in formulas(instrument, used.rule):
        column = instrument.column(name)
        absent = ~Coded.of(responses.table[column].chunk(0)).where()
        items = instrument.items_of(name, used.rule)
        optional = [i for i in items if instrument.sections[instrument.items[i].section].optional]
        if optional:
            absent &= np.any([responses.answers[item] != BLANK for item in optional], axis=0)
        lacking[column] = absent
    return lacking


def _finding(kind: str, about: Sequence[str], submissions: Sequence[str], cause: str) -> Finding:
    site, participant, visit, side, instrument = about
    remedy = _REMEDIES[kind]
    return Finding(
        kind, site, participant, visit, side, instrument, submissions, kind, cause, remedy
    )

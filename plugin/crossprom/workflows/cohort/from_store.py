"""A cohort from the study's store, with columns from its other instruments and its participants."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa

from crossprom.analysis.cohort import Cohort, number_persons
from crossprom.analysis.description import USUAL_COLUMNS
from crossprom.analysis.scales import instrument_scales
from crossprom.catalog.instruments import load_instrument
from crossprom.files.spellings import parse_side
from crossprom.files.tables import header_key
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom.responses.model import Responses, Selection
from crossprom.responses.reader import ResponseReader
from crossprom.store.database import open_store
from crossprom.study.column_map import FIELDS
from crossprom.study.folder import StudyFolder, StudyInstrument, open_study
from crossprom.study.participants import Participants
from crossprom.wording.practice import practice_texts
from crossprom.wording.texts import PRACTICE
from crossprom.workflows.cohort.cells import no_value
from crossprom.workflows.cohort.source import Source, Wanted
from crossprom_scoring.lowering import formulas
from crossprom_scoring.phrasing import some_of

_OWN_COLUMNS = (*FIELDS, "wording", "submission")
_RESPONSE = ["site", "participant", "visit", "side"]


def read_store(source: Source, wanted: Wanted) -> Cohort:
    study = open_study(source.study)
    used = _chosen(study, source.instrument)
    owners = {
        each.instrument.column(score): name
        for name, each in study.instruments.items()
        for score in formulas(each.instrument, each.rule)
    }
    others = {owners[key] for key in map(header_key, wanted.columns) if key in owners}
    found, set_aside = _responses(study, {used.instrument.id, *others})
    own = found[used.instrument.id]
    if not own:
        cause = f"The store holds no responses to {used.instrument.id}."
        remedy = "Run `crossprom sync`, and see `crossprom status`."
        raise CrosspromError(Problem("no-answers", str(study.store_path), cause, remedy))

    # The store's order depends on when things were synced, and the results must not.
    columns = _frame(own, _OWN_COLUMNS).sort_values([*_RESPONSE, "assessed_on", "submission"])
    notes = [f"Faults that keep responses out: {set_aside:,}; see `crossprom status`."] * bool(
        set_aside
    )
    if not study.settings.practice and (rehearsed := columns["wording"] == PRACTICE).any():
        notes.append(f"Responses left out for their practice wording: {rehearsed.sum():,}.")
        columns = columns[~rehearsed]
    order, columns = columns.index.to_numpy(), columns.reset_index(drop=True)
    answers = {
        item: np.concatenate([each.answers[item] for each in own])[order] for item in own[0].answers
    }
    for name in wanted.columns:
        if (key := header_key(name)) in owners:
            columns[name] = _scores(columns, found[owners[key]], key)
    _add_listed_columns(study, columns, wanted, source.missing)

    unasked = {item for name in used.without for item in used.instrument.sections[name].items}
    answers = {item: codes for item, codes in answers.items() if item not in unasked}
    texts = practice_texts(used.instrument, used.path, "en")
    return Cohort(
        source=study.settings.title,
        instrument=used.instrument,
        scales=instrument_scales(used.instrument, used.rule, answers, texts),
        columns=columns,
        persons=number_persons(columns, ["site"], np.arange(len(columns))),
        visits=[visit for visit in study.settings.visits if (columns["visit"] == visit).any()],
        visits_are_ordered=True,
        practice=study.settings.practice,
        reference_country=study.settings.reference_country,
        notes=notes,
    )


def _chosen(study: StudyFolder, reference: str | None) -> StudyInstrument:
    names = list(study.instruments)
    if reference is None and len(names) == 1:
        return study.instruments[names[0]]
    if reference is None:
        cause = "The study has several instruments."
    elif (name := reference if reference in names else load_instrument(reference).id) in names:
        return study.instruments[name]
    else:
        cause = f"The study does not use {name}."
    remedy = f"Name one with -i: {', '.join(names)}."
    raise CrosspromError(Problem("no-instrument", str(study.document.path), cause, remedy))


def _responses(study: StudyFolder, instruments: set[str]) -> tuple[dict[str, list[Responses]], int]:
    found: dict[str, list[Responses]] = {name: [] for name in instruments}
    set_aside = 0
    with open_store(study.store_path) as store:
        for reading in ResponseReader(study, store).read(Selection(instruments=instruments)):
            set_aside += len(reading.set_aside)
            for responses in reading.responses:
                found[responses.instrument].append(responses)
    return found, set_aside


def _frame(responses: Sequence[Responses], columns: Sequence[str]) -> pd.DataFrame:
    frame: pd.DataFrame = pa.concat_tables(r.table.select(columns) for r in responses).to_pandas()
    return frame


def _scores(columns: pd.DataFrame, responses: Sequence[Responses], score: str) -> np.ndarray:
    """Another instrument's score at the same visit, and for the same side if it has sides."""
    if not responses:
        return np.full(len(columns), "", dtype=object)
    theirs = _frame(responses, [*_RESPONSE, "assessed_on", "submission", score])
    theirs = theirs.sort_values(["assessed_on", "submission"])
    sided = (theirs["side"] != "").any() and (columns["side"] != "").any()
    keys = _RESPONSE if sided else _RESPONSE[:-1]
    joined = columns[keys].merge(theirs.drop_duplicates(keys), "left", on=keys)
    return joined[score].fillna("").to_numpy()


def _add_listed_columns(
    study: StudyFolder, columns: pd.DataFrame, wanted: Wanted, missing: Sequence[str]
) -> None:
    """Whatever is still lacking is a field under another spelling, or in the participants' list."""
    listing, problems = study.participants(), Problems()
    for name in (*wanted.columns, *USUAL_COLUMNS):
        if name in columns:
            continue
        if header_key(name) in _OWN_COLUMNS:
            columns[name] = columns[header_key(name)]
        elif listing and (column := listing.table.find(name)):
            cells = _listed_column(listing, column, columns)
            columns[name] = cells.mask(
                cells.isin([c for c in set(cells) if no_value(c, missing)]), ""
            )
        elif name in wanted.columns:
            known = some_of([*FIELDS[1:], *(listing.table.columns if listing else ())], 30)
            remedy = (
                f"Use a score such as {next(iter(study.instruments))}_<score>, or one of: {known}. "
                "More columns can go in the study's participants file."
            )
            cause = f"The study has no column '{name}'."
            problems.add(Problem("unknown-column", str(study.document.path), cause, remedy))
    problems.raise_any()


def _listed_column(listing: Participants, column: str, columns: pd.DataFrame) -> "pd.Series[str]":
    """A list with a row for each visit or side is matched on those too."""
    rows = pd.DataFrame({"participant": [row.id for row in listing]}, dtype=str)
    for field in ("visit", "side"):
        if header := listing.table.find(field):
            cells = [row.cells[header] for row in listing]
            if all(cells) and (columns[field] != "").all():
                rows[field] = [parse_side(c) or c for c in cells] if field == "side" else cells
    keys = list(rows.columns)
    rows["value"] = [row.cells[column] for row in listing]
    joined = columns[keys].merge(rows.drop_duplicates(keys), "left", on=keys)
    return joined["value"].fillna("")

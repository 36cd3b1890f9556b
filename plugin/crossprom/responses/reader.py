"""Reading the store under a study."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cache, cached_property, partial

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from crossprom.files.arrow_text import index_array, text_array, text_scalar
from crossprom.files.headers import header_key
from crossprom.progress import tracking
from crossprom.responses import device, fields
from crossprom.responses.answers import Answered, read_answers
from crossprom.responses.coded import Coded
from crossprom.responses.model import LEADING_COLUMNS, Reading, Responses, Selection, SetAside
from crossprom.responses.plan import Plan, plans
from crossprom.responses.rows import Flaw, Rows, grouped
from crossprom.scores.columns import Origins, score_column_names, score_columns
from crossprom.store import reading
from crossprom.store.arrivals import Platform
from crossprom.store.database import Store
from crossprom.store.erasure import ErasedParticipants
from crossprom.store.layouts import Layouts
from crossprom.store.sources import source_with_id
from crossprom.study.column_map import FieldName
from crossprom.study.folder import StudyFolder
from crossprom.study.routes import sites_sharing_folder, sought_columns
from crossprom_scoring.evaluate import Codes, Integers, Mask
from crossprom_scoring.pooling import Pooling

EVERYTHING = Selection()

_About = Mapping[FieldName, Coded]


class ResponseReader:
    """Scores what the store holds, a batch at a time, so that its size does not matter::

        with open_store(study.store_path) as store:
            for reading in ResponseReader(study, store).read(Selection(sites=["oslo"])):
                ...

    Deleted and rejected records are left out. Of two responses for one participant, visit and
    side, both are given. The order is the same on every run, but is no sort order.
    """

    def __init__(self, study: StudyFolder, store: Store, pooling: Pooling | None = None) -> None:
        """``pooling`` takes the place of the study's own."""
        self._study = study
        self._store = store
        self._pooling = pooling or study.pooling
        self._layouts = Layouts(store)
        self._erased = ErasedParticipants(store)
        self._plans = cache(self._plans_of)
        self._sought = cache(partial(sought_columns, study))
        self._source = cache(partial(source_with_id, store))

    def columns(self, instrument: str) -> list[str]:
        """Of every ``Responses.table`` of the instrument."""
        used = self._study.instruments[instrument]
        scores = score_column_names(used.instrument, used.rule, pooled=self._pooling is not None)
        return [*LEADING_COLUMNS, *map(used.instrument.column, used.instrument.items), *scores]

    def read(
        self, selection: Selection = EVERYTHING, *, since: reading.Moment | None = None
    ) -> Iterator[Reading]:
        """One pass over the store. To make several agree, wrap them in ``store.snapshot()``.

        What is set aside is given unless it is known to lie outside the selection.
        """
        with tracking("Scoring", reading.count_live(self._store, since)) as advance:
            for batch in reading.live_records(self._store, since):
                found = Reading()
                for rows in grouped(batch, self._map_site, self._plans):
                    self._interpret(rows, selection, found)
                yield found
                advance(len(batch))

    def versions_of(self, participant: str) -> list[int]:
        """Every version that is this participant's, be it past, deleted or set aside."""
        maps = (self._sought(site).column_map for site in self._study.settings.sites)
        recodings = (each.values.get("participant", {}) for each in maps if each)
        codes = [code for each in recodings for code, means in each.items() if means == participant]
        found = set(reading.versions_filed_under(self._store, participant))
        for batch in reading.versions_mentioning(self._store, [participant, *codes]):
            for rows in grouped(batch, self._map_site, self._plans):
                theirs = fields.participants(rows).where(participant.__eq__)
                found.update(batch.versions[place] for place in rows.places[theirs].tolist())
        return sorted(found)

    def _map_site(self, site: str, source: int) -> str:
        """Whose map applies. A file is laid out as its folder's site says, whomever it is about."""
        sites, owner = self._study.settings.sites, self._source(source).site
        if owner not in sites:
            return site
        is_peer = site in sites_sharing_folder(self._study, owner)
        return site if is_peer and (sites[site].map or sites[site].missing) else owner

    def _plans_of(self, site: str, layout: int) -> Sequence[Plan]:
        instruments = {name: used.instrument for name, used in self._study.instruments.items()}
        column_map = self._sought(site).column_map
        sites = self._study.settings.sites
        missing = sites[site].missing if site in sites else ()
        return plans(self._layouts[layout], instruments, column_map, missing, self._odk_fields)

    @cached_property
    def _odk_fields(self) -> set[str]:
        layouts = (each for each in self._layouts.all() if each.platform is Platform.ODK)
        return {header_key(name) for layout in layouts for name in layout.fields()}

    def _interpret(self, rows: Rows, selection: Selection, found: Reading) -> None:
        about = fields.FieldReader(self._study, self._erased, rows).read()
        everywhere = ~rows.nowhere()
        faults = [Flaw(fault, everywhere, None, name) for name, fault in rows.manner.faults]
        if unreadable := [flaw for flaw in faults if not flaw.instrument]:
            rows.flaws = unreadable + [flaw for flaw in rows.flaws if flaw.fault is fields.ERASED]
            answers: dict[str, Answered] = {}
            asked = {"": everywhere}
        else:
            rows.flaws += faults
            answers = read_answers(self._study, rows, about["visit"])
            asked = {name: each.asked for name, each in answers.items()}
            asked[""] = np.logical_or.reduce([rows.nowhere(), *asked.values()])
        possible, certain = _selected(selection, about)
        for flaw in rows.flaws:
            if not flaw.instrument or _admits(selection, flaw.instrument):
                concerned = (
                    everywhere
                    if flaw.fault is fields.ERASED
                    else asked.get(flaw.instrument, rows.nowhere())
                )
                found.set_aside.extend(self._set_aside(rows, about, flaw, concerned & possible))
        for name, answered in answers.items():
            flawed = [flaw.rows for flaw in rows.flaws if flaw.instrument in ("", name)]
            sound = answered.asked & certain & ~np.logical_or.reduce([rows.nowhere(), *flawed])
            if sound.any() and _admits(selection, name):
                chosen = np.flatnonzero(sound)
                found.responses.append(self._responses(rows, about, name, answered, chosen))

    def _set_aside(self, rows: Rows, about: _About, flaw: Flaw, among: Mask) -> Iterator[SetAside]:
        batch = rows.batch
        for row in np.flatnonzero(flaw.rows & among).tolist():
            place = int(rows.places[row])
            yield SetAside(
                submission=batch.keys[place],
                source=self._source(batch.sources[place]),
                site=about["site"][row] or rows.site,
                participant=about["participant"][row],
                visit=about["visit"][row],
                instrument=flaw.instrument,
                fault=flaw.fault,
                value=flaw.values[row] if flaw.values else "",
                record=batch.records[place],
                version=batch.versions[place],
            )

    def _responses(
        self, rows: Rows, about: _About, name: str, answered: Answered, chosen: Integers
    ) -> Responses:
        used = self._study.instruments[name]
        places = rows.places[chosen].tolist()
        codes = {item: column[chosen] for item, column in answered.codes.items()}
        columns: dict[str, pa.Array] = {field: about[field].array(chosen) for field in about}
        columns["instrument"] = Coded.constant(name, len(rows)).array(chosen)
        columns["wording"] = answered.wording.array(chosen)
        columns["submission"] = text_array([rows.batch.keys[place] for place in places])
        columns |= {used.instrument.column(item): _code_text(codes[item]) for item in codes}
        origins = Origins.of(columns["country"], columns["locale"])
        scores = score_columns(used.instrument, codes, used.rule, self._pooling, origins)
        ending = f"#{name}@{rows.manner.visit}" if rows.manner.visit else f"#{name}"
        keys = pc.binary_join_element_wise(columns["submission"], *map(text_scalar, (ending, "")))
        return Responses(
            instrument=name,
            table=pa.table(columns | scores),
            keys=keys,
            answers=codes,
            records=[rows.batch.records[place] for place in places],
            differences=partial(
                device.differences, rows, used.instrument, chosen, answered.is_own, scores
            ),
        )


def _admits(selection: Selection, instrument: str) -> bool:
    return not selection.instruments or instrument in selection.instruments


def _selected(selection: Selection, about: _About) -> tuple[Mask, Mask]:
    """The rows that may lie within the selection, and those that are known to."""
    sites, visits = selection.sites, selection.visits
    first, last = str(selection.since or ""), str(selection.until or "~")
    days = about["assessed_on"]
    possible = (
        about["site"].where(lambda site: not (sites and site) or site in sites)
        & about["visit"].where(lambda visit: not (visits and visit) or visit in visits)
        & days.where(lambda day: not day[:1].isdigit() or first <= day <= last)
    )
    return possible, possible & days.where() if selection.since or selection.until else possible


def _code_text(codes: Codes) -> pa.Array:
    spellings = text_array(["", *map(str, range(int(codes.max()) + 1))])
    return spellings.take(index_array(codes.astype(np.int64) + 1))

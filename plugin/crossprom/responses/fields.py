"""Whom, where and when a record is about."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, partial

from crossprom.files.spellings import (
    AmbiguousDate,
    DateOrder,
    folded,
    is_blank,
    parse_country,
    parse_date,
    parse_locale,
    parse_side,
    tidy,
)
from crossprom.odk.submissions import FORM_ID
from crossprom.redcap.columns import EVENT, GROUP
from crossprom.redcap.records import MISSING_CODES, named_by
from crossprom.responses.coded import Coded
from crossprom.responses.model import Fault
from crossprom.responses.plan import Slot
from crossprom.responses.rows import Rows
from crossprom.store.arrivals import Platform
from crossprom.store.erasure import ErasedParticipants
from crossprom.study.column_map import FieldName
from crossprom.study.folder import StudyFolder
from crossprom.study.routes import sites_sharing_folder, sites_sharing_project

ERASED = Fault(
    "erased-participant",
    "It belongs to a participant who has been erased.",
    "Run `crossprom erase` for that participant again.",
)
_AMBIGUOUS = "?"
_FIRST_EVENT = "event_1_arm_1"
_CORRECT = "Correct it where it was entered"
_EXPLAIN = f"{_CORRECT}, or give its meaning under `values` in the site's column map."
_NAME = f"{_CORRECT}, or give its column or a constant in the site's column map."


def participants(rows: Rows) -> Coded:
    """Exactly as written: ``007`` is not 7, and ``NA`` is somebody."""
    return _cells(rows, "participant")


def missing_codes(rows: Rows) -> Coded:
    """For each row, the codes that its project declares, joined with ``|``."""
    return rows.coded(Slot.field(MISSING_CODES))


@dataclass(frozen=True)
class FieldReader:
    """Reads the fields of some rows, and flags those that make no sense."""

    study: StudyFolder
    erased: ErasedParticipants
    rows: Rows

    def read(self) -> dict[FieldName, Coded]:
        site = self._site()
        return {
            "participant": self._participant(),
            "visit": self._visit(),
            "side": self._parsed("side", parse_side, "left or right"),
            "assessed_on": self._date(),
            "site": site,
            "country": self._country(site),
            "locale": self._locale(site),
        }

    def _participant(self) -> Coded:
        found = participants(self.rows)
        self.rows.flag(Fault("no-participant", "It names no participant.", _NAME), ~found.where())
        self.rows.flag(ERASED, found.where(lambda who: self.erased.include(who, self.rows.site)))
        return found

    def _visit(self) -> Coded:
        visits = self.study.settings.visits
        given, event = self._given("visit"), _cells(self.rows, "visit", EVENT)
        by_field, by_event = given.map(self._visit_named), event.map(self._visit_named)
        written = given.otherwise(event)
        found = by_event.unless(given.where(), by_field)
        if len(visits) == 1:
            # Any event but the one that REDCap itself begins with may be another occasion.
            is_unnamed = ~given.where() & event.where(lambda name: name in ("", _FIRST_EVENT))
            found = found.unless(is_unnamed, self._constant(next(iter(visits))))
        cause = f"The visit is {{}}, and the study's are {', '.join(visits)}."
        remedy = f"Add it to study.yaml. Or {_EXPLAIN[0].lower()}{_EXPLAIN[1:]}"
        self.rows.flag(
            Fault("unknown-visit", cause, remedy), written.where() & ~found.where(), written
        )
        self.rows.flag(
            Fault("no-visit", "It names no visit.", _NAME), ~written.where() & ~found.where()
        )
        clash = by_field.where() & by_event.where() & by_field.differs_from(by_event)
        cause = "The visit is {}, but the form was filled in under another visit's event."
        self.rows.flag(Fault("visit-conflict", cause, f"{_CORRECT}."), clash, given)
        return found

    def _visit_named(self, text: str) -> str:
        visits = self.study.settings.visits
        for name in visits:
            if folded(text) == folded(name):
                return name
        for name, visit in visits.items():
            labels = visit.label.values() if isinstance(visit.label, dict) else [visit.label]
            if text and folded(text) in (folded(label or "") for label in labels):
                return name
        return named_by(text, visits) or ""

    def _site(self) -> Coded:
        """A data access group outranks the field, which a shared project fills in by default.

        Without either, a site's own form tells more than the folder that it was copied to.
        """
        sites, home = self.study.settings.sites, self.rows.site
        forms = {self.study.form_id(site): site for site in sites}
        by_form = self.rows.coded(Slot.field(FORM_ID)).map(lambda form: forms.get(form, ""))
        given, group = self._given("site").otherwise(by_form), _cells(self.rows, "site", GROUP)
        by_group, by_field = (
            c.map(lambda text: named_by(text, sites) or "") for c in (group, given)
        )
        found = by_group.otherwise(by_field)
        if home not in sites:
            given = given.otherwise(self._constant(home))
        elif not self._is_shared():
            found = found.unless(~found.where() & ~given.where(), self._constant(home))
        written = given.otherwise(group)
        cause = f"The site is {{}}, and the study's are {', '.join(sites)}."
        remedy = "Add it to study.yaml, or set it under `values` or `constants` in the column map."
        self.rows.flag(
            Fault("unknown-site", cause, remedy), written.where() & ~found.where(), written
        )
        cause = "It names no site, and comes from a source that several sites share."
        remedy = "Assign it to its site's data access group, or fill in its site."
        self.rows.flag(Fault("no-site", cause, remedy), ~written.where() & ~found.where())
        self._check_study()
        return found

    def _is_shared(self) -> bool:
        is_redcap = self.rows.manner.platform is Platform.REDCAP
        sharing = sites_sharing_project if is_redcap else sites_sharing_folder
        return (
            self.rows.site in self.study.settings.sites
            and len(sharing(self.study, self.rows.site)) > 1
        )

    def _check_study(self) -> None:
        """One tablet may serve two studies at the same site."""
        if self.rows.manner.is_ours:
            form, sites = self.rows.coded(Slot.field(FORM_ID)), self.study.settings.sites
            ours, endings = set(map(self.study.form_id, sites)), tuple(f"_{s}" for s in sites)
            cause = "The form is {}, which belongs to another study."
            fault = Fault("other-study", cause, "Leave it, unless this study's id has changed.")
            self.rows.flag(fault, form.where(lambda f: f.endswith(endings) and f not in ours), form)

    def _date(self) -> Coded:
        day = partial(_day, self.rows.column_map.date_order)
        days = self._parsed("assessed_on", day, "a date", f"{_CORRECT}.")
        cause = "assessed_on is {}, in which either the day or the month could come first."
        remedy = "Put `date_order: dmy` or `date_order: mdy` in the site's column map."
        if (ambiguous := days.where(_AMBIGUOUS.__eq__)).any():
            self.rows.flag(
                Fault("ambiguous-date", cause, remedy), ambiguous, self._given("assessed_on")
            )
        return days

    def _country(self, site: Coded) -> Coded:
        sites = self.study.settings.sites
        of_site = site.map(lambda name: sites[name].country if name else "")
        return self._parsed("country", parse_country, "a country").otherwise(of_site)

    def _locale(self, site: Coded) -> Coded:
        """A site with several languages leaves it unknown, and so without evidence for pooling."""
        locales = {name: each.locales for name, each in self.study.settings.sites.items()}
        found = self._parsed("locale", parse_locale, "a language")
        only = {name: known[0] for name, known in locales.items() if len(known) == 1}
        return found.otherwise(site.map(lambda name: only.get(name, "")))

    def _parsed(
        self, name: FieldName, parse: Callable[[str], str | None], kind: str, remedy: str = _EXPLAIN
    ) -> Coded:
        given = self._given(name)
        found = given.map(lambda text: (parse(text) or "") if text else "")
        code = "unknown-date" if name == "assessed_on" else f"unknown-{name}"
        fault = Fault(code, f"{name} is {{}}, which is not {kind}.", remedy)
        self.rows.flag(fault, given.where() & ~found.where(), given)
        return found

    def _given(self, name: FieldName) -> Coded:
        """Empty where the cell is blank or holds a missing code."""
        declared = (code for codes in missing_codes(self.rows).values for code in codes.split("|"))
        missing = {folded(code) for code in (*self.rows.column_map.missing, *declared)}
        missing -= set(map(folded, self.study.settings.visits)) if name == "visit" else set()
        cells = _cells(self.rows, name)
        return cells.map(lambda text: "" if is_blank(text) or folded(text) in missing else text)

    def _constant(self, text: str) -> Coded:
        return Coded.constant(text, len(self.rows))


@lru_cache(maxsize=1 << 15)  # every batch has much the same days
def _day(order: DateOrder | None, text: str) -> str | None:
    try:
        found = parse_date(text, order)
    except AmbiguousDate:
        return _AMBIGUOUS
    return found.isoformat() if found else None


def _cells(rows: Rows, name: FieldName, column: str | None = None) -> Coded:
    """A field's text, as the map means it. A constant fills in whatever is empty."""
    column_map = rows.column_map
    constant = column_map.constants.get(name)
    if column and constant is not None:
        return Coded.constant("", len(rows))
    cells = rows.coded(Slot.field(column or name)).map(tidy)
    if name in column_map.values:
        cells = cells.map(lambda text: column_map.recoded(name, text))
    return cells if constant is None else cells.otherwise(Coded.constant(constant, len(rows)))

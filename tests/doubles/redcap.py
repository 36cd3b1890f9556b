"""A stand-in for one REDCap project, served over real HTTP on loopback.

It is our reading of what REDCap's users report, with the traps left in: an import replaces the
whole dictionary, a dropped form loses its events, rights strip fields without a word. It has never
been compared with a real server. PyCap, a client that we did not write, checks its wire format.
"""

import csv
import io
import json
import re
from dataclasses import astuple
from datetime import UTC, datetime, timedelta

from tests.doubles.loopback import Loopback, json_response
from tests.engines import redcap as model
from tests.engines.redcap_logic import Expression, number, text

TOKEN = "0123456789ABCDEF0123456789ABCDEF"

KEYS = [
    "field_name",
    "form_name",
    "section_header",
    "field_type",
    "field_label",
    "select_choices_or_calculations",
    "field_note",
    "text_validation_type_or_show_slider_number",
    "text_validation_min",
    "text_validation_max",
    "identifier",
    "branching_logic",
    "required_field",
    "custom_alignment",
    "question_number",
    "matrix_group_name",
    "matrix_ranking",
    "field_annotation",
]
EVENT, INSTRUMENT, INSTANCE, GROUP = (
    "redcap_event_name",
    "redcap_repeat_instrument",
    "redcap_repeat_instance",
    "redcap_data_access_group",
)
FIRST_EVENT = "event_1_arm_1"


class ApiError(Exception):
    def __init__(self, message, status=400):
        self.message, self.status = message, status


def field(name, form, kind="text", choices="", **cells):
    """A row of a dictionary."""
    row = dict.fromkeys(model.Field.__dataclass_fields__, "")
    given = {"name": name, "form": form, "type": kind, "label": name.title()}
    return model.Field(**row | given | {"choices_or_calculation": choices} | cells)


class RedcapDouble(Loopback):
    """A new, classic project in development, until a test sets its attributes."""

    def __init__(self, fields=None, tls=None):
        super().__init__(tls)
        self.url += "/api/"
        self.project_id = 17
        self.fields = fields or [field("record_id", "form_1")]
        self.longitudinal = False
        self.production = False
        self.autonumbering = False
        self.missing_codes = ""
        self.events = [_event("Event 1", 1, 0, FIRST_EVENT)]
        self.mappings = [(FIRST_EVENT, self.fields[0].form)]
        self.repeating = []
        """Triples of event, form and label. The form is empty if the whole event repeats."""
        self.surveys = set()
        self.user_group = None
        self.rights = {"export", "import", "design", "delete"}
        self.export_rights = {}
        """By form: ``none`` or ``deidentified``. Otherwise full."""
        self.behaviour = model.BEHAVIOURS[0]
        self.utc_offset = timedelta(hours=-8)
        self.records = {}
        """By id, then by event, repeating form and instance: the values."""
        self.group_of = {}
        self.changed_at = {}

    # What people do in the browser.

    def save(self, record, values, *, event=None, instance=None, group=None, logged=True):
        """Save values that are all on one form. ``logged=False`` leaves no time of change."""
        with self.lock:
            event = event or self.events[0]["unique_event_name"]
            form = next((each.form for each in self.fields if each.name in values), "")
            self._write(record, self._row_key(event, form, instance), values)
            if group:
                self.group_of[record] = group
            if logged:
                self.changed_at[record] = self.now()

    def delete(self, record):
        with self.lock:
            del self.records[record]
            self.group_of.pop(record, None)
            self.changed_at.pop(record, None)

    def rename(self, record, name):
        with self.lock:
            for table in (self.records, self.group_of, self.changed_at):
                if record in table:
                    table[name] = table.pop(record)

    def age(self, **span):
        """Let time pass."""
        self.changed_at = {name: at - timedelta(**span) for name, at in self.changed_at.items()}

    def add_event(self, label, arm=1, forms=(), day=None):
        stem = re.sub(r"[^a-z0-9]+", "_", label.lower().replace("-", ""))[:18].strip("_")
        taken = {event["unique_event_name"] for event in self.events}
        name = next(n for end in ("", *"bcdefg") if (n := f"{stem}_arm_{arm}{end}") not in taken)
        self.events.append(_event(label, arm, len(self.events) if day is None else day, name))
        self.mappings += [(name, form) for form in forms]
        return name

    def upload(self, dictionary):
        """Upload the text of a dictionary file."""
        self._set_fields(list(csv.reader(io.StringIO(dictionary, newline="")))[1:])

    def now(self):
        return (datetime.now(UTC) + self.utc_offset).replace(tzinfo=None, microsecond=0)

    def design(self):
        return (
            self.longitudinal,
            *map(list, (self.fields, self.events, self.mappings, self.repeating)),
        )

    def calls(self, *, writing=None):
        """The parameters of the requests so far."""
        forms = [request.form() for request in self.requests]
        return [each for each in forms if writing in (None, _verb(each) != "export")]

    # The API.

    def handle(self, request):
        asked = request.form()
        try:
            if request.method != "POST" or request.path != "/api/":
                raise ApiError("The requested method is not implemented.", 501)
            if asked.get("token") != TOKEN:
                raise ApiError("You do not have permissions to use the API", 403)
            verb = _verb(asked)
            method = getattr(self, f"_{verb}_{asked.get('content', '').lower()}", None)
            if method is None:
                raise ApiError('The value of the parameter "content" is not valid')
            assert verb == "delete" or asked["format"] == "json", "only JSON is modelled"
            self._need(verb)
            if verb == "import" and asked["content"] != "record":
                self._need("design")
            return json_response(method(asked))
        except ApiError as error:
            return json_response({"error": error.message}, error.status)

    def _need(self, right):
        if right not in self.rights:
            raise ApiError(f"You must have '{right}' privileges in the project.", 403)

    def _need_development(self):
        if self.production:
            raise ApiError("This method cannot be used while the project is in Production status.")

    def _need_events(self):
        if not self.longitudinal:
            raise ApiError("You cannot export events for classic projects")

    def _export_project(self, asked):
        return {
            "project_id": self.project_id,
            "project_title": "Knee clinic",
            "in_production": int(self.production),
            "is_longitudinal": int(self.longitudinal),
            "has_repeating_instruments_or_events": str(int(bool(self.repeating))),
            "record_autonumbering_enabled": int(self.autonumbering),
            "missing_data_codes": self.missing_codes,
            "purpose": None,
        }

    def _import_project_settings(self, asked):
        self._need_development()
        self.longitudinal = bool(int(json.loads(asked["data"])["is_longitudinal"]))
        return 1

    def _export_metadata(self, asked):
        return [dict(zip(KEYS, astuple(each), strict=True)) for each in self.fields]

    def _import_metadata(self, asked):
        self._need_development()
        self._set_fields([list(row.values()) for row in json.loads(asked["data"])])  # By position.
        return len(self.fields)

    def _set_fields(self, rows):
        file = io.StringIO()
        csv.writer(file).writerows([KEYS, *([cell.strip() for cell in row] for row in rows)])
        try:
            self.fields = list(model.Project(file.getvalue()).fields.values()) if rows else []
        except model.UploadError as error:
            raise ApiError(str(error)) from None
        forms = {"", *(each.form for each in self.fields)}
        self.mappings = [each for each in self.mappings if each[1] in forms]
        self.repeating = [each for each in self.repeating if each[1] in forms]

    def _export_event(self, asked):
        self._need_events()
        return self.events

    def _import_event(self, asked):
        self._need_development()
        self._need_events()
        if asked.get("override") == "1":
            self.events, self.mappings, self.repeating = [], [], []
        rows = json.loads(asked["data"])
        known = {event["unique_event_name"] for event in self.events}
        for row in rows:
            if row.get("unique_event_name", "") not in ("", *known):
                raise ApiError(f"The unique event name {row['unique_event_name']} does not exist")
            if not row.get("unique_event_name"):
                day = int(row.get("day_offset", 0))
                self.add_event(row["event_name"], int(row["arm_num"]), day=day)
        return len(rows)

    def _export_formeventmapping(self, asked):
        self._need_events()
        arms = {event["unique_event_name"]: event["arm_num"] for event in self.events}
        return [
            {"arm_num": arms[event], "unique_event_name": event, "form": form}
            for event, form in self.mappings
        ]

    def _import_formeventmapping(self, asked):
        self._need_development()
        self._need_events()
        mappings = [(row["unique_event_name"], row["form"]) for row in json.loads(asked["data"])]
        events = {event["unique_event_name"] for event in self.events}
        forms = {each.form for each in self.fields}
        if any(event not in events or form not in forms for event, form in mappings):
            raise ApiError("An event or a form does not exist")
        self.mappings = mappings
        return len(mappings)

    def _export_repeatingformsevents(self, asked):
        if not self.repeating:
            raise ApiError("You cannot export repeating instruments and events: there are none")
        return [
            ({"event_name": event} if self.longitudinal else {})
            | {"form_name": form or None, "custom_form_label": label}
            for event, form, label in self.repeating
        ]

    def _import_repeatingformsevents(self, asked):
        self._need_development()
        repeating = []
        for row in json.loads(asked["data"]):
            event = row.get("event_name") if self.longitudinal else FIRST_EVENT
            if row["form_name"] and row["form_name"] not in self._forms_in(event):
                raise ApiError(f"The form {row['form_name']} is not designated for {event}")
            repeating.append((event, row["form_name"], row.get("custom_form_label", "")))
        self.repeating = repeating
        return len(repeating)

    def _export_record(self, asked):
        names, ids = _listed(asked, "fields"), _listed(asked, "records")
        statuses = {f"{each.form}_complete" for each in self.fields}
        if unknown := set(names) - {each.name for each in self.fields} - statuses:
            raise ApiError(
                f'The following values in the parameter "fields" are not valid: {unknown}'
            )
        asked_forms = {name.removesuffix("_complete") for name in statuses.intersection(names)}
        asked_forms |= {each.form for each in self.fields if not names or each.name in names}
        wants_surveys = asked.get("exportSurveyFields", "").lower() == "true"
        stamps = [f"{form}_timestamp" for form in self.surveys & asked_forms if wants_surveys]
        shown = [
            each
            for each in self.fields
            if (not names or each.name in names) and self._may_export(each)
        ]
        since = asked.get("dateRangeBegin")
        return [
            self._row(record, key, shown, asked, set(names) or statuses)
            | {stamp: self.records[record].get(key, {}).get(stamp, "") for stamp in stamps}
            for record in self._visible(ids)
            if not since or str(self.changed_at.get(record, "")) >= since
            for key in self._row_keys(record)
        ]

    def _visible(self, ids=()):
        chosen = [record for record in ids if record in self.records] if ids else self.records
        return [record for record in chosen if self.user_group in (None, self.group_of.get(record))]

    def _row_keys(self, record):
        """Each event with any data has a row of its own, even if only repeating forms hold it."""
        keys = set(self.records[record])
        keys |= {(event, "", "") for event, form, _ in keys if form}
        return sorted(keys, key=lambda key: (key[0], key[1], key[2] or 0))

    def _may_export(self, each):
        right = self.export_rights.get(each.form)
        if each.type == "descriptive" or (right == "none" and each is not self.fields[0]):
            return False
        is_free = each.type == "notes" or (each.type == "text" and not each.validation)
        is_telling = is_free or each.identifier or each.validation.startswith("date")
        return each is self.fields[0] or not (right == "deidentified" and is_telling)

    def _row(self, record, key, shown, asked, statuses):
        event, form, instance = key
        values = self.records[record].get(key, {})
        row = {self.fields[0].name: record} if self.fields[0] in shown else {}
        if self.longitudinal:
            row[EVENT] = event
        if self.repeating:
            row |= {INSTRUMENT: form, INSTANCE: instance}
        wants_groups = asked.get("exportDataAccessGroups", "").lower() == "true"
        if wants_groups and self.group_of and not self.user_group:
            row[GROUP] = self.group_of.get(record, "")
        grey = "" if asked.get("exportBlankForGrayFormStatus", "").lower() == "true" else "0"
        for each in shown:
            belongs = each.form in self._forms_at(key)
            if each.type == "checkbox":
                for name in (f"{each.name}___{code.lower()}" for code, _ in each.choices):
                    row[name] = values.get(name, "0") if belongs else ""
            else:
                row.setdefault(each.name, values.get(each.name, ""))
            if (status := f"{each.form}_complete") in statuses:
                row.pop(status, None)  # It follows the form's fields.
                row[status] = values.get(status, grey) if belongs else ""
        return row

    def _forms_in(self, event):
        if self.longitudinal:
            return {form for each, form in self.mappings if each == event}
        return {each.form for each in self.fields}

    def _forms_at(self, key):
        event, form, _ = key
        repeats = {each[1] for each in self.repeating if each[0] == event}
        return {form} if form else self._forms_in(event) - repeats

    def _row_key(self, event, form, instance):
        repeats = {each[1] for each in self.repeating if each[0] == event}
        if "" in repeats:
            return event, "", instance or 1
        return (event, form, instance or 1) if form in repeats else (event, "", "")

    def _import_record(self, asked):
        checked = [self._checked(dict(row)) for row in json.loads(asked["data"])]
        for record, key, group, values in checked:
            if asked.get("overwriteBehavior") != "overwrite":
                values = {name: value for name, value in values.items() if value != ""}
            if self._write(record, key, values):
                self.changed_at[record] = self.now()
            if group := self.user_group or group:
                self.group_of[record] = group
        return {"count": len({each[0] for each in checked})}

    def _checked(self, row):
        record = row.pop(self.fields[0].name)
        event = row.pop(EVENT, "") if self.longitudinal else FIRST_EVENT
        form, instance = row.pop(INSTRUMENT, ""), row.pop(INSTANCE, "")
        key, group = (event, form, int(instance) if instance else ""), row.pop(GROUP, "")
        fields = {each.name: each for each in self.fields if each.type != "descriptive"}
        statuses = {f"{each.form}_complete" for each in self.fields}
        if unknown := ", ".join(row.keys() - fields.keys() - statuses):
            raise ApiError(
                f"The following fields were not found in the project as real data fields: {unknown}"
            )
        missing = [each.split(",")[0].strip() for each in self.missing_codes.split("|")]
        for name, value in row.items():
            if (each := fields.get(name)) is None or value == "":
                continue
            is_code = not each.choices or value in (*dict(each.choices), *missing)
            in_place = each.form in self._forms_in(event)
            if not (is_code and in_place and key == self._row_key(event, each.form, key[2])):
                raise ApiError(f'"{record}","{name}","{value}","The value is not valid here"')
        calcs = {name for name, each in fields.items() if each.formula}
        return record, key, group, {name: row[name] for name in row if name not in calcs}

    def _write(self, record, key, values):
        """Whether anything changed. If nothing did, nothing is calculated again."""
        row = self.records.setdefault(record, {}).setdefault(key, {})
        if all(row.get(name, "") == value for name, value in values.items()):
            return False
        row |= values
        touched = {each.form for each in self.fields if each.name in values}
        for each in self.fields:
            if each.formula and each.form in touched and each.name not in values:
                result = Expression(each.formula).value(row, self.behaviour)
                is_kept = each.type != "calc" or number(result) is not None
                row[each.name] = text(result) if is_kept else ""
        return True

    def _delete_record(self, asked):
        ids = _listed(asked, "records")
        if len(self._visible(ids)) != len(ids):
            raise ApiError("One or more of the supplied records do not exist in the project.")
        for record in ids:
            self.delete(record)
        return len(ids)


def _event(label, arm, day, name):
    return {"event_name": label, "arm_num": arm, "day_offset": day, "unique_event_name": name}


def _verb(asked):
    return (
        "delete" if asked.get("action") == "delete" else "import" if "data" in asked else "export"
    )


def _listed(asked, name):
    return [value for key, value in asked.items() if key.startswith(f"{name}[")]

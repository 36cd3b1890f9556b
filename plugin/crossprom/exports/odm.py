"""CDISC ODM 1.3.2. A visit is a study event and a response is a form, repeated by side."""

import re
import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from itertools import groupby
from operator import itemgetter
from typing import BinaryIO
from xml.etree.ElementTree import Element, SubElement, indent, tostring
from xml.sax.saxutils import quoteattr

import pyarrow as pa
import pyarrow.compute as pc

from crossprom.clock import now
from crossprom.exports.columns import ON_LABELS, Column, combined
from crossprom.exports.target import PRACTICE_NOTICE, Delivery, Rows, Target, one_to_one, records
from crossprom.files.arrow_text import mask_array, mask_values
from crossprom.files.xml_text import NOT_IN_XML
from crossprom.responses.model import Fault

_ADDRESS = ("participant", "side")
_ABOUT = ("side", "assessed_on", "country", "locale", "wording", "submission")
_VERSION = "MDV.1"
_DATA_TYPES = {"text": "text", "integer": "integer", "decimal": "float", "date": "date"}
_LONGEST_TEXT = 999
_UNWRITABLE = Fault(
    "control-character",
    "The id or the submission holds a control character, which XML cannot.",
    "Correct it where it was entered.",
)


@dataclass
class OdmTarget(Target):
    knows_by_id_alone = True

    def arrange(self, batches: Iterable[pa.Table]) -> Iterator[Rows]:
        """All at once, as a subject's visits must stand together."""
        if found := [self._writable(batch) for batch in batches]:
            order = [(name, "ascending") for name in ("participant", "visit", "instrument", "side")]
            names = [column.name for column in self.columns]
            yield one_to_one(pa.concat_tables(found).sort_by(order), names, _ADDRESS)

    def write(self, handle: BinaryIO, delivery: Delivery) -> None:
        settings = self.study.settings
        root = {
            "xmlns": "http://www.cdisc.org/ns/odm/v1.3",
            "ODMVersion": "1.3.2",
            "FileType": "Transactional" if delivery.is_update else "Snapshot",
            "FileOID": f"{settings.id}.{uuid.uuid4()}",
            "CreationDateTime": now(),
            "Description": PRACTICE_NOTICE if settings.practice else _clean(settings.title),
            "SourceSystem": "crossprom",
            "SourceSystemVersion": version("crossprom"),
        }
        handle.write(b'<?xml version="1.0" encoding="UTF-8"?>\n' + _opening("ODM", root))
        handle.write(_serialised(self._study()) + _serialised(self._sites()))
        handle.write(_opening("ClinicalData", self._reference))
        for subject in self._subjects(delivery):
            handle.write(_serialised(subject))
        handle.write(b"</ClinicalData>\n</ODM>\n")

    def _writable(self, batch: pa.Table) -> pa.Table:
        texts = combined(batch, ["participant", "submission", "wording"], " ")
        bad = mask_values(pc.match_substring_regex(texts, NOT_IN_XML.replace("\x00", r"\x00")))
        self.omissions.add_all(batch.filter(mask_array(bad)), _UNWRITABLE)
        return batch.filter(mask_array(~bad))

    @property
    def _reference(self) -> dict[str, str]:
        return {"StudyOID": f"S.{self.study.settings.id}", "MetaDataVersionOID": _VERSION}

    @cached_property
    def _forms(self) -> dict[str, dict[str, list[Column]]]:
        """Each instrument's item groups. Converted scores stand in one of their own."""
        about = [column for column in self.columns if column.name in _ABOUT]
        groups = {"item": "items", "score": "scores", "rule": "scores"}
        forms: dict[str, dict[str, list[Column]]] = {}
        for column in self.columns:
            if column.instrument:
                name = f"{column.instrument}.{groups.get(column.role, 'converted')}"
                form = forms.setdefault(column.instrument, {"response": about})
                form.setdefault(name, []).append(column)
        return forms

    def _study(self) -> Element:
        settings = self.study.settings
        study = Element("Study", OID=f"S.{settings.id}")
        variables = SubElement(study, "GlobalVariables")
        notes = [PRACTICE_NOTICE, ON_LABELS] if settings.practice else [ON_LABELS]
        SubElement(variables, "StudyName").text = _clean(settings.title) or settings.id
        SubElement(variables, "StudyDescription").text = " ".join(notes)
        SubElement(variables, "ProtocolName").text = settings.id
        metadata = SubElement(study, "MetaDataVersion", OID=_VERSION, Name=settings.id)
        visits = next(column.choices for column in self.columns if column.name == "visit")
        _refer(SubElement(metadata, "Protocol"), "StudyEvent", "SE", visits)
        for visit, label in visits.items():
            event = _define(metadata, "StudyEventDef", f"SE.{visit}", label)
            event.attrib |= {"Repeating": "No", "Type": "Scheduled"}
            _refer(event, "Form", "F", self._forms)
        for name, groups in self._forms.items():
            instrument = self.study.instruments[name].instrument
            form = _define(metadata, "FormDef", f"F.{name}", instrument.label)
            form.set("Repeating", "Yes")
            _refer(form, "ItemGroup", "IG", groups)
            _alias(form, instrument.loinc.panel)
        all_groups = {name: each for form in self._forms.values() for name, each in form.items()}
        for name, members in all_groups.items():
            group = _define(metadata, "ItemGroupDef", f"IG.{name}", name)
            group.set("Repeating", "No")
            _refer(group, "Item", "I", [column.name for column in members])
        columns = [column for members in all_groups.values() for column in members]
        metadata.extend([self._item(column) for column in columns])
        metadata.extend([_code_list(column) for column in columns if column.choices])
        return study

    def _item(self, column: Column) -> Element:
        is_coarse = column.name == "assessed_on" and column.kind == "text"
        kind = "partialDate" if is_coarse else _DATA_TYPES[column.kind]
        item = Element("ItemDef", OID=f"I.{column.name}", Name=column.name, DataType=kind)
        if kind == "float":
            item.attrib |= {"Length": "12", "SignificantDigits": str(column.decimals)}
        elif kind in ("text", "integer"):
            item.set("Length", str(_LONGEST_TEXT) if kind == "text" else "4")
        _say(item, "Question", column.label)
        if column.choices:
            SubElement(item, "CodeListRef", CodeListOID=f"CL.{column.name}")
        if column.role in ("item", "score"):
            loinc = self.study.instruments[column.instrument].instrument.loinc
            _alias(item, (loinc.items if column.role == "item" else loinc.scores).get(column.part))
        return item

    def _sites(self) -> Element:
        admin = Element("AdminData", StudyOID=self._reference["StudyOID"])
        for site in self.study.settings.sites:
            place = SubElement(admin, "Location", OID=f"L.{site}", Name=site, LocationType="Site")
            SubElement(place, "MetaDataVersionRef", self._reference, EffectiveDate=now()[:10])
        return admin

    def _subjects(self, delivery: Delivery) -> Iterator[Element]:
        for each in delivery.withdrawn if delivery.is_update else ():
            subject = Element("SubjectData", SubjectKey=each.address["participant"])
            subject.set("TransactionType", "Context")
            event = SubElement(subject, "StudyEventData", StudyEventOID=f"SE.{each.visit}")
            _form(event, each.instrument, each.address["side"]).set("TransactionType", "Remove")
            yield subject
        rows = (row for table in delivery.tables() for row in records(table))
        for (participant, site), theirs in groupby(rows, itemgetter("participant", "site")):
            subject = Element("SubjectData", SubjectKey=participant)
            if delivery.is_update:
                subject.set("TransactionType", "Upsert")
            SubElement(subject, "SiteRef", LocationOID=f"L.{site}")
            for visit, responses in groupby(theirs, itemgetter("visit")):
                event = SubElement(subject, "StudyEventData", StudyEventOID=f"SE.{visit}")
                for row in responses:
                    self._fill(_form(event, row["instrument"], row["side"]), row, delivery)
            yield subject

    def _fill(self, form: Element, row: Mapping[str, str], delivery: Delivery) -> None:
        for name, columns in self._forms[row["instrument"]].items():
            group = SubElement(form, "ItemGroupData", ItemGroupOID=f"IG.{name}")
            for column in columns:
                if value := row[column.name]:
                    SubElement(group, "ItemData", ItemOID=f"I.{column.name}", Value=value)
                elif delivery.is_update:  # or else an answer that was taken back would stay
                    SubElement(group, "ItemData", ItemOID=f"I.{column.name}", IsNull="Yes")


def _form(event: Element, instrument: str, side: str) -> Element:
    return SubElement(event, "FormData", FormOID=f"F.{instrument}", FormRepeatKey=side or "none")


def _define(parent: Element, tag: str, oid: str, name: str) -> Element:
    return SubElement(parent, tag, OID=oid, Name=_clean(name))


def _refer(parent: Element, kind: str, prefix: str, names: Iterable[str]) -> None:
    for number, name in enumerate(names, start=1):
        reference = {f"{kind}OID": f"{prefix}.{name}", "OrderNumber": str(number)}
        SubElement(parent, f"{kind}Ref", reference, Mandatory="No")


def _code_list(column: Column) -> Element:
    kind = _DATA_TYPES[column.kind]
    codes = Element("CodeList", OID=f"CL.{column.name}", Name=column.name, DataType=kind)
    for code, label in column.choices.items():
        _say(SubElement(codes, "CodeListItem", CodedValue=code), "Decode", label)
    return codes


def _say(parent: Element, tag: str, text: str) -> None:
    SubElement(SubElement(parent, tag), "TranslatedText").text = _clean(text)


def _alias(parent: Element, loinc: str | None) -> None:
    if loinc:
        SubElement(parent, "Alias", Context="LOINC", Name=loinc)


def _clean(text: str) -> str:
    return re.sub(NOT_IN_XML, " ", text)


def _opening(tag: str, attributes: Mapping[str, str]) -> bytes:
    listed = " ".join(f"{name}={quoteattr(value)}" for name, value in attributes.items())
    return f"<{tag} {listed}>\n".encode()


def _serialised(element: Element) -> bytes:
    indent(element)
    return f"{tostring(element, encoding='unicode')}\n".encode()

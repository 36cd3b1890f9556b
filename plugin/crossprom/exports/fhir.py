"""An HL7 FHIR R4 transaction Bundle. Ids are stable, so sending it twice changes nothing."""

import json
import uuid
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import Any, BinaryIO

import pyarrow as pa

from crossprom.exports.columns import ON_LABELS, Column, label_wording
from crossprom.exports.target import Delivery, Rows, Target, Withdrawal, one_to_one, records
from crossprom.study.folder import StudyFolder
from crossprom.wording.texts import PRACTICE
from crossprom_scoring.pooling import Status

Json = dict[str, Any]

_ADDRESS = ("participant", "side")
_NAMESPACE = uuid.UUID("6f1d3c1e-5b0a-4c7e-9a55-2f6c0d8e41b7")
_LOINC = "http://loinc.org"
_TERMS = "http://terminology.hl7.org/CodeSystem"
_ORDINAL = "http://hl7.org/fhir/StructureDefinition/ordinalValue"
_SURVEY = {"coding": [{"system": f"{_TERMS}/observation-category", "code": "survey"}]}
_TEST_DATA = {"system": f"{_TERMS}/v3-ActReason", "code": "HTEST", "display": "test health data"}
_SIDES = {
    "left": {"system": "http://snomed.info/sct", "code": "7771000", "display": "Left"},
    "right": {"system": "http://snomed.info/sct", "code": "24028007", "display": "Right"},
}


@dataclass
class FhirTarget(Target):
    knows_by_id_alone = True

    def __post_init__(self) -> None:
        names = dict.fromkeys(column.instrument for column in self.columns if column.instrument)
        self._forms = {
            name: _Form(self.study, name, [c for c in self.columns if c.instrument == name])
            for name in names
        }
        self.unconfirmed += (fact for form in self._forms.values() for fact in form.unconfirmed())

    def arrange(self, batches: Iterable[pa.Table]) -> Iterator[Rows]:
        names = [column.name for column in self.columns]
        return (one_to_one(batch, names, _ADDRESS) for batch in batches)

    def write(self, handle: BinaryIO, delivery: Delivery) -> None:
        bundle: Json = {"resourceType": "Bundle", "type": "transaction"}
        if self.study.settings.practice:
            bundle["meta"] = {"security": [_TEST_DATA]}
        handle.write(f'{json.dumps(bundle).removesuffix("}")}, "entry": ['.encode())
        for place, entry in enumerate(self._entries(delivery)):
            text = json.dumps(entry, ensure_ascii=False, separators=(",", ":"))
            handle.write(f"{',' if place else ''}\n{text}".encode())
        handle.write(b"\n]}\n")

    def _entries(self, delivery: Delivery) -> Iterator[Json]:
        yield from (_put(form.questionnaire()) for form in self._forms.values())
        for withdrawal in delivery.withdrawn:
            yield from self._deletions(withdrawal)
        for rows in delivery.rows:
            replacing = repeat(False) if rows.replacing is None else rows.replacing.tolist()
            for row, replaces in zip(records(rows.cells), replacing, strict=False):
                yield from self._forms[row["instrument"]].entries(row, replaces)

    def _deletions(self, withdrawal: Withdrawal) -> Iterator[Json]:
        row = {**withdrawal.address, "visit": withdrawal.visit, "instrument": withdrawal.instrument}
        used = self.study.instruments.get(withdrawal.instrument)
        for score in used.instrument.scores if used else ():
            for part in (f"{score}/converted", score):
                yield _delete("Observation", _id(self.study, row, part))
        yield _delete("QuestionnaireResponse", _id(self.study, row))


class _Form:
    """The resources of one instrument."""

    def __init__(self, study: StudyFolder, name: str, columns: list[Column]) -> None:
        self._study, self._used = study, study.instruments[name]
        self._instrument = self._used.instrument
        self._items = [column for column in columns if column.role == "item"]
        self._scores = [column for column in columns if column.role == "score"]
        self._system = f"urn:crossprom:instrument:{name}"
        self._id = str(uuid.uuid5(_NAMESPACE, json.dumps([study.settings.id, name])))

    def unconfirmed(self) -> Iterator[str]:
        loinc = self._instrument.loinc
        lacking = {
            "items": any(column.part not in loinc.items for column in self._items),
            "scores": any(column.part not in loinc.scores for column in self._scores),
        }
        parts = ", ".join(part for part, lacks in lacking.items() if lacks)
        yield (
            f"{self._instrument.label} has {parts + ' and ' if parts else ''}answers for which no "
            f"LOINC code is confirmed. They have local codes, under {self._system}."
        )

    def questionnaire(self) -> Json:
        instrument, licence = self._instrument, self._instrument.licence
        title = instrument.name
        if licence and licence.name_needs_approval:
            title = label_wording(self._study, instrument.id).texts["title"]
        about = [
            {"linkId": "visit", "text": "Visit", "type": "string"},
            {"linkId": "site", "text": "Site", "type": "string"},
            {"linkId": "wording", "text": "Version of the wording", "type": "string"},
            {
                "linkId": "side",
                "text": "Side",
                "type": "choice",
                "answerOption": [{"valueCoding": side} for side in _SIDES.values()],
            },
        ]
        scores = [
            self._question(column, instrument.loinc.scores) | {"type": "decimal", "readOnly": True}
            for column in self._scores
        ]
        items = [self._item(column) for column in self._items]
        return self._resource("Questionnaire", self._id, {}) | _filled(
            url=f"urn:uuid:{self._id}",
            version=instrument.version,
            title=title,
            status="active",
            subjectType=["Patient"],
            description=ON_LABELS,
            copyright=licence and f"{licence.owner}. {licence.terms}",
            code=_loinc(instrument.loinc.panel),
            item=[*about, *items, *scores],
        )

    def entries(self, row: Mapping[str, str], replaces: bool) -> Iterator[Json]:
        response = self._response(row, replaces)
        yield _put(response)
        for column in self._scores:
            score = self._observation(row, column, response, replaces)
            yield _put(score)
            converted_id = _id(self._study, row, f"{column.part}/converted")
            if row.get(f"{column.name}_pooling") in (Status.CONVERTED, Status.APPROXIMATE):
                yield _put(score | {"id": converted_id} | self._converted(row, column, score))
            elif replaces:  # the earlier version may have had one
                yield _delete("Observation", converted_id)

    def _resource(self, kind: str, name: str, row: Mapping[str, str]) -> Json:
        is_practice = self._study.settings.practice or row.get("wording") == PRACTICE
        return _filled(resourceType=kind, id=name, meta=is_practice and {"security": [_TEST_DATA]})

    def _question(self, column: Column, codes: Mapping[str, str]) -> Json:
        return _filled(linkId=column.name, code=_loinc(codes.get(column.part)), text=column.label)

    def _item(self, column: Column) -> Json:
        options = list(self._answers[column.name].values())
        kind = "choice" if options else "integer"
        question = self._question(column, self._instrument.loinc.items)
        return question | _filled(type=kind, answerOption=options)

    @cached_property
    def _answers(self) -> dict[str, dict[str, Json]]:
        return {
            column.name: {
                code: {"valueCoding": self._coding(column, code)} for code in column.choices
            }
            for column in self._items
        }

    def _coding(self, column: Column, code: str) -> Json:
        item = self._instrument.items[column.part]
        points = item.scale.points_by_code.get(int(code))
        ordinal = [] if points is None else [{"url": _ORDINAL, "valueDecimal": float(points)}]
        if loinc := self._instrument.loinc.answers.get(int(code)):
            return _filled(extension=ordinal, system=_LOINC, code=loinc)
        system = f"{self._system}:{item.scale_id}"
        return _filled(extension=ordinal, system=system, code=code, display=column.choices[code])

    def _response(self, row: Mapping[str, str], replaces: bool) -> Json:
        answers: Json = {n: {"valueString": row[n]} for n in ("visit", "site", "wording") if row[n]}
        if row["side"]:
            answers["side"] = {"valueCoding": _SIDES[row["side"]]}
        for name, choices in self._answers.items():
            if row[name]:
                answers[name] = choices.get(row[name]) or {"valueInteger": int(row[name])}
        for column in self._scores:
            if row[column.name]:
                answers[column.name] = {"valueDecimal": _number(row[column.name])}
        return self._resource("QuestionnaireResponse", _id(self._study, row), row) | _filled(
            language=row["locale"],
            questionnaire=f"urn:uuid:{self._id}",
            status="amended" if replaces else "completed",
            subject=self._subject(row),
            authored=row["assessed_on"],
            item=[{"linkId": name, "answer": [answer]} for name, answer in answers.items()],
        )

    def _subject(self, row: Mapping[str, str]) -> Json:
        system = f"urn:crossprom:study:{self._study.settings.id}:participant"
        return {"type": "Patient", "identifier": {"system": system, "value": row["participant"]}}

    def _observation(
        self, row: Mapping[str, str], column: Column, response: Json, replaces: bool
    ) -> Json:
        codes = _loinc(self._instrument.loinc.scores.get(column.part))
        codes.append({"system": self._system, "code": column.name})
        score, side = row[column.name], row["side"]
        return self._resource("Observation", _id(self._study, row, column.part), row) | _filled(
            status="amended" if replaces else "final",
            category=[_SURVEY],
            code={"coding": codes, "text": column.label},
            subject=self._subject(row),
            effectiveDateTime=row["assessed_on"],
            valueQuantity=score and _quantity(score),
            dataAbsentReason=not score and self._why_absent(column),
            bodySite=side and {"coding": [_SIDES[side]], "text": side},
            derivedFrom=[{"reference": f"urn:uuid:{response['id']}"}],
        )

    def _why_absent(self, column: Column) -> Json:
        items = self._instrument.items_of(column.part, self._used.rule)
        code, text = "asked-unknown", "Too few items were answered to give a score."
        if all(self._instrument.items[item].section in self._used.without for item in items):
            code, text = "not-asked", "The study leaves this section out."
        return {"coding": [{"system": f"{_TERMS}/data-absent-reason", "code": code}], "text": text}

    def _converted(self, row: Mapping[str, str], column: Column, score: Json) -> Json:
        """Never under the score's LOINC code, where it would pass for the patient's own."""
        pooling = self._study.pooling
        assert pooling is not None
        name, status = f"{column.name}_pooled", row[f"{column.name}_pooling"]
        return {
            "code": {
                "coding": [{"system": self._system, "code": f"{name}_{pooling.reference.lower()}"}],
                "text": f"{column.label}, converted to the metric of {pooling.reference}",
            },
            "valueQuantity": _quantity(row[name]),
            "method": {
                "coding": [{"system": "urn:crossprom:pooling", "code": status}],
                "text": pooling.sets[self._instrument.id].citation,
            },
            "derivedFrom": [{"reference": f"urn:uuid:{score['id']}"}],
        }


def _id(study: StudyFolder, row: Mapping[str, str], part: str = "") -> str:
    """From the id as the recipient has it, so a pseudonym hides as much here as anywhere."""
    about = [row[name] for name in ("participant", "visit", "side", "instrument")]
    return str(uuid.uuid5(_NAMESPACE, json.dumps([study.settings.id, *about, part])))


def _put(resource: Json) -> Json:
    request = {"method": "PUT", "url": f"{resource['resourceType']}/{resource['id']}"}
    return {"fullUrl": f"urn:uuid:{resource['id']}", "resource": resource, "request": request}


def _delete(kind: str, name: str) -> Json:
    return {"request": {"method": "DELETE", "url": f"{kind}/{name}"}}


def _filled(**elements: object) -> Json:
    """FHIR allows no empty element."""
    return {name: value for name, value in elements.items() if value}


def _loinc(code: str | None) -> list[Json]:
    return [{"system": _LOINC, "code": code}] if code else []


def _number(text: str) -> float:
    return float(text) if "." in text else int(text)


def _quantity(text: str) -> Json:
    unit = {"unit": "score", "system": "http://unitsofmeasure.org", "code": "{score}"}
    return {"value": _number(text), **unit}

"""A blueprint as an XLSForm that a person can edit, and as the XForm that a tablet runs."""

import hashlib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import TypeAlias

from pyxform.errors import PyXFormError
from pyxform.xls2xform import convert

from crossprom.blueprint.model import Blueprint, ChoiceList
from crossprom.files.workbooks import Sheet, workbook_bytes
from crossprom.odk.labels import ALTERED_BY_PYXFORM, in_reading_order, label, language_name
from crossprom.odk.survey import LANGUAGE_LIST, Row, survey_rows
from crossprom.problems import CrosspromError, Problem

Sheets: TypeAlias = Mapping[str, list[dict[str, str]]]

_VERSION_LENGTH = 12
_NOTHING = "\u200b"
"""Fills a cell that is empty in one language only, where pyxform would put a dash."""
_COLUMN_ORDER = ("type", "list_name", "name", "label", "required", "relevant", "calculation")
_STAND_INS = "".join(chr(0x10FF00 + position) for position in range(len(ALTERED_BY_PYXFORM)))
"""Characters of a private plane, which pass through pyxform in place of those that it alters."""


@dataclass(frozen=True)
class OdkForm:
    form_id: str
    version: str
    """The same for the same content, and different for any other."""
    xform: str
    sheets: Sheets

    def xlsform(self) -> bytes:
        return workbook_bytes([_sheet(name, rows) for name, rows in self.sheets.items()])


def compile_form(blueprint: Blueprint) -> OdkForm:
    body = {
        "survey": _cells(survey_rows(blueprint)),
        "choices": _cells(_choice_rows(blueprint)),
    }
    unversioned = _xform(blueprint, body | {"settings": [_settings(blueprint, "0")]})
    # The letter keeps Excel from taking a version such as 12345678e012 for a number.
    version = "v" + hashlib.sha256(unversioned.encode()).hexdigest()[:_VERSION_LENGTH]
    sheets = body | {"settings": [_settings(blueprint, version)]}
    return OdkForm(blueprint.form_id, version, _xform(blueprint, sheets), sheets)


def odk_files(blueprint: Blueprint) -> dict[str, bytes]:
    form = compile_form(blueprint)
    return {f"{form.form_id}.xlsx": form.xlsform(), f"{form.form_id}.xml": form.xform.encode()}


def _settings(blueprint: Blueprint, version: str) -> dict[str, str]:
    first = blueprint.locales[0]
    notice = f"[{blueprint.phrases['practice.short'][first]}] " if blueprint.practice else ""
    return {
        "form_title": in_reading_order(notice + blueprint.title),
        "form_id": blueprint.form_id,
        "version": version,
        "default_language": language_name(first),
        "instance_name": "normalize-space(concat(${participant}, ' ', ${visit}, ' ', ${side}))",
        "style": "pages",
        "clean_text_values": "no",
    }


def _choice_rows(blueprint: Blueprint) -> Iterator[Row]:
    answers = (question.answer for page in blueprint.pages() for question in page.questions)
    used = (blueprint.visits, blueprint.sides, *answers)
    for each in {each.name: each for each in used if isinstance(each, ChoiceList)}.values():
        for choice in each.choices:
            text = {locale: label(text) for locale, text in choice.label.items()}
            yield {"list_name": each.name, "name": choice.code, "label": text}
    if len(blueprint.locales) > 1:
        tags = {locale: locale for locale in blueprint.locales}
        yield {"list_name": LANGUAGE_LIST, "name": "current", "label": tags}


def _cells(rows: Iterable[Row]) -> list[dict[str, str]]:
    def cells(row: Row) -> Iterator[tuple[str, str]]:
        for column, cell in row.items():
            if not isinstance(cell, str):
                for locale, text in cell.items():
                    yield f"{column}::{language_name(locale)}", text or _NOTHING
            elif cell:
                yield column, cell

    return [dict(cells(row)) for row in rows]


def _xform(blueprint: Blueprint, sheets: Sheets) -> str:
    hide = str.maketrans(ALTERED_BY_PYXFORM, _STAND_INS)
    workbook = {
        name: [{column: cell.translate(hide) for column, cell in row.items()} for row in rows]
        for name, rows in sheets.items()
    }
    headers = {f"{name}_header": [dict.fromkeys(_columns(rows))] for name, rows in sheets.items()}
    try:
        result = convert(workbook | headers, form_name="data")
        complaints = result.warnings
    except PyXFormError as error:
        complaints = [str(error)]
    if complaints:
        remedy = "Change the id or the text that it names."
        causes = (f"pyxform objects: {each.rstrip('.')}." for each in complaints)
        raise CrosspromError(*(Problem("bad-form", blueprint.form_id, c, remedy) for c in causes))
    return str(result.xform).translate(str.maketrans(_STAND_INS, ALTERED_BY_PYXFORM))


def _sheet(name: str, rows: list[dict[str, str]]) -> Sheet:
    columns = _columns(rows)
    return Sheet(name, columns, [[row.get(column) for column in columns] for row in rows])


def _columns(rows: list[dict[str, str]]) -> list[str]:
    def rank(column: str) -> int:
        kind = column.partition("::")[0]
        return _COLUMN_ORDER.index(kind) if kind in _COLUMN_ORDER else len(_COLUMN_ORDER)

    return sorted(dict.fromkeys(column for row in rows for column in row), key=rank)

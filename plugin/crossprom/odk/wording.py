"""The wording in an XLSForm, in each of its languages."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

from crossprom.files.spellings import parse_locale
from crossprom.files.tables import ReadOptions, Table, header_key, open_table
from crossprom.files.text import with_unix_newlines
from crossprom.odk.labels import as_text
from crossprom.problems import CrosspromError, Problem
from crossprom.wording.foreign import INSERTS_AN_ANSWER, Asked, ForeignForm, Passage

_Row = Mapping[str, str]
_TRANSLATED = re.compile(r"(label|hint)\s*::?\s*(.+)", re.IGNORECASE)


def forms_in_xlsform(path: Path) -> list[ForeignForm] | None:
    """None if the workbook is no XLSForm."""
    try:
        tables = [open_table(path, ReadOptions(sheet=name)) for name in ("survey", "choices")]
    except CrosspromError as error:
        if error.problems[0].code == "unknown-sheet":
            return None
        raise
    named = (_TRANSLATED.fullmatch(header) for header in tables[0].headers)
    languages = dict.fromkeys(match[2] for match in named if match and match[1].lower() == "label")
    if tables[0].find("label") or not languages:
        languages[""] = None
    forms = []
    for language in languages:
        survey, choices = (_rows(table, language) for table in tables)
        forms.append(ForeignForm(str(path), _locale(language), list(_content(survey, choices))))
    if len({form.locale for form in forms}) < len(forms):
        cause = f"Some of its languages cannot be told apart: {', '.join(filter(None, languages))}."
        remedy = "Give each label column its code, as in label::Dansk (da)."
        raise CrosspromError(Problem("unknown-locale", str(path), cause, remedy))
    return forms


def _locale(language: str) -> str:
    """pyxform objects to a region in the brackets, so crossprom writes ``Français CH (fr)``."""
    if apart := re.search(r" ([A-Z]{2}) \(([a-z]+)\)$", language):
        language = f"{apart[2]}-{apart[1]}"
    return parse_locale(language) or ""


def _rows(table: Table, language: str) -> list[_Row]:
    """With this language's columns as ``label`` and ``hint``."""
    keys = {}
    for column in table.columns:
        if (match := _TRANSLATED.fullmatch(column)) and match[2] == language:
            keys[column] = match[1].lower()
        elif not (language and header_key(column) in ("label", "hint")):
            keys[column] = header_key(column)
    return [
        {key: with_unix_newlines(cells[column]) for column, key in keys.items()}
        for _, cells in table.records()
    ]


def _content(survey: Sequence[_Row], choices: Sequence[_Row]) -> Iterator[Passage | Asked]:
    for row in survey:
        kind = "_".join(row.get("type", "").lower().split()[:2])
        name, text = row.get("name", ""), row.get("label", "")
        if kind in ("begin_group", "begin_repeat"):
            # The screens on which a form of ours warns of too few answers repeat the heading.
            if not name.endswith(("_page_check", "_part_check")):
                yield Passage(name, as_text(text), is_heading=True)
                yield Passage(name, as_text(row.get("hint", "")))
        elif kind == "note":
            yield Passage(name, as_text(text))
        elif name and text and kind != "calculate" and not kind.startswith("end"):
            listed = row.get("type", "").split()[-1] if kind.startswith("select_one") else None
            labels = {
                each.get("name", ""): each.get("label", "")
                for each in choices
                if each.get("list_name", "") == listed
            }
            obstacle = INSERTS_AN_ANSWER if "${" in " ".join([text, *labels.values()]) else ""
            shown = {code: as_text(each) for code, each in labels.items()}
            yield Asked(name, as_text(text), shown, as_text(row.get("hint", "")), obstacle)

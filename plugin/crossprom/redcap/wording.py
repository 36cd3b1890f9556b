"""The wording in a data dictionary, an instrument ZIP or a Multi-Language Management file."""

import re
from collections.abc import Collection, Iterator, Sequence
from pathlib import Path

from crossprom.files.archives import open_archive
from crossprom.files.spellings import parse_locale
from crossprom.files.tables import table_from_bytes
from crossprom.redcap.fields import Field, dictionary_in
from crossprom.redcap.languages import Language, Translated, read_language
from crossprom.redcap.markup import as_text
from crossprom.wording.foreign import INSERTS_AN_ANSWER, Asked, ForeignForm, Passage
from crossprom.wording.locales import language_of

_INSTRUMENT_FILE = "instrument.csv"
_UNKNOWN_MATRIX = (
    "The language file does not say to which matrix, and so to which choices, a field belongs. "
    "Add --dictionary with the project's data dictionary."
)


def fields_in_zip(path: Path) -> list[Field] | None:
    """None if the archive is no instrument ZIP, as a workbook is not."""
    with open_archive(path) as archive:
        found = [n for n in archive.namelist() if n.lower().split("/")[-1] == _INSTRUMENT_FILE]
        if len(found) != 1:
            return None
        return dictionary_in(table_from_bytes(archive.read(found[0]), f"{path}, {found[0]}"))


def form_in_dictionary(name: str, fields: Sequence[Field]) -> ForeignForm:
    names = {field.name for field in fields}
    entries = (
        _entries(f.name, f.type, f.section_header, f.label, f.note, f.choices, names)
        for f in fields
    )
    return ForeignForm(name, "", [entry for each in entries for entry in each])


def form_in_language_file(path: Path, dictionary: Sequence[Field] = ()) -> ForeignForm:
    """The dictionary tells which fields are questions, and which share a matrix."""
    language = read_language(path)
    translated = {each.id: each for each in language.fields}
    matrices = {each.id: each for each in language.matrices}
    fields = dictionary or list(_implied_fields(language))
    content: list[Passage | Asked] = []
    for position, field in enumerate(fields):
        own = translated.get(field.name, Translated(id=field.name))
        shared = matrices.get(field.matrix.strip(), own)
        opens_matrix = position == 0 or fields[position - 1].matrix != field.matrix
        header = own.header.translation or (shared.header.translation if opens_matrix else "")
        labels = {str(choice.id): choice.translation for choice in shared.enum}
        choices = {code: labels.get(code, "") for code in field.choices or labels}
        label, note = own.label.translation, own.note.translation
        if matrices and not (choices or dictionary or note) and field.type != "descriptive":
            content.append(Asked(field.name, as_text(label), obstacle=_UNKNOWN_MATRIX))
        else:
            content += _entries(field.name, field.type, header, label, note, choices, translated)
    locale = parse_locale(language.key) or parse_locale(language_of(language.key))
    return ForeignForm(str(path), locale or "", content)


def _implied_fields(language: Language) -> Iterator[Field]:
    """Without a dictionary, a field's matrix is certain only if its form has no other."""
    for each in language.fields:
        matrices = [matrix.id for matrix in language.matrices if matrix.form == each.form]
        is_certain = len(matrices) == 1 and not each.enum and not each.header.translation
        yield Field(each.id, each.form, matrix=matrices[0] if is_certain else "")


def _entries(
    name: str,
    kind: str,
    header: str,
    label: str,
    note: str,
    choices: dict[str, str],
    names: Collection[str],
) -> Iterator[Passage | Asked]:
    if heading := as_text(header):
        yield Passage(name, heading, is_heading=True)
    if kind == "descriptive":
        yield Passage(name, as_text(label))
    elif kind != "calc":
        piped = re.findall(r"[\[{](\w+)[\]}:(]", " ".join([label, *choices.values()]))
        obstacle = INSERTS_AN_ANSWER if any(each in names for each in piped) else ""
        labels = {code: as_text(text) for code, text in choices.items()}
        yield Asked(name, as_text(label), labels, as_text(note), obstacle)

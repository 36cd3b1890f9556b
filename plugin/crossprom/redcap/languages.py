"""Multi-Language Management files, each of which translates a dictionary into one language."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError
from pydantic import Field as Key

from crossprom.files.text import read_text
from crossprom.problems import CrosspromError, Problem
from crossprom.redcap.dictionary import Form, language_id
from crossprom.redcap.fields import Field
from crossprom.wording.locales import direction, native_name

_CREATOR = "REDCap MLM"


class _Part(BaseModel):
    model_config = ConfigDict(frozen=True, coerce_numbers_to_str=True)


class _Text(_Part):
    id: str = ""
    translation: Annotated[str, BeforeValidator(lambda text: "" if text is None else text)] = ""


class Translated(_Part):
    """A field or a matrix."""

    id: str
    form: str = ""
    header: _Text = _Text()
    label: _Text = _Text()
    note: _Text = _Text()
    enum: tuple[_Text, ...] = ()


class Language(_Part):
    key: str
    fields: tuple[Translated, ...] = Key(alias="fieldTranslations")
    matrices: tuple[Translated, ...] = Key((), alias="matrixTranslations")


def read_language(path: Path) -> Language:
    try:
        return Language.model_validate_json(read_text(path))
    except ValidationError as error:
        fault = error.errors()[0]
        place = ".".join(map(str, fault["loc"]))
        cause = f"This is not a REDCap language file ({place}{': ' * bool(place)}{fault['msg']})."
        remedy = "Export the language as JSON, with its field items, in Multi-Language Management."
        raise CrosspromError(Problem("bad-language-file", str(path), cause, remedy)) from None


def language_files(form: Form) -> dict[str, bytes]:
    """One for each language but the first, which is the dictionary's own."""
    plan, base = form.blueprint, form.fields()
    return {
        f"{plan.form_id}_language_{language_id(locale)}.json": _file(
            locale, base, form.fields(locale)
        )
        for locale in plan.locales[1:]
    }


def left_to_import(form: Form, where: str) -> list[Problem]:
    """After a change of the dictionary, which also holds the further languages' versions."""
    if not (others := form.blueprint.locales[1:]):
        return []
    cause = f"REDCap's API cannot import the wording in {', '.join(others)}."
    remedy = (
        "Before anyone answers in it, run crossprom build, and import each language file "
        "in Multi-Language Management, overwriting what is there."
    )
    return [Problem("import-languages", where, cause, remedy)]


def _file(locale: str, base: Sequence[Field], translated: Sequence[Field]) -> bytes:
    fields = []
    matrices: dict[str, dict[str, object]] = {}
    for original, field in zip(base, translated, strict=True):
        own = _texts(label=(original.label, field.label), note=(original.note, field.note))
        shared = _texts(header=(original.section_header, field.section_header))
        if field.choices:
            shared["enum"] = [
                {"id": _choice_id(code), **translation(original.choices[code], label)}
                for code, label in field.choices.items()
            ]
        if field.matrix:  # Its first field holds the header and the choices of all.
            matrices.setdefault(field.matrix, {"id": field.matrix, "form": field.form, **shared})
        fields.append(
            {"id": field.name, "form": field.form, **own, **({} if field.matrix else shared)}
        )
    content = {
        "creator": _CREATOR,
        "key": language_id(locale),
        "display": native_name(locale),
        "rtl": direction(locale) == "rtl",
        "fieldTranslations": fields,
        "matrixTranslations": list(matrices.values()),
    }
    return (json.dumps(content, ensure_ascii=False, indent=1) + "\n").encode("utf-8")


def _texts(**pairs: tuple[str, str]) -> dict[str, object]:
    return {name: translation(*pair) for name, pair in pairs.items() if pair[0]}


def translation(original: str, translation: str) -> dict[str, str]:
    """REDCap shows the original for an empty translation, and finds stale ones by the hash."""
    digest = hashlib.sha1(original.encode("utf-8"), usedforsecurity=False).hexdigest()[:10]
    return {"hash": digest, "translation": translation or "&#8203;"}


def _choice_id(code: str) -> int | str:
    return int(code) if code.isdecimal() and code == str(int(code)) else code

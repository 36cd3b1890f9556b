"""Reading gettext catalogs, in which each string's context is its key."""

import io
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import PoFileError, read_po

import crossprom_translations
from crossprom.files.text import read_text, with_unix_newlines
from crossprom.problems import CrosspromError, Problem
from crossprom.wording.locales import language_of

BUILT_IN = Path(crossprom_translations.__file__).parent
SOURCE_LOCALE = "en"


def parse_catalog(path: Path) -> Catalog:
    try:
        return read_po(io.StringIO(with_unix_newlines(read_text(path))), abort_invalid=True)
    except (PoFileError, ValueError, LookupError) as error:
        cause = f"This is not a gettext catalog: {error}."
        remedy = "Open and save it in an editor for PO files, such as Poedit."
        raise CrosspromError(Problem("bad-catalog", str(path), cause, remedy)) from error


def read_catalog(path: Path) -> dict[str, str]:
    """The translated strings by key. In an English catalog, the source text stands in."""
    catalog = parse_catalog(path)
    is_source = path.stem == SOURCE_LOCALE
    texts = {m.context: m.string or (m.id if is_source else "") for m in catalog if not m.fuzzy}
    return {key: text for key, text in texts.items() if key and text and isinstance(text, str)}


def strings_in(folder: Path, locale: str) -> dict[str, str]:
    """Those of the catalog of a locale such as fr-CH, or else of its language, or else none."""
    paths = (
        folder / f"{name}.po" for name in (locale, locale.replace("-", "_"), language_of(locale))
    )
    return next((read_catalog(path) for path in paths if path.is_file()), {})

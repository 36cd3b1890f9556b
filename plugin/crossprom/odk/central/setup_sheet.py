"""The printable sheet with which field staff set a tablet up, in the site's language."""

import base64
import io
from collections.abc import Sequence
from functools import cache

import segno

from crossprom.pages import render
from crossprom.wording.catalogs import BUILT_IN, SOURCE_LOCALE, strings_in
from crossprom.wording.locales import language_of

_SAME_LANGUAGE = {"no": "nb", "nn": "nb"}


def setup_sheet(
    code: str, *, study: str, site: str, app_user: str, locales: Sequence[str], practice: bool
) -> bytes:
    """The page for a Collect code, in the first of the locales that it has been written in."""
    language = next(filter(_texts, map(_language, locales)), SOURCE_LOCALE)
    picture = io.BytesIO()
    segno.make_qr(code, error="m").save(picture, kind="png", scale=8)
    return render(
        "odk/central/setup.html",
        text=_texts(language),
        lang=language,
        study=study,
        site=site,
        app_user=app_user,
        practice=practice,
        picture=base64.b64encode(picture.getvalue()).decode("ascii"),
    ).encode("utf-8")


def _language(locale: str) -> str:
    language = language_of(locale)
    return _SAME_LANGUAGE.get(language, language)


@cache
def _texts(language: str) -> dict[str, str]:
    return strings_in(BUILT_IN / "setup", language)

"""Approved wording on disk: ``v1.yaml``, ``v2.yaml`` and so on, in a folder for each language."""

import re
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from crossprom.files.documents import as_stored, dump_document, load_document
from crossprom.problems import CrosspromError, Problem
from crossprom.wording.drafts import Draft, filled
from crossprom_scoring.model import Model

_NOTICE = """\
Approved wording. Do not edit or delete it: responses refer to it by its version.
To change it, use `crossprom wording export` and `crossprom wording import`."""


class Approval(Model):
    by: str
    date: date
    licence: str
    """The reference of the licence or permission."""


class _VersionFile(Model):
    format: Literal[1] = 1
    instrument: str
    locale: str
    version: str
    approvals: Annotated[tuple[Approval, ...], Field(min_length=1)]
    copyright: str = ""
    texts: dict[str, str]
    deliberate: dict[str, str] = Field(default_factory=dict)
    source_locale: str = ""
    source_texts: dict[str, str] = Field(default_factory=dict)


@dataclass(frozen=True)
class Version:
    instrument: str
    number: int
    draft: Draft
    approvals: tuple[Approval, ...]
    """More than one if, say, the licence was renewed for the same words."""

    @property
    def id(self) -> str:
        """Such as ``da-v2-3fa2c9``. The end tells apart two studies' second versions."""
        return f"{self.draft.locale}-v{self.number}-{self.draft.fingerprint}"

    @property
    def file_name(self) -> str:
        return f"v{self.number}.yaml"

    def file_content(self) -> bytes:
        draft = self.draft
        stored = _VersionFile(
            instrument=self.instrument,
            locale=draft.locale,
            version=self.id,
            approvals=self.approvals,
            copyright=draft.copyright,
            texts=filled(draft.texts),
            deliberate=filled(draft.deliberate),
            source_locale=draft.source_locale,
            source_texts=filled(draft.source_texts),
        )
        return dump_document(as_stored(stored), comment=_NOTICE)


def newest_version(folder: Path) -> Version | None:
    named = ((re.fullmatch(r"v([0-9]+)\.yaml", path.name), path) for path in folder.glob("*.yaml"))
    paths = {int(match[1]): path for match, path in named if match}
    return read_version(paths[max(paths)]) if paths else None


def read_version(path: Path) -> Version:
    stored = load_document(path, _VersionFile).value
    draft = Draft(
        name=str(path),
        locale=stored.locale,
        texts=stored.texts,
        copyright=stored.copyright,
        deliberate=stored.deliberate,
        source_locale=stored.source_locale,
        source_texts=stored.source_texts,
        instrument=stored.instrument,
    )
    number = re.search(r"-v([0-9]{1,6})-", stored.version)
    version = Version(stored.instrument, int(number[1]) if number else 0, draft, stored.approvals)
    if version.id != stored.version:
        cause = f"This is no longer the wording that was approved as {stored.version}."
        remedy = "Restore the file, and make the change with crossprom wording export and import."
        raise CrosspromError(Problem("edited-wording", str(path), cause, remedy))
    return version

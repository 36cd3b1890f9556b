"""A profile's Jinja2 template: sandboxed, with every value escaped for the kind of file."""

import json
import traceback
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from xml.parsers import expat

from jinja2 import StrictUndefined, TemplateSyntaxError
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup, escape

from crossprom.files.text import read_text
from crossprom.problems import CrosspromError, Problem
from crossprom.study.settings import Settings

_KINDS = (".xml", ".json", ".csv", ".txt")
_FILE_NAME = "<template>"  # as Jinja calls one that it is given as text


class Template:
    """It is given rows of text and the study's name, and can reach neither Python nor a file."""

    def __init__(self, path: Path, delimiter: str) -> None:
        self._path, self._delimiter = path, delimiter
        self._kind = next((s.lower() for s in reversed(path.suffixes) if s.lower() in _KINDS), "")
        if not self._kind:
            cause = "The name does not say what kind of file the template makes."
            remedy = f"End it in one of {', '.join(f'{kind}.j2' for kind in _KINDS)}."
            raise CrosspromError(Problem("bad-template", str(path), cause, remedy))
        environment = ImmutableSandboxedEnvironment(
            autoescape=True,
            finalize=self._escaped,
            undefined=StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        del environment.filters["safe"]
        try:
            self._template = environment.from_string(read_text(path))
        except TemplateSyntaxError as error:
            raise self._error(error.lineno, error.message) from None

    @property
    def is_table(self) -> bool:
        return self._kind == ".csv"

    def render(self, rows: Sequence[Mapping[str, str]], settings: Settings) -> str:
        study = {"id": settings.id, "title": settings.title, "practice": settings.practice}
        try:
            text = self._template.render(rows=rows, study=study)
        except Exception as error:  # the user's expressions can raise anything
            frames = traceback.extract_tb(error.__traceback__)
            lines = [frame.lineno for frame in frames if frame.filename == _FILE_NAME]
            raise self._error(lines[-1] if lines else None, error) from None
        self._check_well_formed(text)
        return text

    def _escaped(self, value: object) -> Markup:
        if isinstance(value, Markup):  # from a macro or tojson, and so escaped already
            return value
        escapes: dict[str, Callable[[str], str]] = {
            ".xml": escape,
            ".json": lambda text: json.dumps(text, ensure_ascii=False)[1:-1],
            ".csv": self._quoted,
            ".txt": str,
        }
        return Markup(escapes[self._kind](str(value)))

    def _quoted(self, text: str) -> str:
        is_plain = not any(sign in text for sign in f'"\r\n{self._delimiter}')
        return text if is_plain else '"{}"'.format(text.replace('"', '""'))

    def _check_well_formed(self, text: str) -> None:
        try:
            if self._kind == ".xml":
                expat.ParserCreate().Parse(text, True)
            elif self._kind == ".json":
                json.loads(text)
        except (expat.ExpatError, ValueError) as error:
            raise self._error(
                None, f"what it makes is not {self._kind[1:].upper()}: {error}"
            ) from None

    def _error(self, line: int | None, reason: object) -> CrosspromError:
        where = f"{self._path}, line {line}" if line else str(self._path)
        cause = f"The template does not work ({str(reason).rstrip('.')})."
        return CrosspromError(Problem("bad-template", where, cause, "Correct the template."))

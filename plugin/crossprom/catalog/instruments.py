"""Finding and reading instruments: the built-in ones, and users' own."""

from collections.abc import Collection
from functools import cache
from pathlib import Path

import crossprom_forms
from crossprom.files.documents import load_document
from crossprom.problems import CrosspromError, Problem
from crossprom_scoring.consistency import instrument_faults
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.phrasing import suggestion, use_one_of

BUILT_IN = Path(crossprom_forms.__file__).parent
FILE_NAME = "instrument.yaml"


@cache
def built_in_ids() -> tuple[str, ...]:
    return tuple(sorted(path.parent.name for path in BUILT_IN.glob(f"*/{FILE_NAME}")))


def instrument_path(reference: str | Path, base: Path = Path(), where: str = "") -> Path:
    """The file of a built-in id, or of a path from ``base`` to an instrument or its folder."""
    written = str(reference)
    as_id = written.strip().lower().replace("-", "_").replace(" ", "_")
    if isinstance(reference, str) and as_id in built_in_ids():
        return BUILT_IN / as_id / FILE_NAME
    path = base / written.replace("\\", "/")
    for candidate in (path, path / FILE_NAME):
        if candidate.is_file():
            return candidate
    otherwise = f"Give the path of an {FILE_NAME}, or one of: {', '.join(built_in_ids())}."
    remedy = suggestion(as_id, built_in_ids(), otherwise)
    cause = f"'{written}' is neither a built-in instrument nor a file."
    raise CrosspromError(Problem("unknown-instrument", where or written, cause, remedy))


def load_instrument(reference: str | Path, base: Path = Path(), where: str = "") -> Instrument:
    """``where`` is the place that named the instrument, for the message if there is none."""
    path = instrument_path(reference, base, where)
    return _read_built_in(path) if is_built_in(path) else _read(path)


def is_built_in(path: Path) -> bool:
    return path.parent.parent == BUILT_IN


def checked_rule(instrument: Instrument, rule: str | None, where: str = "--rule") -> str | None:
    """The rule that will be used: the one named, or else the default if there are any."""
    return _checked(instrument, "rule", rule, instrument.rules, where) or instrument.default_rule


def checked_coding(
    instrument: Instrument, coding: str | None, where: str = "--coding"
) -> str | None:
    return _checked(instrument, "coding", coding, instrument.codings, where)


def _checked(
    instrument: Instrument, kind: str, name: str | None, known: Collection[str], where: str
) -> str | None:
    if name is None or name in known:
        return name
    remedy = use_one_of(known) if known else "It has only one, so name none."
    cause = f"{instrument.id} has no {kind} called '{name}'."
    raise CrosspromError(Problem(f"unknown-{kind}", where, cause, remedy))


def _read(path: Path) -> Instrument:
    document = load_document(path, Instrument)
    if faults := instrument_faults(document.value):
        raise CrosspromError(
            *(document.problem("bad-instrument", f.keys, f.cause, f.remedy) for f in faults)
        )
    return document.value


_read_built_in = cache(_read)

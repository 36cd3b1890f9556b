"""Finding conversion sets, and choosing the one that applies to each instrument."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from crossprom.catalog.instruments import BUILT_IN
from crossprom.files.documents import Document, load_document
from crossprom.problems import CrosspromError, Problem, Problems
from crossprom_scoring.consistency import conversion_faults
from crossprom_scoring.conversion import ConversionSet
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.pooling import Pooling

FOLDER = "conversions"


def sets_beside(instrument_file: Path) -> list[Document[ConversionSet]]:
    """The sets that come with an instrument."""
    paths = sorted((instrument_file.parent / FOLDER).glob("*.yaml"))
    return [load_document(path, ConversionSet) for path in paths]


def named_set(
    reference: str | Path, base: Path = Path(), where: str = ""
) -> Document[ConversionSet]:
    """A set by its path from ``base``, or a built-in one by its id."""
    built_in = {path.stem: path for path in BUILT_IN.glob(f"*/{FOLDER}/*.yaml")}
    path = built_in.get(str(reference), base / str(reference).replace("\\", "/"))
    if not path.is_file():
        cause = f"'{reference}' is neither a built-in conversion set nor a file."
        remedy = f"Give the path of a set, or one of: {', '.join(sorted(built_in))}."
        raise CrosspromError(Problem("unknown-conversion", where or str(reference), cause, remedy))
    return load_document(path, ConversionSet)


def choose_pooling(
    reference: str,
    instruments: Mapping[Path, Instrument],
    named: Sequence[Document[ConversionSet]] = (),
) -> Pooling:
    """The evidence for each instrument, given by its file. A named set outranks those beside it."""
    problems, chosen = Problems(), {}
    ids = [instrument.id for instrument in instruments.values()]
    problems.add(*_unusable(named, ids, reference))
    for path, instrument in instruments.items():
        with problems.gathering():
            own = [each for each in named if each.value.instrument == instrument.id]
            covering = [
                each
                for each in own or sets_beside(path)
                if each.value.instrument == instrument.id and each.value.version_of(reference)
            ]
            if covering:
                chosen[instrument.id] = _the_only(covering, instrument, reference)
    problems.raise_any()
    return Pooling(reference, chosen)


def _unusable(
    named: Iterable[Document[ConversionSet]], ids: Sequence[str], reference: str
) -> Iterable[Problem]:
    for each in named:
        if each.value.instrument not in ids:
            cause = f"The set is for {each.value.instrument}, which is not being scored."
            remedy = f"Name a set for {' or '.join(ids)}."
            yield each.problem("unusable-conversion", ["instrument"], cause, remedy)
        elif not each.value.version_of(reference):
            countries = dict.fromkeys(version.country for version in each.value.versions.values())
            cause = f"The set does not cover the reference country, {reference}."
            remedy = f"Convert to {' or '.join(countries)}, or name another set."
            yield each.problem("unusable-conversion", ["versions"], cause, remedy)


def _the_only(
    covering: Sequence[Document[ConversionSet]], instrument: Instrument, reference: str
) -> ConversionSet:
    first, *others = covering
    if others:
        files = ", ".join(str(each.path) for each in others)
        cause = f"This set covers {instrument.id} in {reference}, and so does {files}."
        remedy = "Name just one, under conversions in study.yaml or with --conversion."
        raise CrosspromError(first.problem("two-conversions", (), cause, remedy))
    if faults := list(conversion_faults(first.value, instrument)):
        raise CrosspromError(
            *(first.problem("bad-conversion", f.keys, f.cause, f.remedy) for f in faults)
        )
    return first.value

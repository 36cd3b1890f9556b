"""What each column of an export holds. Cells travel as text, and get their types at the end."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import pyarrow as pa
import pyarrow.compute as pc

from crossprom.catalog.instruments import is_built_in
from crossprom.files.arrow_text import distinct_cells, text_scalar, texts_at
from crossprom.study.folder import StudyFolder, StudyInstrument
from crossprom.study.wording import version_in_use
from crossprom.wording.practice import practice_wording
from crossprom.wording.texts import Wording
from crossprom_scoring.instrument import Instrument
from crossprom_scoring.lowering import formulas
from crossprom_scoring.pooling import Pooling, Status

Kind = Literal["text", "integer", "decimal", "date"]
Role = Literal["field", "item", "score", "pooled", "pooling", "rule", "change", "joined"]

POOLING_MEANINGS = {
    Status.REFERENCE: "From the reference country",
    Status.INVARIANT: "Comparable as it is",
    Status.CONVERTED: "Converted by a row of the table",
    Status.APPROXIMATE: "Converted approximately",
    Status.NOT_POOLABLE: "The evidence is against pooling",
    Status.NO_EVIDENCE: "No evidence for this country or language",
}
ON_LABELS = (
    "The labels of built-in instruments are short, model-written topics. "
    "They are not the questionnaires' wording, which is licensed."
)
_TYPES = {"text": pa.string(), "integer": pa.int32(), "decimal": pa.float64(), "date": pa.date32()}


@dataclass(frozen=True)
class Column:
    name: str
    label: str
    kind: Kind = "text"
    role: Role = "field"
    instrument: str = ""
    part: str = ""
    """The id of the item or score within its instrument."""
    choices: Mapping[str, str] = field(default_factory=dict)
    """Every value that the column can hold, with its meaning, if there are few."""
    bounds: tuple[float, float] | None = None
    decimals: int = 0


def response_columns(
    study: StudyFolder, instruments: Collection[str], pooling: Pooling | None
) -> list[Column]:
    """Of a table with one row for each response. No instruments means all."""
    columns = _fields(study)
    for name, used in study.instruments.items():
        if name in instruments or not instruments:
            wording = label_wording(study, name)
            columns += _items(used.instrument, wording)
            columns += _scores(used, wording, pooling)
    return columns


def label_wording(study: StudyFolder, instrument: str) -> Wording:
    """The built-in English topics, which can be passed on, as licensed questions cannot.

    A study's own instrument has none, and is labelled in its approved wording.
    """
    used = study.instruments[instrument]
    topics = practice_wording(used.instrument, used.path, "en")
    if not is_built_in(used.path):
        for locale in ("en", *(site.locales[0] for site in study.settings.sites.values())):
            if version := version_in_use(study, instrument, locale):
                return Wording(locale, {**topics.texts, **version.draft.texts}, version.id)
    return topics


def with_cells(table: pa.Table, name: str, cells: pa.Array) -> pa.Table:
    return table.set_column(table.column_names.index(name), name, cells)


def mapped(cells: pa.ChunkedArray, change: Callable[[str], str]) -> pa.Array:
    """Each distinct cell is changed once."""
    texts, positions = distinct_cells(cells)
    return texts_at(list(map(change, texts)), positions)


def combined(table: pa.Table, names: Sequence[str], between: str = "\x1f") -> pa.Array:
    """One text for each row, equal where all of these columns are."""
    cells = (table[name].combine_chunks() for name in names)
    return pc.binary_join_element_wise(*cells, text_scalar(between))


def aligned(table: pa.Table, names: Sequence[str]) -> pa.Table:
    """With exactly these columns; one that it lacks is empty."""
    present, empty = set(table.column_names), pa.repeat(text_scalar(""), len(table))
    return pa.table([table[name] if name in present else empty for name in names], names=names)


def typed_schema(columns: Sequence[Column]) -> pa.Schema:
    return pa.schema(
        pa.field(column.name, _TYPES[column.kind], metadata={"label": column.label})
        for column in columns
    )


def typed(table: pa.Table, columns: Sequence[Column]) -> pa.Table:
    """Numbers and dates as such, and empty cells as nulls."""
    empty, null = text_scalar(""), pa.nulls(1, pa.string())[0]
    cells = (table[column.name] for column in columns)
    arrays = [pc.if_else(pc.equal(each, empty), null, each) for each in cells]
    return pa.table(arrays, names=[column.name for column in columns]).cast(typed_schema(columns))


def _fields(study: StudyFolder) -> list[Column]:
    visits = {name: _english(visit.label) or name for name, visit in study.settings.visits.items()}
    instruments = {name: used.instrument.label for name, used in study.instruments.items()}
    return [
        Column("participant", "Participant"),
        Column("visit", "Visit", choices=visits),
        Column("side", "Side", choices={"left": "Left", "right": "Right"}),
        Column("assessed_on", "Date of the answers", "date"),
        Column("site", "Site", choices={name: name for name in study.settings.sites}),
        Column("country", "Country (ISO 3166-1)"),
        Column("locale", "Language of the form (BCP 47)"),
        Column("instrument", "Instrument", choices=instruments),
        Column("wording", "Version of the wording"),
        Column("submission", "Submission that holds the response"),
    ]


def _english(label: str | Mapping[str, str] | None) -> str | None:
    if isinstance(label, Mapping):
        return label.get("en") or next(iter(label.values()), None)
    return label


def _items(instrument: Instrument, wording: Wording) -> Iterator[Column]:
    for item in instrument.items.values():
        number, topic = item.id.upper(), wording.texts.get(f"item.{item.id}", item.id)
        label = f"{instrument.label} {number}" + (f": {topic}" if topic != item.id else "")
        choices = {str(code): wording.choice(item, code) or str(code) for code in item.scale.codes}
        bounds = (min(item.scale.values), max(item.scale.values))
        name = instrument.column(item.id)
        yield Column(name, label, "integer", "item", instrument.id, item.id, choices, bounds)


def _scores(used: StudyInstrument, wording: Wording, pooling: Pooling | None) -> Iterator[Column]:
    instrument = used.instrument
    for score, formula in formulas(instrument, used.rule).items():
        title = f"{instrument.label} {wording.texts.get(f'score.{score}', score)}"
        name, about = instrument.column(score), (instrument.id, score)
        low, high = (
            float(round(end, formula.decimals)) for end in (formula.lowest, formula.highest)
        )
        best = high if instrument.scores_under(used.rule)[score].best == "high" else low
        label = f"{title} ({low:g} to {high:g}, {best:g} is best)"
        yield Column(name, label, "decimal", "score", *about, {}, (low, high), formula.decimals)
        if pooling:
            label = f"{title}, converted to the metric of {pooling.reference}"
            yield Column(
                f"{name}_pooled", label, "decimal", "pooled", *about, decimals=formula.decimals
            )
            meanings = {str(status): meaning for status, meaning in POOLING_MEANINGS.items()}
            label = f"{title}, grounds for pooling"
            yield Column(f"{name}_pooling", label, "text", "pooling", *about, meanings)
    if instrument.rules:
        rules = {name: rule.description for name, rule in instrument.rules.items()}
        label = f"{instrument.label} scoring rule"
        yield Column(instrument.column("rule"), label, "text", "rule", instrument.id, "", rules)

"""Finding the contradictions in an instrument, and between it and a conversion set."""

import difflib
from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from crossprom_scoring.conversion import ConversionSet, Evidence
from crossprom_scoring.instrument import Instrument, MeanScore, Score
from crossprom_scoring.lowering import UnscorableError, formula, formulas
from crossprom_scoring.model import Fault
from crossprom_scoring.tree import Formula, magnitude

Keys = tuple[str | int, ...]

_LARGEST = 10**13
"""REDCap keeps 14 digits."""
_OUR_COLUMNS = ("wording", "rule")
_OUR_ENDINGS = ("pooled", "pooling", "n", "sum")


def instrument_faults(instrument: Instrument) -> list[Fault]:
    faults = [*_section_faults(instrument), *_name_faults(instrument)]
    for rule in instrument.rules or [None]:
        faults += _score_faults(instrument, rule)
    if not faults:  # the rest can be judged only once every name leads somewhere
        for rule in instrument.rules or [None]:
            faults += _arithmetic_faults(instrument, rule)
        faults += _coding_faults(instrument)
    return list(dict.fromkeys(faults))


def conversion_faults(conversions: ConversionSet, instrument: Instrument) -> Iterator[Fault]:
    known = formulas(instrument)
    for score, evidence in conversions.scores.items():
        if score not in known:
            yield _unknown(("scores", score), score, f"a score of {instrument.id}", known)
        else:
            yield from _table_faults(conversions, score, evidence, known[score])


def _table_faults(
    conversions: ConversionSet, score: str, evidence: Evidence, scored: Formula
) -> Iterator[Fault]:
    rounding = Fraction(1, 2 * 10**scored.decimals)
    for version, column in evidence.table.items():
        keys = ("scores", score, "table", version)
        gaps = Fraction(column[0]) - scored.lowest, Fraction(column[-1]) - scored.highest
        if version not in conversions.versions:
            yield _unknown(keys, version, "one of the versions", conversions.versions)
        elif max(map(abs, gaps)) > rounding:
            cause = (
                f"The column runs from {column[0]} to {column[-1]}, and the score from "
                f"{float(scored.lowest):g} to {float(scored.highest):g}."
            )
            yield Fault(keys, cause, "Give rows for the score's whole range.")


def _item_ids(instrument: Instrument) -> list[str]:
    return [item for section in instrument.sections.values() for item in section.items]


def _section_faults(instrument: Instrument) -> Iterator[Fault]:
    seen = set()
    for name, section in instrument.sections.items():
        for item, scale in section.items.items():
            keys = ("sections", name, "items", item)
            if scale not in instrument.scales:
                yield _unknown(keys, scale, "one of the scales", instrument.scales)
            if item in seen:
                yield Fault(keys, f"The item '{item}' is in two sections.", "Rename one of them.")
            seen.add(item)


def _name_faults(instrument: Instrument) -> Iterator[Fault]:
    taken = {*_OUR_COLUMNS, *(f"{s}_{end}" for s in instrument.scores for end in _OUR_ENDINGS)}
    remedy = "Choose another id."
    for name, section in instrument.sections.items():
        for item in filter(taken.__contains__, section.items):
            cause = f"crossprom needs the column {instrument.column(item)} for itself."
            yield Fault(("sections", name, "items", item), cause, remedy)
    for score in instrument.scores:
        if score in taken or score in _item_ids(instrument):
            cause = f"The column {instrument.column(score)} is already in use."
            yield Fault(("scores", score), cause, remedy)
    for name, rule in instrument.rules.items():
        for score in rule.scores.keys() - instrument.scores.keys():
            keys = ("rules", name, "scores", score)
            yield _unknown(keys, score, "one of the scores", instrument.scores)


def _score_faults(instrument: Instrument, rule: str | None) -> Iterator[Fault]:
    scores, items = instrument.scores_under(rule), _item_ids(instrument)
    for name, score in scores.items():
        keys = _keys(instrument, rule, name)
        for operand, uses in Counter(score.of).items():
            if operand not in items and operand not in scores:
                yield _unknown((*keys, "of"), operand, "an item or a score", [*items, *scores])
            if uses > 1:
                yield Fault((*keys, "of"), f"'{operand}' is listed twice.", "List it once.")
        if isinstance(score, MeanScore) and (score.at_least or 0) > len(score.of):
            cause = f"The score has only {len(score.of)} items."
            yield Fault((*keys, "at_least"), cause, "Ask for no more than that.")
    if cycle := _cycle({name: score for name, score in scores.items() if name not in items}):
        cause = f"The score depends on itself ({' < '.join(cycle)})."
        yield Fault(_keys(instrument, rule, cycle[0]), cause, "Take one of those out of 'of'.")


def _cycle(scores: Mapping[str, Score]) -> list[str]:
    try:
        TopologicalSorter({name: score.of for name, score in scores.items()}).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def _arithmetic_faults(instrument: Instrument, rule: str | None) -> Iterator[Fault]:
    for name in instrument.scores_under(rule):
        keys = _keys(instrument, rule, name)
        try:
            lowered = formula(instrument, name, rule)
        except UnscorableError as error:
            yield Fault(keys, error.cause, error.remedy)
            continue
        if magnitude(lowered.rounded, lowered.bindings) > _LARGEST:
            cause = "Working this score out exactly takes numbers too large for a tablet."
            yield Fault(keys, cause, "Use fewer decimals, or combine fewer means.")


def _coding_faults(instrument: Instrument) -> Iterator[Fault]:
    codes = {code for scale in instrument.scales.values() for code in scale.codes}
    for name, coding in instrument.codings.items():
        for number, code in coding.values.items():
            if code not in codes:
                keys = ("codings", name, "values", str(number))
                yield Fault(keys, f"No scale has the code {code}.", "Give one of the codes.")


def _keys(instrument: Instrument, rule: str | None, score: str) -> Keys:
    is_the_rules = rule is not None and score in instrument.rules[rule].scores
    return ("rules", str(rule), "scores", score) if is_the_rules else ("scores", score)


def _unknown(keys: Keys, name: str, kind: str, known: Collection[str]) -> Fault:
    close = difflib.get_close_matches(name, list(known), n=1)
    remedy = f"Did you mean '{close[0]}'?" if close else f"Use one of: {', '.join(known)}."
    return Fault(keys, f"'{name}' is not {kind}.", remedy)

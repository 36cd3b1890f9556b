"""Finding the contradictions in an instrument, and between it and a conversion set."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping
from fractions import Fraction
from graphlib import CycleError, TopologicalSorter

from crossprom_scoring.conversion import ConversionSet, Evidence
from crossprom_scoring.instrument import Instrument, MeanScore, Score
from crossprom_scoring.lowering import UnscorableError, formula, formulas
from crossprom_scoring.model import Fault
from crossprom_scoring.phrasing import suggestion
from crossprom_scoring.tree import Formula, magnitude

Keys = tuple[str | int, ...]

_LARGEST = 10**13
"""REDCap keeps 14 digits."""
_DEEPEST = 8
"""How many scores may be stacked on each other. Formulas grow with each."""
_OUR_COLUMNS = ("wording", "rule")
_OUR_ENDINGS = ("pooled", "pooling", "n", "sum")


def instrument_faults(instrument: Instrument) -> list[Fault]:
    faults = [
        *_section_faults(instrument),
        *_follow_up_faults(instrument),
        *_name_faults(instrument),
        *_rule_faults(instrument),
    ]
    for rule in instrument.rules or [None]:
        faults += _score_faults(instrument, rule)
        faults += _arithmetic_faults(instrument, rule, {fault.keys for fault in faults})
    faults += [*_coding_faults(instrument), *_reference_faults(instrument)]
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


def _follow_up_faults(instrument: Instrument) -> Iterator[Fault]:
    taken = {*_our_names(instrument), *_item_ids(instrument), *instrument.scores}
    for section_id, section in instrument.sections.items():
        for name, follow_up in section.follow_ups.items():
            keys = ("sections", section_id, "follow_ups", name)
            if name in taken:
                cause = f"The column {instrument.column(name)} is already in use."
                yield Fault(keys, cause, "Choose another id.")
            taken.add(name)
            scale = instrument.scales.get(section.items[follow_up.after])
            if scale and not set(follow_up.when) <= set(scale.values):
                cause = f"Not all of these are answers to {follow_up.after}."
                yield Fault((*keys, "when"), cause, "List only codes of its scale.")


def _our_names(instrument: Instrument) -> set[str]:
    return {*_OUR_COLUMNS, *(f"{s}_{end}" for s in instrument.scores for end in _OUR_ENDINGS)}


def _name_faults(instrument: Instrument) -> Iterator[Fault]:
    taken = _our_names(instrument)
    remedy = "Choose another id."
    for name, section in instrument.sections.items():
        for item in filter(taken.__contains__, section.items):
            cause = f"crossprom needs the column {instrument.column(item)} for itself."
            yield Fault(("sections", name, "items", item), cause, remedy)
    for score in instrument.scores:
        if score in taken or score in _item_ids(instrument):
            cause = f"The column {instrument.column(score)} is already in use."
            yield Fault(("scores", score), cause, remedy)


def _rule_faults(instrument: Instrument) -> Iterator[Fault]:
    for rule_name, rule in instrument.rules.items():
        for name, score in rule.scores.items():
            keys = ("rules", rule_name, "scores", name)
            if name not in instrument.scores:
                yield _unknown(keys, name, "one of the scores", instrument.scores)
            elif score.hidden != instrument.scores[name].hidden:
                cause = "A rule cannot change which scores are reported."
                yield Fault(keys, cause, f"Give hidden the same value as under scores.{name}.")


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
            cause = f"The score needs {score.at_least} answers, but 'of' lists {len(score.of)}."
            yield Fault((*keys, "at_least"), cause, "Ask for no more than are listed.")
    if cycle := _cycle({name: score for name, score in scores.items() if name not in items}):
        cause = f"The score depends on itself ({' < '.join(cycle)})."
        yield Fault(_keys(instrument, rule, cycle[0]), cause, "Take one of those out of 'of'.")


def _cycle(scores: Mapping[str, Score]) -> list[str]:
    try:
        TopologicalSorter({name: score.of for name, score in scores.items()}).prepare()
    except CycleError as error:
        return list(error.args[1])
    return []


def _arithmetic_faults(
    instrument: Instrument, rule: str | None, faulty: Collection[Keys]
) -> Iterator[Fault]:
    """Judges each score whose operands are sound, so that a mistake is reported only once."""
    if any(keys[:3:2] == ("sections", "items") for keys in faulty):
        return  # there is no telling what the items count for
    scores = instrument.scores_under(rule)
    depths = dict.fromkeys(instrument.items, 0)
    waiting = [name for name in scores if name not in depths]
    while ready := [name for name in waiting if all(each in depths for each in scores[name].of)]:
        for name in ready:
            waiting.remove(name)
            keys = _keys(instrument, rule, name)
            if any(each[: len(keys)] == keys for each in faulty):
                continue
            depth = 1 + max(depths[each] for each in scores[name].of)
            try:
                _check_arithmetic(instrument, name, rule, depth)
            except UnscorableError as error:
                yield Fault(keys, error.cause, error.remedy)
            else:
                depths[name] = depth


def _check_arithmetic(instrument: Instrument, score: str, rule: str | None, depth: int) -> None:
    if depth > _DEEPEST:
        cause = f"More than {_DEEPEST} scores are stacked on each other here."
        raise UnscorableError(cause, "Compute it from the items in fewer steps.")
    lowered = formula(instrument, score, rule)
    if magnitude(lowered.rounded, lowered.bindings) > _LARGEST:
        cause = "Working this score out exactly takes numbers too large for a tablet."
        raise UnscorableError(cause, "Use fewer decimals, or combine fewer means.")


def _coding_faults(instrument: Instrument) -> Iterator[Fault]:
    codes = {code for scale in instrument.scales.values() for code in scale.codes}
    for name, coding in instrument.codings.items():
        for number, code in coding.values.items():
            if code not in codes:
                keys = ("codings", name, "values", str(number))
                yield Fault(keys, f"No scale has the code {code}.", "Give one of the codes.")


def _reference_faults(instrument: Instrument) -> Iterator[Fault]:
    """A misspelt id here would only be passed over."""
    items, loinc, parent = _item_ids(instrument), instrument.loinc, instrument.parent
    for keys, names, known in (
        (("parent", "items"), parent.items if parent else {}, items),
        (("loinc", "items"), loinc.items, items),
        (("loinc", "scores"), loinc.scores, list(instrument.scores)),
    ):
        for name in names:
            if name not in known:
                yield _unknown((*keys, name), name, f"one of the {keys[1]}", known)


def _keys(instrument: Instrument, rule: str | None, score: str) -> Keys:
    is_the_rules = rule is not None and score in instrument.rules[rule].scores
    return ("rules", str(rule), "scores", score) if is_the_rules else ("scores", score)


def _unknown(keys: Keys, name: str, kind: str, known: Collection[str]) -> Fault:
    return Fault(keys, f"'{name}' is not {kind}.", suggestion(name, known))

"""The model terms that a user fixes in place of the search."""

from collections.abc import Sequence

from crossprom.analysis.scales import Scale
from crossprom.files.spellings import folded
from crossprom.problems import Problem, Problems
from crossprom_scoring.phrasing import some_of
from crossprom_scoring.psychometrics.rasch.terms import PLAIN, Terms


def parse_terms(text: str, scales: Sequence[Scale]) -> dict[str, Terms]:
    """From ``p2,p7,p1:p3``, for each scale whose items are named; from ``none``, for all."""
    if folded(text) == "none":
        return dict.fromkeys((scale.id for scale in scales), PLAIN)
    found: dict[str, Terms] = {}
    problems = Problems()
    for written in text.split(","):
        readings = [(scale, _positions(written, scale)) for scale in scales]
        for scale, items in readings:
            if items:
                term = items[0] if len(items) == 1 else (items[0], items[1])
                found[scale.id] = found.get(scale.id, PLAIN).plus(term)
        if not any(items for _, items in readings):
            cause = f"'{written.strip()}' is neither an item nor two items of one scale."
            names = some_of([item for scale in scales for item in scale.items], 45)
            remedy = f"Write A for DIF, A:B for local dependence, or none. The items are {names}."
            problems.add(Problem("bad-term", "--terms", cause, remedy))
    problems.raise_any()
    return found


def _positions(written: str, scale: Scale) -> list[int]:
    place = {folded(item): position for position, item in enumerate(scale.items)}
    names = [folded(written)] if folded(written) in place else list(map(folded, written.split(":")))
    is_term = len(set(names)) == len(names) <= 2 and set(names) <= place.keys()
    return [place[name] for name in names] if is_term else []

"""Putting our form into a project's dictionary without harming what is there.

Importing a dictionary replaces the whole of it, and the data of a dropped field disappears from
every export. So the only fields ever dropped are our own that hold no answer and that nothing uses.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import count

from crossprom.problems import CrosspromError, Problem
from crossprom.redcap.fields import CSV_HEADERS, Field
from crossprom_scoring.phrasing import counted, some_of

MARK = "(crossprom)"
"""Begins the annotation of every field that crossprom writes, and so may write again."""

_EXCERPT = 45


def is_ours(field: Field) -> bool:
    return MARK in field.annotation


def merged(present: Sequence[Field], ours: Sequence[Field], where: str) -> list[Field]:
    """The project's dictionary with our form in it. Both begin with a record id; theirs stays."""
    form = ours[0].form
    record_id, *others = present
    wanted = ours[1:]
    if problems := list(_clashes(present, wanted, where)):
        raise CrosspromError(*problems)

    elsewhere = [field for field in others if field.form != form]
    on_form = [field for field in others if field.form == form]
    rebuilt = _with_guests(wanted, on_form)
    rebuilt += _retired(on_form, {field.name for field in rebuilt}, [*elsewhere, *rebuilt])
    forms = [field.form for field in present]
    place = max(forms.index(form) - 1, 0) if form in forms else len(elsewhere)
    return [record_id, *elsewhere[:place], *rebuilt, *elsewhere[place:]]


def _clashes(present: Sequence[Field], wanted: Sequence[Field], where: str) -> Iterator[Problem]:
    form = wanted[0].form
    theirs = [present[0], *(each for each in present if each.form != form or not is_ours(each))]
    names = {field.name for field in wanted} | {f"{form}_complete"}
    matrices = {field.matrix for field in wanted if field.matrix}
    taken: dict[str, dict[str, None]] = {}
    for field in theirs:
        if field.name in names:
            taken.setdefault(field.form, {})[field.name] = None
        elif field.matrix in matrices and field.form != form:
            taken.setdefault(field.form, {})[f"the matrix {field.matrix}"] = None
    on_form = [field for field in present if field.form == form]
    if on_form and not any(map(is_ours, on_form)):
        taken[form] = {"a form of this name": None}
    for other_form, found in taken.items():
        yield Problem(
            "name-taken",
            f"{where}, form {other_form}",
            f"The project already has {some_of(list(found), 6)}, "
            "which the study needs for its own.",
            "Rename that in REDCap, or deploy to another project. To sync a form that crossprom "
            "did not build, give the site a column map and do not deploy.",
        )


def _with_guests(wanted: Sequence[Field], on_form: Sequence[Field]) -> list[Field]:
    """Our fields, and those that others added to our form, each still after the same field."""
    # A matrix has to stay in one piece, so a guest follows the whole of it.
    ends = {field.matrix: field.name for field in wanted if field.matrix}
    anchors = {field.name: ends.get(field.matrix, field.name) for field in wanted}
    guests: dict[str, list[Field]] = {}
    anchor = ""
    for field in on_form:
        if is_ours(field):
            anchor = anchors.get(field.name, anchor)
        else:
            guests.setdefault(anchor, []).append(field)
    placed = guests.get("", [])
    for field in wanted:
        placed += [field, *guests.get(field.name, [])]
    return placed


def _retired(on_form: Sequence[Field], placed: set[str], users: Sequence[Field]) -> list[Field]:
    """Our fields that the study no longer has, hidden, if they may hold answers or are in use."""
    used = {name for field in users for name in _mentioned(field)}
    kept = []
    for field in reversed(on_form):  # A calc comes after what it uses.
        holds_answers = field.type not in ("calc", "descriptive")
        if field.name not in placed and (holds_answers or field.name in used):
            used |= _mentioned(field)
            blank = dict.fromkeys(("section_header", "matrix", "required", "branching_logic"), "")
            kept.append(replace(field, **blank, annotation=f"{MARK} @HIDDEN"))
    return kept[::-1]


def _mentioned(field: Field) -> set[str]:
    """The fields that this one calculates from, branches on, pipes or embeds."""
    return set(re.findall(r"[\[{]([a-z][a-z0-9_]*)", " ".join(field.cells)))


def differences(before: Sequence[Field], after: Sequence[Field]) -> list[str]:
    """What a person needs to know of a change, a line for each kind. Empty if there is none."""
    old, new = ({field.name: field for field in each} for each in (before, after))
    kinds: dict[str, list[str]] = {}
    for name, field in new.items():
        if name not in old:
            kinds.setdefault("add", []).append(name)
        elif columns := _changed_columns(old[name], field):
            kinds.setdefault(f"change the {', '.join(columns)} of", []).append(name)
    if dropped := [name for name in old if name not in new]:
        kinds["remove"] = dropped
    lines = []
    for kind, names in kinds.items():
        line = f"{kind} {counted(len(names), 'field')}: {some_of(names, 6)}"
        first = names[0]
        is_change = first in old and first in new
        lines.append(f"{line} ({first}: {_example(old[first], new[first])})" if is_change else line)
    if [name for name in old if name in new] != [name for name in new if name in old]:
        lines.append("change the order of fields")
    return lines


def _changed_columns(old: Field, new: Field) -> list[str]:
    pairs = zip(CSV_HEADERS, _essence(old).cells, _essence(new).cells, strict=True)
    return [_short(header, new) for header, was, now in pairs if was != now]


def _example(old: Field, new: Field) -> str:
    """The first cell that differs, from a little before the place where it does."""
    pairs = zip(_essence(old).cells, _essence(new).cells, strict=True)
    was, now = next((was, now) for was, now in pairs if was != now)
    same = next(n for n in count() if was[n : n + 1] != now[n : n + 1])
    start = max(same - _EXCERPT // 3, 0)
    excerpts = (
        "..." * (start > 0)
        + cell[start : start + _EXCERPT]
        + "..." * (len(cell) > start + _EXCERPT)
        for cell in (was, now)
    )
    return " becomes ".join(map(repr, excerpts))


def _essence(field: Field) -> Field:
    """Without what REDCap tidies as it stores a field: white space, and line ends."""
    if choices := field.choices:
        spelled = "|".join(f"{code},{label}" for code, label in choices.items())
        field = replace(field, choices_or_calculation=spelled)
    return Field(*(" ".join(cell.split()) for cell in field.cells))


def _short(header: str, field: Field) -> str:
    if header.startswith("Choices"):
        return "formula" if field.type == "calc" else "choices"
    return re.sub(r"^field | field\?|\?| \(.*| or .*", "", header.lower())

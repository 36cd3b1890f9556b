"""The tables that ``adapt status`` shows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from crossprom.adaptation.audit import Check, Verdict, audit
from crossprom.adaptation.comprehension import ItemResult
from crossprom.adaptation.guidance import position
from crossprom.adaptation.protocol import Kind, Stage
from crossprom.adaptation.quality import QUESTIONS, indicators
from crossprom.adaptation.state import Adaptation


class Overview(NamedTuple):
    title: str
    columns: Sequence[str]
    rows: Sequence[Sequence[object]]


def tables(adaptation: Adaptation) -> Iterator[Overview]:
    stages = [(s.id, s.heading, stage_state(adaptation, s)) for s in adaptation.stages]
    yield Overview("", ["stage", "title", "state"], stages)
    open_points = [
        (check.requirement.id, check.verdict, _detail(check))
        for check in audit(adaptation)
        if check.verdict in (Verdict.UNMET, Verdict.DEPARTURE)
    ]
    if open_points:
        yield Overview("Against the protocol", ["requirement", "state", "detail"], open_points)
    pretest, here = adaptation.live_round(Kind.PRETEST), position(adaptation).stage
    if pretest and pretest.answers and pretest.stage.id in (here.id, *here.shows):
        columns = ["item", "mean", "SD", "range", "median", "missing", "findings"]
        rows = list(map(_result_row, adaptation.results(pretest)))
        yield Overview(f"Pre-test ({len(pretest.answers)} took part)", columns, rows)
    if here.kind is Kind.SUBMISSION:
        found = indicators(adaptation).items()
        quality = [(QUESTIONS[key], each.value, each.basis) for key, each in found]
        yield Overview("Quality indicators", ["indicator", "value", "basis"], quality)


def stage_state(adaptation: Adaptation, stage: Stage) -> str:
    found = adaptation.live.get(stage.id)
    if found is None:
        return "to be repeated" if adaptation.rounds_of(stage) else "not begun"
    awaited = adaptation.awaited(stage)
    if awaited:
        state = f"waiting for {', '.join(awaited)}"
    elif stage.kind is Kind.SUBMISSION:
        states = {"clarify": "clarification asked for"}
        decision = adaptation.decision
        state = states.get(decision.outcome, decision.outcome) if decision else "no decision yet"
    else:
        state = "handed in" if found.codes else "left out"
    return state if found.number == 1 else f"{state} (round {found.number})"


def _detail(check: Check) -> str:
    reason = f"\nReason: {check.departure.reason}" if check.departure else ""
    return f"{check.requirement.text}. {check.finding}{reason}"


def _result_row(result: ItemResult) -> list[object]:
    r = result.ratings
    figures = [r.mean, r.sd, f"{r.lowest}-{r.highest}", r.median] if r else [None] * 4
    return [result.item, *figures, result.missing, " ".join(result.findings) or "passes"]

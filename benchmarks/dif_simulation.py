"""What `crossprom dif` finds when the truth is known, at 150 persons in each of three countries.

Prints a Markdown table, and exits with 1 if a figure misses its demand. Every run has its own seed,
so the figures are the same on every machine.
"""

import argparse
import sys
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from crossprom_scoring.psychometrics.cfa.invariance import FactorAnalysis
from crossprom_scoring.psychometrics.cfa.model import Level
from crossprom_scoring.psychometrics.criteria import EFFECT_SIZE, TESTS
from crossprom_scoring.psychometrics.estimation import Unavailable
from crossprom_scoring.psychometrics.evidence import ScaleModels
from crossprom_scoring.psychometrics.rasch.effects import detectable_dif
from crossprom_scoring.psychometrics.rasch.search import Search
from crossprom_scoring.psychometrics.rasch.terms import PLAIN
from crossprom_scoring.psychometrics.significance import LEVEL, false_discovery
from crossprom_scoring.psychometrics.simulation import draw_sample
from crossprom_scoring.psychometrics.verdict import decide

PERSONS = 450
LENGTHS = (5, 9)


def one_item_harder(logits):
    def draw(random, items):
        harder = np.zeros((3, items))
        harder[1, items // 2] = logits
        return draw_sample(random, items, harder=harder)

    return draw


def at_the_stated_limit(random, items):
    """DIF of the size that the report of a sample without DIF says it would find 4 times in 5."""
    search = Search(sample := draw_sample(random, items))
    sums = np.arange(sample.top_score + 1.0)
    limit = detectable_dif(search.plain, len(search.candidates(PLAIN)), sums)
    harder = np.zeros((3, items))
    harder[sample.groups.index(limit.group), sample.items.index(limit.item)] = limit.logits
    return draw_sample(random, items, harder=harder)


def all_items_shifted(random, items):
    harder = np.zeros((3, items))
    harder[1] = np.linspace(-1, 1, items)
    harder[2] = random.permutation(harder[1])
    return draw_sample(random, items, harder=harder)


def floor_effect(random, items):
    return draw_sample(random, items, means=(-2.0, -1.7, -2.3))


def one_dependent_pair(random, items):
    shared = random.normal(size=(PERSONS, 1)) * (np.arange(items) < 2)
    return draw_sample(random, items, disturbance=shared)


def two_dimensions(random, items):
    # Half the variance is shared and half is each dimension's own, so they correlate 0.5.
    own = random.normal(scale=1.3 / 2**0.5, size=(PERSONS, 2))
    return draw_sample(random, items, sd=1.3 / 2**0.5, disturbance=own[:, np.arange(items) % 2])


class Run:
    """One sample, analysed as the command does."""

    def __init__(self, sample):
        self.sample = sample
        self.models = ScaleModels(sample)
        self.evidence = self.models.evidence(TESTS)
        self.dif = self.evidence.fit.terms.dif
        self.verdict = decide({"scale": self.evidence}, TESTS)["scale"].verdict

    def reports_dif(self):
        return bool(self.dif)

    def finds_the_item(self):
        return self.dif == (len(self.sample.items) // 2,)

    def converts_by_effect_size(self):
        evidence = self.models.evidence(EFFECT_SIZE)
        return decide({"scale": evidence}, EFFECT_SIZE)["scale"].verdict == "convert"

    def plain_cfa_rejects(self):
        fits = [group.cfa() for group in self.models.groups.values()]
        p_values = [fit.p for fit in fits if not isinstance(fit, Unavailable)]
        return min(false_discovery(p_values), default=1) <= LEVEL

    def intercepts_differ(self):
        step = FactorAnalysis(self.sample).step(self.evidence.correlated, Level.INTERCEPTS)
        return not isinstance(step.difference, Unavailable) and step.difference.p <= LEVEL


@dataclass(frozen=True)
class Outcome:
    label: str
    happened: Callable[[Run], bool]
    at_most: int | None = None
    at_least: tuple[int, int] | None = None
    """For each of the lengths."""

    @property
    def demand(self):
        if self.at_least:
            return "≥ " + ", ".join(map(str, dict.fromkeys(self.at_least)))
        return "" if self.at_most is None else f"≤ {self.at_most}"

    def is_met(self, percents):
        least, most = self.at_least or (0, 0), 100 if self.at_most is None else self.at_most
        return all(low <= percent <= most for low, percent in zip(least, percents, strict=True))


def verdict(name, **demand):
    return Outcome(f"verdict `{name}`", lambda run: run.verdict == name, **demand)


FALSE_DIF = Outcome("some DIF reported", Run.reports_dif, at_most=7)
TRUTHS = {
    "No DIF": (draw_sample, [FALSE_DIF, verdict("invalid", at_most=10)]),
    "No DIF, floor effect": (floor_effect, [FALSE_DIF, verdict("invalid")]),
    "No DIF, one dependent pair": (one_dependent_pair, [FALSE_DIF, verdict("invalid")]),
    "One item 0.5 logit harder": (
        one_item_harder(0.5),
        [Outcome("exactly that item found", Run.finds_the_item, at_least=(25, 25))],
    ),
    "One item 1.0 logit harder": (
        one_item_harder(1.0),
        [
            Outcome("exactly that item found", Run.finds_the_item, at_least=(90, 90)),
            Outcome("CFA rejects equal intercepts", Run.intercepts_differ, at_least=(90, 90)),
            verdict("convert"),
            Outcome("the same by effect size", Run.converts_by_effect_size),
        ],
    ),
    "DIF at the report's detection limit": (
        at_the_stated_limit,
        [Outcome("some DIF reported", Run.reports_dif)],
    ),
    "All items shifted, -1 to 1": (all_items_shifted, [verdict("cannot_pool", at_least=(80, 60))]),
    "Two dimensions, correlation 0.5": (
        two_dimensions,
        [
            Outcome("CFA without pairs rejects", Run.plain_cfa_rejects, at_least=(90, 90)),
            verdict("invalid"),
        ],
    ),
}
LONG_SEARCHES = (all_items_shifted, two_dimensions)


def percents(number, draw, outcomes, items, runs):
    counts = np.zeros(len(outcomes))
    for seed in range(runs):
        run = Run(draw(np.random.default_rng([number, items, seed]), items))
        counts += [outcome.happened(run) for outcome in outcomes]
    return 100 * counts / runs


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=100, help="samples for each figure")
    runs = parser.parse_args().runs
    sys.stdout.reconfigure(encoding="utf-8")
    print("| Truth | Outcome | Samples | 5 items, % | 9 items, % | Demand |")
    print("|---|---|--:|--:|--:|---|")
    all_met = True
    for number, (truth, (draw, outcomes)) in enumerate(TRUTHS.items()):
        samples = max(runs // 3, 1) if draw in LONG_SEARCHES else runs
        columns = [percents(number, draw, outcomes, items, samples) for items in LENGTHS]
        for outcome, *found in zip(outcomes, *columns, strict=True):
            met = outcome.is_met(found)
            all_met &= met
            figures = " | ".join(f"{percent:.0f}" for percent in found)
            demand = outcome.demand + ("" if met else " **missed**")
            print(f"| {truth} | {outcome.label} | {samples} | {figures} | {demand} |", flush=True)
    return 0 if all_met else 1


if __name__ == "__main__":
    sys.exit(main())

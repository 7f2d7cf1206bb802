"""Switches each technique off in turn, and shows what it was worth.

Figures are those without the technique over those with all, as geometric means over the calls on
which it changed the value, the bound or the counted work. A technique pays if, without it, the
value or the work goes up or the bound goes down. "Worst" is the largest rise in a value.
"""

from __future__ import annotations

import argparse
from dataclasses import dataclass
from statistics import geometric_mean

from qiskit_bnb_routing.solver.portfolio.switches import TECHNIQUES, switched_off

from .calls import use_one_thread
from .markdown import print_table
from .workloads import Measured, Workload, workloads


@dataclass(frozen=True)
class _Change:
    workload: Workload
    before: Measured
    after: Measured

    def ratio(self, figure: str) -> float:
        """A zero counts as a tenth of the other, so that one call cannot decide a mean."""
        before, after = getattr(self.before, figure), getattr(self.after, figure)
        floor = max(before, after) / 10 or 1
        return max(after, floor) / max(before, floor)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--techniques", nargs="+", choices=TECHNIQUES, default=list(TECHNIQUES))
    parser.add_argument("--matching", default="", help="only calls whose name contains this")


def run(args: argparse.Namespace) -> None:
    use_one_thread()
    with_all = [(each, each.measure()) for each in workloads() if args.matching in each.name]
    figures = ["Value", "Worst", "Bound", "Work", "Duration", "Log-infidelity"]
    header = ["Without", "Calls changed", *figures, "Proofs lost", "Matters most on"]
    print_table("Ablation", header, (_without(name, with_all) for name in args.techniques))


def _without(name: str, with_all: list[tuple[Workload, Measured]]) -> list[object]:
    with switched_off(TECHNIQUES[name]):
        changes = [
            _Change(workload, before, after)
            for workload, before in with_all
            if name in before.consulted and (after := workload.measure()) != before
        ]
    if not changes:
        return [name, 0, *[None] * 8]

    def mean(figure: str) -> float:
        return geometric_mean(change.ratio(figure) for change in changes)

    def harm(change: _Change) -> float:
        # Twice the work buys about 2 % of a routing's value.
        return change.ratio("value") * (change.ratio("work") / change.ratio("bound")) ** 0.03

    worst = max(change.ratio("value") for change in changes)
    others = map(mean, ("bound", "work", "duration", "log_infidelity"))
    lost = sum(change.before.optimal - change.after.optimal for change in changes)
    return [
        name,
        len(changes),
        mean("value"),
        worst,
        *others,
        lost,
        max(changes, key=harm).workload.name,
    ]

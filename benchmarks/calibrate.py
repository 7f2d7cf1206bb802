"""Holds counted work to the clock, on an idle machine.

Budgets are counted in work, so that results repeat. If all ratios are off alike, change MICROSECOND
in solver/portfolio/work.py to the value printed. If one call stands out, change the charges of the
search that it uses, such as those in kernel/beam/work.hpp.
"""

from __future__ import annotations

import argparse
from statistics import geometric_mean

from qiskit_bnb_routing.solver.portfolio.work import MICROSECOND

from .calls import use_one_thread
from .markdown import print_table
from .workloads import workloads

_SHORTEST_MILLISECONDS = 20


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--repeats", type=int, default=2, help="the quickest of these counts")


def run(args: argparse.Namespace) -> None:
    use_one_thread()
    rows = []
    for workload in workloads():
        runs = [workload.measure() for _ in range(args.repeats)]
        taken = min(each.milliseconds for each in runs)
        if taken >= _SHORTEST_MILLISECONDS and runs[0].work:
            rows.append([workload.name, runs[0].work, taken, runs[0].work / taken])
    print_table("Counted and taken", ["Call", "Counted ms", "Taken ms", "Ratio"], rows)
    fitting = MICROSECOND * geometric_mean(row[-1] for row in rows)
    print(f"\nMICROSECOND is {MICROSECOND}; on this machine {fitting:.0f} would fit.")

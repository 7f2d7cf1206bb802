"""The speed-up from more threads, on proofs that take a second or more on one.

Circuits of the paper's recipe are tried in order of size until enough of them take that long.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import count, islice, product
from statistics import geometric_mean

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.paper.instances import PaperInstance

from .markdown import print_table

FIRST_SIZES = {"swaps": 8, "duration": 7}
MAX_TRIED = 60


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--instances", type=int, default=4, help="per objective")
    parser.add_argument("--shortest", type=float, default=1, help="least seconds on one thread")
    parser.add_argument("--time-limit", type=float, default=15, help="most seconds on one thread")


def run(args: argparse.Namespace) -> None:
    header = [
        "instance",
        "objective",
        "1 thread s",
        f"{args.threads} threads s",
        "speed-up",
        "same",
    ]
    print_table("Threads", header, _measure(args))


def _long_proofs(
    objective: str, args: argparse.Namespace
) -> Iterator[tuple[PaperInstance, bnb.Solution]]:
    candidates = (
        PaperInstance(graph, qubits, 10, number)
        for qubits in count(FIRST_SIZES[objective])
        for number, graph in product(range(3), ("line", "grid", "y"))
    )
    for instance in islice(candidates, MAX_TRIED):
        solution = bnb.solve(
            instance.problem(), objective=objective, time_limit=args.time_limit, threads=1
        )
        if solution.optimal and solution.seconds >= args.shortest:
            yield instance, solution


def _measure(args: argparse.Namespace) -> Iterator[list[object]]:
    for objective in FIRST_SIZES:
        gains = []
        for instance, one in islice(_long_proofs(objective, args), args.instances):
            many = bnb.solve(
                instance.problem(),
                objective=objective,
                time_limit=args.time_limit,
                threads=args.threads,
            )
            gains.append(one.seconds / many.seconds)
            same = (one.schedule, one.nodes) == (many.schedule, many.nodes)
            yield [instance.name, objective, one.seconds, many.seconds, gains[-1], same]
        if gains:
            yield ["geometric mean", objective, None, None, geometric_mean(gains), None]

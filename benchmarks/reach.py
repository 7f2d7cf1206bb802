"""How large a circuit can be proven optimal, on one thread.

One part takes circuits of depth 10, made by the paper's recipe, on line, grid and Y devices. The
other takes random 5-qubit circuits of 50 two-qubit gates through transpile() on FakeFez, whose 156
qubits each have their own gate times.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import product
from statistics import median

from qiskit import transpile

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.paper.instances import PaperInstance

from .markdown import print_table
from .tables import random_cx

DEPTH = 10


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--parts", nargs="+", choices=["recipe", "fez"], default=["recipe", "fez"])
    parser.add_argument("--instances", type=int, default=10, help="circuits per row")
    parser.add_argument("--fez-instances", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds per circuit")
    parser.add_argument("--swap-qubits", type=int, nargs="*", default=[10])
    parser.add_argument("--duration-qubits", type=int, nargs="*", default=[8])


def run(args: argparse.Namespace) -> None:
    if "recipe" in args.parts:
        header = ["objective", "device", "qubits", "proven", "median s", "worst s", "largest gap %"]
        print_table(f"Depth {DEPTH}, {args.time_limit:g} s each", header, _recipe(args))
    if "fez" in args.parts:
        header = ["circuit", "objective", "value", "lower bound", "stopped by", "seconds"]
        print_table("5 qubits and 50 two-qubit gates on FakeFez", header, _fez(args))


def _recipe(args: argparse.Namespace) -> Iterator[list[object]]:
    for objective, sizes in (("swaps", args.swap_qubits), ("duration", args.duration_qubits)):
        for qubits, graph in product(sizes, ("line", "grid", "y")):
            problems = (
                PaperInstance(graph, qubits, DEPTH, n).problem() for n in range(args.instances)
            )
            solutions = [
                bnb.solve(problem, objective=objective, time_limit=args.time_limit, threads=1)
                for problem in problems
            ]
            times = [solution.seconds for solution in solutions]
            proven = f"{sum(solution.optimal for solution in solutions)} of {len(solutions)}"
            gap = max((1 - s.lower_bound / s.value for s in solutions if s.value), default=0)
            yield [objective, graph, qubits, proven, median(times), max(times), 100.0 * gap]


def _fez(args: argparse.Namespace) -> Iterator[list[object]]:
    """SWAPs get the default work budget, and duration the time limit."""
    from qiskit_ibm_runtime.fake_provider import FakeFez

    backend = FakeFez()
    for seed in range(args.fez_instances):
        circuit = random_cx(5, 50, seed, rotations=True)
        for objective, limit in (("swaps", None), ("duration", args.time_limit)):
            with bnb.configure(objective=objective, time_limit=limit, threads=1):
                routed = transpile(circuit, backend, routing_method="bnb", seed_transpiler=0)
            keys = ("objective", "value", "lower_bound", "stopped_by", "seconds")
            yield [seed, *(routed.metadata["bnb"][key] for key in keys)]

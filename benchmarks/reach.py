"""How large a circuit can be proven optimal, on one thread and in the written gate order.

``recipe`` takes circuits of depth 10, made by the paper's recipe, on line, grid and Y devices. The
other parts go through transpile() on FakeFez. ``default`` gives eight algorithms at 6, 8 and 10
qubits a default call, and ``gates`` gives those of 8 qubits a time limit. ``duration`` takes random
circuits of 50 two-qubit gates, with measurements and the device's own times.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable, Iterator
from functools import cache
from itertools import combinations, product
from statistics import median
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import library
from qiskit.synthesis import adder_qft_d00, adder_ripple_c04
from qiskit.transpiler import Target

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.paper.instances import PaperInstance

from .families import FAMILIES
from .markdown import print_table
from .tables import random_cx, warm_up

DEPTH = 10
PARTS = ("recipe", "default", "gates", "duration")
SEED = 10


def _amplitude_estimation(size: int) -> QuantumCircuit:
    angle = 0.9
    grover = QuantumCircuit(1)
    grover.ry(2 * angle, 0)
    circuit = QuantumCircuit(size)
    circuit.ry(angle, size - 1)
    return circuit.compose(library.phase_estimation(size - 1, grover))


def _qaoa(size: int) -> QuantumCircuit:
    """Two layers on a graph that has each edge with probability one half."""
    coins = np.random.default_rng(SEED).integers(2, size=(size, size))
    circuit = QuantumCircuit(size)
    circuit.h(range(size))
    for angle in (0.7, 1.2):
        for pair in combinations(range(size), 2):
            if coins[pair]:
                circuit.rzz(angle, *pair)
        circuit.rx(angle / 2, range(size))
    return circuit


def _full_ansatz(size: int) -> QuantumCircuit:
    circuit = library.n_local(size, "ry", "cx", entanglement="full", reps=3)
    return circuit.assign_parameters(np.linspace(0.2, 1.3, circuit.num_parameters))


ALGORITHMS: dict[str, Callable[[int], QuantumCircuit]] = {
    "QFT": FAMILIES["qft"].build,
    "phase estimation": FAMILIES["qpe"].build,
    "amplitude estimation": _amplitude_estimation,
    "ripple adder": lambda size: adder_ripple_c04(size // 2 - 1, "full"),
    "QFT adder": lambda size: adder_qft_d00(size // 2, "fixed"),
    "QAOA": _qaoa,
    "full ansatz": _full_ansatz,
    # The same two-qubit gates as Deutsch-Jozsa with a balanced oracle.
    "Bernstein-Vazirani": FAMILIES["bernstein_vazirani"].build,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--instances", type=int, default=10, help="circuits per row of the recipe")
    parser.add_argument("--fez-instances", type=int, default=3)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds per circuit")
    parser.add_argument("--swap-qubits", type=int, nargs="*", default=[10])
    parser.add_argument("--duration-qubits", type=int, nargs="*", default=[8])
    parser.add_argument("--fez-duration-qubits", type=int, nargs="*", default=[5, 6])


def run(args: argparse.Namespace) -> None:
    warm_up()
    if "recipe" in args.parts:
        header = ["objective", "device", "qubits", "proven", "median s", "worst s", "largest gap %"]
        print_table(f"Depth {DEPTH}, {args.time_limit:g} s each", header, _recipe(args))
    header = ["circuit", "qubits", "value", "lower bound", "share", "stopped by", "seconds"]
    if "default" in args.parts:
        cases = [(name, build(size)) for size in (6, 8, 10) for name, build in ALGORITHMS.items()]
        print_table("Default calls on FakeFez", header, _on_fez(cases))
    if "gates" in args.parts:
        cases = [(name, build(8)) for name, build in ALGORITHMS.items()]
        rows = _on_fez(cases, objective="gates", time_limit=args.time_limit)
        print_table(f"Native gates on FakeFez, {args.time_limit:g} s each", header, rows)
    if "duration" in args.parts:
        cases = [
            (f"random {seed}", random_cx(qubits, 50, seed, rotations=True))
            for qubits, seed in product(args.fez_duration_qubits, range(args.fez_instances))
        ]
        rows = _on_fez(cases, objective="duration", time_limit=args.time_limit)
        print_table(f"Duration on FakeFez, {args.time_limit:g} s each", header, rows)


def _recipe(args: argparse.Namespace) -> Iterator[list[object]]:
    for objective, sizes in (("swaps", args.swap_qubits), ("duration", args.duration_qubits)):
        for qubits, graph in product(sizes, ("line", "grid", "y")):
            instances = (PaperInstance(graph, qubits, DEPTH, n) for n in range(args.instances))
            solutions = [
                bnb.solve(
                    each.problem(), objective=objective, time_limit=args.time_limit, threads=1
                )
                for each in instances
            ]
            times = [solution.seconds for solution in solutions]
            proven = f"{sum(solution.optimal for solution in solutions)} of {len(solutions)}"
            gap = max((1 - s.lower_bound / s.value for s in solutions if s.value), default=0)
            yield [objective, graph, qubits, proven, median(times), max(times), 100.0 * gap]


@cache
def _fez() -> Target:
    from qiskit_ibm_runtime.fake_provider import FakeFez

    return FakeFez().target


def _on_fez(cases: list[tuple[str, QuantumCircuit]], **options: Any) -> Iterator[list[object]]:
    proven = 0
    for name, circuit in cases:
        with bnb.configure(commute=False, threads=1, **options):
            routed = transpile(
                circuit.measure_all(inplace=False),
                target=_fez(),
                layout_method="bnb",
                routing_method="bnb",
                seed_transpiler=0,
            )
        report = routed.metadata["bnb"]
        proven += report["optimal"]
        value, bound = report["value"], report["lower_bound"]
        share = bound / value if value else 1.0
        yield [
            name,
            circuit.num_qubits,
            value,
            bound,
            share,
            report["stopped_by"],
            report["seconds"],
        ]
    yield [f"**{proven} of {len(cases)} proven**", *[None] * 6]

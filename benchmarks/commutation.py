"""What reordering commuting gates, and bridges, save on FakeFez at level 2.

Figures are two-qubit gates of the finished circuit over plain transpile's. The QAOA circuits vary
the graph, the layers, how they are written and the order of their terms.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from itertools import combinations
from random import Random
from statistics import geometric_mean

import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit.library import grover_operator, qaoa_ansatz
from qiskit.quantum_info import SparsePauliOp

from .calls import ours, plain, use_one_thread
from .families import SEED, Case, cubic_graph
from .finished import load_device
from .markdown import print_table

VARIANTS = {"default": {}, "written": {"commute": False}, "bridges": {"bridges": True}}

# The graph, its qubits, the layers, and how the circuit is written.
_QAOA = (
    ("regular", 20, 1, "ansatz"),
    ("regular", 40, 3, "shuffled"),
    ("regular", 60, 2, "ansatz"),
    ("regular", 100, 2, "cx"),
    ("random", 20, 3, "cx"),
    ("random", 30, 1, "shuffled"),
    ("random", 50, 2, "ansatz"),
    ("random", 80, 1, "ansatz"),
    ("complete", 20, 2, "shuffled"),
    ("complete", 30, 1, "ansatz"),
    ("complete", 50, 1, "cx"),
)
_ARITHMETIC = (
    *(Case("qft", size) for size in (18, 32)),
    *(Case("qpe", size) for size in (12, 20)),
    *(Case("ripple_adder", 28), Case("carry_adder", 16), Case("qft_adder", 12)),
    *(Case("qft_adder", 26), Case("full_ansatz", 12), Case("full_ansatz", 24)),
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variants", nargs="+", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument("--matching", default="", help="only circuits whose name contains this")


def run(args: argparse.Namespace) -> None:
    use_one_thread()
    device = {"target": load_device("FakeFez").target}

    def rows(circuits: Iterator[QuantumCircuit]) -> Iterator[list[object]]:
        found = []
        for circuit in (each for each in circuits if args.matching in each.name):
            base = plain(circuit, device).gates
            found.append([ours(circuit, device, **VARIANTS[v]).gates / base for v in args.variants])
            yield [circuit.name, base, *found[-1]]
        yield ["Geometric mean", None, *map(geometric_mean, zip(*found, strict=True))]

    header = ["Circuit", "Plain gates", *args.variants]
    print_table("QAOA", header, rows(_qaoa(*each) for each in _QAOA))
    print_table("Transforms, arithmetic, search and ansatzes", header, rows(_others()))


def _others() -> Iterator[QuantumCircuit]:
    yield from (case.circuit() for case in _ARITHMETIC)
    yield from map(_grover, (8, 12))


def _grover(size: int) -> QuantumCircuit:
    oracle = QuantumCircuit(size)
    oracle.h(size - 1)
    oracle.mcx(list(range(size - 1)), size - 1)
    oracle.h(size - 1)
    circuit = QuantumCircuit(size, name=f"grover_{size}")
    circuit.h(range(size))
    circuit.compose(grover_operator(oracle), inplace=True)
    circuit.measure_all()
    return circuit


def _qaoa(graph: str, size: int, layers: int, written: str) -> QuantumCircuit:
    random = Random(SEED)
    if graph == "regular":
        edges = cubic_graph(size)
    elif graph == "random":
        edges = list(rx.undirected_gnp_random_graph(size, 8 / size, seed=SEED).edge_list())
    else:
        edges = list(combinations(range(size), 2))
    if written == "ansatz":
        terms = [("ZZ", edge, random.uniform(0.5, 1)) for edge in edges]
        circuit = qaoa_ansatz(SparsePauliOp.from_sparse_list(terms, size), reps=layers)
    else:
        circuit = QuantumCircuit(size)
        circuit.h(range(size))
        for _ in range(layers):
            angle = random.uniform(0.3, 1.2)
            for first, second in (
                random.sample(edges, len(edges)) if written == "shuffled" else edges
            ):
                if written == "cx":
                    circuit.cx(first, second)
                    circuit.rz(angle, second)
                    circuit.cx(first, second)
                else:
                    circuit.rzz(angle, first, second)
            circuit.rx(random.uniform(0.3, 1.2), range(size))
    circuit.name = f"qaoa_{graph}_{size}, {layers} layers, {written}"
    circuit.measure_all()
    return circuit

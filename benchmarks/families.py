"""Circuits too large to prove, in the families that people run.

The heuristic search is tuned on these.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import rustworkx as rx
from qiskit import QuantumCircuit
from qiskit.circuit import library
from qiskit.circuit.random import random_circuit
from qiskit.synthesis import (
    adder_qft_d00,
    adder_ripple_c04,
    adder_ripple_v95,
    multiplier_qft_r17,
    synth_qft_full,
)

SEED = 7


def _bound(circuit: QuantumCircuit) -> QuantumCircuit:
    angles = np.random.default_rng(SEED).uniform(0.2, 1.3, circuit.num_parameters)
    return circuit.assign_parameters(angles)


def _qft(size: int) -> QuantumCircuit:
    return synth_qft_full(size)


def _qpe(size: int) -> QuantumCircuit:
    target = size - 1
    circuit = QuantumCircuit(size)
    circuit.x(target)
    circuit.h(range(target))
    for control in range(target):
        circuit.cp(2 * math.pi * pow(2, control, 101) / 101, control, target)
    return circuit.compose(synth_qft_full(target, inverse=True), range(target))


def _qaoa(size: int, edges: list[tuple[int, int]]) -> QuantumCircuit:
    circuit = QuantumCircuit(size)
    circuit.h(range(size))
    for cost_angle, mixer_angle in ((0.7, 1.1), (1.2, 0.4)):
        for first, second in edges:
            circuit.rzz(cost_angle, first, second)
        circuit.rx(mixer_angle, range(size))
    return circuit


def cubic_graph(size: int) -> list[tuple[int, int]]:
    random = np.random.default_rng(SEED)
    while True:
        pairs = np.sort(random.permutation(np.repeat(np.arange(size), 3)).reshape(-1, 2))
        edges = sorted({(int(first), int(second)) for first, second in pairs if first != second})
        if len(edges) == len(pairs):
            return edges


def _qaoa_cubic(size: int) -> QuantumCircuit:
    return _qaoa(size, cubic_graph(size))


def _qaoa_dense(size: int) -> QuantumCircuit:
    return _qaoa(size, sorted(rx.undirected_gnp_random_graph(size, 0.5, seed=SEED).edge_list()))


def _quantum_volume(size: int) -> QuantumCircuit:
    return library.quantum_volume(size, min(size, 16), seed=SEED)


def _ring_ansatz(size: int) -> QuantumCircuit:
    return _bound(library.efficient_su2(size, entanglement="circular", reps=3))


def _full_ansatz(size: int) -> QuantumCircuit:
    return _bound(library.real_amplitudes(size, entanglement="full", reps=2))


def _random(size: int) -> QuantumCircuit:
    return random_circuit(size, 20, max_operands=2, seed=SEED)


def _random_toffoli(size: int) -> QuantumCircuit:
    return random_circuit(size, 10, max_operands=3, seed=SEED)


def _bernstein_vazirani(size: int) -> QuantumCircuit:
    circuit = QuantumCircuit(size)
    circuit.x(size - 1)
    circuit.h(range(size))
    circuit.cx(range(size - 1), size - 1)
    circuit.h(range(size - 1))
    return circuit


def _graph_state(size: int) -> QuantumCircuit:
    circuit = QuantumCircuit(size)
    circuit.h(range(size))
    for first, second in cubic_graph(size):
        circuit.cz(first, second)
    return circuit


def _swap_test(size: int) -> QuantumCircuit:
    half = size // 2
    circuit = QuantumCircuit(size)
    for qubit in range(size):
        circuit.ry(0.3 + 0.1 * qubit, qubit)
    for qubit in range(1, half + 1):
        circuit.cswap(0, qubit, qubit + half)
    circuit.h(0)
    return circuit


def _triangular_ising(size: int) -> QuantumCircuit:
    side = math.isqrt(size)
    cells = [(row, column) for row in range(side) for column in range(side)]
    edges = [
        (row * side + column, (row + down) * side + column + right)
        for down, right in ((0, 1), (1, 0), (1, 1))
        for row, column in cells
        if row + down < side and column + right < side
    ]
    return _qaoa(size, edges)


@dataclass(frozen=True)
class Family:
    build: Callable[[int], QuantumCircuit]
    sizes: tuple[int, ...]


FAMILIES = {
    "qft": Family(_qft, (8, 18, 32, 60)),
    "qaoa_cubic": Family(_qaoa_cubic, (12, 40, 100)),
    "quantum_volume": Family(_quantum_volume, (7, 16, 36)),
    "ripple_adder": Family(lambda size: adder_ripple_c04(size // 2 - 1), (10, 28, 64)),
    "full_ansatz": Family(_full_ansatz, (10, 24)),
    "random": Family(_random, (12, 30, 80)),
    "qpe": Family(_qpe, (9, 20, 40)),
    "qaoa_dense": Family(_qaoa_dense, (10, 22)),
    "ring_ansatz": Family(_ring_ansatz, (15, 51)),
    "qft_adder": Family(lambda size: adder_qft_d00(size // 2, "fixed"), (12, 26)),
    "carry_adder": Family(lambda size: adder_ripple_v95(size // 3), (16, 46)),
    "multiplier": Family(lambda size: multiplier_qft_r17(size // 4), (12,)),
    "random_toffoli": Family(_random_toffoli, (20,)),
    "bernstein_vazirani": Family(_bernstein_vazirani, (30,)),
    "graph_state": Family(_graph_state, (60,)),
    "swap_test": Family(_swap_test, (25,)),
    "triangular_ising": Family(_triangular_ising, (36,)),
}


@dataclass(frozen=True)
class Case:
    """One circuit of a family."""

    family: str
    num_qubits: int

    @property
    def name(self) -> str:
        return f"{self.family}_{self.num_qubits}"

    def circuit(self) -> QuantumCircuit:
        """The circuit as a user would write it, with every qubit measured."""
        body = FAMILIES[self.family].build(self.num_qubits)
        circuit = QuantumCircuit(self.num_qubits, name=self.name).compose(body)
        circuit.measure_all()
        return circuit


def cases(*, matching: str = "", max_qubits: int = 100, every: int = 1) -> list[Case]:
    """Each ``every``-th case of at most ``max_qubits`` whose name contains ``matching``."""
    found = (Case(name, size) for name, family in FAMILIES.items() for size in family.sizes)
    chosen = [case for case in found if matching in case.name and case.num_qubits <= max_qubits]
    return chosen[::every]

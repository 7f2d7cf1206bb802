"""What `compare` runs when it is given no circuits or no device."""

from __future__ import annotations

from typing import Final

import numpy as np
import rustworkx as rx
from qiskit.circuit import QuantumCircuit
from qiskit.circuit.library import efficient_su2, quantum_volume
from qiskit.synthesis import adder_ripple_c04, synth_qft_full

from .devices import Device, load_device

_SEED: Final = 1


def _toffoli() -> QuantumCircuit:
    circuit = QuantumCircuit(3)
    circuit.h([0, 1])
    circuit.ccx(0, 1, 2)
    return circuit


def _qaoa(graph: rx.PyGraph[None, None]) -> QuantumCircuit:
    circuit = QuantumCircuit(graph.num_nodes())
    circuit.h(circuit.qubits)
    for first, second in graph.edge_list():
        circuit.rzz(0.7, first, second)
    circuit.rx(1.1, circuit.qubits)
    return circuit


def _ring_ansatz(qubits: int) -> QuantumCircuit:
    circuit = efficient_su2(qubits, entanglement="circular", reps=2)
    angles = np.random.default_rng(_SEED).uniform(0.2, 1.3, circuit.num_parameters)
    return circuit.assign_parameters(angles)


def example_circuits() -> dict[str, QuantumCircuit]:
    """Textbook circuits with final measurements, from easily proven to beyond proof."""
    circuits = {
        "toffoli": _toffoli(),
        "qft": synth_qft_full(5, do_swaps=False),
        "adder": adder_ripple_c04(2),
        "ansatz": _ring_ansatz(8),
        "volume": quantum_volume(8, seed=_SEED),
        "qaoa": _qaoa(rx.generators.generalized_petersen_graph(7, 2)),
    }
    return {
        f"{name}_{circuit.num_qubits}": circuit.measure_all(inplace=False)
        for name, circuit in circuits.items()
    }


def example_device() -> Device:
    """A heavy-hex device with made-up calibration figures, which needs nothing but Qiskit."""
    from qiskit.providers.fake_provider import GenericBackendV2

    coupling = load_device("heavy-hex:3").coupling_map
    backend = GenericBackendV2(19, coupling_map=coupling, control_flow=True, seed=_SEED)
    return Device("a simulated 19-qubit heavy-hex device", target=backend.target)

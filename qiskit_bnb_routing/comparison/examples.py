"""What `compare` runs when it is given no circuits or no device."""

from __future__ import annotations

from typing import Final

import rustworkx as rx
from qiskit.circuit import QuantumCircuit
from qiskit.synthesis import adder_ripple_c04, synth_qft_full

from ..io.devices import LoadedDevice, load_device

_SEED: Final = 1


def _toffoli() -> QuantumCircuit:
    circuit = QuantumCircuit(3)
    circuit.h([0, 1])
    circuit.ccx(0, 1, 2)
    return circuit


def _bernstein_vazirani(qubits: int) -> QuantumCircuit:
    circuit, answer = QuantumCircuit(qubits), qubits - 1
    circuit.x(answer)
    circuit.h(range(qubits))
    circuit.cx(range(answer), answer)
    circuit.h(range(answer))
    return circuit


def _qaoa(graph: rx.PyGraph[None, None]) -> QuantumCircuit:
    circuit = QuantumCircuit(graph.num_nodes())
    circuit.h(circuit.qubits)
    for first, second in graph.edge_list():
        circuit.rzz(0.7, first, second)
    circuit.rx(1.1, circuit.qubits)
    return circuit


def example_circuits() -> dict[str, QuantumCircuit]:
    """Textbook circuits with final measurements, from easily proven to beyond proof."""
    circuits = [
        ("toffoli", _toffoli()),
        ("adder", adder_ripple_c04(2)),
        ("qft", synth_qft_full(6, do_swaps=False)),
        ("bv", _bernstein_vazirani(8)),
        ("qft", synth_qft_full(12, do_swaps=False)),
        ("qaoa", _qaoa(rx.generators.generalized_petersen_graph(9, 2))),
    ]
    return {
        f"{name}_{circuit.num_qubits}": circuit.measure_all(inplace=False)
        for name, circuit in circuits
    }


def example_device() -> LoadedDevice:
    """A heavy-hex device with made-up calibration figures, which needs nothing but Qiskit."""
    from qiskit.providers.fake_provider import GenericBackendV2

    coupling = load_device("heavy-hex:3").coupling_map
    backend = GenericBackendV2(19, coupling_map=coupling, control_flow=True, seed=_SEED)
    return LoadedDevice("a simulated 19-qubit heavy-hex device", target=backend.target)

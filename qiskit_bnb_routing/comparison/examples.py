"""What `compare` runs when it is given no circuits or no device."""

from __future__ import annotations

from random import Random
from typing import Final

import rustworkx as rx
from qiskit.circuit import QuantumCircuit
from qiskit.synthesis import adder_ripple_c04, synth_qft_full

from ..io.devices import LoadedDevice, load_device
from ..io.devices.datasheet import Datasheet, Figures

_SHAPE: Final = "heavy-hex:3"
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
    """A heavy-hex device with made-up figures, of the size and spread of an IBM Heron's."""
    sheet, draw = Datasheet("simulated"), Random(_SEED)

    def near(typical: float) -> float:
        return typical * 2 ** draw.uniform(-1, 1)

    couplers = sorted(load_device(_SHAPE).couplers)
    qubits = sorted({(qubit,) for coupler in couplers for qubit in coupler})
    sheet.operations = {
        "cz": {coupler: Figures(near(0.004), 68e-9) for coupler in couplers},
        "sx": {qubit: Figures(near(0.0003), 32e-9) for qubit in qubits},
        "rz": dict.fromkeys(qubits, Figures(0, 0)),
        "measure": {qubit: Figures(near(0.01), 1560e-9) for qubit in qubits},
    }
    sheet.operations["x"] = sheet.operations["sx"]
    return LoadedDevice(_SHAPE, sheet.kind, *sheet.build())

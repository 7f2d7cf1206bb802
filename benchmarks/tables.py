"""Circuits for the exact benchmarks: random ones, and tables of known optima.

A data folder holds ``paper_optima.jsonl``, ``swap_optima.csv``, ``duration_optima.csv``,
``devices.json`` and ``circuits/``. It is not part of the repository.
"""

from __future__ import annotations

import csv
import json
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

import qiskit_bnb_routing as bnb

VARIANTS = [
    (objective, layered) for objective in ("swaps", "duration") for layered in (False, True)
]


@dataclass(frozen=True)
class PaperRow:
    """An instance made by the paper's recipe, with its four optima."""

    name: str
    problem: bnb.Problem
    optima: dict[str, int]

    def optimum(self, objective: str, layered: bool) -> int:
        return self.optima[objective + "_layered" * layered]


@dataclass(frozen=True)
class CircuitRow:
    """A circuit on a device, and its optimum under ``options`` if that is known."""

    name: str
    circuit: QuantumCircuit
    edges: list[tuple[int, int]]
    optimum: int | None = None
    options: dict[str, Any] = field(default_factory=lambda: {"objective": "swaps"})


def paper_rows(folder: Path) -> list[PaperRow]:
    rows = []
    for line in (folder / "paper_optima.jsonl").read_text().splitlines():
        record = json.loads(line)
        arguments = {key: record.pop(key) for key in ("gates", "edges", "swap_duration", "qubits")}
        rows.append(PaperRow(record.pop("name"), bnb.Problem(**arguments), record))
    return rows


def swap_rows(folder: Path) -> list[CircuitRow]:
    return _circuit_rows(folder, "swap_optima.csv")


def duration_rows(folder: Path) -> list[CircuitRow]:
    return _circuit_rows(folder, "duration_optima.csv")


def random_cx(qubits: int, gates: int, seed: int = 0, *, rotations: bool = False) -> QuantumCircuit:
    """CX gates on random pairs. ``rotations`` between them keep any from cancelling."""
    random = np.random.default_rng([qubits, gates, seed])
    circuit = QuantumCircuit(qubits)
    for _ in range(gates):
        pair = random.choice(qubits, 2, replace=False).tolist()
        if rotations:
            circuit.ry(random.uniform(0.2, 1.3), pair)
        circuit.cx(*pair)
    return circuit


def route(row: CircuitRow, **options: Any) -> tuple[dict[str, Any], float]:
    """The report, and the seconds of the whole ``transpile`` call.

    Level 0 leaves the circuit's gates as they are, which the known optima assume.
    """
    coupling = CouplingMap(row.edges)
    coupling.make_symmetric()
    started = time.perf_counter()
    with bnb.configure(**row.options, **options):
        routed = transpile(
            row.circuit,
            coupling_map=coupling,
            layout_method="bnb",
            routing_method="bnb",
            optimization_level=0,
            seed_transpiler=0,
        )
    return routed.metadata["bnb"], time.perf_counter() - started


def warm_up() -> None:
    """Route a triangle, so that no measurement pays for imports."""
    triangle = QuantumCircuit(3)
    triangle.cx([0, 1, 0], [1, 2, 2])
    route(CircuitRow("triangle", triangle, [(0, 1), (1, 2)]))


def _circuit_rows(folder: Path, table: str) -> list[CircuitRow]:
    devices = json.loads((folder / "devices.json").read_text())
    rows = []
    for record in csv.DictReader((folder / table).read_text().splitlines()):
        path = folder / "circuits" / record["circuit"]
        circuit = QuantumCircuit.from_qasm_file(str(path))
        name, options = f"{path.stem} on {record['device']}", {"objective": "swaps"}
        if times := record.get("durations_1q_2q_swap"):
            name, options = f"{name}, {times}", _duration_options(circuit, times)
        edges = [(first, second) for first, second in devices[record["device"]]]
        optimum = int(record["optimum"]) if record["optimum"] else None
        rows.append(CircuitRow(name, circuit, edges, optimum, options))
    return rows


def _duration_options(circuit: QuantumCircuit, times: str) -> dict[str, Any]:
    one, two, swap = map(int, times.split("/"))
    durations = {gate.name: one if len(gate.qubits) == 1 else two for gate in circuit.data}
    return {"objective": "duration", "durations": {**durations, "swap": swap}}

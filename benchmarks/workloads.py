"""Calls that between them use every technique, measured from the inside."""

from __future__ import annotations

import logging
from dataclasses import dataclass, field
from typing import Any
from unittest.mock import patch

from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from qiskit_bnb_routing.solver.portfolio.run import log
from qiskit_bnb_routing.solver.portfolio.switches import Technique

from .calls import ours
from .families import Case
from .finished import load_device, log_infidelity
from .planted import edges_of, plant
from .tables import random_cx


@dataclass(frozen=True)
class Measured:
    value: float
    bound: float
    optimal: bool
    duration: float
    log_infidelity: float
    work: float
    """In milliseconds, as counted."""
    milliseconds: float = field(compare=False)
    """Of the search, by the clock."""
    consulted: set[str] = field(compare=False)
    """The techniques whose switch the search looked at."""


@dataclass(frozen=True)
class Workload:
    name: str
    circuit: QuantumCircuit
    device: dict[str, Any]
    options: dict[str, Any]

    def measure(self) -> Measured:
        story: list[logging.LogRecord] = []
        consulted: set[str] = set()
        is_on = Technique.on.fget
        noting = property(lambda technique: consulted.add(technique.name) or is_on(technique))
        log.setLevel(logging.DEBUG)
        with patch.object(log, "handle", story.append), patch.object(Technique, "on", noting):
            call = ours(self.circuit, self.device, **self.options)
        report, target = call.report, self.device.get("target")
        return Measured(
            *(report[key] for key in ("value", "lower_bound", "optimal", "duration")),
            log_infidelity=log_infidelity(call.circuit, target) if target else 0,
            work=story[-1].args[0] if story else 0,
            milliseconds=1000 * (story[-1].created - story[0].created) if story else 0,
            consulted=consulted,
        )


def workloads() -> list[Workload]:
    fez = {"target": load_device("FakeFez").target}
    written, swaps, duration = {"commute": False}, {"objective": "swaps"}, {"objective": "duration"}
    on_fez = [
        ("qft", 8, written),
        ("full_ansatz", 7, written),
        ("qft", 18, written),
        ("random", 12, written),
        ("random", 24, written),
        ("carry_adder", 64, written),
        ("graph_state", 60, {}),
        ("ring_ansatz", 24, {}),
        ("ring_ansatz", 15, swaps),
        ("bernstein_vazirani", 90, {}),
        ("qaoa_cubic", 12, {}),
        ("qaoa_dense", 24, {}),
        ("qaoa_dense", 16, duration | {"commute": True}),
        ("qft", 5, duration),
        ("quantum_volume", 12, swaps | {"node_limit": 300}),
    ]
    found = [
        Workload(_name(Case(*case).name, options), Case(*case).circuit(), fez, options)
        for *case, options in on_fez
    ]
    line, ladder, grid = (CouplingMap.from_grid(*sides) for sides in ((1, 8), (2, 3), (7, 7)))
    planted = QuantumCircuit(grid.size())
    for pair in plant(edges_of(grid), 6).gates:
        planted.cx(*pair)
    chain = QuantumCircuit(8)
    chain.cz(range(7), range(1, 8))
    for name, circuit, device, options in [
        ("cx_8 on a line", random_cx(8, 40), {"coupling_map": line}, swaps),
        ("cx_6 on a grid", random_cx(6, 60), {"coupling_map": ladder}, duration),
        ("cx_11", random_cx(11, 13), fez, swaps),
        ("planted_49", planted, {"coupling_map": grid}, swaps | {"node_limit": 100_000}),
        ("cz_8 along a line", chain, {"coupling_map": line}, {"commute": True}),
    ]:
        found.append(Workload(_name(name, options), circuit, device, options))
    return found


def _name(circuit: str, options: dict[str, Any]) -> str:
    return " ".join([circuit, *(f"{key}={value}" for key, value in options.items())])

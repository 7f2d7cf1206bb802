"""One whole ``transpile`` call, timed by the processor's clock, and what came of it."""

from __future__ import annotations

import os
import time
from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit, transpile

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.solver.recall import _forget

SEED = 11
BOTH = {"layout_method": "bnb", "routing_method": "bnb"}


@dataclass(frozen=True)
class Call:
    circuit: QuantumCircuit
    seconds: float

    @property
    def gates(self) -> int:
        return self.circuit.num_nonlocal_gates()

    @property
    def depth(self) -> int:
        return self.circuit.depth(lambda step: len(step.qubits) == 2 and step.name != "barrier")

    @property
    def report(self) -> dict[str, Any]:
        return self.circuit.metadata["bnb"]


def use_one_thread() -> None:
    """For Qiskit too. This must come before its first parallel pass."""
    os.environ["RAYON_NUM_THREADS"] = "1"


def plain(circuit: QuantumCircuit, device: dict[str, Any], level: int = 2) -> Call:
    """``device`` has the keywords of ``transpile`` that describe it."""
    started = time.process_time()
    done = transpile(circuit, **device, optimization_level=level, seed_transpiler=SEED)
    return Call(done, time.process_time() - started)


def ours(
    circuit: QuantumCircuit,
    device: dict[str, Any],
    level: int = 2,
    methods: dict[str, str] = BOTH,
    **options: Any,
) -> Call:
    """A fresh search, on one thread unless ``options`` say otherwise."""
    _forget()
    with bnb.configure(**{"threads": 1, **options}):
        return plain(circuit, device | methods, level)

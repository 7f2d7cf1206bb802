"""Runs SABRE and the router on one circuit, and measures both outputs in the same way."""

from __future__ import annotations

import argparse
import time
from dataclasses import dataclass
from typing import Any

from qiskit import QuantumCircuit
from qiskit.transpiler import (
    CouplingMap,
    PassManager,
    StagedPassManager,
    generate_preset_pass_manager,
)
from qiskit.transpiler.passes import ElidePermutations, SabreLayout, Unroll3qOrMore

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.solver.recall import _forget

from .families import Case, cases

SEED = 11
DEVICES = {
    "heavy-hex": lambda: CouplingMap.from_heavy_hex(7),
    "grid": lambda: CouplingMap.from_grid(10, 10),
}
# The paper's durations, which the router assumes on a bare coupling map.
_ONE_QUBIT_TIME, _TWO_QUBIT_TIME, _SWAP_TIME = 1, 4, 15


@dataclass(frozen=True)
class Result:
    swaps: int
    duration: int
    seconds: float
    report: dict[str, Any]


def add_selection(parser: argparse.ArgumentParser, *, every: int) -> None:
    parser.add_argument("--matching", default="", help="only circuits whose name contains this")
    parser.add_argument("--max-qubits", type=int, default=100)
    parser.add_argument(
        "--every", type=int, default=every, help="each device gets every Nth circuit, in turn"
    )


def selection(args: argparse.Namespace) -> list[tuple[Case, str]]:
    """The circuits that the arguments ask for, each with the name of a device."""
    chosen = cases(matching=args.matching, max_qubits=args.max_qubits)
    return [
        (case, device)
        for turn, device in enumerate(DEVICES)
        for case in chosen[turn % args.every :: args.every]
    ]


def prepared(case: Case) -> QuantumCircuit:
    """The circuit in one- and two-qubit gates, with no SWAP of its own and no measurement."""
    circuit = case.circuit().remove_final_measurements(inplace=False)
    unrolled = PassManager([Unroll3qOrMore(), ElidePermutations()]).run(circuit)
    return QuantumCircuit(case.num_qubits).compose(unrolled)


def by_sabre(
    circuit: QuantumCircuit, device: CouplingMap, iterations: int = 4, trials: int = 20
) -> Result:
    sabre = SabreLayout(
        device, seed=SEED, max_iterations=iterations, swap_trials=trials, layout_trials=trials
    )
    return _timed(PassManager([sabre]), circuit)


def by_bnb(circuit: QuantumCircuit, device: CouplingMap, level: int, **options: Any) -> Result:
    """The layout and routing stages of ``transpile(..., layout_method="bnb")``."""
    _forget()
    with bnb.configure(**options):
        preset = generate_preset_pass_manager(
            level, coupling_map=device, layout_method="bnb", seed_transpiler=SEED
        )
    stages = {"layout": preset.layout, "routing": preset.routing}
    return _timed(StagedPassManager(list(stages), **stages), circuit)


def _timed(passes: PassManager, circuit: QuantumCircuit) -> Result:
    started = time.perf_counter()
    routed = passes.run(circuit)
    seconds = time.perf_counter() - started
    swaps = routed.count_ops().get("swap", 0)
    return Result(swaps, _makespan(routed), seconds, routed.metadata.get("bnb", {}))


def _makespan(circuit: QuantumCircuit) -> int:
    free = dict.fromkeys(circuit.qubits, 0)
    for instruction in circuit.data:
        qubits = instruction.qubits
        two_qubit_time = _SWAP_TIME if instruction.name == "swap" else _TWO_QUBIT_TIME
        duration = _ONE_QUBIT_TIME if len(qubits) == 1 else two_qubit_time
        free.update(dict.fromkeys(qubits, max(free[qubit] for qubit in qubits) + duration))
    return max(free.values())

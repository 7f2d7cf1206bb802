"""One circuit through both routers, measured on what comes out."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any, Final

from qiskit.circuit import CircuitInstruction, ControlFlowOp, Gate, QuantumCircuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import AnalysisPass, PassManager, Target, TranspilerError

from ..io.devices import LoadedDevice, load_device
from ..plots.timeline import circuit_duration
from ..routing import preset
from ..transpiler.settings import configure

ROUTERS: Final = ("sabre", "bnb")
_GATES_PER_SWAP: Final = 3


@dataclass(frozen=True)
class ComparisonRow:
    """One circuit under one router. A figure that cannot be known is None."""

    circuit: str
    qubits: int
    router: str
    swaps: int
    """Those the router added, before any were merged or translated."""
    two_qubit_gates: int
    """In the finished circuit. A SWAP that is still there counts three."""
    depth: int
    duration: float | None
    """Seconds on a device with durations, else the paper's units."""
    success: float | None
    """The product of one minus the error rate, over all gates and measurements."""
    objective: str | None
    gap: float | None
    """(value - proven lower bound) / value under ``objective``. 0 means proven optimal."""
    seconds: float


@dataclass(frozen=True)
class Trial:
    name: str
    circuit: QuantumCircuit
    device: LoadedDevice
    level: int
    options: Mapping[str, Any]


class _CountSwaps(AnalysisPass):  # type: ignore[misc]
    def __init__(self, key: str) -> None:
        super().__init__()
        self._key = key

    def run(self, dag: DAGCircuit) -> None:
        self.property_set[self._key] = dag.count_ops(recurse=True).get("swap", 0)


def _instructions(circuit: QuantumCircuit) -> Iterator[CircuitInstruction]:
    for instruction in circuit.data:
        if isinstance(instruction.operation, ControlFlowOp):
            for block in instruction.operation.blocks:
                yield from _instructions(block)
        else:
            yield instruction


def two_qubit_gates(circuit: QuantumCircuit) -> int:
    return sum(
        _GATES_PER_SWAP if instruction.name == "swap" else 1
        for instruction in _instructions(circuit)
        if len(instruction.qubits) == 2 and isinstance(instruction.operation, Gate)
    )


def estimated_success(circuit: QuantumCircuit, target: Target | None) -> float | None:
    """None without error rates, or where control flow decides which gates run."""
    if target is None or circuit.has_control_flow_op():
        return None
    errors = []
    for instruction in circuit.data:
        if instruction.name in target:
            sites = tuple(circuit.find_bit(qubit).index for qubit in instruction.qubits)
            entries = target[instruction.name]
            entry = entries.get(sites, entries.get(None))
            if entry is not None and entry.error is not None:
                errors.append(entry.error)
    return float(math.prod(1 - error for error in errors)) if errors else None


def _run(trial: Trial, router: str) -> ComparisonRow:
    methods: dict[str, Any] = {"routing_method": "bnb"} if router == "bnb" else {}
    if methods and trial.level == 3:
        methods["layout_method"] = "bnb"  # Or level 3 may move the finished circuit.
    with configure(**trial.options):
        manager = preset(trial.device, trial.level, trial.options.get("seed"), **methods)
    manager.pre_layout = PassManager(_CountSwaps("swaps_before"))
    manager.post_routing = PassManager(_CountSwaps("swaps_after"))
    started = time.perf_counter()
    routed = manager.run(trial.circuit)
    seconds = time.perf_counter() - started

    if router == "bnb":
        report = routed.metadata["bnb"]
        swaps, objective, gap = report["swaps"], report["objective"], proven_gap(report)
    else:
        swaps = manager.property_set["swaps_after"] - manager.property_set["swaps_before"]
        objective, gap = None, None
    return ComparisonRow(
        circuit=trial.name,
        qubits=trial.circuit.num_qubits,
        router=router,
        swaps=swaps,
        two_qubit_gates=two_qubit_gates(routed),
        depth=routed.depth(),
        duration=circuit_duration(routed, trial.device, trial.options.get("durations")),
        success=estimated_success(routed, trial.device.target),
        objective=objective,
        gap=gap,
        seconds=seconds,
    )


def proven_gap(report: Mapping[str, Any]) -> float | None:
    """Zero only with a proof. None where value and bound meet without one."""
    if report["optimal"]:
        return 0.0
    gap: float = report["value"] - report["lower_bound"]
    return gap / report["value"] if gap > 0 else None


@cache
def _warm_up() -> None:
    """Keeps a process's imports out of the first time that it measures."""
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    for router in ROUTERS:
        _run(Trial("warm-up", circuit, load_device("line:3"), 1, {}), router)


def run_trial(trial: Trial) -> list[ComparisonRow]:
    _warm_up()
    rows = []
    for router in ROUTERS:
        try:
            rows.append(_run(trial, router))
        except BaseException as error:
            # A Rust panic inside SABRE is no Exception, and cannot be sent between processes.
            if isinstance(error, TranspilerError) or type(error).__name__ == "PanicException":
                reason = getattr(error, "message", error)
                raise TranspilerError(f"{router} failed on {trial.name}: {reason}") from None
            raise
    return rows

"""Measures the finished circuit by running the later stages, where the model cannot foresee it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.preset_passmanagers import generate_translation_passmanager
from qiskit.transpiler.preset_passmanagers.plugin import PassManagerStagePluginManager

from .policy import Policy
from .settings import Settings
from .target.basis import Basis
from .target.hardware import WORST_ERROR


@dataclass(frozen=True)
class Finished:
    """The figures of a circuit in the device's own gates."""

    two_qubit_gates: int
    error: float
    duration: float | None
    """None if the circuit has control flow, or the Target lacks a time."""


def needs_rehearsal(policy: Policy, basis: Basis) -> bool:
    """How single-qubit pulses fuse depends on the routing, so only their estimate is modelled."""
    return not basis.is_familiar or (policy.objective == "duration" and policy.fuses)


def rehearse(routed: QuantumCircuit, target: Target, settings: Settings) -> Finished | None:
    """None if translation fails. The real stage will then say why, if there is one."""
    try:
        finished = _later_stages(target, settings).run(routed)
    except QiskitError:
        return None
    gates, error = 0, 0.0
    for step, qubits in _steps(finished, range(finished.num_qubits)):
        gates += len(qubits) == 2
        if (len(qubits) == 2 or step.clbits) and step.name in target:
            table = target[step.name]
            rate = getattr(table.get(qubits, table.get(None)), "error", None)
            error -= (
                0.0 if rate is None or math.isnan(rate) else math.log1p(-min(rate, WORST_ERROR))
            )
    return Finished(gates, error, _duration(finished, target))


def _later_stages(target: Target, settings: Settings) -> PassManager:
    config = settings.pipeline
    if config is None or not settings.translated:
        return generate_translation_passmanager(target)
    stages, plugins = PassManager(), PassManagerStagePluginManager()
    for name in ("translation", "optimization"):
        method = getattr(config, f"{name}_method") or "default"
        if (
            stage := plugins.get_passmanager_stage(name, method, config, settings.level)
        ) is not None:
            stages += stage
    return stages


def _steps(
    circuit: QuantumCircuit, places: Sequence[int]
) -> Iterator[tuple[CircuitInstruction, tuple[int, ...]]]:
    """What acts on qubits, inside blocks too."""
    place_of = dict(zip(circuit.qubits, places, strict=True))
    for step in circuit.data:
        qubits = tuple(place_of[qubit] for qubit in step.qubits)
        if step.is_control_flow():
            for block in step.operation.blocks:
                yield from _steps(block, qubits)
        elif not step.is_directive() and step.name not in ("break_loop", "continue_loop"):
            yield step, qubits


def _duration(circuit: QuantumCircuit, target: Target) -> float | None:
    try:
        duration = float(circuit.estimate_duration(target))
    except QiskitError:
        return None
    return None if math.isnan(duration) else duration

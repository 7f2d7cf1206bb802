"""The figures of a finished circuit, whichever router made it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Final

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.transpiler import Target

from ..io.devices import LoadedDevice
from ..plots.timeline import circuit_duration

_GATES_PER_SWAP: Final = 3
_NOT_GATES: Final = frozenset(
    {"barrier", "delay", "measure", "reset", "break_loop", "continue_loop"}
)

Placed = tuple[CircuitInstruction, tuple[int, ...]]


@dataclass(frozen=True)
class Finished:
    """A figure that cannot be known is None. Gates inside control flow count once."""

    gates: int
    two_qubit_gates: int
    """A SWAP that is still there counts three."""
    swap_gates: int
    depth: int
    duration: float | None
    """Seconds on a device with durations, else the paper's units or the caller's."""
    success: float | None
    """The product of one minus the error rate, over all gates and measurements."""
    routed: bool
    """Whether every two-qubit gate lies on a coupler."""

    @classmethod
    def of(
        cls, circuit: QuantumCircuit, device: LoadedDevice, durations: Mapping[str, float] | None
    ) -> Finished:
        placed = list(_placed(circuit, range(circuit.num_qubits)))
        gates = [(step.name, sites) for step, sites in placed if _is_gate(step)]
        pairs = [(name, sites) for name, sites in gates if len(sites) == 2]
        # Control flow decides which gates run.
        static = not circuit.has_control_flow_op()
        return cls(
            gates=len(gates),
            two_qubit_gates=sum(_GATES_PER_SWAP if name == "swap" else 1 for name, _ in pairs),
            swap_gates=sum(name == "swap" for name, _ in pairs),
            depth=circuit.depth(),
            duration=circuit_duration(circuit, device, durations) if static else None,
            success=_success(placed, device.target) if static and device.target else None,
            routed=device.couplers.issuperset((min(sites), max(sites)) for _, sites in pairs),
        )


def _placed(circuit: QuantumCircuit, sites: Sequence[int]) -> Iterator[Placed]:
    site_of = dict(zip(circuit.qubits, sites, strict=True))
    for instruction in circuit.data:
        own = tuple(map(site_of.__getitem__, instruction.qubits))
        if instruction.is_control_flow():
            for block in instruction.operation.blocks:
                yield from _placed(block, own)
        else:
            yield instruction, own


def _is_gate(instruction: CircuitInstruction) -> bool:
    classical = instruction.clbits or not instruction.qubits
    return not (classical or instruction.is_directive() or instruction.name in _NOT_GATES)


def _success(placed: Sequence[Placed], target: Target) -> float | None:
    """None without error rates, or if the device would still have to translate a gate."""
    errors, tables = [], dict(target.items())
    for instruction, sites in placed:
        entries = tables.get(instruction.name, {})
        if _is_gate(instruction) and sites not in entries and None not in entries:
            return None
        entry = entries.get(sites, entries.get(None))
        if entry is not None and entry.error is not None and not math.isnan(entry.error):
            errors.append(entry.error)
    return float(math.prod(1 - error for error in errors)) if errors else None

"""The single-qubit pulses that are left once Qiskit has translated a circuit and fused them.

A native gate ignores turns about one axis of each qubit, which are free. Translation points that
axis in some direction of the circuit's own qubit, which the gate is then said to *face*. Between
two gates, the pulses only have to turn the direction that one faces into that of the next.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

import numpy as np

from ...model.model import Kind
from ..circuit_op import CircuitOp, Role, X, Y, Z, leaves
from ..policy import Policy
from ..target.basis import Basis
from ..target.timing import MOST_PULSES
from .commutation import AXES
from .matrices import PAULIS, matrix_of

_FACING_ON_CZ: Final[dict[str, tuple[int, int]]] = {
    **dict.fromkeys(("cx", "rzz", "cp", "cu1", "crz", "cs", "csdg", "cry", "ecr"), (Z, X)),
    **dict.fromkeys(("cz", "rzx"), (Z, Z)),
    "cy": (Z, Y),
}
_THROUGH_H: Final = {X: Z, Y: Y, Z: X}
_FACING_ON_CX: Final = {name: (own[0], _THROUGH_H[own[1]]) for name, own in _FACING_ON_CZ.items()}
_UNKNOWN: Final = 0


def count_pulses(operations: Iterable[CircuitOp], policy: Policy, basis: Basis) -> None:
    """Set ``pulses`` and ``merged_pulses``, on operations whose gaps have been gathered."""
    counter = _Counter(policy, basis)
    facing: dict[int, int] = {}
    gap_on: dict[int, CircuitOp] = {}
    gate_on: dict[int, CircuitOp] = {}
    behind: dict[CircuitOp, int] = {}

    def turn(qubit: int, wanted: int) -> int:
        """Give the pulses to the gap on ``qubit``. If there is none, say how many they are."""
        gap = gap_on.pop(qubit, None)
        pulses = _between(facing.pop(qubit, Z), leaves(gap) if gap else (), wanted)
        if gap is None:
            return pulses
        gap.pulses = pulses
        return 0

    def settle(qubits: Iterable[int]) -> None:
        for qubit in qubits:
            if pulses := turn(qubit, Z):
                # They hold nothing up if the gate's other qubit has gone on to a further one.
                gate = gate_on[qubit]
                if all(gate_on[each] is gate for each in gate.qubits):
                    behind[gate] = max(behind.get(gate, 0), pulses)

    for operation in operations:
        if operation.role > Role.SERIES:
            settle(operation.qubits)
        elif operation.kind is Kind.LOCAL:
            gap_on[operation.qubits[0]] = operation
        else:
            inner, entry, exit = counter.measure(operation)
            gaps = [gap_on[qubit] for qubit in entry if qubit in gap_on]
            turns = {qubit: turn(qubit, wanted) for qubit, wanted in entry.items()}
            # A qubit that has had no gate yet turns while it waits for one that has.
            ahead = max([turns[qubit] for qubit in turns if qubit in gate_on] or turns.values())
            for gap in gaps:
                # Pulses that the gate takes on for one qubit run beside those of the other.
                gap.pulses = max(gap.pulses - ahead, 0)
            operation.pulses = ahead + inner
            operation.merged_pulses = ahead + counter.merged(operation, inner)
            facing.update(exit)
            gate_on.update(dict.fromkeys(exit, operation))
    settle({*facing, *gap_on})
    for gate, pulses in behind.items():
        gate.pulses += pulses
        gate.merged_pulses += pulses


class _Counter:
    def __init__(self, policy: Policy, basis: Basis) -> None:
        # Qiskit's resynthesis leaves more pulses in series: by a merged SWAP, and on an ECR by any
        # gate of several native ones.
        self._resynthesised = policy.resynthesised_later
        self._is_redone = policy.resynthesised_later and basis.has_ecr
        self._on_cx = basis.has_cx_both_ways
        self._facing = _FACING_ON_CX if self._on_cx else _FACING_ON_CZ

    def measure(self, gate: CircuitOp) -> tuple[int, dict[int, int], dict[int, int]]:
        """The pulses between its first and last native gate, and what those two face."""
        unknown = dict.fromkeys(gate.qubits, _UNKNOWN)
        if gate.resynthesised or gate.role is Role.MATRIX:
            return MOST_PULSES * max(gate.natives - 1, 0), unknown, unknown
        if gate.role is Role.STANDARD:
            if gate.name == "swap":
                facing = dict.fromkeys(gate.qubits, Z)
                return 0 if self._on_cx else gate.natives, facing, facing
            is_redone = self._is_redone and gate.natives > 1 and not gate.unbound
            if is_redone or gate.name not in self._facing:
                return MOST_PULSES * (gate.natives - 1), unknown, unknown
            facing = dict(zip(gate.qubits, self._facing[gate.name], strict=True))
            is_free = self._on_cx and gate.name != "cry"
            return 0 if is_free else MOST_PULSES * (gate.natives - 1), facing, facing

        total, first, last = 0, None, unknown
        waiting: dict[int, list[CircuitOp]] = {qubit: [] for qubit in gate.qubits}
        for member in gate.members:
            if member.kind is Kind.LOCAL:
                waiting[member.qubits[0]] += leaves(member)
                continue
            inner, entry, exit = self.measure(member)
            if first is None:
                first = entry
            else:
                total += max(_between(last[q], gates, entry[q]) for q, gates in waiting.items())
            total, last, waiting = total + inner, exit, {qubit: [] for qubit in gate.qubits}
        return total, first or unknown, last

    def merged(self, gate: CircuitOp, inner: int) -> int:
        """The same with a SWAP. It changes what is faced, which saves about as much as it costs."""
        if gate.merged_natives == gate.natives + 1 and not gate.resynthesised:
            return inner if self._on_cx else max(inner, 1) + self._resynthesised
        return MOST_PULSES * max(gate.merged_natives - 1, 0)


def _between(before: int, gates: Sequence[CircuitOp], after: int) -> int:
    """Nothing fuses across an unbound gate, which becomes a free turn that faces its axis."""
    pulses, begin = 0, 0
    for index, gate in enumerate(gates):
        if gate.unbound:
            (axis,) = AXES.get(gate.name, (Z,))
            pulses += _fused(before, gates[begin:index], axis)
            pulses += 0 if gate.name in AXES else MOST_PULSES
            before, begin = axis, index + 1
    return pulses + _fused(before, gates[begin:], after)


def _fused(before: int, gates: Sequence[CircuitOp], after: int) -> int:
    if _UNKNOWN in (before, after):
        return MOST_PULSES
    direction = PAULIS[before]
    for gate in gates:
        matrix = matrix_of(gate)
        direction = matrix @ direction @ matrix.conj().T
    cosine = round(float(np.vdot(PAULIS[after], direction).real) / 2, 9)
    return 0 if cosine == 1 else 1 if cosine in (0, -1) else MOST_PULSES

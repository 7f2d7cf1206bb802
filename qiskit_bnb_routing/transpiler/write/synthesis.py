"""A run, with or without a SWAP after it, in as few standard gates as it was priced at.

All of it is exact, global phase included. Qiskit's own decomposers round a matrix that is within
3e-5 of a simpler one, which a pass that promises to change nothing may not do.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Final

import numpy as np
from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.quantum_info import Clifford, Operator
from qiskit.synthesis import OneQubitEulerDecomposer, TwoQubitWeylDecomposition, synth_clifford_bm

from ...model.model import Kind
from ...solver.memory import Memory
from ..circuit_op import CircuitOp, Role, X, Y, Z, leaves
from ..read.matrices import PAULIS, SWAP_MATRIX, Matrix, product_of
from ..target.basis import STANDARD_GATES

Sides = tuple[int, ...]
"""Qubits of a pair: 0 for its first and 1 for its second."""
Gates = list[tuple[CircuitInstruction, Sides]]

_CX: Final = CircuitInstruction(STANDARD_GATES["cx"])
_U: Final = CircuitInstruction(STANDARD_GATES["u"])
_EULER: Final = OneQubitEulerDecomposer("U")
_I: Final[Matrix] = np.eye(2, dtype=np.complex128)
_H: Final[Matrix] = STANDARD_GATES["h"].to_matrix()
_S: Final[Matrix] = STANDARD_GATES["s"].to_matrix()
_FROM_Z: Final = {X: _H, Y: _S @ _H, Z: _I}
"""Gates that carry the Z axis to each axis."""
_ROTATION_AXES: Final = {"rxx": (X, X), "ryy": (Y, Y), "rzz": (Z, Z), "rzx": (Z, X)}
_PAULI_PAIRS: Final = np.array(
    [np.kron(*pair) for pair in product((_I, *PAULIS.values()), repeat=2)]
)
_CLIFFORD_TOLERANCE: Final = 1e-13
_MOST_REMEMBERED: Final = 1024

_merged_gates: Final[Memory[tuple[Gates, float]]] = Memory(_MOST_REMEMBERED)


def synthesised(run: CircuitOp, rotation: str | None, *, merged: bool) -> tuple[Gates, float]:
    """The gates and the global phase. They are CX gates, or else ``rotation``, and local ones."""
    count = run.merged_natives if merged else run.natives
    by_cancelling = rotation is None and count == run.natives + 1 and not run.resynthesised
    if by_cancelling and run.role is Role.STANDARD:
        return _with_swap(run.instruction)
    if by_cancelling and (found := _cancelled(run)) is not None:
        gates, phase = found
    else:
        matrix = product_of(run)
        matrix = SWAP_MATRIX @ matrix if merged else matrix
        gates, phase = _from_matrix(matrix.tobytes(), count, rotation)
    for member in run.members if run.role is Role.RUN else (run,):
        phase += member.phase
    return gates, phase


def _cancelled(run: CircuitOp) -> tuple[Gates, float] | None:
    """The run's last CX cancels the first of the SWAP's three. That holds at any angle."""
    own, low = leaves(run), run.qubits[0]
    last = max((i for i, gate in enumerate(own) if gate.kind is Kind.GATE), default=None)
    if last is None or own[last].role is not Role.STANDARD or any(g.resynthesised for g in own):
        return None
    gates = [(gate.instruction, tuple([int(q != low) for q in gate.qubits])) for gate in own]
    parts, phase = _with_swap(own[last].instruction)
    return [*gates[:last], *_on(gates[last][1], parts), *_on((1, 0), gates[last + 1 :])], phase


def _with_swap(step: CircuitInstruction) -> tuple[Gates, float]:
    key = None if step.is_parameterized() else (step.name, *step.params)
    if key is None or (found := _merged_gates.get(key)) is None:
        gates, phase = _in_cx(step)
        last = max(index for index, (_, sides) in enumerate(gates) if len(sides) == 2)
        sides, crossed = gates[last][1], _on((1, 0), gates[last + 1 :])
        found = [*gates[:last], (_CX, sides[::-1]), (_CX, sides), *crossed], phase
        if key is not None:
            _merged_gates.put(key, found)
    return found


def _in_cx(step: CircuitInstruction) -> tuple[Gates, float]:
    """A standard gate by its definitions, down to CX and single-qubit gates."""
    if step.name == "cx" or len(step.qubits) == 1:
        return [(step, (0, 1)[: len(step.qubits)])], 0.0
    definition = step.operation.definition
    gates: Gates = []
    phase = definition.global_phase
    for inner in definition.data:
        parts, more = _in_cx(inner)
        gates += _on(_sides(inner, definition), parts)
        phase += more
    return gates, phase


def _on(sides: Sides, gates: Gates) -> Gates:
    return [(step, tuple([sides[side] for side in own])) for step, own in gates]


@lru_cache(maxsize=_MOST_REMEMBERED)
def _from_matrix(entries: bytes, count: int, rotation: str | None) -> tuple[Gates, float]:
    matrix = np.frombuffer(entries, np.complex128).reshape(4, 4).copy()
    return _by_tableau(matrix) if _is_clifford(matrix) else _by_weyl(matrix, count, rotation)


def _is_clifford(matrix: Matrix) -> bool:
    """Whether it takes each Pauli operator to another one."""
    images = (matrix @ _PAULI_PAIRS @ matrix.conj().T).reshape(16, 16)
    overlaps = np.abs(images @ _PAULI_PAIRS.reshape(16, 16).conj().T) / 4
    return bool(np.abs(overlaps - overlaps.round()).max() < _CLIFFORD_TOLERANCE)


def _by_tableau(matrix: Matrix) -> tuple[Gates, float]:
    """So that a Clifford circuit stays one, gate by gate."""
    circuit = synth_clifford_bm(Clifford.from_matrix(matrix))
    phase = float(np.angle(np.vdot(Operator(circuit).data, matrix)))
    return [(step, _sides(step, circuit)) for step in circuit.data], phase


def _sides(step: CircuitInstruction, pair: QuantumCircuit) -> Sides:
    return tuple([pair.qubits.index(qubit) for qubit in step.qubits])


def _by_weyl(matrix: Matrix, count: int, rotation: str | None) -> tuple[Gates, float]:
    """The matrix is exp(i (a XX + b YY + c ZZ)) between local gates, with a >= b >= |c|."""
    weyl = TwoQubitWeylDecomposition(matrix, fidelity=None)
    a, b, c = weyl.a, weyl.b, weyl.c
    layers = _Layers(weyl.global_phase)
    layers.local(weyl.K2r, weyl.K2l)
    if rotation is not None:
        for axis, angle in ((X, a), (Y, b), (Z, c))[:count]:
            layers.rotate(rotation, axis, angle)
    elif count == 1:
        layers.local(_H, _I)
        layers.gate(_CX)
        layers.local(_H @ _turn(Z, math.pi / 4), _turn(X, math.pi / 4))
        layers.phase -= math.pi / 4
    elif count == 2:
        # A CX takes XX to X on the control, and ZZ to Z on the target.
        layers.local(_turn(X, math.pi / 4), _turn(X, math.pi / 4))
        layers.gate(_CX)
        layers.local(_turn(X, a), _turn(Z, b))
        layers.gate(_CX)
        layers.local(_turn(X, -math.pi / 4), _turn(X, -math.pi / 4))
    elif count == 3:
        # It takes YY to -XZ, which needs a CZ on each side. One of them joins the first CX.
        layers.local(_I, _S.conj())
        layers.gate(_CX)
        layers.local(_turn(X, -b) @ _S, _H @ _S)
        layers.gate(_CX)
        layers.local(_turn(X, a), _turn(Z, c) @ _H)
        layers.gate(_CX)
    layers.local(weyl.K1r, weyl.K1l)
    layers.flush()
    return layers.gates, layers.phase


def _turn(axis: int, angle: float) -> Matrix:
    """exp(i angle P)."""
    return math.cos(angle) * _I + 1j * math.sin(angle) * PAULIS[axis]


class _Layers:
    """Gates on a pair, with the local matrices between two of them as one ``u`` per qubit."""

    def __init__(self, phase: float) -> None:
        self.gates: Gates = []
        self.phase = phase
        self._waiting: Sequence[Matrix] = (_I, _I)

    def local(self, first: Matrix, second: Matrix) -> None:
        self._waiting = first @ self._waiting[0], second @ self._waiting[1]

    def gate(self, step: CircuitInstruction) -> None:
        self.flush()
        self.gates.append((step, (0, 1)))

    def rotate(self, name: str, axis: int, angle: float) -> None:
        """exp(i angle PP) from a native rotation, whose own angle devices want to be positive."""
        first, second = (_FROM_Z[own].conj().T for own in _ROTATION_AXES[name])
        first = _FROM_Z[axis] @ (PAULIS[X] if angle > 0 else _I) @ first
        second = _FROM_Z[axis] @ second
        self.local(first.conj().T, second.conj().T)
        self.gate(CircuitInstruction(type(STANDARD_GATES[name])(min(2 * abs(angle), math.pi / 2))))
        self.local(first, second)

    def flush(self) -> None:
        for side, matrix in enumerate(self._waiting):
            *angles, phase = _EULER.angles_and_phase(matrix)
            self.gates.append((_U.replace(params=angles), (side,)))
            self.phase += phase
        self._waiting = _I, _I

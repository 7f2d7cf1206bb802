"""How many native two-qubit gates a gate or a run of gates becomes, alone and with a SWAP."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Final

import numpy as np
from numpy.typing import NDArray
from qiskit.circuit import Instruction
from qiskit.circuit.library import SwapGate
from qiskit.exceptions import QiskitError
from qiskit.quantum_info import Operator
from qiskit.synthesis import TwoQubitWeylDecomposition

from ..model.model import NONE, Kind
from .hardware import Hardware
from .operations import Operation

Matrix = NDArray[np.complex128]

SWAP_MATRIX: Final[Matrix] = SwapGate().to_matrix()
CX_LIKE: Final = frozenset({"cx", "cz", "ecr", "cy", "ch"})
"""Gates that equal a CX up to single-qubit gates."""
_ROTATIONS: Final = frozenset({"rxx", "ryy", "rzz", "rzx"})
_ONE_ROTATION: Final = _ROTATIONS | {"cp", "crx", "cry", "crz"}
"""Gates that translate to one fractional gate."""
_ENDING_IN_CX: Final = _ROTATIONS | {"crz", "cry", "crx"}
"""Gates whose translation has no parameter after its last CX, so a SWAP can merge with that."""
_EULER_BASES: Final = ("u", "u3", "r", "rz sx", "p sx", "rz ry", "rz rx", "rx ry", "u1 rx")
_GENERIC: Final = 3
_ANGLE_TOLERANCE: Final = 1e-7


class Natives:
    """Counts in the two-qubit basis of one device. A bare coupling map counts in CX."""

    def __init__(self, hardware: Hardware) -> None:
        self._listed = set(hardware.gate_names(2))
        self._has_cx = not self._listed.isdisjoint(CX_LIKE)
        self.fractional = not self._listed.isdisjoint(_ROTATIONS)
        self._counts: dict[bytes, tuple[int, int]] = {}
        self.swap = 1 if "swap" in self._listed else _GENERIC
        rotations = set(hardware.gate_names(1))
        self.can_synthesise = (self._has_cx or self.fractional) and any(
            rotations.issuperset(basis.split()) for basis in _EULER_BASES
        )
        """Whether Qiskit can build any two-qubit matrix exactly from this basis."""

    def count_gates(self, operations: Iterable[Operation]) -> None:
        """Set ``natives`` on each gate, as translation alone would have it."""
        for operation in operations:
            if operation.kind == Kind.GATE and not operation.bodies:
                node = operation.node
                if node.is_standard_gate():
                    operation.natives = self._of_standard(operation.name)
                else:
                    operation.natives = self._of_custom(node.op)

    def _of_standard(self, name: str) -> int:
        if name in self._listed or name in CX_LIKE or (self.fractional and name in _ONE_ROTATION):
            return 1
        return self.swap if name == "swap" else 2

    def _of_custom(self, gate: Instruction) -> int:
        if gate.name in self._listed:
            return 1
        if gate.name == "unitary":
            return self._of_matrix(gate.to_matrix())[0]
        if (definition := getattr(gate, "definition", None)) is None:
            return _GENERIC
        return sum(
            self._of_standard(step.name)
            if step.is_standard_gate()
            else self._of_custom(step.operation)
            for step in definition.data
            if len(step.qubits) == 2 and not step.is_directive()
        )

    def _of_matrix(self, matrix: Matrix) -> tuple[int, int]:
        """The count for ``matrix``, and for it followed by a SWAP."""
        key = matrix.tobytes()
        if key not in self._counts:
            self._counts[key] = self._synthesised(matrix), self._synthesised(SWAP_MATRIX @ matrix)
        return self._counts[key]

    def _synthesised(self, matrix: Matrix) -> int:
        try:
            weyl = TwoQubitWeylDecomposition(matrix)
        except QiskitError:
            return _GENERIC
        rotations = sum(abs(angle) > _ANGLE_TOLERANCE for angle in (weyl.a, weyl.b, weyl.c))
        if rotations == 1 and not self.fractional:
            return 1 if abs(weyl.a - math.pi / 4) <= _ANGLE_TOLERANCE else 2
        return int(rotations)

    def collect_runs(self, operations: Sequence[Operation], *, unbound: bool) -> list[Operation]:
        """Replace each longest run of gates on one pair by one operation that a SWAP may join.

        Single-qubit gates before the first and after the last two-qubit gate stay outside, so
        that the SWAP can come ahead of them. ``unbound`` lets gates with parameters merge too.
        """
        runs = _runs(operations)
        absorbed = {gate for run in runs.values() for gate in run[1:]}
        collected = []
        for operation in operations:
            if operation in runs:
                collected.append(self._priced(runs[operation]))
            elif operation not in absorbed:
                collected.append(operation)
                if unbound and operation.name in _ENDING_IN_CX and not self.fractional:
                    operation.merged_natives = self._worthwhile(operation.natives, _GENERIC)
        return collected

    def _priced(self, run: list[Operation]) -> Operation:
        first = run[0]
        translated = sum(gate.natives for gate in run)
        plain, mirrored = self._of_matrix(matrix_of(run))
        natives = min(plain, translated)
        return Operation(
            first.node,
            first.instruction,
            first.name,
            Kind.GATE,
            first.qubits,
            members=run,
            natives=natives,
            merged_natives=self._worthwhile(natives, mirrored),
            resynthesised=plain < translated,
        )

    def _worthwhile(self, natives: int, mirrored: int) -> int:
        return mirrored if mirrored < natives + self.swap else NONE


def _runs(operations: Iterable[Operation]) -> dict[Operation, list[Operation]]:
    """Each run of gates with known matrices on one pair of qubits, by its first gate."""
    runs = {}
    open_run: dict[int, list[Operation]] = {}
    waiting: dict[int, list[Operation]] = {}
    for operation in operations:
        qubits = operation.qubits
        if len(qubits) == 1 and qubits[0] not in open_run:
            continue
        if len(qubits) > 2 or not _has_matrix(operation):
            for qubit in qubits:
                open_run.pop(qubit, None)
        elif len(qubits) == 1:
            waiting[qubits[0]].append(operation)
        elif qubits:
            first, second = qubits
            run = open_run.get(first)
            if run is not None and run is open_run.get(second):
                run += [*waiting[first], *waiting[second], operation]
            else:
                runs[operation] = open_run[first] = open_run[second] = [operation]
            waiting[first], waiting[second] = [], []
    return runs


def _has_matrix(operation: Operation) -> bool:
    if operation.node.is_standard_gate():
        return not operation.node.is_parameterized()
    return _gate_matrix(operation) is not None


def _gate_matrix(operation: Operation) -> Matrix | None:
    node = operation.node
    if operation.classical or operation.bodies or node.is_directive() or node.is_parameterized():
        return None
    matrix: Matrix | None = node.matrix
    if matrix is None and getattr(node.op, "definition", None) is not None:
        try:
            matrix = Operator(node.op).data
        except (QiskitError, TypeError):
            return None
    return matrix


def matrix_of(run: Sequence[Operation]) -> Matrix:
    """The matrix of a run, on the qubits of its first gate in their order."""
    low = run[0].qubits[0]
    product: Matrix = np.eye(4, dtype=np.complex128)
    for gate in run:
        matrix = _gate_matrix(gate)
        assert matrix is not None
        if len(gate.qubits) == 1:
            shape = (2, 2, 4) if gate.qubits[0] == low else (2, 8)
            product = (matrix @ product.reshape(shape)).reshape(4, 4)
        elif gate.qubits[0] == low:
            product = matrix @ product
        else:
            product = SWAP_MATRIX @ matrix @ SWAP_MATRIX @ product
    return product

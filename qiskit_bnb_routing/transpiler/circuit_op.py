"""A circuit reduced to what routing needs: operations on numbered wires, in a topological order."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Final

from qiskit.circuit import CircuitInstruction, QuantumCircuit
from qiskit.dagcircuit import DAGCircuit

from ..model.model import NONE, Kind

X: Final = 1
Y: Final = 2
Z: Final = 4
"""The bits of a set of axes."""


class Role(IntEnum):
    """What an operation is known to be. Its type decides that, and never its name."""

    STANDARD = 0
    """One of Qiskit's own gates, on one or two qubits and with no label."""
    MATRIX = 1
    """A ``UnitaryGate`` of that size, with no label."""
    COMPOSITE = 2
    """An instruction with no label that Qiskit will replace by ``members`` of the two roles above.
    Up to here, an operation means its matrix and nothing more."""

    RUN = 3
    """Gates on one pair of qubits, priced as they are when synthesised together."""
    SERIES = 4
    """Operations on one qubit or one pair that are routed as a whole, and otherwise stay apart."""

    OPAQUE = 5
    """Acts on its qubits in a way that must be left alone."""
    DELAY = 6
    MEASURE = 7
    """Up to here, an operation acts on its qubits. The rest only span them."""

    BARRIER = 8
    DIRECTIVE = 9
    JUMP = 10
    CONTROL_FLOW = 11


_COMPOSITE: Final = Role.COMPOSITE
"""Looking up a member of an enum takes as long as the rest of a hot loop, here and elsewhere."""


@dataclass(slots=True, eq=False)
class CircuitOp:
    """One instruction, or several that are routed as one."""

    instruction: CircuitInstruction | None
    name: str
    role: Role
    kind: Kind
    qubits: tuple[int, ...]
    unbound: bool = False
    """Whether it has a parameter with no value."""
    natives: int = 0
    members: Sequence[CircuitOp] = ()
    classical: tuple[int, ...] = ()
    """Clbits and variables, numbered together."""
    bodies: tuple[Body, ...] = ()
    """The blocks of a control-flow instruction."""
    phase: float = 0.0
    """What a COMPOSITE adds to the global phase, beyond its members."""
    coordinates: tuple[float, ...] = ()
    """The Weyl coordinates of a MATRIX on two qubits."""

    merged_natives: int = NONE
    resynthesised: bool = False
    """Whether ``natives`` counts on synthesis from the matrix, which beats gate by gate."""
    axes: tuple[int, ...] = ()
    """For each qubit, the Pauli operators that it commutes with there. Empty for none."""

    pulses: int = NONE
    """The single-qubit pulses in series that it takes beside its native gates, if counted."""
    merged_pulses: int = NONE
    shape: Hashable = None
    """Equal on operations that take the same time, if the fields above leave that open."""


@dataclass(frozen=True, eq=False)
class Body:
    """A circuit or a control-flow block. Its qubits have the numbers of the outermost circuit."""

    dag: DAGCircuit
    circuit: QuantumCircuit
    """The same, with its instructions in the order of ``operations``."""
    operations: list[CircuitOp]
    wireless: list[CircuitInstruction]
    """Instructions on no wire at all, such as a global phase."""


def gathered(role: Role, members: Sequence[CircuitOp]) -> CircuitOp:
    """A RUN or a SERIES, on the qubits of its first member in their order."""
    first, natives, unbound = members[0], 0, False
    for member in members:
        natives += member.natives
        unbound |= member.unbound
    return CircuitOp(None, "", role, first.kind, first.qubits, unbound, natives, members)


def leaves(operation: CircuitOp) -> Sequence[CircuitOp]:
    """The STANDARD and MATRIX gates that an operation with a matrix is made of."""
    if operation.role < _COMPOSITE:
        return (operation,)
    for member in (members := operation.members):
        if member.role >= _COMPOSITE:
            return [gate for each in members for gate in leaves(each)]
    return members


def instructions_of(operation: CircuitOp) -> Sequence[CircuitOp]:
    """The circuit's own instructions that an operation stands for."""
    if operation.instruction is not None:
        return (operation,)
    return [each for member in operation.members for each in instructions_of(member)]


def walk(operations: Iterable[CircuitOp]) -> Iterator[CircuitOp]:
    """Every operation, each followed by those inside its blocks."""
    for operation in operations:
        yield operation
        for body in operation.bodies:
            yield from walk(body.operations)


def inner_gates(operation: CircuitOp) -> Iterator[CircuitOp]:
    """The two-qubit gates inside a control-flow instruction, at any depth."""
    inner = (op for body in operation.bodies for op in walk(body.operations))
    return (op for op in inner if op.kind == Kind.GATE and not op.bodies)


def is_bridgeable(operation: CircuitOp) -> bool:
    return operation.name == "cx" and operation.role is Role.STANDARD


def wires_of(operation: CircuitOp) -> tuple[int, ...]:
    """Its qubits, then its classical wires as negative numbers."""
    if not operation.classical:
        return operation.qubits
    return (*operation.qubits, *(~wire for wire in operation.classical))


def layers_of(operations: Iterable[CircuitOp]) -> list[int]:
    """For each two-qubit gate, the longest chain of such gates before it; NONE for the rest."""
    reached: dict[int, int] = {}
    layers = []
    for operation in operations:
        wires = wires_of(operation)
        layer = max([reached.get(wire, 0) for wire in wires])
        is_gate = operation.kind == Kind.GATE
        layers.append(layer if is_gate else NONE)
        for wire in wires:
            reached[wire] = layer + is_gate
    return layers

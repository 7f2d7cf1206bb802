"""A DAG reduced to what routing needs: operations on numbered wires, in a topological order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Final

from qiskit.circuit import CircuitInstruction, Qubit
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ..model.model import NONE, Kind
from .bulk import collector_paused

GUARD_LABEL: Final = "qiskit.transpiler.internal.routing.protection.barrier"
"""Marks the barrier that Qiskit's layout stage leaves for the routing stage to remove."""
JUMPS: Final = ("break_loop", "continue_loop")


@dataclass(slots=True, eq=False)
class Operation:
    """One instruction, or a run of gates on one pair of qubits that is routed as a whole."""

    node: DAGOpNode
    instruction: CircuitInstruction
    """The same as ``node``, in the form that is quick to copy into a new circuit."""
    name: str
    kind: Kind
    qubits: tuple[int, ...]
    classical: tuple[int, ...] = ()
    """Clbits and variables, numbered together."""
    bodies: tuple[Body, ...] = ()
    """The blocks of a control-flow instruction."""
    members: Sequence[Operation] = ()
    """The gates of a run, in order; ``node`` is then that of the first."""
    natives: int = 0
    merged_natives: int = NONE
    resynthesised: bool = False
    """Whether ``natives`` counts on synthesis from the matrix, which beats gate by gate."""


@dataclass(frozen=True, eq=False)
class Body:
    """A circuit or a control-flow block. Its qubits have the numbers of the outermost circuit."""

    dag: DAGCircuit
    operations: list[Operation]
    wireless: list[DAGOpNode]
    """Instructions on no wire at all, such as a global phase."""
    guards: list[DAGOpNode]


@collector_paused()
def read_circuit(dag: DAGCircuit, numbers: Iterable[int]) -> Body:
    """Read a whole circuit, whose qubits get ``numbers``."""
    body = _read(dag, numbers)
    _mark_final(body.operations)
    return body


def _read(dag: DAGCircuit, numbers: Iterable[int]) -> Body:
    number_of = dict(zip(dag.qubits, numbers, strict=True)).__getitem__
    classical_wires: dict[object, int] = {}
    body = Body(dag, [], [], [])
    append, gate, local = body.operations.append, Kind.GATE, Kind.LOCAL
    # Both come in the same order, as QuantumCircuit.op_start_times also assumes.
    instructions = dag_to_circuit(dag, copy_operations=False).data
    for node, instruction in zip(dag.topological_op_nodes(), instructions, strict=True):
        name, qubits = node.name, tuple(map(number_of, node.qargs))
        if qubits and len(qubits) <= 2 and node.is_standard_gate():
            append(Operation(node, instruction, name, gate if len(qubits) == 2 else local, qubits))
            continue
        if name == "barrier" and node.label == GUARD_LABEL:
            body.guards.append(node)
            continue
        wires = node.cargs
        bodies: tuple[Body, ...] = ()
        if node.is_control_flow() or name == "store":
            # Only the DAG's edges show the wires that expressions and captures use.
            wires = [wire for _, _, wire in dag.edges(node) if not isinstance(wire, Qubit)]
        if node.is_control_flow():
            bodies = tuple(
                _read(circuit_to_dag(block, copy_operations=False), qubits)
                for block in node.op.blocks
            )
        if not qubits and not wires:
            body.wireless.append(node)
            continue
        classical = tuple(classical_wires.setdefault(w, len(classical_wires)) for w in wires)
        operation = Operation(node, instruction, name, local, qubits, classical, bodies)
        if len(qubits) == 2 and (any(inner_gates(operation)) if bodies else interacts(operation)):
            operation.kind = gate
        append(operation)
    return body


def interacts(operation: Operation) -> bool:
    """Whether this is an instruction that acts on its qubits, rather than just spanning them."""
    return not (operation.bodies or operation.name in JUMPS or operation.node.is_directive())


def walk(operations: Iterable[Operation]) -> Iterator[Operation]:
    """Every operation, each followed by those inside its blocks."""
    for operation in operations:
        yield operation
        for body in operation.bodies:
            yield from walk(body.operations)


def inner_gates(operation: Operation) -> Iterator[Operation]:
    """The two-qubit gates inside a control-flow instruction, at any depth."""
    inner = (op for body in operation.bodies for op in walk(body.operations))
    return (op for op in inner if op.kind == Kind.GATE and not op.bodies)


def _mark_final(operations: list[Operation]) -> None:
    """Mark each measurement that only measurements and barriers follow, and what follows it."""
    busy: set[int] = set()
    trailing = []
    for operation in reversed(operations):
        wires = wires_of(operation)
        if operation.name in ("measure", "barrier") and busy.isdisjoint(wires):
            trailing.append(operation)
        else:
            busy.update(wires)
    measured: set[int] = set()
    for operation in reversed(trailing):
        wires = wires_of(operation)
        if operation.name == "measure" or not measured.isdisjoint(wires):
            operation.kind = Kind.FINAL
            measured.update(wires)


def wires_of(operation: Operation) -> tuple[int, ...]:
    """Its qubits, then its classical wires as negative numbers."""
    if not operation.classical:
        return operation.qubits
    return (*operation.qubits, *(~wire for wire in operation.classical))


def layers_of(operations: Iterable[Operation]) -> list[int]:
    """For each two-qubit gate, the longest chain of such gates before it; NONE for the rest."""
    reached: dict[int, int] = {}
    layers = []
    for operation in operations:
        wires = wires_of(operation)
        if len(wires) == 1:
            layers.append(NONE)
            continue
        layer = max([reached.get(wire, 0) for wire in wires])
        is_gate = operation.kind == Kind.GATE
        layers.append(layer if is_gate else NONE)
        for wire in wires:
            reached[wire] = layer + is_gate
    return layers

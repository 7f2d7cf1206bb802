"""The one reading of a DAG, which also decides what each instruction is known to mean."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache, cached_property

from qiskit.circuit import (
    Barrier,
    BreakLoopOp,
    CircuitInstruction,
    ContinueLoopOp,
    Delay,
    Measure,
    Operation,
    QuantumCircuit,
    Qubit,
    Store,
)
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import UnitaryGate
from qiskit.converters import circuit_to_dag, dag_to_circuit
from qiskit.dagcircuit import DAGCircuit
from qiskit.exceptions import QiskitError
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

from ...model.limits import check_size
from ...model.model import Kind
from .. import compat
from ..circuit_op import Body, CircuitOp, Role, inner_gates, is_bridgeable, walk, wires_of
from ..target.basis import GENERIC, STANDARD_GATES, basis_of
from ..target.hardware import Hardware
from .matrices import coordinates_of

_ROLES = (
    (Measure, Role.MEASURE),
    (Barrier, Role.BARRIER),
    (Delay, Role.DELAY),
    ((BreakLoopOp, ContinueLoopOp), Role.JUMP),
)


class Reader:
    """Reads circuits for one device, and gives each gate its count by translation alone."""

    def __init__(
        self, hardware: Hardware, synthesis: HLSConfig | None = None, *, bridges: bool = False
    ) -> None:
        """``synthesis`` is how a later stage will expand high-level gates."""
        self._listed, self._synthesis, self._bridges = hardware.listings, synthesis, bridges
        self._basis = basis_of(hardware)
        self._translated = cache(self._basis.translated)

    def read(
        self, dag: DAGCircuit, numbers: Iterable[int], circuit: QuantumCircuit | None = None
    ) -> Body:
        """Read a whole DAG, whose qubits get ``numbers``, in the order of ``circuit`` if given."""
        check_size(0, dag.num_ops())
        body = self._body(dag, numbers, circuit)
        _mark_final(body.operations)
        return body

    def _body(
        self, dag: DAGCircuit, numbers: Iterable[int], circuit: QuantumCircuit | None = None
    ) -> Body:
        if circuit is None:
            circuit = dag_to_circuit(dag, copy_operations=False)
        number_of = dict(zip(dag.qubits, numbers, strict=True)).__getitem__
        numbered: dict[tuple[Qubit, ...], tuple[int, ...]] = {}
        classical = _ClassicalWires(dag)
        body = Body(dag, circuit, [], [])
        matrices: list[CircuitOp] = []
        append, translated = body.operations.append, self._translated
        standard, gate, local = Role.STANDARD, Kind.GATE, Kind.LOCAL
        for step in circuit.data:
            bits = step.qubits
            if (qubits := numbered.get(bits)) is None:
                qubits = numbered[bits] = tuple(map(number_of, bits))
            if step.is_standard_gate() and step.label is None and 0 < len(qubits) <= 2:
                name, unbound = step.name, step.is_parameterized()
                if len(qubits) == 1:
                    append(CircuitOp(step, name, standard, local, qubits, unbound))
                else:
                    append(CircuitOp(step, name, standard, gate, qubits, unbound, translated(name)))
                continue
            op = step.operation
            if not (wires := classical.of(step, op)) and not qubits:
                body.wireless.append(step)
            elif step.label != compat.GUARD_LABEL:
                append(self._other(step, op, qubits, wires))
                if body.operations[-1].role is Role.MATRIX and len(qubits) == 2:
                    matrices.append(body.operations[-1])
        self._price_matrices(matrices)
        return body

    def _price_matrices(self, gates: Sequence[CircuitOp]) -> None:
        for gate, coordinates in zip(gates, coordinates_of(gates), strict=True):
            gate.coordinates = coordinates
            if "unitary" not in self._listed:
                # Qiskit writes a local matrix as a native rotation by zero, if there is one.
                least = int(self._basis.rotation is not None)
                gate.natives = max(self._basis.synthesised(coordinates)[0], least)

    def _other(
        self,
        step: CircuitInstruction,
        op: Operation,
        qubits: tuple[int, ...],
        classical: tuple[int, ...],
    ) -> CircuitOp:
        operation = CircuitOp(
            step, step.name, _role(step, op), Kind.LOCAL, qubits, classical=classical
        )
        if operation.role is Role.CONTROL_FLOW:
            dags = (circuit_to_dag(block, copy_operations=False) for block in op.blocks)
            operation.bodies = tuple(self._body(dag, qubits) for dag in dags)
            operation.shape = object()
            gates = list(inner_gates(operation)) if len(qubits) == 2 else []
            if gates and not (self._bridges and all(map(is_bridgeable, gates))):
                operation.kind = Kind.GATE
        elif operation.role is Role.DELAY:
            length = op.duration
            plain = isinstance(length, int | float)
            operation.shape = (length, op.unit) if plain else object()
        elif operation.role is Role.OPAQUE:
            operation.shape = len(qubits)
            if 0 < len(qubits) <= 2:
                self._identify(operation, op)
        return operation

    def _identify(self, operation: CircuitOp, op: Operation) -> None:
        """Find out what Qiskit will make of an instruction on one or two qubits."""
        name, is_pair = operation.name, len(operation.qubits) == 2
        is_plain = not compat.has_own_label(op) and not operation.classical
        natives = GENERIC
        if name in self._listed:
            natives = 1
        elif name in STANDARD_GATES:
            natives = self._translated(name) if STANDARD_GATES[name].num_qubits == 2 else GENERIC
        if type(op) is UnitaryGate:
            operation.role = Role.MATRIX
        elif name not in self._kept and (parts := self._expanded(operation)) is not None:
            members = operation.members = parts.operations
            natives = sum(member.natives for member in walk(members))
            if is_plain and not parts.wireless and all(m.role <= Role.MATRIX for m in members):
                operation.role, operation.phase = Role.COMPOSITE, parts.dag.global_phase
                operation.unbound = any(member.unbound for member in members)
            else:
                operation.shape = object()
        if is_pair:
            operation.kind, operation.natives = Kind.GATE, natives
        if operation.role is Role.MATRIX and not is_plain:
            self._price_matrices([operation] if is_pair else [])
            operation.role = Role.OPAQUE

    @cached_property
    def _kept(self) -> set[str]:
        """The names that translation goes by, whatever the definition of a gate that has one."""
        return {*STANDARD_GATES, *self._listed, "unitary"}

    @cached_property
    def _expander(self) -> HighLevelSynthesis:
        return HighLevelSynthesis(
            hls_config=self._synthesis,
            equivalence_library=SessionEquivalenceLibrary,
            basis_gates=sorted(self._kept),
            qubits_initially_zero=False,
        )

    def _expanded(self, operation: CircuitOp) -> Body | None:
        step = operation.instruction
        assert step is not None
        alone = QuantumCircuit(list(step.qubits), list(step.clbits))
        compat.appender(alone)(step)
        try:
            dag = self._expander.run(circuit_to_dag(alone, copy_operations=False))
        except QiskitError:
            return None
        return None if operation.name in dag.count_ops() else self._body(dag, operation.qubits)


class _ClassicalWires:
    """Numbers the clbits and variables of one DAG."""

    def __init__(self, dag: DAGCircuit) -> None:
        self._dag = dag
        self._numbers = {wire: n for n, wire in enumerate((*dag.clbits, *dag.iter_vars()))}

    @cached_property
    def _probe(self) -> DAGCircuit:
        return self._dag.copy_empty_like()

    def of(self, step: CircuitInstruction, op: Operation) -> tuple[int, ...]:
        if not (step.is_control_flow() or isinstance(op, Store)):
            return tuple(map(self._numbers.__getitem__, step.clbits))
        # Only a DAG's edges show the wires that expressions and captures use.
        node = self._probe.apply_operation_back(op, step.qubits, step.clbits)
        wires = (wire for _, _, wire in self._probe.edges(node) if not isinstance(wire, Qubit))
        return tuple(sorted(map(self._numbers.__getitem__, wires)))


def _role(step: CircuitInstruction, op: Operation) -> Role:
    if step.is_control_flow():
        return Role.CONTROL_FLOW
    for kind, role in _ROLES:
        if isinstance(op, kind):
            return role
    return Role.DIRECTIVE if step.is_directive() else Role.OPAQUE


def _mark_final(operations: list[CircuitOp]) -> None:
    """Mark each measurement that only measurements and barriers follow, and what follows it."""
    busy: set[int] = set()
    trailing = []
    measure, barrier = Role.MEASURE, Role.BARRIER
    first = next((i for i, op in enumerate(operations) if op.role is measure), len(operations))
    for operation in reversed(operations[first:]):
        role = operation.role
        if (role is measure or role is barrier) and busy.isdisjoint(wires_of(operation)):
            trailing.append(operation)
        else:
            busy.update(wires_of(operation) if operation.classical else operation.qubits)
    measured: set[int] = set()
    for operation in reversed(trailing):
        wires = wires_of(operation)
        if operation.role is measure or not measured.isdisjoint(wires):
            operation.kind = Kind.FINAL
            measured.update(wires)


def in_canonical_order(operations: Sequence[CircuitOp]) -> list[CircuitOp]:
    """By depth and then by qubit. A DAG's own order depends on the layout that it has."""
    reached: dict[int, int] = {}
    ranks = {}
    for operation in operations:
        wires = wires_of(operation)
        depth = 1 + max([reached.get(wire, 0) for wire in wires])
        for wire in wires:
            reached[wire] = depth
        ranks[depth, wires[0]] = operation
    return [ranks[rank] for rank in sorted(ranks)]

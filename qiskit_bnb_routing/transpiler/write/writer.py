"""Placed operations written into a circuit."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache

from qiskit.circuit import CircuitInstruction, QuantumCircuit, QuantumRegister, Qubit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit

from .. import compat
from ..blocks import is_loop, leaves_its_loop
from ..circuit_op import Body, CircuitOp, Role
from ..policy import Policy
from ..routing import Placed, Routing
from ..target.basis import STANDARD_GATES, basis_of
from ..target.timing import Timing
from .joining import joined
from .schedule import Schedule, schedule_of_copy, schedule_of_steps
from .synthesis import synthesised

Sites = tuple[int, ...]


@dataclass(frozen=True)
class Written:
    dag: DAGCircuit
    circuit: QuantumCircuit
    schedule: Schedule
    saved: int = 0
    """Native gates that the routing counts, and that joining its runs has done away with."""


class Writer:
    """Fills, once, a physical circuit that is otherwise like the one that was read."""

    def __init__(self, source: Body, size: int | None, policy: Policy, timing: Timing) -> None:
        """It has ``size`` new qubits, or else the source's own."""
        self._registers = list(source.dag.qregs.values())
        if size is not None:
            self._registers = [QuantumRegister(size, "q")]
        bits = list(source.dag.qubits if size is None else self._registers[0])
        # A circuit takes a register ten times as fast as its qubits.
        whole = [r for r in self._registers[:1] if r[:] == bits and r.name not in source.dag.cregs]
        self._source, self._circuit = source, _empty_like(source, whole[0] if whole else bits)
        self._policy, self._basis = policy, basis_of(timing.hardware)

        @cache
        def bits_at(sites: Sites) -> tuple[Qubit, ...]:
            return tuple([bits[site] for site in sites])

        @cache
        def swap(sites: Sites) -> CircuitInstruction:
            quicker = sites[::-1] if sites in timing.slow_swaps else sites
            return CircuitInstruction(STANDARD_GATES["swap"], bits_at(quicker))

        self._bits_at, self._swap = bits_at, swap

    def write(self, routing: Routing) -> Written:
        """The routing's steps, in the order of their start."""
        items: Iterable[Placed] = routing.placed()
        saved = 0
        if self._policy.merges and routing.encoding.model.groups is not None:
            items, saved = joined(items, self._basis)
        counts = self._fill(self._circuit, items, ())
        schedule = schedule_of_steps(self._circuit, routing, counts)
        return Written(self._dag(), self._circuit, schedule, saved)

    def can_copy(self, routing: Routing) -> bool:
        """Whether the routing only puts the source's instructions on other qubits."""
        solution, dag = routing.solution, self._source.dag
        changes = solution.swaps or solution.bridges or self._policy.merges
        if changes or routing.encoding.model.groups is not None:
            return False
        return len(self._source.operations) == dag.size() and not dag.num_vars + dag.num_stretches

    def copy(self, routing: Routing, sites: Sequence[int]) -> Written:
        """The source with its qubits on ``sites``, which Qiskit does far faster than we can."""
        circuit, source = self._circuit, self._source
        circuit.global_phase = 0
        circuit.compose(source.circuit, self._bits_at(tuple(sites)), inplace=True, copy=False)
        return Written(self._dag(), circuit, schedule_of_copy(circuit, routing, source.operations))

    def _dag(self) -> DAGCircuit:
        dag = circuit_to_dag(self._circuit, copy_operations=False)
        # Unlike a circuit, a DAG lets these share a name with a classical register.
        for register in self._registers:
            if register not in self._circuit.qregs:
                dag.add_qreg(register)
        return dag

    def _fill(self, circuit: QuantumCircuit, items: Iterable[Placed], loop: Sites) -> list[int]:
        """Append ``items``, which lie in a loop on the sites ``loop``; count what each becomes."""
        append, bits_at, swap = compat.appender(circuit), self._bits_at, self._swap
        counts, jump = [], Role.JUMP
        # Unless the merges are known, a SWAP turned like the gate before it may cancel its last CX.
        last_gate: dict[int, Sites] | None = None if self._policy.merges else {}
        for item in items:
            operation, sites, count = item.operation, item.sites, 1
            if operation is None:
                if last_gate and last_gate.get(sites[0]) == sites[::-1]:
                    sites = sites[::-1]
                append(swap(sites))
            elif (
                (step := operation.instruction) is not None
                and operation.role < jump
                and not (item.merged or operation.resynthesised)
                and item.via is None
            ):
                append(step.replace(None, bits_at(sites)))
            else:
                count = len([append(each) for each in self._several(operation, item, loop)])
            if last_gate is not None and len(sites) == 2:
                last_gate[sites[0]] = last_gate[sites[1]] = sites
            counts.append(count)
        return counts

    def _several(self, operation: CircuitOp, item: Placed, loop: Sites) -> list[CircuitInstruction]:
        if item.via is not None:
            halves = (item.sites[0], item.via), (item.via, item.sites[1])
            return 2 * [step for half in halves for step in self._gates(operation, half)]
        if operation.role >= Role.JUMP:
            return [self._control_flow(operation, item, loop)]
        if item.merged:
            return self._merged(operation, item.sites)
        return self._gates(operation, item.sites)

    def _gates(self, operation: CircuitOp, sites: Sites) -> list[CircuitInstruction]:
        if operation.resynthesised and self._policy.rewrites:
            return self._synthesised(operation, sites, merged=False)
        if operation.instruction is not None:
            return [operation.instruction.replace(None, self._bits_at(sites))]
        return self._members(operation, operation.members, sites)

    def _members(
        self, operation: CircuitOp, members: Sequence[CircuitOp], sites: Sites
    ) -> list[CircuitInstruction]:
        sites_of = {operation.qubits: sites}
        if len(sites) == 2:
            (first, second), (here, there) = operation.qubits, sites
            sites_of.update(
                {(first,): (here,), (second,): (there,), (second, first): (there, here)}
            )
        written, bits_at = [], self._bits_at
        for member in members:
            if member.instruction is None or member.resynthesised:
                written += self._gates(member, sites_of[member.qubits])
            else:
                written.append(member.instruction.replace(None, bits_at(sites_of[member.qubits])))
        return written

    def _merged(self, operation: CircuitOp, sites: Sites) -> list[CircuitInstruction]:
        if operation.role is Role.SERIES:
            *earlier, last = operation.members
            own = sites if last.qubits == operation.qubits else sites[::-1]
            return self._members(operation, earlier, sites) + self._merged(last, own)
        if self._policy.rewrites or operation.unbound:
            return self._synthesised(operation, sites, merged=True)
        return [*self._gates(operation, sites), self._swap(sites)]

    def _synthesised(
        self, operation: CircuitOp, sites: Sites, *, merged: bool
    ) -> list[CircuitInstruction]:
        gates, phase = synthesised(operation, self._basis.rotation, merged=merged)
        if phase:
            self._circuit.global_phase += phase
        here, there = sites
        sites_of = {(0,): (here,), (1,): (there,), (0, 1): sites, (1, 0): (there, here)}
        return [step.replace(None, self._bits_at(sites_of[sides])) for step, sides in gates]

    def _control_flow(self, operation: CircuitOp, item: Placed, loop: Sites) -> CircuitInstruction:
        assert operation.instruction is not None
        sites, op = item.sites, operation.instruction.operation
        if leaves_its_loop(operation):
            # A jump ends the pass through the loop for every qubit, the borrowed ones too.
            sites = tuple(dict.fromkeys((*sites, *loop)))
        if operation.role is Role.JUMP:
            op = type(op)(len(sites), op.num_clbits, label=op.label)
        else:
            blocks = [_empty_like(body, self._bits_at(sites)) for body in operation.bodies]
            for block, items in zip(blocks, item.bodies, strict=True):
                self._fill(block, items, sites if is_loop(operation) else loop)
            op = op.replace_blocks(blocks)
        return CircuitInstruction(op, self._bits_at(sites), operation.instruction.clbits)


def _empty_like(body: Body, qubits: QuantumRegister | Sequence[Qubit]) -> QuantumCircuit:
    """The body's name, phase, classical data and wireless instructions, on other qubits."""
    dag = body.dag
    circuit = QuantumCircuit(
        qubits if isinstance(qubits, QuantumRegister) else list(qubits),
        list(dag.clbits),
        *dag.cregs.values(),
        name=dag.name,
        global_phase=dag.global_phase,
        metadata=dag.metadata,
        inputs=list(dag.iter_input_vars()),
        captures=list(dag.iter_captures()),
    )
    for variable in dag.iter_declared_vars():
        circuit.add_uninitialized_var(variable)
    for stretch in dag.iter_declared_stretches():
        circuit.add_stretch(stretch)
    for instruction in body.wireless:
        circuit.append(instruction)
    return circuit

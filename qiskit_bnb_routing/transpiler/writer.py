"""Placed operations written into a DAG."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qiskit.circuit import CircuitInstruction, QuantumCircuit, Qubit
from qiskit.circuit.library import SwapGate, UnitaryGate

from .control_flow import LOOPS, leaves_its_loop
from .hardware import Pair
from .natives import SWAP_MATRIX, matrix_of
from .operations import JUMPS, Body, Operation
from .routing import Placed


class Writer:
    """Writes onto the qubits of a physical circuit."""

    def __init__(
        self, bits: Sequence[Qubit], places: Sequence[int], slow_swaps: set[Pair], *, fuse: bool
    ) -> None:
        """Site ``s`` goes to ``bits[places[s]]``. With ``fuse``, merges are made here and now."""
        self._bit = [bits[place] for place in places].__getitem__
        self._places, self._slow_swaps, self._fuse = places, slow_swaps, fuse
        self._swaps: dict[tuple[int, ...], CircuitInstruction] = {}

    def write(
        self, circuit: QuantumCircuit, items: Iterable[Placed], loop: tuple[int, ...] = ()
    ) -> list[int]:
        """Append ``items``, which lie in a loop on the sites ``loop``; count what each becomes."""
        # Qiskit documents _append as the unchecked way to fill a circuit of one's own.
        append, bit = circuit._append, self._bit
        counts = []
        last_gate: dict[int, tuple[int, ...]] = {}
        for item in items:
            operation, sites = item.operation, item.sites
            if operation is None:
                fused = item.merged and self._fuse
                written = [] if fused else [self._swap(self._oriented(sites, last_gate))]
            elif operation.members:
                written = self._run(operation, item)
            elif operation.bodies or operation.name in JUMPS:
                written = [self._control_flow(operation, item, loop)]
            else:
                written = [operation.instruction.replace(qubits=tuple(map(bit, sites)))]
            if len(sites) == 2:
                last_gate[sites[0]] = last_gate[sites[1]] = sites
            for instruction in written:
                append(instruction)
            counts.append(len(written))
        return counts

    def _swap(self, sites: tuple[int, ...]) -> CircuitInstruction:
        if sites not in self._swaps:
            self._swaps[sites] = CircuitInstruction(SwapGate(), tuple(map(self._bit, sites)))
        return self._swaps[sites]

    def _oriented(
        self, sites: tuple[int, ...], last_gate: dict[int, tuple[int, ...]]
    ) -> tuple[int, ...]:
        """The quicker way round, or else that of the gate before, whose last CX may cancel."""
        first, second = sites
        arc = self._places[first], self._places[second]
        if arc in self._slow_swaps:
            return second, first
        if arc[::-1] not in self._slow_swaps and last_gate.get(first) == (second, first):
            return second, first
        return sites

    def _run(self, run: Operation, item: Placed) -> list[CircuitInstruction]:
        bits = tuple(map(self._bit, item.sites))
        if self._fuse and (item.merged or run.resynthesised):
            matrix = matrix_of(run.members)
            matrix = SWAP_MATRIX @ matrix if item.merged else matrix
            return [CircuitInstruction(UnitaryGate(matrix, check_input=False), bits)]
        bit_of = dict(zip(run.qubits, bits, strict=True)).__getitem__
        return [g.instruction.replace(qubits=tuple(map(bit_of, g.qubits))) for g in run.members]

    def _control_flow(
        self, operation: Operation, item: Placed, loop: tuple[int, ...]
    ) -> CircuitInstruction:
        sites, op = item.sites, operation.node.op
        if leaves_its_loop(operation):
            # A jump ends the pass through the loop for every qubit, the borrowed ones too.
            sites = tuple(dict.fromkeys((*sites, *loop)))
        if operation.name in JUMPS:
            op = type(op)(len(sites), op.num_clbits, label=op.label)
        else:
            loop = sites if operation.name in LOOPS else loop
            routed = zip(operation.bodies, item.bodies, strict=True)
            op = op.replace_blocks([self._block(*pair, sites, loop) for pair in routed])
        return CircuitInstruction(op, tuple(map(self._bit, sites)), operation.node.cargs)

    def _block(
        self, body: Body, items: list[Placed], sites: tuple[int, ...], loop: tuple[int, ...]
    ) -> QuantumCircuit:
        block = empty_like(body, list(map(self._bit, sites)))
        self.write(block, items, loop)
        return block


def empty_like(body: Body, qubits: Sequence[Qubit]) -> QuantumCircuit:
    """The body's name, phase, classical data and wireless instructions, on other qubits."""
    dag = body.dag
    circuit = QuantumCircuit(
        list(qubits),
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
    for node in body.wireless:
        circuit.append(node.op)
    return circuit

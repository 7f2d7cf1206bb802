"""Placed operations written into a DAG."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qiskit.circuit import Instruction, QuantumCircuit, Qubit
from qiskit.circuit.library import SwapGate, UnitaryGate
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from .control_flow import LOOPS, leaves_its_loop
from .hardware import Pair
from .natives import SWAP_MATRIX, matrix_of
from .operations import JUMPS, Body, Operation
from .routing import Placed

_SWAP = SwapGate()


class Writer:
    """Writes onto the qubits of a physical circuit."""

    def __init__(
        self, bits: Sequence[Qubit], places: Sequence[int], slow_swaps: set[Pair], *, fuse: bool
    ) -> None:
        """Site ``s`` goes to ``bits[places[s]]``. With ``fuse``, merges are made here and now."""
        self._bit = [bits[place] for place in places].__getitem__
        self._places, self._slow_swaps, self._fuse = places, slow_swaps, fuse

    def write(
        self, dag: DAGCircuit, items: Iterable[Placed], loop: tuple[int, ...] = ()
    ) -> list[list[DAGOpNode]]:
        """Append ``items``, which lie in a loop on the sites ``loop``; give the nodes of each."""
        append, bit = dag.apply_operation_back, self._bit
        written: list[list[DAGOpNode]] = []
        last_gate: dict[int, tuple[int, ...]] = {}
        for item in items:
            operation, sites = item.operation, item.sites
            if operation is None:
                if item.merged and self._fuse:
                    written.append([])
                    continue
                qargs = tuple(map(bit, self._oriented(sites, last_gate)))
                nodes = [append(_SWAP, qargs, (), check=False)]
            elif operation.members:
                nodes = self._write_run(dag, operation, item)
            elif operation.bodies or operation.name in JUMPS:
                nodes = [self._write_control_flow(dag, operation, item, loop)]
            else:
                node = operation.node
                nodes = [append(node.op, tuple(map(bit, sites)), node.cargs, check=False)]
            if len(sites) == 2:
                last_gate[sites[0]] = last_gate[sites[1]] = sites
            written.append(nodes)
        return written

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

    def _write_run(self, dag: DAGCircuit, run: Operation, item: Placed) -> list[DAGOpNode]:
        bit_of = dict(zip(run.qubits, map(self._bit, item.sites), strict=True))
        gates: list[tuple[Instruction, tuple[int, ...]]]
        if self._fuse and (item.merged or run.resynthesised):
            matrix = matrix_of(run.members)
            matrix = SWAP_MATRIX @ matrix if item.merged else matrix
            gates = [(UnitaryGate(matrix, check_input=False), run.qubits)]
        else:
            gates = [(gate.node.op, gate.qubits) for gate in run.members]
        return [
            dag.apply_operation_back(gate, [bit_of[qubit] for qubit in qubits], (), check=False)
            for gate, qubits in gates
        ]

    def _write_control_flow(
        self, dag: DAGCircuit, operation: Operation, item: Placed, loop: tuple[int, ...]
    ) -> DAGOpNode:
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
        qargs = tuple(map(self._bit, sites))
        return dag.apply_operation_back(op, qargs, operation.node.cargs, check=False)

    def _block(
        self, body: Body, items: list[Placed], sites: tuple[int, ...], loop: tuple[int, ...]
    ) -> QuantumCircuit:
        dag = empty_like(body)
        dag.add_qubits(list(map(self._bit, sites)))
        self.write(dag, items, loop)
        return dag_to_circuit(dag, copy_operations=False)


def empty_like(body: Body) -> DAGCircuit:
    """The body's name, phase, metadata, classical data and wireless instructions; no qubits."""
    dag = body.dag.copy_empty_like()
    dag.remove_qubits(*dag.qubits)
    dag.remove_qregs(*dag.qregs.values())
    for node in body.wireless:
        dag.apply_operation_back(node.op, (), (), check=False)
    return dag

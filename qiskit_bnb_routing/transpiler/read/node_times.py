"""The duration and the layer of each node of a DAG that has not been routed."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from qiskit.circuit import CircuitInstruction
from qiskit.converters import dag_to_circuit
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ...model.model import NONE
from .. import compat
from ..bulk import collector_paused
from ..circuit_op import CircuitOp, layers_of
from ..target.timing import Timing
from .reader import Reader

NodeTimes = tuple[dict[DAGOpNode, float], dict[DAGOpNode, int]]


@collector_paused()
def node_times(dag: DAGCircuit, timing: Timing, *, is_laid_out: bool) -> NodeTimes:
    """A duration is that at the node's qubits if the circuit is laid out, or else the median."""
    place_of: dict[tuple[int, ...], int] = {}
    if is_laid_out and dag.num_qubits() == timing.hardware.size:
        place_of = {(qubit,): qubit for qubit in range(timing.hardware.size)}
        place_of.update({ends: arc for arc, ends in enumerate(timing.hardware.arcs)})

    def duration(operation: CircuitOp) -> float:
        times = timing.of(operation)
        if len(times.values) == 1 or (place := place_of.get(operation.qubits)) is None:
            return times.typical
        return times.values.item(place)

    nodes, operations = _read(dag, timing)
    layers = zip(nodes, layers_of(operations), strict=True)
    return (
        dict(zip(nodes, map(duration, operations), strict=True)),
        {node: layer for node, layer in layers if layer != NONE},
    )


def part_of_node_times(
    part: int, dag: DAGCircuit, timing: Timing, *, is_laid_out: bool
) -> Mapping[DAGOpNode, float]:
    return node_times(dag, timing, is_laid_out=is_laid_out)[part]


def _read(dag: DAGCircuit, timing: Timing) -> tuple[list[DAGOpNode], Sequence[CircuitOp]]:
    """The nodes that the reader makes operations of, and those operations."""
    nodes = [
        node
        for node in dag.topological_op_nodes()
        if node.label != compat.GUARD_LABEL and (node.qargs or any(dag.edges(node)))
    ]
    circuit = dag_to_circuit(dag.copy_empty_like())
    append = compat.appender(circuit)
    for node in nodes:
        append(CircuitInstruction(node.op, node.qargs, node.cargs))
    operations = Reader(timing.hardware).read(dag, range(dag.num_qubits()), circuit).operations
    return nodes, operations

"""The duration and the layer of each node of a DAG that has not been routed."""

from __future__ import annotations

from collections.abc import Sequence

from qiskit.circuit import CircuitInstruction
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ...model.model import NONE
from ..circuit_op import CircuitOp, layers_of
from ..target.timing import Timing
from .reader import Reader


def node_durations(dag: DAGCircuit, timing: Timing, *, is_laid_out: bool) -> dict[DAGOpNode, float]:
    """Each at its own qubits if the circuit is laid out, and else the device's median."""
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
    return dict(zip(nodes, map(duration, operations), strict=True))


def node_layers(dag: DAGCircuit, timing: Timing) -> dict[DAGOpNode, int]:
    nodes, operations = _read(dag, timing)
    layers = zip(nodes, layers_of(operations), strict=True)
    return {node: layer for node, layer in layers if layer != NONE}


def _read(dag: DAGCircuit, timing: Timing) -> tuple[list[DAGOpNode], Sequence[CircuitOp]]:
    nodes = list(dag.topological_op_nodes())
    steps = [CircuitInstruction(node.op, node.qargs, node.cargs) for node in nodes]
    node_of = dict(zip(map(id, steps), nodes, strict=True))
    operations = Reader(timing.hardware).read(dag, range(dag.num_qubits()), steps).operations
    return [node_of[id(operation.instruction)] for operation in operations], operations

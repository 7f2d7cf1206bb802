"""The start time of each node of a routed DAG, which is worked out only if someone looks."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.dagcircuit import DAGOpNode

from ...model.model import Ticks
from ...model.quantities import in_unit
from .. import compat
from ..bulk import LazyMapping
from ..circuit_op import CircuitOp, instructions_of
from ..routing import Routing

Schedule = Mapping[DAGOpNode, float]


def schedule_of_steps(circuit: QuantumCircuit, routing: Routing, counts: Sequence[int]) -> Schedule:
    """For a circuit in which each step of ``routing`` became ``counts`` instructions."""
    starts = np.repeat(routing.solution.start_ticks[routing.order], counts)
    return LazyMapping(partial(_by_node, circuit, starts, routing.encoding.model.tick))


def schedule_of_copy(circuit: QuantumCircuit, routing: Routing, read: list[CircuitOp]) -> Schedule:
    """For a circuit with the instructions that were ``read``, in that order."""
    return LazyMapping(partial(_by_instruction, circuit, routing, read))


def _by_instruction(circuit: QuantumCircuit, routing: Routing, read: list[CircuitOp]) -> Schedule:
    encoding, solution = routing.encoding, routing.solution
    steps = zip(solution.plan.ops.tolist(), solution.start_ticks.tolist(), strict=True)
    start_of = {each: at for op, at in steps for each in instructions_of(encoding.operations[op])}
    return _by_node(circuit, np.array([start_of[each] for each in read]), encoding.model.tick)


def _by_node(circuit: QuantumCircuit, starts: Ticks, tick: Fraction) -> Schedule:
    nodes = compat.nodes_as_written(circuit)
    wireless = [0] * (len(nodes) - len(starts))
    times = (in_unit(start, tick) for start in (*wireless, *starts.tolist()))
    return dict(sorted(zip(nodes, times, strict=True), key=lambda entry: entry[1]))

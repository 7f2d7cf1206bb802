"""The routed DAG, and the start time of each of its nodes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from fractions import Fraction
from functools import partial

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ...model.model import Ticks
from ...model.quantities import in_unit
from .. import compat
from ..bulk import LazyMapping
from ..routing import Routing
from .writer import Writer

Schedule = Mapping[DAGOpNode, float]


def scheduled_dag(
    writer: Writer, routing: Routing, counts: Sequence[int]
) -> tuple[DAGCircuit, Schedule]:
    """The DAG of what was written. Each step of ``routing`` became ``counts`` instructions."""
    dag = circuit_to_dag(writer.circuit, copy_operations=False)
    # Unlike a circuit, a DAG lets these share a name with a classical register.
    for register in writer.registers:
        dag.add_qreg(register)
    starts = np.repeat(routing.solution.start_ticks[routing.order], counts)
    return dag, LazyMapping(partial(_by_node, writer.circuit, starts, routing.encoding.model.tick))


def _by_node(circuit: QuantumCircuit, starts: Ticks, tick: Fraction) -> Schedule:
    nodes = compat.nodes_as_written(circuit)
    wireless = [0] * (len(nodes) - len(starts))
    times = (in_unit(start, tick) for start in (*wireless, *starts.tolist()))
    return dict(zip(nodes, times, strict=True))

"""The start time of each node of a routed DAG."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Final

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit, DAGOpNode

from ..model.model import Kind
from ..model.quantities import in_unit
from .routing import Routing

Schedule = Mapping[DAGOpNode, float]

_MOST_NODES_AT_ONCE: Final = 50_000


def in_time_order(routing: Routing, *, finals_last: bool) -> tuple[list[int], list[float]]:
    """The steps of the plan by start time, and the start time of each step."""
    model, solution = routing.instance.model, routing.solution
    ticks = solution.start_ticks
    order = np.argsort(ticks, kind="stable")
    if finals_last:
        ops = solution.plan.ops[order]
        order = order[np.argsort((ops >= 0) & (model.kinds[ops] == Kind.FINAL), kind="stable")]
    time_of = {tick: in_unit(tick, model.tick) for tick in np.unique(ticks).tolist()}
    return order.tolist(), [time_of[tick] for tick in ticks.tolist()]


def scheduled_dag(circuit: QuantumCircuit, starts: list[float]) -> tuple[DAGCircuit, Schedule]:
    """The DAG of ``circuit``, whose instructions start at ``starts``."""
    dag = circuit_to_dag(circuit, copy_operations=False)
    if len(starts) > _MOST_NODES_AT_ONCE:
        return dag, _LongSchedule(circuit, starts)
    return dag, dict(zip(dag.op_nodes(), starts, strict=True))


class _LongSchedule(Schedule):
    """Makes its nodes on first use, because they take far more memory than the circuit."""

    def __init__(self, circuit: QuantumCircuit, starts: list[float]) -> None:
        self._circuit, self._starts = circuit, starts

    @cached_property
    def _by_node(self) -> Schedule:
        # Later passes change the routed DAG, but nodes are equal across copies of it.
        nodes = circuit_to_dag(self._circuit, copy_operations=False).op_nodes()
        return dict(zip(nodes, self._starts, strict=True))

    def __getitem__(self, node: DAGOpNode) -> float:
        return self._by_node[node]

    def __iter__(self) -> Iterator[DAGOpNode]:
        return iter(self._by_node)

    def __len__(self) -> int:
        return len(self._starts)

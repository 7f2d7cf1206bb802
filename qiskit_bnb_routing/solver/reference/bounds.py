"""The lower bound h = w_D * max(h^Q, h^G) + w_S * h_S of sections 3.3 and 3.4."""

from __future__ import annotations

from bisect import bisect_left
from heapq import heappop, heappush
from typing import Final, NamedTuple

from ...model.model import NONE
from .instance import Instance, Operation
from .node import Node

UNREACHABLE: Final = 1 << 200
"""The bound of a node that leads to no routing."""


class _DistantGate(NamedTuple):
    """The next gate of two placed qubits that are not neighbours."""

    gate: Operation
    distance: int
    merges: int
    """Gates before it on either qubit that could carry a SWAP with them."""


def cost_so_far(instance: Instance, node: Node) -> int:
    """The objective over what is scheduled, with later operations at their least charge."""
    makespan = max([*node.depths, *(op.least_duration for op in instance.wireless)], default=0)
    charges = instance.least_charges + node.extra_charges
    return instance.pricing.duration_weight * makespan + charges


def lower_bound(instance: Instance, node: Node) -> int:
    """h(n). No routing that extends ``node`` costs less."""
    distant = _distant_gates(instance, node)
    if any(gate.distance == UNREACHABLE for gate in distant):
        return UNREACHABLE
    bound = _swap_bound(instance, node, distant)
    if instance.timed:
        depth = max(_qubit_bound(instance, node), _gate_bound(instance, node, distant))
        bound += instance.pricing.duration_weight * depth
    return bound


def _distant_gates(instance: Instance, node: Node) -> list[_DistantGate]:
    """For h^G and h_S it is enough to look at each pair's first unscheduled gate."""
    assignment, done, distant = node.assignment, node.done, []
    for (p, q), gates in instance.on_pair.items():
        v, w = assignment[p], assignment[q]
        if v == NONE or w == NONE or w in instance.arcs[v] or done[p] == len(instance.on_wire[p]):
            continue
        next_on_p = instance.on_wire[p][done[p]].index
        if gates[-1].index < next_on_p:
            continue
        gate = gates[bisect_left(gates, next_on_p, key=lambda gate: gate.index)]
        merges = 0
        for qubit, turn in zip(gate.qubits, gate.turns, strict=False):
            merges += (
                instance.merges_before[qubit][turn] - instance.merges_before[qubit][done[qubit]]
            )
        distant.append(_DistantGate(gate, instance.distances_from(v).get(w, UNREACHABLE), merges))
    return distant


def _swap_bound(instance: Instance, node: Node, distant: list[_DistantGate]) -> int:
    """w_S * h_S, or in general the charges. A SWAP brings two qubits at most one hop closer."""
    swaps_needed = max([0, *(gate.distance - 1 - gate.merges for gate in distant)])
    return instance.least_charges + node.extra_charges + swaps_needed * instance.least_swap_charge


def _qubit_bound(instance: Instance, node: Node) -> int:
    """h^Q: the depth if the rest ran on a complete graph."""
    depths = node.depths
    wire_depths = [0 if site == NONE else depths[site] for site in node.assignment]
    wire_depths += depths[instance.model.num_sites :]
    bound = max(instance.least_makespan, max(depths, default=0))
    for depth, ops, done in zip(wire_depths, instance.on_wire, node.done, strict=True):
        if done < len(ops):
            bound = max(bound, depth + ops[done].delta)
    return bound


def _gate_bound(instance: Instance, node: Node, distant: list[_DistantGate]) -> int:
    """h^G: a gate waits until its qubits can be on the two ends of some edge."""
    arrivals: dict[int, dict[int, int]] = {}
    bound = 0
    for gate, _, merges in distant:
        if merges:
            # A merged SWAP may take no time of its own.
            continue
        ready = []
        for qubit, turn in zip(gate.qubits, gate.turns, strict=False):
            if qubit not in arrivals:
                arrivals[qubit] = _arrival_times(instance, node, node.assignment[qubit])
            ready.append(_ready_times(instance, node, qubit, turn, arrivals[qubit]))
        first, second = ready
        start = min(max(first[v], second[w]) for v in first for w in instance.arcs[v])
        bound = max(bound, start + gate.delta)
    return bound


def _arrival_times(instance: Instance, node: Node, source: int) -> dict[int, int]:
    """When the qubit on ``source`` can be on each site, if each SWAP waits for the site ahead.

    This covers the terms in D_n(v^k) of the paper's H, for all paths at once.
    """
    arrival: dict[int, int] = {}
    queue = [(node.depths[source], source)]
    while queue:
        time, v = heappop(queue)
        if v not in arrival:
            arrival[v] = time
            for w, arc in instance.arcs[v].items():
                if w not in arrival:
                    end = max(time, node.depths[w]) + instance.swap_durations[arc // 2]
                    heappush(queue, (end, w))
    return arrival


def _ready_times(
    instance: Instance, node: Node, qubit: int, turn: int, arrival: dict[int, int]
) -> dict[int, int]:
    """Adds H's terms in lambda: on its way the qubit must also run all that precedes ``turn``."""
    site, time_before = node.assignment[qubit], instance.time_before[qubit]
    busy = node.depths[site] + time_before[turn] - time_before[node.done[qubit]]
    return {
        other: max(arrival[other], busy + hops * instance.least_swap_duration)
        for other, hops in instance.distances_from(site).items()
    }

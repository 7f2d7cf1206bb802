"""The lower bound h = w_D * max(h^Q, h^G) + w_S * h_S of sections 3.3 and 3.4.

The paper has one order per wire. With groups, delta and lambda count only what every allowed order
puts after or before a gate, and a merged SWAP is assumed wherever some order allows one. A gate
that may run as a bridge is bounded both ways, and the lesser counts.
"""

from __future__ import annotations

from bisect import bisect_left
from heapq import heappop, heappush
from typing import Final, NamedTuple

from ...model.model import NONE
from .node import Node
from .tables import Group, ModelTables, OperationEntry, delta_of

UNREACHABLE: Final = 1 << 200
"""The bound of a node that leads to no routing."""

# A bridge is its gate this many more times.
_BRIDGE_REPEATS: Final = 3

_OpenGroups = list[tuple[Group, list[OperationEntry]]]


class _DistantGate(NamedTuple):
    """The next gate of two placed qubits that are not neighbours."""

    gate: OperationEntry
    distance: int
    merges: int
    """Gates that may run before it on either qubit, and could carry a SWAP with them."""


def cost_so_far(tables: ModelTables, node: Node) -> int:
    """The objective over what is scheduled, with later operations at their least charge."""
    makespan = max([*node.depths, *(op.least_duration for op in tables.wireless)], default=0)
    charges = tables.least_charges + node.extra_charges
    return tables.pricing.duration_weight * makespan + charges


def lower_bound(tables: ModelTables, node: Node) -> int:
    """h(n). No routing that extends ``node`` costs less."""
    opened = [tables.open_group(wire, done) for wire, done in enumerate(node.done)]
    distant = _distant_gates(tables, node, opened)
    if any(gate.distance == UNREACHABLE for gate in distant):
        return UNREACHABLE
    bound = _swap_bound(tables, node, distant)
    if tables.timed:
        depth = max(_qubit_bound(tables, node, opened), _gate_bound(tables, node, opened, distant))
        bound += tables.pricing.duration_weight * depth
    return bound


def _distant_gates(tables: ModelTables, node: Node, opened: _OpenGroups) -> list[_DistantGate]:
    """For h^G and h_S it is enough to look at each pair's first unscheduled gate."""
    distant = []
    for (p, q), gates in tables.on_pair.items():
        v, w = node.assignment[p], node.assignment[q]
        _, waiting = opened[p]
        if v == NONE or w == NONE or w in tables.arcs[v] or not waiting:
            continue
        at = bisect_left(gates, waiting[0].index, key=lambda gate: gate.index)
        while at < len(gates) and node.has_run(gates[at]):
            at += 1
        if at == len(gates):
            continue
        gate, merges = gates[at], 0
        for qubit, group in zip(gate.qubits, gate.groups, strict=False):
            if group.merges_through:
                merges += _merges_through(group, *opened[qubit]) - gate.mergeable
        distant.append(_DistantGate(gate, tables.distances_from(v).get(w, UNREACHABLE), merges))
    return distant


def _merges_through(group: Group, open_group: Group, waiting: list[OperationEntry]) -> int:
    """A wire's unscheduled gates, to the end of ``group``, that could carry a SWAP."""
    return sum(op.mergeable for op in waiting) + group.merges_through - open_group.merges_through


def _time_until(group: Group, open_group: Group, waiting: list[OperationEntry]) -> int:
    """Lambda: the least time of a wire's unscheduled operations before ``group``."""
    if group is open_group:
        return 0
    return sum(op.least_duration for op in waiting) + group.time_before - open_group.time_through


def _swap_bound(tables: ModelTables, node: Node, distant: list[_DistantGate]) -> int:
    """w_S * h_S, or in general the charges. A SWAP brings two qubits at most one hop closer."""
    most, per_swap = 0, tables.least_swap_charge
    for gate, distance, merges in distant:
        swaps = distance - 1 - merges
        charge = swaps * per_swap
        if gate.bridgeable and swaps > 0:
            per_bridge = tables.pricing.bridge_price + _BRIDGE_REPEATS * gate.least_charge
            charge = min(charge, charge - per_swap + per_bridge)
        most = max(most, charge)
    return tables.least_charges + node.extra_charges + most


def _qubit_bound(tables: ModelTables, node: Node, opened: _OpenGroups) -> int:
    """h^Q: the depth if the rest ran on a complete graph."""
    depths = node.depths
    wire_depths = [0 if site == NONE else depths[site] for site in node.assignment]
    wire_depths += depths[tables.model.num_sites :]
    bound = max(tables.least_makespan, max(depths, default=0))
    for depth, (_, waiting) in zip(wire_depths, opened, strict=True):
        if waiting:
            bound = max(bound, depth + delta_of(waiting))
    return bound


def _gate_bound(
    tables: ModelTables, node: Node, opened: _OpenGroups, distant: list[_DistantGate]
) -> int:
    """h^G: a gate waits until its qubits can be on the two ends of some edge."""
    arrivals: dict[int, dict[int, int]] = {}
    bound = 0
    for gate, _, merges in distant:
        if merges:
            # A merged SWAP may take no time of its own.
            continue
        ready = []
        for qubit, group in zip(gate.qubits, gate.groups, strict=False):
            site = node.assignment[qubit]
            if site not in arrivals:
                arrivals[site] = _arrival_times(tables, node, site)
            busy = node.depths[site] + _time_until(group, *opened[qubit])
            ready.append(_ready_times(tables, site, busy, arrivals[site]))
        first, second = ready
        start = min(max(first[v], second[w]) for v in first for w in tables.arcs[v])
        if gate.bridgeable:
            ends = ((v, w) for v in first for middle in tables.arcs[v] for w in tables.arcs[middle])
            bridge_start = min(max(first[v], second[w]) for v, w in ends if v != w)
            start = min(start, bridge_start + _BRIDGE_REPEATS * gate.least_duration)
        bound = max(bound, start + gate.delta)
    return bound


def _arrival_times(tables: ModelTables, node: Node, source: int) -> dict[int, int]:
    """When the qubit on ``source`` can be on each site, if each SWAP waits for the site ahead.

    This covers the terms in D_n(v^k) of the paper's H, for all paths at once.
    """
    arrival: dict[int, int] = {}
    queue = [(node.depths[source], source)]
    while queue:
        time, v = heappop(queue)
        if v not in arrival:
            arrival[v] = time
            for w, arc in tables.arcs[v].items():
                if w not in arrival:
                    end = max(time, node.depths[w]) + tables.swap_durations[arc // 2]
                    heappush(queue, (end, w))
    return arrival


def _ready_times(
    tables: ModelTables, site: int, busy: int, arrival: dict[int, int]
) -> dict[int, int]:
    """Adds H's terms in lambda: without any SWAP, the qubit on ``site`` is ``busy`` that long."""
    return {
        other: max(arrival[other], busy + hops * tables.least_swap_duration)
        for other, hops in tables.distances_from(site).items()
    }

"""Algorithm 2, Expand: the children of a node.

The paper has only two-qubit gates. Any other operation is appended in the same way, and places
those of its qubits that have no site yet, so that every schedule is still a path of the tree.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from ...model.model import NONE, Kind
from .instance import Instance, Operation
from .node import Node


def expand(instance: Instance, node: Node) -> Iterator[Node]:
    """Every way to append one operation or one SWAP to ``node``."""
    taken = set(node.assignment)
    if node.operations_left <= len(instance.finals):
        # No SWAP may follow a final operation, so they all come last, where order is immaterial.
        candidates = [instance.finals[-node.operations_left]]
    else:
        candidates = [op for op in _minimal(instance, node) if op.kind != Kind.FINAL]

    for op in candidates:
        if op.kind != Kind.GATE:
            for sites in _local_places(instance, node, op, taken):
                yield settle(instance, _append(instance, node, op, sites))
        elif not instance.layered or node.gates_done >= op.gates_in_lower_layers:
            for edge in _gate_places(instance, node, op, taken):
                yield settle(instance, _append(instance, node, op, edge))
                if op.mergeable:
                    yield settle(instance, _append(instance, node, op, edge, merged=True))

    if node.operations_left >= len(instance.finals):
        for v, w in instance.edges:
            if v in taken or w in taken:
                yield _append_swap(instance, node, v, w)


def settle(instance: Instance, node: Node) -> Node:
    """Append at once the operations that are free of choice, as nothing depends on their place."""
    while len(instance.finals) < node.operations_left:
        free = [
            op for op in _minimal(instance, node) if op.kind == Kind.LOCAL and not op.needs_place
        ]
        if not free:
            break
        for op in free:
            node = _append(instance, node, op, ())
    return node


def _minimal(instance: Instance, node: Node) -> Iterator[Operation]:
    """The minimal elements of C_n: operations that are next on all of their wires."""
    done = node.done
    for wire, ops in enumerate(instance.on_wire):
        if done[wire] < len(ops):
            op = ops[done[wire]]
            if op.wires[0] == wire and [done[other] for other in op.wires] == op.turns:
                yield op


def _gate_places(
    instance: Instance, node: Node, gate: Operation, taken: set[int]
) -> list[tuple[int, int]]:
    p, q = gate.qubits
    v, w = node.assignment[p], node.assignment[q]
    if v != NONE and w != NONE:
        return [(v, w)] if w in instance.arcs[v] else []
    if v != NONE:
        return [(v, free) for free in instance.arcs[v] if free not in taken]
    if w != NONE:
        return [(free, w) for free in instance.arcs[w] if free not in taken]
    free_edges = [(v, w) for v, w in instance.edges if v not in taken and w not in taken]
    return free_edges + [(w, v) for v, w in free_edges]


def _local_places(
    instance: Instance, node: Node, op: Operation, taken: set[int]
) -> Iterator[tuple[int, ...]]:
    if not op.needs_place:
        yield ()
        return
    # Unless time counts, only the first qubit's site has a price.
    qubits = op.qubits if instance.timed else op.qubits[:1]
    sites = [node.assignment[qubit] for qubit in qubits]
    free = [site for site in range(instance.model.num_sites) if site not in taken]
    for choice in map(iter, permutations(free, sites.count(NONE))):
        yield tuple(next(choice) if site == NONE else site for site in sites)


def _append(
    instance: Instance, node: Node, op: Operation, sites: tuple[int, ...], merged: bool = False
) -> Node:
    model = instance.model
    is_gate = op.kind == Kind.GATE
    assignment, done = list(node.assignment), list(node.done)
    for qubit, site in zip(op.qubits, reversed(sites) if merged else sites, strict=False):
        assignment[qubit] = site
    for wire in op.wires:
        done[wire] += 1

    duration, charge = op.least_duration, op.least_charge
    if sites:
        place = instance.arcs[sites[0]][sites[1]] if is_gate else sites[0]
        duration, charge = instance.duration(op, place, merged), instance.charge(op, place, merged)
    classical = [model.num_sites + wire - model.num_qubits for wire in op.wires[len(op.qubits) :]]
    return Node(
        node,
        op,
        sites,
        merged,
        tuple(assignment),
        tuple(done),
        _occupy(node.depths, [*sites, *classical], duration),
        node.swaps + merged,
        node.extra_charges + charge - op.least_charge,
        node.gates_done + is_gate,
        node.operations_left - 1,
    )


def _append_swap(instance: Instance, node: Node, v: int, w: int) -> Node:
    edge = instance.arcs[v][w] // 2
    return Node(
        node,
        None,
        (v, w),
        False,
        tuple([w if site == v else v if site == w else site for site in node.assignment]),
        node.done,
        _occupy(node.depths, [v, w], instance.swap_durations[edge]),
        node.swaps + 1,
        node.extra_charges + instance.swap_charges[edge],
        node.gates_done,
        node.operations_left,
    )


def _occupy(depths: tuple[int, ...], slots: list[int], duration: int) -> tuple[int, ...]:
    """The depths after something runs on ``slots`` as early as it can."""
    end = max([depths[slot] for slot in slots], default=0) + duration
    updated = list(depths)
    for slot in slots:
        updated[slot] = end
    return tuple(updated)

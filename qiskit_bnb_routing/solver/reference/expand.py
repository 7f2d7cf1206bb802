"""Algorithm 2, Expand: the children of a node.

The paper has only two-qubit gates. Any other operation is appended in the same way, and places
those of its qubits that have no site yet, so that every schedule is still a path of the tree. A
gate may also be appended with a merged SWAP, or as a bridge.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import permutations

from ...model.model import NONE, Kind
from .node import Node
from .tables import ModelTables, OperationEntry


def expand(tables: ModelTables, node: Node) -> Iterator[Node]:
    """Every way to append one operation or one SWAP to ``node``."""
    taken = set(node.assignment)
    if node.operations_left <= len(tables.finals):
        # No SWAP may follow a final operation, so they all come last, where order is immaterial.
        candidates = [tables.finals[-node.operations_left]]
    else:
        candidates = [op for op in _minimal(tables, node) if op.kind != Kind.FINAL]

    for op in candidates:
        if op.kind != Kind.GATE:
            for sites in _local_places(tables, node, op, taken):
                yield settle(tables, _append(tables, node, op, sites))
        elif not tables.layered or node.gates_done >= op.gates_in_lower_layers:
            for edge in _gate_places(tables, node, op, taken):
                yield settle(tables, _append(tables, node, op, edge))
                if op.mergeable:
                    yield settle(tables, _append(tables, node, op, edge, merged=True))
            for path in _bridge_places(tables, node, op, taken) if op.bridgeable else ():
                yield settle(tables, _append(tables, node, op, path))

    if node.operations_left >= len(tables.finals):
        for v, w in tables.edges:
            if v in taken or w in taken:
                yield _append_swap(tables, node, v, w)


def settle(tables: ModelTables, node: Node) -> Node:
    """Append at once the operations that are free of choice, as nothing depends on their place."""
    while tables.has_free_operations and len(tables.finals) < node.operations_left:
        free = [op for op in _minimal(tables, node) if op.leaves_no_choice]
        if not free:
            break
        for op in free:
            node = _append(tables, node, op, ())
    return node


def _minimal(tables: ModelTables, node: Node) -> Iterator[OperationEntry]:
    """The minimal elements of C_n: operations that are in the open group of all their wires."""
    opened = [tables.open_group(wire, done) for wire, done in enumerate(node.done)]
    for wire, (_, waiting) in enumerate(opened):
        for op in waiting:
            if op.wires[0] == wire and [opened[other][0] for other in op.wires] == op.groups:
                yield op


def _gate_places(
    tables: ModelTables, node: Node, gate: OperationEntry, taken: set[int]
) -> list[tuple[int, int]]:
    p, q = gate.qubits
    v, w = node.assignment[p], node.assignment[q]
    if v != NONE and w != NONE:
        return [(v, w)] if w in tables.arcs[v] else []
    if v != NONE:
        return [(v, free) for free in tables.arcs[v] if free not in taken]
    if w != NONE:
        return [(free, w) for free in tables.arcs[w] if free not in taken]
    free_edges = [(v, w) for v, w in tables.edges if v not in taken and w not in taken]
    return free_edges + [(w, v) for v, w in free_edges]


def _bridge_places(
    tables: ModelTables, node: Node, gate: OperationEntry, taken: set[int]
) -> Iterator[tuple[int, int, int]]:
    """The sites of the gate's qubits, and then a common neighbour, whatever that holds."""
    free = set(range(tables.model.num_sites)) - taken
    firsts, seconds = (
        free if (site := node.assignment[q]) == NONE else {site} for q in gate.qubits
    )
    for v in sorted(firsts):
        for middle in tables.arcs[v]:
            yield from ((v, w, middle) for w in tables.arcs[middle] if w != v and w in seconds)


def _local_places(
    tables: ModelTables, node: Node, op: OperationEntry, taken: set[int]
) -> Iterator[tuple[int, ...]]:
    if not op.needs_place:
        yield ()
        return
    # Unless time counts, only the first qubit's site has a price.
    qubits = op.qubits if tables.timed else op.qubits[:1]
    sites = [node.assignment[qubit] for qubit in qubits]
    free = [site for site in range(tables.model.num_sites) if site not in taken]
    for choice in map(iter, permutations(free, sites.count(NONE))):
        yield tuple(next(choice) if site == NONE else site for site in sites)


def _append(
    tables: ModelTables,
    node: Node,
    op: OperationEntry,
    sites: tuple[int, ...],
    merged: bool = False,
) -> Node:
    model = tables.model
    assignment, done = list(node.assignment), list(node.done)
    for qubit, site in zip(op.qubits, reversed(sites) if merged else sites, strict=False):
        assignment[qubit] = site
    for wire, turn in zip(op.wires, op.turns, strict=True):
        done[wire] |= 1 << turn

    duration, charge = _duration_and_charge(tables, op, sites, merged)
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
        node.gates_done + (op.kind == Kind.GATE),
        node.operations_left - 1,
    )


def _duration_and_charge(
    tables: ModelTables, op: OperationEntry, sites: tuple[int, ...], merged: bool
) -> tuple[int, int]:
    if not sites:
        return op.least_duration, op.least_charge
    if len(sites) > len(op.qubits):
        v, w, middle = sites
        arcs = 2 * [tables.arcs[v][middle], tables.arcs[middle][w]]
        charge = tables.pricing.bridge_price + sum(tables.charge(op, arc) for arc in arcs)
        return sum(tables.duration(op, arc) for arc in arcs), charge
    place = tables.arcs[sites[0]][sites[1]] if op.kind == Kind.GATE else sites[0]
    return tables.duration(op, place, merged), tables.charge(op, place, merged)


def _append_swap(tables: ModelTables, node: Node, v: int, w: int) -> Node:
    edge = tables.arcs[v][w] // 2
    return Node(
        node,
        None,
        (v, w),
        False,
        tuple([w if site == v else v if site == w else site for site in node.assignment]),
        node.done,
        _occupy(node.depths, [v, w], tables.swap_durations[edge]),
        node.swaps + 1,
        node.extra_charges + tables.swap_charges[edge],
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

"""Routing with control flow. Every block leaves the qubits where it found them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Final

import numpy as np
import rustworkx as rx

from ..model.graphs import graph_of
from ..model.model import Kind, Plan, StepKind, run_row, swap_row
from .hardware import Device
from .instance import Placement
from .operations import JUMPS, Body, Operation, inner_gates, walk
from .routing import Placed, Routing, origins, replanned
from .search import Searcher, Start

LOOPS: Final = ("for_loop", "while_loop")
_NODES_PER_BLOCK: Final = 2_000

Swaps = list[tuple[int, ...]]


def route_outside_blocks(
    operations: Sequence[Operation], start: Start, searcher: Searcher
) -> tuple[Routing, float]:
    """The routing of the top level, and a bound on the SWAPs of the whole circuit.

    An instruction on two qubits is routed as a gate. For a wider one, the search first sees the
    gates of its blocks in line, one block after another. Any routing of the real circuit is one of
    that circuit too, so its bound holds, and its layout suits the blocks.
    """
    options = searcher.settings.options
    searcher = searcher.with_options(require_optimal=False)
    if not any(map(_needs_inner_routing, operations)):
        routing = searcher.route(operations, start)
        return routing, routing.solution.lower_bound

    flat, owners = _flatten(operations)
    first = _hurried(searcher, 0.5).with_options(objective="swaps", layered=False)
    relaxed = first.route(flat, start)
    device, bound = relaxed.instance.device, relaxed.solution.lower_bound
    layout = relaxed.instance.placement(relaxed.solution.plan.initial_layout)
    pinned = Start(start.width, layout, fixed=True)
    if options.objective == "swaps" and not options.layered:
        plan = _with_swaps_outside(relaxed, owners)
        if plan is not None:
            instance = searcher.instance(operations, pinned, device)
            return replanned(instance, relaxed.solution, plan), bound
    if relaxed.solution.stopped_by == "interrupt":
        searcher = searcher.with_options(node_limit=0)
    routing = _hurried(searcher, 0.75).with_options(progress=None).route(operations, pinned, device)
    solution = replace(routing.solution, nodes=routing.solution.nodes + relaxed.solution.nodes)
    if solution.stopped_by == "proof":
        solution = replace(solution, stopped_by=relaxed.solution.stopped_by)
    return Routing(routing.instance, solution), bound


def _hurried(searcher: Searcher, share: float) -> Searcher:
    """Ends at ``share`` of the time limit, to leave the rest to later searches."""
    limit = searcher.settings.options.time_limit
    return searcher.with_options(time_limit=None if limit is None else share * limit)


def _needs_inner_routing(operation: Operation) -> bool:
    return bool(operation.bodies) and len(operation.qubits) > 2 and any(inner_gates(operation))


def _flatten(operations: Sequence[Operation]) -> tuple[list[Operation], list[int]]:
    """Put each wide instruction's gates between two copies of it; say whose each entry is."""
    flat: list[Operation] = []
    owners: list[int] = []
    for index, operation in enumerate(operations):
        if _needs_inner_routing(operation):
            gates = (replace(gate, classical=()) for gate in inner_gates(operation))
            flat += [operation, *gates, operation]
        else:
            flat.append(operation)
        owners += [index] * (len(flat) - len(owners))
    return flat, owners


def _with_swaps_outside(relaxed: Routing, owners: list[int]) -> Plan | None:
    """The same SWAPs, if each wide instruction has a moment when all its gates are on edges."""
    instance, plan = relaxed.instance, relaxed.solution.plan
    edges = set(map(frozenset, instance.device.edges.tolist()))
    site_of = dict(zip(instance.qubits, plan.initial_layout.tolist(), strict=True))
    pending = set(owners)
    pairs: dict[int, set[tuple[int, ...]]] = {}
    steps = []
    for kind, op, first, second in plan.steps.tolist():
        if kind == StepKind.SWAP:
            moves = {first: second, second: first}
            site_of = {qubit: moves.get(site, site) for qubit, site in site_of.items()}
            steps.append(swap_row(first, second))
        elif (owner := owners[op]) in pending:
            if _needs_inner_routing(operation := instance.operations[op]):
                pairs[owner] = {gate.qubits for gate in inner_gates(operation)}
            if all({site_of[a], site_of[b]} in edges for a, b in pairs.get(owner, ())):
                pending.remove(owner)
                steps.append(run_row(owner))
    return None if pending else Plan.from_rows(plan.initial_layout, steps)


class BlockRouter:
    """Routes the blocks of control-flow instructions that have been placed."""

    def __init__(self, searcher: Searcher, device: Device) -> None:
        limit = searcher.settings.options.node_limit
        self._searcher = searcher.with_options(
            objective="swaps",
            node_limit=_NODES_PER_BLOCK if limit is None else min(limit, _NODES_PER_BLOCK),
            require_optimal=False,
            progress=None,
            layered=False,
        )
        self._device = device
        self._edges = set(map(frozenset, device.sites[device.edges].tolist()))

    def fill(self, item: Placed, since_loop_began: Swaps | None = None) -> None:
        """Give ``item`` its routed blocks, and widen it over the qubits that they borrow."""
        operation = item.operation
        if operation is None or not operation.bodies:
            return
        trail = [] if operation.name in LOOPS else since_loop_began or []
        placement = dict(zip(operation.qubits, item.sites, strict=True))
        item.bodies = tuple(self._route(body, placement, trail) for body in operation.bodies)
        used = {site for body in item.bodies for inner in body for site in inner.sites}
        item.sites = (*item.sites, *sorted(used.difference(item.sites)))

    def _route(self, body: Body, placement: Placement, since_loop_began: Swaps) -> list[Placed]:
        routed: list[Placed] = []
        swaps: Swaps = []
        jumped = False
        for item in self._place(body.operations, placement):
            if item.operation is None:
                swaps.append(item.sites)
            elif item.operation.name in JUMPS:
                routed += _undo([*since_loop_began, *swaps])
                jumped = True
            elif item.operation.bodies:
                self.fill(item, [*since_loop_began, *swaps])
            routed.append(item)
        return routed if jumped else [*routed, *_undo(swaps)]

    def _place(self, operations: list[Operation], placement: Placement) -> list[Placed]:
        placed = [Placed(op, tuple(placement[qubit] for qubit in op.qubits)) for op in operations]
        gates = (op for op in operations if op.kind == Kind.GATE)
        if all({placement[qubit] for qubit in gate.qubits} in self._edges for gate in gates):
            return placed
        start = Start(len(placement), placement, fixed=True)
        return self._searcher.route(operations, start, self._device).placed()


def _undo(swaps: Swaps) -> list[Placed]:
    """SWAPs that put every qubit back, on no other couplers than ``swaps`` used."""
    origin = origins(swaps)
    shortest: Swaps = []
    if origin:
        graph = graph_of(max(origin) + 1, np.array(sorted({tuple(sorted(s)) for s in swaps})))
        for part in rx.connected_components(graph):
            if len(part) > 1:
                shortest += _token_swaps(graph.subgraph(sorted(part)), origin)
    return [Placed(None, sites) for sites in min(swaps[::-1], shortest, key=len)]


def _token_swaps(part: rx.PyGraph[int, None], origin: dict[int, int]) -> Swaps:
    sites = list(part.nodes())
    node_of = {site: node for node, site in enumerate(sites)}
    wanted = {node_of[site]: node_of[origin[site]] for site in sites}
    moves = rx.graph_token_swapper(part, wanted, trials=8, seed=0, parallel_threshold=2**31)
    return [(sites[first], sites[second]) for first, second in moves]


def walk_placed(items: Iterable[Placed]) -> Iterator[Placed]:
    """Every item, each followed by those inside its blocks."""
    for item in items:
        yield item
        for body in item.bodies:
            yield from walk_placed(body)


def leaves_its_loop(operation: Operation) -> bool:
    """Whether this is, or holds, a jump out of a loop that lies outside it."""
    if operation.name in LOOPS:
        return False
    inner = (op for body in operation.bodies for op in body.operations)
    return operation.name in JUMPS or any(map(leaves_its_loop, inner))


def inner_operations(operations: Iterable[Operation]) -> Iterator[Operation]:
    """Everything inside blocks, at any depth."""
    return (op for outer in operations for body in outer.bodies for op in walk(body.operations))

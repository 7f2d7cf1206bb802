"""Routes the blocks of control-flow instructions that have been placed."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Final

import numpy as np
import rustworkx as rx

from ..model.graphs import graph_of
from ..model.layout import Layout
from ..model.model import Kind
from .circuit_op import Body, CircuitOp, Role, is_bridgeable
from .read.encoding import Placement
from .routing import Placed
from .search import Searcher, Start

_NODES_PER_BLOCK: Final = 2_000

Swaps = list[tuple[int, ...]]


class BlockRouter:
    """Chooses SWAPs and bridges for their number, and keeps the gates in their order."""

    def __init__(self, searcher: Searcher) -> None:
        limit = searcher.options.node_limit
        self._searcher = searcher.with_policy(
            objective="swaps", layered=False, commutes=False
        ).with_options(
            node_limit=_NODES_PER_BLOCK if limit is None else min(limit, _NODES_PER_BLOCK),
            progress=None,
        )
        self._neighbours = searcher.encoder.region.neighbours

    def filled(self, item: Placed, since_loop_began: Swaps | None = None) -> Placed:
        """Give ``item`` its routed blocks, and widen it over the qubits that they borrow."""
        operation = item.operation
        if operation is None or not operation.bodies:
            return item
        trail = [] if is_loop(operation) else since_loop_began or []
        placement = dict(zip(operation.qubits, item.sites, strict=True))
        item.bodies = tuple(self._route(body, placement, trail) for body in operation.bodies)
        used = {site for body in item.bodies for inner in body for site in inner.sites}
        used.update(inner.via for body in item.bodies for inner in body if inner.via is not None)
        item.sites = (*item.sites, *sorted(used.difference(item.sites)))
        return item

    def without_swaps(
        self, operations: Iterable[CircuitOp], placement: Placement
    ) -> list[Placed] | None:
        """The operations where their qubits are, if each gate is on an edge or can be bridged."""
        placed = []
        for operation in operations:
            item = Placed(operation, tuple(placement[qubit] for qubit in operation.qubits))
            if operation.kind == Kind.GATE:
                first, second = (self._neighbours[site] for site in item.sites)
                if item.sites[1] not in first:
                    may_bridge = self._searcher.policy.bridges and is_bridgeable(operation)
                    if not (may_bridge and first & second):
                        return None
                    item.via = min(first & second)
            placed.append(item)
        return placed

    def _route(self, body: Body, placement: Placement, since_loop_began: Swaps) -> list[Placed]:
        routed: list[Placed] = []
        swaps: Swaps = []
        jumped = False
        for item in self._place(body.operations, placement):
            if item.operation is None:
                swaps.append(item.sites)
            elif item.operation.role is Role.JUMP:
                routed += _undo([*since_loop_began, *swaps])
                jumped = True
            elif item.operation.bodies:
                self.filled(item, [*since_loop_began, *swaps])
            routed.append(item)
        return routed if jumped else [*routed, *_undo(swaps)]

    def _place(self, operations: list[CircuitOp], placement: Placement) -> list[Placed]:
        """The search does not know that each SWAP must be undone, so bridges alone may beat it."""
        unmoved = self.without_swaps(operations, placement)
        if unmoved is not None and _moves(unmoved) <= 2:
            return unmoved
        start = Start((), len(placement), placement, fixed=True)
        searched = list(self._searcher.route(operations, start).placed())
        return searched if unmoved is None else min(unmoved, searched, key=_moves)


def is_loop(operation: CircuitOp) -> bool:
    return operation.role is Role.CONTROL_FLOW and operation.name in ("for_loop", "while_loop")


def leaves_its_loop(operation: CircuitOp) -> bool:
    """Whether this is, or holds, a jump out of a loop that lies outside it."""
    if is_loop(operation):
        return False
    inner = (op for body in operation.bodies for op in body.operations)
    return operation.role is Role.JUMP or any(map(leaves_its_loop, inner))


def _moves(items: Sequence[Placed]) -> int:
    swaps = [item.sites for item in items if item.operation is None]
    return len(swaps) + len(_undo(swaps)) + sum(item.via is not None for item in items)


def _undo(swaps: Swaps) -> list[Placed]:
    """SWAPs that put every qubit back, on no other couplers than ``swaps`` used."""
    moved = Layout({site: site for sites in swaps for site in sites})
    for first, second in swaps:
        moved.swap(first, second)
    shortest: Swaps = []
    if origin := moved.qubit_at:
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

"""Routing with control flow. Every block leaves the qubits where it found them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ..model.layout import Layout
from ..model.model import Kind, Plan, StepKind, run_row
from ..solver.solve import solution_of
from .blocks import BlockRouter, is_loop
from .circuit_op import CircuitOp, Role, inner_gates
from .routing import Placed, Routing
from .search import Searcher, Start

_SHARE_FOR_THE_LAYOUT: Final = 0.5
_SHARE_BEFORE_THE_BLOCKS: Final = 0.75


@dataclass(frozen=True, eq=False)
class DynamicRouting(Routing):
    """The top level's routing, with the blocks of its instructions routed too."""

    blocks: BlockRouter
    least_moves: float
    """Under "swaps", a bound on the SWAPs and bridges of the whole circuit."""

    @cached_property
    def order(self) -> NDArray[np.intp]:
        """A block may borrow a qubit that is to be measured, so those measurements go last."""
        order = Routing(self.encoding, self.solution).order
        ops = self.solution.plan.ops[order]
        is_final = (ops >= 0) & (self.encoding.model.kinds[ops] == Kind.FINAL)
        return order[np.argsort(is_final, kind="stable")]

    @cached_property
    def _items(self) -> list[Placed]:
        return [self.blocks.filled(item) for item in super().placed()]

    def placed(self) -> Iterator[Placed]:
        return iter(self._items)


def route_with_blocks(
    operations: Sequence[CircuitOp], start: Start, searcher: Searcher
) -> DynamicRouting:
    """Route the top level, and then each block.

    An instruction on two qubits is routed as a gate. For a wider one, the search first sees the
    gates of its blocks in line, one block after another. Any routing of the real circuit is one of
    that circuit too, so its bound holds, and its layout suits the blocks. That is not so for a
    block that ends in a jump, which never comes back: the bound leaves its gates out.
    """
    searcher = searcher.with_options(require_optimal=False)
    blocks = BlockRouter(searcher)
    if not any(map(_needs_inner_routing, operations)):
        routing = searcher.route(operations, start)
        solution = routing.solution
        return DynamicRouting(routing.encoding, solution, blocks, solution.lower_bound)

    flat, owners = _flatten(operations, inner_gates)
    certain, _ = _flatten(operations, _gates_that_return)
    if has_jumps := len(certain) < len(flat):
        searcher = searcher.with_policy(commutes=False)
    counting = searcher.with_policy(objective="swaps", layered=False)
    relaxed = _hurried(counting, _SHARE_FOR_THE_LAYOUT).route(flat, start)
    bound = relaxed.solution.lower_bound
    if relaxed.solution.stopped_by == "interrupt":
        searcher, counting = (each.with_options(node_limit=0) for each in (searcher, counting))
    if has_jumps and bound:
        counting = _hurried(counting, _SHARE_BEFORE_THE_BLOCKS).with_options(progress=None)
        bound = counting.route(certain, start).solution.lower_bound
    if not relaxed.solution.commute:
        # The bound is for the order as written.
        searcher = searcher.with_policy(commutes=False)

    pinned = start.pinned(relaxed.encoding.placement(relaxed.solution.plan.initial_layout))
    policy, plan = searcher.policy, None
    if policy.objective == "swaps" and not policy.layered:
        plan = _with_swaps_outside(relaxed, owners, blocks)
    if plan is not None:
        encoding = searcher.encoder.encode(operations, policy, pinned.placement)
        solution = solution_of(encoding.model, searcher.solver_options, plan)
    else:
        searcher = _hurried(searcher, _SHARE_BEFORE_THE_BLOCKS).with_options(progress=None)
        routing = searcher.route(operations, pinned)
        encoding, solution = routing.encoding, routing.solution
    stopped_by = relaxed.solution.stopped_by if solution.optimal or plan else solution.stopped_by
    solution = replace(
        solution, nodes=solution.nodes + relaxed.solution.nodes, stopped_by=stopped_by
    )
    return DynamicRouting(encoding, solution, blocks, bound)


def _hurried(searcher: Searcher, share: float) -> Searcher:
    """Ends at ``share`` of the time limit, to leave the rest to later searches."""
    limit = searcher.options.time_limit
    return searcher.with_options(time_limit=None if limit is None else share * limit)


def _needs_inner_routing(operation: CircuitOp) -> bool:
    return operation.kind != Kind.GATE and any(inner_gates(operation))


def _gates_that_return(operation: CircuitOp) -> Iterator[CircuitOp]:
    """The gates inside an instruction after which the qubits are put back for it to go on."""
    for body in operation.bodies:
        reached = list(takewhile(lambda inner: inner.role is not Role.JUMP, body.operations))
        if len(reached) == len(body.operations) or is_loop(operation):
            for inner in reached:
                if inner.bodies:
                    yield from _gates_that_return(inner)
                elif inner.kind == Kind.GATE:
                    yield inner


def _flatten(
    operations: Sequence[CircuitOp], gates_of: Callable[[CircuitOp], Iterable[CircuitOp]]
) -> tuple[list[CircuitOp], list[int]]:
    """Put each wide instruction's gates between two copies of it; say whose each entry is."""
    flat: list[CircuitOp] = []
    owners: list[int] = []
    for index, operation in enumerate(operations):
        if _needs_inner_routing(operation):
            gates = (replace(gate, classical=()) for gate in gates_of(operation))
            flat += [operation, *gates, operation]
        else:
            flat.append(operation)
        owners += [index] * (len(flat) - len(owners))
    return flat, owners


def _with_swaps_outside(relaxed: Routing, owners: list[int], blocks: BlockRouter) -> Plan | None:
    """The same SWAPs, if each wide instruction has a moment when it needs none of its own."""
    encoding, plan = relaxed.encoding, relaxed.solution.plan
    physical = encoding.region.sites.tolist()
    layout = Layout(encoding.placement(plan.initial_layout))
    bridges = np.bincount(
        [owners[op] for op in plan.ops[plan.kinds == StepKind.BRIDGE]], minlength=owners[-1] + 1
    )
    # The copies of a wide instruction enclose its gates, so the first to run is itself.
    pending: dict[int, list[CircuitOp]] = {}
    done: set[int] = set()
    steps = []
    for kind, op, first, second in plan.steps.tolist():
        if kind == StepKind.SWAP:
            layout.swap(physical[first], physical[second])
            steps.append((kind, op, first, second))
            continue
        owner, operation = owners[op], encoding.operations[op]
        if owner not in pending and not _needs_inner_routing(operation):
            steps.append((kind, owner, first, second))
        elif owner not in done:
            gates = pending.setdefault(owner, list(inner_gates(operation)))
            placed = blocks.without_swaps(gates, layout.site_of)
            if placed is not None and sum(p.via is not None for p in placed) <= bridges[owner]:
                done.add(owner)
                steps.append(run_row(owner))
    return Plan.from_rows(plan.initial_layout, steps) if len(done) == len(pending) else None

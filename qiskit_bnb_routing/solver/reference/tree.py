"""Algorithms 1 and 3: TreeSearch and TryInsert.

One thing is added. The search holds a best routing, drops nodes that cannot beat it, and so has an
answer and a bound whenever it is stopped.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from heapq import heappop, heappush
from itertools import count
from operator import le
from sys import getsizeof
from typing import Any

from ...model.model import Plan
from ...model.solution import StoppedBy
from .bounds import cost_so_far
from .budget import Budget
from .expand import expand, settle
from .node import Node, backtrack, root_of
from .strategy import PythonEngine, assess, is_best_first
from .tables import ModelTables

_State = tuple[tuple[int, ...], tuple[int, ...]]


class Tree:
    """The search tree T = {T_P, T_U}, and the best routing so far."""

    def __init__(self, tables: ModelTables, engine: PythonEngine, plan: Plan, cost: int) -> None:
        self.best_plan, self.best_cost = plan, cost
        self._tables, self._engine = tables, engine
        # T_P, by state.
        self._fronts: dict[_State, list[Node]] = {}
        # T_U, as a heap. A node that leaves T_U is unmarked, and skipped when it comes up.
        self._queue: list[tuple[Any, int, int, int, Node]] = []
        self._open_bounds: Counter[int] = Counter()
        self._serial = count()
        self._memory = 0
        self._work = 0
        self._try_insert(settle(tables, root_of(tables)), 0)

    def lower_bound(self) -> int:
        """Every better routing extends a node of T_U, or is matched by one that does."""
        return min([self.best_cost, *self._open_bounds])

    def search(self, budget: Budget, report: Callable[[], None]) -> StoppedBy:
        """Expand nodes until none can beat the best routing, or ``budget`` ends."""
        while self._queue:
            node = heappop(self._queue)[-1]
            if not node.unexpanded:
                continue
            if node.bound < self.best_cost:
                if stop := self._expand(node, budget, report):
                    return stop
            elif is_best_first(self._engine):
                break
            self._close(node)
        return "proof"

    def _expand(self, node: Node, budget: Budget, report: Callable[[], None]) -> StoppedBy | None:
        """If a limit cuts in, ``node`` stays in T_U and its bound covers its missing children."""
        if stop := budget.spend(0, self._memory) or budget.count_node():
            return stop
        for child in expand(self._tables, node):
            self._work = _work_to_make(self._tables, child, node)
            self._try_insert(child, node.bound)
            report()
            if stop := budget.spend(self._work, self._memory):
                return stop
        return None

    def _try_insert(self, node: Node, inherited_bound: int) -> None:
        tables = self._tables
        if node.operations_left == 0:
            if (cost := cost_so_far(tables, node)) < self.best_cost:
                self.best_plan, self.best_cost = backtrack(tables, node), cost
            return
        state = (node.assignment, node.done)
        front = self._fronts.get(state, [])
        self._work += len(front)
        if any(self._dominates(other, node) for other in front):
            return

        self._work += _work_to_bound(tables, node)
        bound, key = assess(self._engine, tables, node)
        node.bound = max(bound, inherited_bound)
        if node.bound >= self.best_cost:
            return

        survivors = [node]
        for other in front:
            if self._dominates(node, other):
                self._close(other)
            else:
                survivors.append(other)
        self._fronts[state] = survivors
        node.unexpanded = True
        self._open_bounds[node.bound] += 1
        self._memory += _bytes_to_keep(node)
        key = node.bound if is_best_first(self._engine) else key
        # Among equals, the node nearest to the end finds a routing soonest.
        heappush(self._queue, (key, node.operations_left, node.swaps, next(self._serial), node))

    def _dominates(self, first: Node, second: Node) -> bool:
        """No worse in any part of the objective. Depths count only if duration has a weight."""
        if first.extra_charges > second.extra_charges:
            return False
        return not self._tables.timed or all(map(le, first.depths, second.depths))

    def _close(self, node: Node) -> None:
        if node.unexpanded:
            node.unexpanded = False
            self._open_bounds[node.bound] -= 1
            if not self._open_bounds[node.bound]:
                del self._open_bounds[node.bound]


def _work_to_make(tables: ModelTables, child: Node, parent: Node) -> int:
    steps = max(parent.operations_left - child.operations_left, 1)
    return steps * (8 + (len(child.done) + tables.most_open) // 3 + len(child.depths) // 32)


def _work_to_bound(tables: ModelTables, node: Node) -> int:
    pairs = min(len(tables.on_pair), node.gates_done**2 + 1)
    if tables.model.initial_layout is not None:
        pairs = len(tables.on_pair)
    # A bridge has about three times as many places as a gate.
    places = len(tables.edges) * (1 if tables.model.bridgeable is None else 4)
    per_pair = 2 + tables.most_open // (4 * len(node.done)) + tables.timed * places
    return 10 + tables.most_open // 3 + len(tables.on_pair) // 8 + pairs * per_pair


def _bytes_to_keep(node: Node) -> int:
    """The node, its entries in T_P and T_U, and the ancestors that only it keeps alive."""
    own = 330 + 8 * (len(node.assignment) + len(node.done) + len(node.depths))
    if node.op is not None:
        own += sum(getsizeof(node.done[wire]) for wire in node.op.wires)
    copies = 1
    while node.op is not None and not node.sites and node.parent and not node.parent.unexpanded:
        node, copies = node.parent, copies + 1
    return 250 + copies * own

"""The anytime search: a first routing, the tree search, and then the choice among equals."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import cache
from typing import Final

import numpy as np

from ...model.errors import StopSearch
from ...model.model import NONE, Plan
from ...model.placement import first_layout
from ...model.replay import replay
from ..task import Outcome, Seeds, Task
from .budget import Budget
from .greedy import adopt, route_greedily
from .strategy import PythonEngine
from .tables import ModelTables
from .tree import Tree

_TIE_WORK: Final = 100_000
_SECONDS_BETWEEN_REPORTS: Final = 0.1


def search(task: Task) -> Outcome:
    """Run the paper's algorithm on ``task``.

    Groups make the tree far larger. If the default budget ends there, the written order gets a
    budget of its own, so that allowing gates to commute never costs a proof or a better routing.
    """
    seeds = cache(lambda: list(task.seeds() if task.seeds else ()))
    outcome = _search_tree(task, seeds)
    if task.model.groups is None or outcome.stopped_by != "work_budget":
        return outcome
    model, options = replace(task.model, groups=None), replace(task.options, progress=None)
    written = _search_tree(replace(task, model=model, options=options), seeds)
    nodes = outcome.nodes + written.nodes
    if _cost(task, outcome.plan) < _cost(task, written.plan):
        return replace(outcome, nodes=nodes)
    if written.stopped_by == "proof" and written.lower_bound > outcome.lower_bound:
        return replace(written, nodes=nodes, written_order=True)
    return replace(outcome, plan=written.plan, nodes=nodes)


def _search_tree(task: Task, seeds: Seeds) -> Outcome:
    chosen = task.options.engine
    engine = chosen if isinstance(chosen, PythonEngine) else PythonEngine()
    tables = ModelTables(task.model, task.pricing, task.options.layered)
    budget = Budget(task)
    plan = route_greedily(tables, first_layout(task.model))
    tree = Tree(tables, engine, plan, _cost(task, plan))
    if tree.lower_bound() < tree.best_cost:
        for seed in seeds():
            plan = adopt(tables, seed)
            if (cost := _cost(task, plan)) < tree.best_cost:
                tree.best_plan, tree.best_cost = plan, cost

    report = _Reporter(task, tree, budget)
    report()
    stopped_by = tree.search(budget, report)
    report(last=True)
    plan, lower_bound = tree.best_plan, tree.lower_bound()
    del tree, report
    # A caller's own strategy gets the node count of that strategy alone.
    if stopped_by == "proof" and engine == PythonEngine():
        plan = _break_ties(tables, plan, budget)
    return Outcome(plan, lower_bound, budget.nodes, stopped_by)


def _cost(task: Task, plan: Plan) -> int:
    return replay(task.model, task.pricing, plan).cost


def _break_ties(tables: ModelTables, plan: Plan, budget: Budget) -> Plan:
    """Search a little for an equally good routing that is shorter, or has fewer moves.

    The objective is scaled until one unit of it outweighs the whole second objective of ``plan``.
    """
    model, pricing = tables.model, tables.pricing
    # The same search with a finer objective takes longer still.
    if budget.work > _TIE_WORK or budget.spend(0, 0):
        return plan
    run = replay(model, pricing, plan)
    if not tables.timed:
        # Python's integers, as the products may pass 64 bits.
        scale = run.makespan + 1
        finer = replace(
            pricing,
            duration_weight=1,
            edge_prices=pricing.edge_prices.astype(object) * scale,
            readout_prices=pricing.readout_prices.astype(object) * scale,
            bridge_price=pricing.bridge_price * scale,
        )
    elif pricing.swap_units == 0 and (moves := run.swaps + run.bridges):
        finer = replace(
            pricing,
            duration_weight=pricing.duration_weight * (moves + 1),
            swap_units=1,
            bridge_price=1,
            merged_units=np.where(pricing.merged_units == NONE, NONE, 1).astype(np.int32),
        )
    else:
        return plan
    tables = ModelTables(model, finer, tables.layered)
    tree = Tree(tables, PythonEngine(), plan, replay(model, finer, plan).cost)
    budget.work_limit = min(budget.work_limit, budget.work + _TIE_WORK)
    tree.search(budget, lambda: None)
    return tree.best_plan


class _Reporter:
    """Calls ``progress`` when the best value changes, and otherwise at intervals."""

    def __init__(self, task: Task, tree: Tree, budget: Budget) -> None:
        self._task, self._tree, self._budget = task, tree, budget
        self._reported_cost: int | None = None
        self._due = -math.inf

    def __call__(self, last: bool = False) -> None:
        progress, tree = self._task.options.progress, self._tree
        if progress is None or self._budget.interrupted:
            return
        if not last and tree.best_cost == self._reported_cost and time.perf_counter() < self._due:
            return
        to_user = self._task.pricing.to_user
        try:
            progress(to_user(tree.best_cost), to_user(tree.lower_bound()), self._budget.nodes)
        except StopSearch:
            self._budget.interrupted = True
        self._reported_cost = tree.best_cost
        self._due = time.perf_counter() + _SECONDS_BETWEEN_REPORTS

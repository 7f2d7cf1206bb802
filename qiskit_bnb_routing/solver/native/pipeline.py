"""The order of the phases, and how the budget is shared between finding and proving."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ...kernel import _native
from ..model import Kind, Plan
from ..task import Outcome, StoppedBy, Task
from .heuristic import Heuristic
from .proof import Proof
from .run import UNLIMITED, Run

_MILLISECOND = 1_000_000
_SECOND = 1000 * _MILLISECOND
_BUDGETS = (_SECOND, _SECOND, 3 * _SECOND, 20 * _SECOND)

_STOPS: dict[_native.Stop, StoppedBy] = {
    _native.Stop.TIME_LIMIT: "time_limit",
    _native.Stop.NODE_LIMIT: "node_limit",
    _native.Stop.INTERRUPT: "interrupt",
}


def search(task: Task) -> Outcome:
    """Run the task until it is proven or a limit ends it."""
    return _Pipeline(task).outcome()


class _Pipeline:
    def __init__(self, task: Task) -> None:
        self.task = task
        self.run = Run(task)
        self.heuristic = Heuristic(self.run)
        self.may_fit_unrouted = task.model.initial_layout is None
        self.out_of_memory = False
        options = task.options
        self.budgeted = options.time_limit is None and options.node_limit is None
        self.budget = _BUDGETS[task.level] if self.budgeted else UNLIMITED

    @cached_property
    def proof(self) -> Proof:
        return Proof(self.run)

    def outcome(self) -> Outcome:
        run = self.run
        self.heuristic.first_routing()
        run.need_swaps(_native.swaps_by_degrees(run.instance))
        if run.options.beam_width is not None:
            self.take_seeds()
            self.heuristic.run_beam(run.options.beam_width)
        else:
            self.search()
        stopped_by = self.stopped_by()
        assert run.best is not None
        run.best = best = _native.tidy(run.instance, run.best)
        run.report_progress()
        return Outcome(
            Plan(best.initial_layout, best.steps), run.lower_bound, run.monitor.nodes, stopped_by
        )

    def stopped_by(self) -> StoppedBy:
        if self.run.proven:
            return "proof"
        if self.run.monitor.stop in _STOPS:
            return _STOPS[self.run.monitor.stop]
        if self.run.options.beam_width is not None:
            return "beam_width"
        return "memory_limit" if self.proof.out_of_memory else "work_budget"

    def search(self) -> None:
        run = self.run
        self.try_unrouted(3 * _MILLISECOND)
        work = _MILLISECOND
        while run.open and work <= 16 * _MILLISECOND and self.proof.in_reach(self.budget):
            self.proof.advance(work)
            work *= 2
        if run.open:
            self.take_seeds()
            self.alternate(work)
        if run.proven and run.monitor.running:
            self.break_tie()

    def alternate(self, work: int) -> None:
        run, proof = self.run, self.proof
        time_limit = run.options.time_limit
        horizon = self.budget if time_limit is None else time_limit * _SECOND
        heuristic_budget = self.heuristic_budget()
        heuristic_spent = 0
        while run.open and not proof.out_of_memory:
            hopeful = proof.in_reach(horizon)
            proof_work = work if hopeful else 0 if self.budgeted else work // 8
            proof_work = min(proof_work, self.budget - proof.spent) if proof.possible else 0
            heuristic_work = min(
                work // 6 if hopeful and proof_work > 0 else work,
                heuristic_budget - heuristic_spent,
                self.budget + self.budget // 8 - run.monitor.work,
            )
            if max(proof_work, heuristic_work) <= 0:
                return
            if heuristic_work > 0:
                self.try_unrouted(heuristic_work // 4)
                self.heuristic.improve(heuristic_work)
                heuristic_spent += heuristic_work
            if proof_work > 0 and run.open:
                proof.advance(proof_work)
            work = min(2 * work, math.ceil(min(horizon / 4, UNLIMITED)))

    def heuristic_budget(self) -> int:
        if not self.budgeted or self.task.level >= 2:
            return self.budget
        gates = int(np.count_nonzero(self.run.model.kinds == Kind.GATE))
        return min(self.budget, 5 * _MILLISECOND + 50_000 * gates)

    def try_unrouted(self, work: int) -> None:
        run = self.run
        if not (self.may_fit_unrouted and run.open and run.least_swaps == 0):
            return
        finding = run.relocate(None, work, 3 * work)
        self.may_fit_unrouted = finding.plan is None
        if finding.impossible:
            run.need_swaps(1)

    def take_seeds(self) -> None:
        run = self.run
        for seed in self.task.seeds() if self.task.seeds else ():
            run.starts.append(seed.initial_layout)
            run.offer(_native.complete(run.instance, seed.initial_layout, seed.steps))
        run.monitor.check()

    def break_tie(self) -> None:
        run = self.run
        assert run.best is not None
        if (
            run.best.swaps == 0
            or run.pricing.name not in ("swaps", "duration")
            or not self.proof.possible
        ):
            return
        work = min(2 * _MILLISECOND + run.monitor.work // 8, 200 * _MILLISECOND)
        run.offer(
            self.proof.prover.break_tie(_native.tidy(run.instance, run.best), work, run.monitor)
        )

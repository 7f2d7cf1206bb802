"""The order of the phases, and how the budget is shared between finding and proving."""

from __future__ import annotations

from functools import cached_property

from ...kernel import _native
from ...model.model import Plan
from ...model.solution import StoppedBy
from ..task import Outcome, Task
from . import tuning
from .beam.search import Heuristic
from .placement.search import Placement
from .proof.prover import Proof
from .proof.segments import Segments
from .run import UNLIMITED, Run
from .work import MICROSECOND, MILLISECOND, SECOND

_BUDGET_BY_LEVEL = (SECOND, SECOND, 3 * SECOND, 20 * SECOND)
_WORK_BEFORE_SEEDS = 30 * MILLISECOND
_WORK_PER_NODE = MICROSECOND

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
        self.placement = Placement(self.run)
        self.slice = MILLISECOND

        options = task.options
        limits = ((options.time_limit, SECOND), (options.node_limit, _WORK_PER_NODE))
        foreseen = [limit * unit for limit, unit in limits if limit is not None]
        # With a limit of the caller's, the budget is only a guess at when that will cut in.
        self.is_budgeted = not foreseen
        self.budget = int(min(*foreseen, UNLIMITED)) if foreseen else _BUDGET_BY_LEVEL[task.level]
        self.is_thrifty = self.is_budgeted and task.level < 2

    @cached_property
    def proof(self) -> Proof:
        return Proof(self.run, self.budget)

    def outcome(self) -> Outcome:
        run = self.run
        self.heuristic.first_routing()
        run.need_swaps(
            _native.swaps_by_degrees(run.instance) if tuning.DEGREES.on else 0,
            source=tuning.DEGREES.name,
        )
        if run.options.beam_width is None:
            self.search()
        else:
            self.take_seeds()
            self.heuristic.run_beam(run.options.beam_width)
        assert run.best is not None
        run.best = _native.tidy(run.instance, run.best)
        self.heuristic.finish()
        stopped_by = self.stopped_by()
        run.report_progress()
        plan = Plan(run.best.initial_layout, run.best.steps)
        return Outcome(plan, run.lower_bound, run.monitor.nodes, stopped_by)

    def stopped_by(self) -> StoppedBy:
        if self.run.proven:
            return "proof"
        if self.run.options.beam_width is None and self.proof.out_of_memory:
            return "memory_limit"
        if self.run.monitor.stop in _STOPS:
            return _STOPS[self.run.monitor.stop]
        return "work_budget" if self.run.options.beam_width is None else "beam_width"

    def search(self) -> None:
        run = self.run
        self.placement.at_once()
        # Many small circuits are proven sooner than anything else could route them.
        while self.is_hopeful() and self.proof.spent < _WORK_BEFORE_SEEDS:
            self.prove_some()
        if not run.proven:
            self.take_seeds()
        self.prove_while_hopeful()
        if run.open:
            self.settle_for_good()
        if run.proven and run.monitor.running:
            self.break_tie()

    def is_hopeful(self) -> bool:
        if not self.run.open or (self.is_budgeted and self.proof.spent >= self.budget):
            return False
        if self.run.options.require_optimal:
            return self.proof.possible
        return self.proof.in_reach(0.25 if self.is_thrifty else 4)

    def prove_some(self) -> None:
        left = self.budget - self.proof.spent if self.is_budgeted else self.slice
        self.proof.advance(min(self.slice, left))
        self.slice = min(2 * self.slice, max(self.budget // 8, MILLISECOND))

    def prove_while_hopeful(self) -> None:
        """A good routing prunes the proof, so the heuristic keeps a small share."""
        while self.is_hopeful():
            self.improve(self.slice // 12)
            if self.run.open:
                self.prove_some()

    def settle_for_good(self) -> None:
        """Give what is left to the heuristic, in few large grants, and a little to the bound."""
        run = self.run
        grant = self.heuristic_grant()
        if tuning.SEGMENTS.on and run.pricing.swap_units and len(run.gate_qubits):
            Segments(run).raise_bound(grant // 24)
        self.improve(min(grant, _BUDGET_BY_LEVEL[2]) if self.proof.out_of_memory else grant)
        while not self.is_budgeted and run.open and not self.proof.out_of_memory:
            if self.proof.possible:
                self.proof.advance(grant // 8)
            self.prove_while_hopeful()
            self.improve(grant // 2)

    def heuristic_grant(self) -> int:
        run = self.run
        assert run.best is not None
        if not self.is_budgeted:
            return max(self.budget // 2, MILLISECOND)
        # A sweep that is cut short yields nothing, so on a huge circuit the grant grows with it.
        one_sweep = self.heuristic.least_work
        if self.is_thrifty:
            like_sabre = 10 * MILLISECOND + 350 * MICROSECOND * run.best.swaps
            return max(min(like_sabre, self.budget), 4 * one_sweep // 3)
        return max(self.budget - run.monitor.work, self.budget // 8, 5 * one_sweep // 2)

    def improve(self, work: int) -> None:
        self.placement.improve(work)
        if self.run.open:
            self.heuristic.improve(work)

    def take_seeds(self) -> None:
        run = self.run
        for seed in self.task.seeds() if self.task.seeds and tuning.SEEDS.on else ():
            run.starts.append(seed.initial_layout)
            run.offer(
                _native.complete(run.instance, seed.initial_layout, seed.steps),
                source=tuning.SEEDS.name,
            )
        run.monitor.check()

    def break_tie(self) -> None:
        run = self.run
        assert run.best is not None
        if run.best.swaps and run.pricing.name in ("swaps", "duration") and self.proof.possible:
            work = min(2 * MILLISECOND + run.monitor.work // 24, 200 * MILLISECOND)
            run.offer(
                self.proof.prover.break_tie(
                    _native.tidy(run.instance, run.best), work, run.monitor
                ),
                source="tie-break",
            )

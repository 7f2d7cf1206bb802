"""The order of the phases, and how the budget is shared between finding and proving."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import cached_property

from ...kernel import _native
from ...model.model import Plan
from ...model.solution import StoppedBy
from ..task import Outcome, Task
from . import tuning
from .budget import Budget
from .heuristics import Heuristics
from .proof.prover import Proof
from .proof.segments import Segments
from .run import Run
from .work import MILLISECOND

_STOPS: dict[_native.Stop, StoppedBy] = {
    _native.Stop.TIME_LIMIT: "time_limit",
    _native.Stop.NODE_LIMIT: "node_limit",
    _native.Stop.INTERRUPT: "interrupt",
}


def search(task: Task) -> Outcome:
    """Run the task until it is proven or a limit ends it."""
    run, model = Run(task), task.model
    run.tell(
        "%s of %d operations on %d qubits and %d sites, at level %d",
        *(task.pricing.name, model.num_operations, model.num_qubits, model.num_sites, task.level),
    )
    pipeline = _Pipeline(run, Budget.of(task))
    if task.options.beam_width is not None:
        pipeline.take_seeds()
        pipeline.heuristics.sweep_at(task.options.beam_width)
        return pipeline.outcome()

    pipeline.try_the_quick_ways()
    written = _in_written_order(pipeline)
    pipeline.prove_while(pipeline.is_hopeful)
    pipeline.settle_for_good()
    if written and not run.proven and written.run.upper_bound <= run.upper_bound:
        run.tell("reordering neither beats the written order nor is proven")
        return replace(written.outcome(), written_order=True)
    return pipeline.outcome()


def _in_written_order(reordering: _Pipeline) -> _Pipeline | None:
    """A proof for the written order, if that is in reach and reordering has yet to beat it."""
    run = reordering.run
    if run.model.groups is None or not run.open or run.options.require_optimal:
        return None
    beside = run.beside(replace(run.model, groups=None), "written order")
    written = _Pipeline(beside, reordering.budget.for_written_order())
    beside.need_swaps(run.least_swaps, source=run.bound_source)
    beside.raise_bound(run.lower_bound, source=run.bound_source)

    def may_be_reported() -> bool:
        is_behind = beside.upper_bound > run.upper_bound
        has_had_its_turn = written.proof.spent >= tuning.BUDGET_BY_LEVEL[max(run.task.level, 2)]
        return beside.lower_bound <= run.upper_bound and not (is_behind and has_had_its_turn)

    if written.is_hopeful():
        reordering.survey()
        written.prove_while(lambda: may_be_reported() and written.is_hopeful())
        run.adopt(beside.best.initial_layout, beside.best.steps, source="written order")
    return written if beside.proven else None


class _Pipeline:
    def __init__(self, run: Run, budget: Budget) -> None:
        self.run, self.budget = run, budget
        self.heuristics = Heuristics(run)
        self._slice = tuning.FIRST_PROOF_SLICE
        if tuning.DEGREES.on:
            run.need_swaps(_native.swaps_by_degrees(run.instance), source=tuning.DEGREES.name)

    @cached_property
    def proof(self) -> Proof:
        return Proof(self.run, self.budget.total)

    def try_the_quick_ways(self) -> None:
        self.heuristics.placement.at_once()
        while self.is_hopeful() and self.proof.spent < tuning.EARLY_PROOF_WORK:
            self._prove_some()
        if self.budget.is_ample and not self.run.proven:
            self.take_seeds()
        self.heuristics.sweep_once()
        if not self.budget.binds:
            self.heuristics.sweep_for(self.budget.for_first_routing(self.run))

    def take_seeds(self) -> None:
        run, seeds = self.run, self.run.task.seeds
        for seed in seeds() if seeds and tuning.SEEDS.on else ():
            run.add_start(seed.initial_layout)
            run.adopt(seed.initial_layout, seed.steps, source=tuning.SEEDS.name)
        run.monitor.check()

    def is_hopeful(self) -> bool:
        if not self.run.open or (self.budget.binds and self.proof.spent >= self.budget.total):
            return False
        if self.run.options.require_optimal:
            return self.proof.possible
        return self.proof.in_reach(self.budget.hope)

    def prove_while(self, goes_on: Callable[[], bool]) -> None:
        while goes_on():
            self.heuristics.improve(int(tuning.BEAM_SHARE_OF_PROOF * self._slice))
            if self.run.open:
                self._prove_some()

    def _prove_some(self) -> None:
        total = self.budget.total
        left = total - self.proof.spent if self.budget.binds else self._slice
        self.proof.advance(min(self._slice, left))
        longest = max(total // tuning.PROOF_SLICES, tuning.FIRST_PROOF_SLICE)
        self._slice = min(2 * self._slice, longest)

    def survey(self) -> None:
        """Learn about what the heuristics can reach, which may be far below the first sweep."""
        grant = min(self.budget.for_beam(self.run, 0), tuning.BUDGET_BY_LEVEL[2])
        self.heuristics.improve(int(tuning.SURVEY_SHARE * grant))

    def settle_for_good(self) -> None:
        """Give what is left to the heuristics, in few large grants, and a little to the bound."""
        run, budget = self.run, self.budget
        if not run.open:
            return
        if budget.binds:
            self.survey()
        grant = budget.for_beam(run, self.heuristics.beam.sweep_work)
        run.tell("no proof is in sight; the heuristics get %d ms", grant // MILLISECOND)
        if tuning.SEGMENTS.on and run.pricing.swap_units and len(run.gate_qubits):
            Segments(run).raise_bound(int(tuning.BOUND_SHARE_OF_BEAM * grant))
        if self.proof.out_of_memory:
            grant = min(grant, tuning.BUDGET_BY_LEVEL[2])
        self.heuristics.improve(grant, may_stall=budget.binds and tuning.STALLING.on)
        # The forecast may have been made from a far worse routing.
        self.prove_while(self.is_hopeful)
        while not budget.binds and run.open and not self.proof.out_of_memory:
            if self.proof.possible:
                self.proof.advance(grant // tuning.PROOF_SLICES)
            elif self.heuristics.beam.is_idle:
                return
            self.prove_while(self.is_hopeful)
            self.heuristics.improve(grant // 2)

    def outcome(self) -> Outcome:
        run = self.run
        work = self.budget.for_finishing(run)
        if run.proven and run.monitor.running and run.options.beam_width is None:
            self._break_tie(work)
        self.heuristics.polish(work)
        stopped_by = self._stopped_by()
        run.tell(
            "stopped by %s, with value %d from %s and bound %d from %s",
            *(stopped_by, run.best.value, run.routing_source, run.lower_bound, run.bound_source),
        )
        run.report_progress()
        plan = Plan(run.best.initial_layout, run.best.steps)
        return Outcome(plan, run.lower_bound, run.monitor.nodes, stopped_by)

    def _break_tie(self, work: int) -> None:
        run = self.run
        has_second_aim = run.pricing.counts_moves or run.pricing.counts_time_alone
        if tuning.TIE_BREAK.on and run.best.swaps and has_second_aim and self.proof.possible:
            tidied = _native.tidy(run.instance, run.best)
            better = self.proof.prover.break_tie(tidied, work, run.monitor)
            run.offer(better, source=tuning.TIE_BREAK.name)

    def _stopped_by(self) -> StoppedBy:
        run = self.run
        if run.proven:
            return "proof"
        if run.options.beam_width is None and self.proof.out_of_memory:
            return "memory_limit"
        if run.monitor.stop in _STOPS:
            return _STOPS[run.monitor.stop]
        return "work_budget" if run.options.beam_width is None else "beam_width"

"""Which of the searches for a layout a circuit deserves, and how much of them."""

from __future__ import annotations

from functools import cached_property

from ....kernel import _native
from .. import tuning
from ..budget import Budget
from ..run import Run
from ..work import SECOND
from .annealer import Annealer
from .drafts import Drafts


class Placement:
    """Offers routings to a run that come from subgraph matching and from annealing."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._is_free = run.model.initial_layout is None
        self._may_fit = self._is_free and tuning.PERFECT_LAYOUT.on
        self._least_share = tuning.DRAFT_TRIAL_SHARES[Budget.of(run.task).is_ample]
        self._granted = 0
        self._offered: _native.Plan | None = None

    def at_once(self) -> None:
        """What is worth trying before any other search."""
        run = self._run
        # Where Qiskit has chosen a layout, it has already looked for a perfect one.
        work = tuning.MATCHING_WORK_BY_LEVEL[run.task.level if run.task.start is None else 0]
        if run.options.time_limit is not None:
            work = int(min(work, tuning.MATCHING_SHARE * run.options.time_limit * SECOND))
        self._look_for_fit(work)

    def improve(self, grant: int) -> None:
        """Spend the part of the heuristics' ``grant`` that this circuit deserves."""
        run = self._run
        self._granted += grant
        self._look_for_fit(int(tuning.MATCHING_SHARE * grant))
        if not (tuning.DRAFTS.on and self._is_free and self._may_anneal()):
            return
        drafts, trial = self._drafts, self._least_share * self._granted
        growth = run.width * tuning.GROWTH_WORK_PER_QUBIT
        if trial < growth + tuning.LEAST_DRAFT_PASSES * self._annealer.pass_work:
            if trial >= growth and not drafts.spent:
                drafts.offer_layout()
            return
        until = run.monitor.work + grant
        while run.open and run.monitor.work < until and drafts.spent < self._allowance():
            drafts.step()
        if drafts.best is not None and drafts.best is not self._offered and self._drafts_lead():
            self._offered = drafts.best
            run.add_start(drafts.best.initial_layout)

    def anneal_best(self, work: int) -> None:
        """Spend up to about ``work`` on the run's best routing, for as long as that improves it."""
        run, phase = self._run, tuning.REANNEALING
        if not tuning.ANNEALED_ROUTINGS.on or run.pricing.duration_weight or not self._may_anneal():
            return
        annealer, until = self._annealer, run.monitor.work + work
        while run.open and (left := until - run.monitor.work) >= phase.passes * annealer.pass_work:
            value = run.upper_bound
            plan = annealer.finish(_native.Timeline(annealer.skeleton, run.best), phase, left)
            run.offer(plan, source=tuning.ANNEALED_ROUTINGS.name)
            if run.upper_bound == value:
                return

    def _look_for_fit(self, work: int) -> None:
        run, source = self._run, tuning.PERFECT_LAYOUT.name
        if not (self._may_fit and run.open and run.least_swaps == 0):
            return
        polish = min(work, tuning.MATCH_POLISH_WORK)
        finding = _native.relocate(
            run.instance, None, run.lower_bound, work, polish, run.monitor, run.task.start
        )
        run.offer(finding.plan, source=source)
        self._may_fit = finding.plan is None
        if finding.impossible:
            run.need_swaps(1, source=source)

    def _may_anneal(self) -> bool:
        run = self._run
        has_moves = run.best.swaps + run.best.bridges > 0
        return run.open and has_moves and not run.options.layered and self._is_sparse

    @cached_property
    def _is_sparse(self) -> bool:
        run = self._run
        forced = _native.swaps_by_degrees(run.instance)
        return forced <= tuning.MOST_FORCED_SWAPS_PER_GATE * len(run.gate_qubits)

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._run)

    @cached_property
    def _drafts(self) -> Drafts:
        return Drafts(self._run, self._annealer)

    def _drafts_lead(self) -> bool:
        run, best = self._run, self._drafts.best
        return best is not None and best.value - self._unrouted_value <= tuning.DRAFT_LEAD * (
            run.upper_bound - self._unrouted_value
        )

    @cached_property
    def _unrouted_value(self) -> int:
        return _native.least_value(self._run.instance, 0)

    def _allowance(self) -> float:
        """The drafts' part of all grants so far."""
        return max(self._earned_share(), self._least_share) * self._granted

    def _earned_share(self) -> float:
        if (best := self._drafts.best) is None:
            return tuning.DRAFT_SHARES[-1][0]
        for share, most_swaps in tuning.DRAFT_SHARES if self._drafts_lead() else ():
            if best.swaps <= most_swaps * self._annealer.skeleton.num_nodes:
                return share
        return 0

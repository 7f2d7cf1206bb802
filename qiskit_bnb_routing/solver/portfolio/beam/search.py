"""The beam as a whole: lanes of tactics that share grants of work."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from ....kernel import _native
from .. import tuning
from ..run import UNLIMITED, Run
from .schedule import Schedule
from .tactics import Jobs, Tactics


class Beam:
    """Offers ever better routings to a run, for as long as it is given work."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._schedule = Schedule(run)
        self._lanes: list[tuple[Jobs, _native.Job]] = []
        self._has_swept = False

    @cached_property
    def _tactics(self) -> Tactics:
        return Tactics(self._run, self._schedule)

    @property
    def sweep_work(self) -> int:
        """About what the narrowest sweep takes. A smaller grant may yield nothing."""
        return self._schedule.work_at(1)

    @property
    def is_idle(self) -> bool:
        return bool(self._lanes) and self._tactics.idle_sweeps >= tuning.MOST_IDLE_SWEEPS

    def sweep_once(self) -> None:
        """The first time, run one narrow sweep to its end, which shows how hard the circuit is."""
        if not self._has_swept and self._run.open:
            self._has_swept = True
            self._finish(self._tactics.first_sweep())

    def improve(self, work: int, *, may_stall: bool = False) -> None:
        """Spend about ``work`` on better routings. The next call goes on where this one stops.

        One large grant does better than several small ones, as it affords a wider beam.
        """
        run = self._run
        began = improved = run.monitor.work
        self._schedule.grant(work)
        while run.open and not self.is_idle and (left := began + work - run.monitor.work) > 0:
            while len(self._lanes) < self._schedule.lanes:
                lane = self._tactics.for_ever()
                self._lanes.append((lane, next(lane)))
            value = run.upper_bound
            _native.advance([job for _, job in self._lanes], left, run.monitor)
            self._lanes = [(lane, next(lane) if job.done else job) for lane, job in self._lanes]
            if run.upper_bound < value:
                improved = run.monitor.work
            elif may_stall and self._has_stalled((run.monitor.work - improved) / work):
                run.tell("the beam has stalled")
                return

    def _has_stalled(self, idle_share: float) -> bool:
        is_agreed = self._tactics.agreement >= tuning.STALLING_AGREEMENT
        return idle_share > tuning.STALLED_SHARE[is_agreed]

    def ties(self) -> Iterator[_native.Plan]:
        """Routings of other lineages that are as good as the run's best."""
        return self._tactics.plans_of_value(self._run.upper_bound) if self._lanes else iter(())

    def sweep_at(self, width: int) -> None:
        """Sweep at this width from each start of the run, and from a few new ones."""
        self._schedule.fix_width(width)
        stage = self._schedule.stage()
        lanes = [self._tactics.from_layout(layout) for layout in self._run.starts]
        lanes += [self._tactics.explore(stage) for _ in range(tuning.STARTS_FOR_A_WIDTH)]
        for lane in lanes:
            self._finish(lane)

    def _finish(self, lane: Jobs) -> None:
        for job in lane if self._run.open else ():
            _native.advance([job], UNLIMITED, self._run.monitor)
            if not job.done:
                return

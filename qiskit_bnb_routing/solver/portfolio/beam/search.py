"""The search for good routings where no proof is in reach."""

from __future__ import annotations

from functools import cached_property
from itertools import chain, islice
from typing import Final

from ....kernel import _native
from ..run import UNLIMITED, Run
from .noise import quietest
from .schedule import Schedule
from .tactics import Jobs, Tactics

_MOST_WIDTH: Final = 2**24
_NEW_STARTS_FOR_A_WIDTH: Final = 4
_MOST_TIES: Final = 5


class Heuristic:
    """Offers ever better routings to a run, for as long as it is given work."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._lanes: list[tuple[Jobs, _native.Job]] = []

    @cached_property
    def _schedule(self) -> Schedule:
        return Schedule(self._run)

    @cached_property
    def _tactics(self) -> Tactics:
        return Tactics(self._run, self._schedule)

    @property
    def least_work(self) -> int:
        """About what the first and narrowest sweep takes. A smaller grant may yield nothing."""
        return self._schedule.first_sweep_work

    def first_routing(self) -> None:
        """Offer a valid routing at once, whatever the limits."""
        run = self._run
        run.offer(_native.route_greedily(run.instance, run.starts[0]), source="greedy walk")

    def improve(self, work: int) -> None:
        """Spend about ``work`` on better routings. The next call goes on where this one stops.

        One large grant does better than several small ones, as it affords a wider beam.
        """
        run = self._run
        limit = run.monitor.work + work
        self._schedule.grant(work)
        while run.open and run.monitor.work < limit:
            while len(self._lanes) < self._schedule.lanes:
                lane = self._tactics.for_ever()
                self._lanes.append((lane, next(lane)))
            _native.advance([job for _, job in self._lanes], limit - run.monitor.work, run.monitor)
            self._lanes = [(lane, next(lane) if job.done else job) for lane, job in self._lanes]

    def finish(self) -> None:
        """Trade the run's best routing for one with less error and no higher value, if any."""
        run = self._run
        assert run.best is not None
        ties = (
            self._tactics.plans_of_value(run.best.value)
            if self._lanes and run.pricing.name == "gates"
            else iter(())
        )
        if quieter := quietest(run, chain([run.best], islice(ties, _MOST_TIES))):
            run.best = quieter

    def run_beam(self, width: int) -> None:
        """Sweep at this width from each start of the run, and from a few new ones."""
        run = self._run
        self._schedule.fix_width(min(width, _MOST_WIDTH))
        stage = self._schedule.stage()
        lanes = [self._tactics.iterate(layout) for layout in run.starts]
        lanes += [self._tactics.explore(stage) for _ in range(_NEW_STARTS_FOR_A_WIDTH)]
        for lane in lanes:
            for job in lane:
                _native.advance([job], UNLIMITED, run.monitor)
                if not job.done or run.proven:
                    return

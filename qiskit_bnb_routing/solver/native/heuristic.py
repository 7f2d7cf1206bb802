"""The search for good routings where no proof is in reach."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property

from ...kernel import _native
from .run import UNLIMITED, Run


class Heuristic:
    """Offers ever better routings to a run, for as long as it is given work."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._width = 2
        self._jobs = self._plan()
        self._job: _native.Job | None = None

    @cached_property
    def _arena(self) -> _native.Arena:
        return _native.Arena(self._run.instance)

    def first_routing(self) -> None:
        """Offer a valid routing at once, whatever the limits."""
        run = self._run
        run.offer(_native.tidy(run.instance, _native.route_greedily(run.instance, run.starts[0])))

    def improve(self, work: int) -> None:
        """Spend about ``work`` on better routings. The next call goes on where this one stops."""
        run = self._run
        limit = run.monitor.work + work
        while run.monitor.running and run.monitor.work < limit and not run.proven:
            if self._job is None or self._job.done:
                self._job = next(self._jobs)
            _native.advance([self._job], limit - run.monitor.work, run.monitor)

    def run_beam(self, width: int) -> None:
        """Iterate each start forward and backward at this width."""
        for job in self._round(min(width, 2**24)):
            _native.advance([job], UNLIMITED, self._run.monitor)
            if not job.done:
                return

    def _plan(self) -> Iterator[_native.Job]:
        while True:
            yield from self._round(self._width)
            self._width = min(2 * self._width, 2**15)

    def _round(self, width: int) -> Iterator[_native.Job]:
        run = self._run
        settings = _native.Settings()
        settings.width = width
        settings.haste = 1 if run.pricing.duration_weight else 0
        for layout in run.starts:
            route = _native.Route(layout, False)
            for _ in range(5 if run.model.initial_layout is None else 1):
                sweep = _native.Sweep(self._arena, route, settings, run.options.memory_limit)
                yield sweep
                if plan := self._arena.plan_of(sweep.route):
                    run.offer(_native.tidy(run.instance, plan))
                run.monitor.charge(200_000)
                route = self._arena.reversed(sweep.route).opening(0)

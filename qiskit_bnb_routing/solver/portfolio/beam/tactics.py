"""The ways in which the heuristic search tries for a better routing.

Each is a generator that yields kernel jobs, and is resumed once its job is done.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import replace
from itertools import count
from random import Random
from typing import Final

import numpy as np

from ....kernel import _native
from ....model.model import Indices
from ..run import Run
from ..work import MILLISECOND
from .noise import guide_of
from .paths import Paths
from .pool import Find, Pool
from .schedule import Schedule, Stage
from .style import Style
from .windows import windows_may_pay, with_exact_window

Jobs = Iterator[_native.Job]

_TETHERS: Final = (0.02, 0.05, 0.1, 0.3)
_ANNEALING_DECAYS: Final = (0.8, 0.9, 0.97, 0.97, 1, 1)
_HEATS: Final = (0.2, 0.4, 0.6, 1)
_PATH_SHARES: Final = (1, 1, 0.9, 0.8)
_GENTLE_HEAT: Final = 0.15

# A routing within this factor of the best may overtake it on cheaper sites.
_WORTH_MOVING: Final = 1.15
_LEAST_EXACT_WORK: Final = 20 * MILLISECOND
_WORK_PER_JOB: Final = 60_000
_WORK_PER_STEP: Final = 90


class Tactics:
    """Starts new lineages of routings, and improves the best of the old."""

    def __init__(self, run: Run, schedule: Schedule) -> None:
        self._run, self._schedule = run, schedule
        self._arena = _native.Arena(guide_of(run))
        run.monitor.charge(self._arena.work)
        self._random = Random(run.options.seed or 0)
        self._pool = Pool()
        self._paths = Paths(run, self._random)
        self._path_tried = not self._paths.possible
        self._lineages = count()
        self._starts_tried = 0
        self._layout_is_free = run.model.initial_layout is None
        self._time_share = _time_share(run)
        prices = run.pricing.edge_prices, run.pricing.readout_prices
        sites_differ = any(len(np.unique(each)) > 1 for each in prices)
        self._moving_may_pay = self._layout_is_free and sites_differ

    def for_ever(self) -> Jobs:
        """The given starts and a path first; then mostly new starts, and later mostly old ones."""
        while True:
            stage = self._schedule.stage()
            if self._starts_tried < len(self._run.starts) - 1 or self._starts_tried == 0:
                # The latest starts are the best, and the first is only there for want of others.
                self._starts_tried += 1
                yield from self.iterate(self._run.starts[-self._starts_tried])
            elif not self._path_tried:
                self._path_tried = True
                yield from self.iterate(self._paths.layout(1, backward=False))
            elif not self._pool or self._chance(0.7 if stage.number == 0 else 0.15):
                yield from self.explore(stage)
            elif (
                stage.work >= _LEAST_EXACT_WORK and windows_may_pay(self._run) and self._chance(0.3)
            ):
                self._solve_window(stage)
            elif self._chance(0.25 if self._layout_is_free else 0.7):
                yield from self._redo_window(stage)
            else:
                yield from self._redo_whole(stage)

    def plans_of_value(self, value: int) -> Iterator[_native.Plan]:
        """Routings of different lineages that have this value."""
        for find in self._pool:
            if find.value == value:
                yield self._arena.plan_of(find.route, self._run.instance)

    def iterate(self, layout: Indices) -> Jobs:
        """Sweep to and fro from ``layout``."""
        opening = _native.Route(layout, backward=False)
        yield from self._to_and_fro(next(self._lineages), opening, Style())

    def explore(self, stage: Stage) -> Jobs:
        """Sweep in a new style, from a new layout if the layout is free."""
        if stage.number > 0 and self._pool:
            style = self._parent(stage).style.varied(self._random, 0.2)
        else:
            style = Style().varied(self._random, 0.6)
        opening = _native.Route(self._run.starts[0], self._layout_is_free and self._chance(0.5))
        if self._paths.possible and self._chance(0.2):
            backward = opening.backward
            layout = self._paths.layout(self._random.choice(_PATH_SHARES), backward=backward)
            opening = _native.Route(layout, backward)
            style = replace(style, tether=0)
        elif self._layout_is_free:
            style = self._tethered_by_chance(style)
            opening = yield from self._anneal(opening, self._random.choice(_HEATS), stage.work)
        yield from self._to_and_fro(next(self._lineages), opening, style)

    def _redo_whole(self, stage: Stage) -> Jobs:
        """Start again from where a good routing starts or ends."""
        parent = self._parent(stage)
        style = parent.style.varied(self._random, 0.2)
        opening = self._from_either_end(parent.route).opening(0)
        if self._layout_is_free and self._chance(0.5):
            style = self._tethered_by_chance(style)
        if self._layout_is_free and self._chance(0.3):
            opening = yield from self._anneal(opening, _GENTLE_HEAT, stage.work // 2)
        yield from self._to_and_fro(parent.lineage, opening, style)

    def _redo_window(self, stage: Stage) -> Jobs:
        """Search the start or the end of a good routing anew: the shorter the part, the wider."""
        parent = self._parent(stage)
        style = replace(parent.style.varied(self._random, 0.2), tether=0)
        route = self._from_either_end(parent.route)
        share = self._random.uniform(0.06, 1)
        opening = route.opening(int((1 - share) * route.swaps))
        yield from self._sweep(parent.lineage, opening, style, int(stage.width / max(share, 0.3)))

    def _solve_window(self, stage: Stage) -> None:
        run, parent = self._run, self._parent(stage)
        plan = self._arena.plan_of(parent.route, run.instance)
        swaps, at_start = self._random.randint(3, 9), self._layout_is_free and self._chance(0.5)
        if better := with_exact_window(run, plan, swaps, stage.work // 4, at_start=at_start):
            run.offer(better, source="exact window")
            self._pool.add(replace(parent, value=better.value, route=self._arena.route_of(better)))

    def _to_and_fro(self, lineage: int, opening: _native.Route, style: Style) -> Jobs:
        """Sweep to the other end and back from there, as a good end makes a good start."""
        for _ in range(2 if self._layout_is_free else 1):
            width = self._schedule.stage().width
            route = yield from self._sweep(lineage, opening, style, width)
            opening = self._arena.reversed(route).opening(0)
            style = replace(style, tether=0)

    def _anneal(
        self, opening: _native.Route, heat: float, work: int
    ) -> Generator[_native.Job, None, _native.Route]:
        layout, backward = opening.first_layout, opening.backward
        decay, seed = self._random.choice(_ANNEALING_DECAYS), self._random.getrandbits(63)
        annealing = _native.Annealing(self._arena, layout, backward, decay, heat, work, seed)
        yield annealing
        self._run.monitor.charge(_WORK_PER_JOB)
        return _native.Route(annealing.layout, backward)

    def _sweep(
        self, lineage: int, opening: _native.Route, style: Style, width: int
    ) -> Generator[_native.Job, None, _native.Route]:
        run = self._run
        seed = self._random.getrandbits(63)
        settings = style.settings(width, seed, run.model.num_qubits, self._time_share)
        memory = min(run.options.memory_limit // (2 * self._schedule.lanes), 2**60)
        sweep = _native.Sweep(self._arena, opening, settings, memory)
        yield sweep
        route = sweep.route
        if opening.swaps == 0:
            self._schedule.measure(width, sweep.work)
        plan = self._arena.plan_of(route, run.instance)
        steps = run.model.num_operations + 3 * route.swaps
        run.monitor.charge(_WORK_PER_JOB + _WORK_PER_STEP * steps)
        if self._moving_may_pay and plan.value < _WORTH_MOVING * run.upper_bound:
            work = sweep.work // 4
            moved = run.relocate(plan, work, work, source="relocation").plan
            if moved is not None and moved.value < plan.value:
                plan, route = moved, self._arena.route_of(moved)
        run.offer(plan, source="beam")
        self._pool.add(Find(lineage, plan.value, route, style))
        return route

    def _parent(self, stage: Stage) -> Find:
        return self._pool.pick(self._random, stage.sweeps / 2)

    def _from_either_end(self, route: _native.Route) -> _native.Route:
        return self._arena.reversed(route) if self._layout_is_free and self._chance(0.5) else route

    def _tethered_by_chance(self, style: Style) -> Style:
        return replace(style, tether=self._random.choice(_TETHERS) if self._chance(0.3) else 0)

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability


def _time_share(run: Run) -> float:
    """How much of the cost of a SWAP on the critical path is time."""
    if not run.pricing.duration_weight:
        return 0
    time = run.pricing.duration_weight * max(int(run.model.swap_durations.sum(dtype=float)), 1)
    return time / (time + run.pricing.swap_units * int(run.pricing.edge_prices.sum(dtype=float)))

"""The ways in which the beam tries for a better routing.

Each is a generator that yields kernel jobs, and is resumed once its job is done.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from itertools import count
from random import Random
from statistics import median

import numpy as np

from ....kernel import _native
from ....model.graphs import interacting_pairs
from ....model.model import Indices
from .. import tuning
from ..run import UNLIMITED, Run
from ..switches import Technique
from .noise import guide_of
from .paths import Paths
from .pool import Find, Lineage, Origin, Pool
from .schedule import Schedule, Stage
from .style import Style, Styles, placing_first

Jobs = Iterator[_native.Job]
_RouteJobs = Generator[_native.Job, None, _native.Route]


class Tactics:
    """Starts new lineages of routings, and improves the best of the old."""

    def __init__(self, run: Run, schedule: Schedule) -> None:
        self._run, self._schedule = run, schedule
        self._context = _native.Context(guide_of(run), run.instance)
        run.monitor.charge(self._context.work)
        self._random = Random(run.options.seed or 0)
        self._styles = Styles(run, self._context, self._random)
        self._pool = Pool()
        self._paths = Paths(run, self._random)
        self._lineages = count()
        self._layouts_taken = 1  # The first is only there for want of others.
        self._is_free = run.model.initial_layout is None
        prices = run.pricing.edge_prices, run.pricing.readout_prices
        self._moving_may_pay = self._is_free and any(np.ptp(each) for each in prices if len(each))
        self._may_turn = tuning.TURNING.on and self._is_free and self._context.height == 1
        self._starts = self._list_starts()
        self.idle_sweeps = 0
        self._starts_tried: set[Technique] = set()

    def for_ever(self) -> Jobs:
        """One try of each kind first; then mostly new lineages, and later mostly old ones."""
        while True:
            stage = self._schedule.stage()
            exploration = tuning.EXPLORATION_BY_STAGE[stage.number > 0]
            window = tuning.WINDOW_CHANCE if self._is_free else tuning.WINDOW_CHANCE_IF_FIXED
            if self._layouts_taken < len(self._run.starts):
                self._layouts_taken += 1
                yield from self.from_layout(self._run.starts[self._layouts_taken - 1])
            elif untried := [start for start in self._starts if start not in self._starts_tried]:
                yield from self._start(untried[0], self._styles.usual, backward=False)
            elif not self._pool or self._chance(exploration):
                yield from self.explore(stage)
            elif self._may_turn and self._chance(tuning.TURNING_CHANCE):
                yield from self._redo_around(stage)
            elif tuning.WINDOWS.on and self._chance(window):
                yield from self._redo_window(stage)
            else:
                yield from self._redo_whole(stage) if tuning.REDOING.on else self.explore(stage)

    def first_sweep(self) -> Jobs:
        """The quickest way to a fair routing."""
        opening = _native.Route(self._run.starts[-1], backward=False)
        if len(self._run.starts) == 1:
            work = tuning.FIRST_ANNEALING_WORK * self._run.model.num_qubits
            work += self._thorough_annealing(min(tuning.THOROUGH_ANNEALING))
            heat = median(tuning.HEATS)
            opening = yield from self._anneal(opening, heat, min(work, tuning.MOST_FIRST_ANNEALING))
            self._starts_tried.add(tuning.ANNEALED_STARTS)
        origin = self._new_origin("first sweep", tuning.ANNEALED_STARTS)
        yield from self._sweep(origin, opening, self._styles.usual, 1)

    @property
    def agreement(self) -> int:
        """How many lineages have reached the best value."""
        return sum(find.value <= self._run.upper_bound for find in self._pool)

    def plans_of_value(self, value: int) -> Iterator[_native.Plan]:
        """Routings of different lineages that have this value."""
        return (self._context.plan_of(find.route) for find in self._pool if find.value == value)

    def from_layout(self, layout: Indices) -> Jobs:
        opening = _native.Route(layout, backward=False)
        yield from self._to_and_fro(self._new_origin("given start"), opening, self._styles.usual)

    def explore(self, stage: Stage) -> Jobs:
        """Sweep in a new style, from a new layout if the layout is free.

        Often the style, and the kind of start, take after those of a good routing.
        """
        style = self._styles.varied(self._styles.usual, tuning.FRESH_VARIATION)
        start = self._random.choices(list(self._starts), list(self._starts.values()))[0]
        if self._pool and self._chance(tuning.IMITATION_BY_STAGE[stage.number > 0]):
            parent = self._parent(stage)
            style = self._styles.varied(parent.style, tuning.INHERITED_VARIATION)
            start = parent.lineage.start if parent.lineage.start in self._starts else start
        yield from self._start(start, style, self._is_free and self._chance(0.5))

    def _list_starts(self) -> dict[Technique, float]:
        """The kinds of start that are open, with their shares. Each wins on some circuits."""
        size = self._run.model.num_qubits
        dense = tuning.NETWORK_DENSITY * size * (size - 1) / 2
        in_turn = self._paths.possible and not self._styles.in_layers
        is_dense = self._paths.possible and len(interacting_pairs(self._run.model)) >= dense
        late = tuning.LATE_PLACEMENT_CHANCE[self._styles.in_layers]
        shares = {
            tuning.STAR_WALKS: tuning.STAR_CHANCE * (in_turn and self._styles.is_star),
            tuning.SWAP_NETWORKS: tuning.PATH_CHANCE * (is_dense and self._styles.in_layers),
            tuning.PATH_STARTS: tuning.PATH_CHANCE * (is_dense or in_turn),
            tuning.LATE_PLACEMENT: late * self._is_free,
        }
        shares = {start: share for start, share in shares.items() if start.on and share}
        return shares | {tuning.ANNEALED_STARTS: 1 - sum(shares.values())}

    def _start(self, start: Technique, style: Style, backward: bool) -> Jobs:
        is_first = start not in self._starts_tried
        self._starts_tried.add(start)
        origin = self._new_origin(start.name, start)
        style = placing_first(style)
        if start == tuning.SWAP_NETWORKS:
            yield from self._from_network(origin)
            return
        if start == tuning.STAR_WALKS:
            opening = _native.Route(self._paths.layout_for_star(backward=backward), backward)
        elif start == tuning.PATH_STARTS:
            share = 1 if is_first else self._random.choice(tuning.PATH_SHARES)
            opening = _native.Route(self._paths.layout(share, backward=backward), backward)
        else:
            opening = _native.Route(self._run.starts[0], backward)
            heat = self._random.choice(tuning.HEATS)
            opening = yield from self._anneal(opening, heat, self._annealing_work())
        if start == tuning.LATE_PLACEMENT:
            style = self._styles.placing_late(style, loosely=is_first)
        yield from self._to_and_fro(origin, opening, style)

    def _annealing_work(self) -> float:
        thorough = self._thorough_annealing(self._random.choice(tuning.THOROUGH_ANNEALING))
        affordable = min(thorough, tuning.MOST_ANNEALING_SHARE * self._schedule.granted)
        return max(tuning.ANNEALING_SHARE * self._schedule.stage().work, affordable)

    def _thorough_annealing(self, work_per_pair: int) -> int:
        """The fewer gates a qubit has, the more of the routing its first site decides."""
        size = self._run.model.num_qubits
        shallowness = min(tuning.SHALLOW_DEPTH * size / (2 * len(self._run.gate_qubits) + 1), 1)
        return int(work_per_pair * size**2 * shallowness)

    def _from_network(self, origin: Origin) -> Jobs:
        size, stage = self._run.model.num_qubits, self._schedule.stage()
        # A gate that runs early, over a chord, puts the rounds out of step.
        path = self._paths.path(size, chords=not self._run.pricing.duration_weight)
        if len(path) < size and len(path := self._paths.path(size)) < size:
            self._starts.pop(tuning.SWAP_NETWORKS, None)
            return
        work = min(int(tuning.NETWORK_SHARE * self._schedule.granted), tuning.MOST_NETWORK_WORK)
        network = self._context.swap_network(path, work, self._random.getrandbits(63))
        self._run.monitor.charge(work)
        yield from self._sweep(origin, network, self._styles.usual, stage.width)

    def _redo_whole(self, stage: Stage) -> Jobs:
        """Start again from where a good routing starts or ends."""
        parent = self._parent(stage)
        style = self._styles.varied(parent.style, tuning.INHERITED_VARIATION)
        opening = self._from_either_end(parent.route).opening(0)
        if self._chance(0.5):
            style = self._perhaps_late(style)
        if self._chance(tuning.REANNEALING_CHANCE):
            work = tuning.ANNEALING_SHARE * stage.work / 2
            opening = yield from self._anneal(opening, tuning.GENTLE_HEAT, work)
        yield from self._to_and_fro(Origin(parent.lineage, tuning.REDOING.name), opening, style)

    def _redo_window(self, stage: Stage) -> Jobs:
        """Search the start or the end of a good routing anew: the shorter the part, the wider."""
        parent = self._parent(stage)
        style = placing_first(self._styles.varied(parent.style, tuning.INHERITED_VARIATION))
        route = self._from_either_end(parent.route)
        share = self._random.uniform(tuning.SHORTEST_WINDOW, 1)
        opening = route.opening(int((1 - share) * route.moves))
        width = int(stage.width * min(1 / share, tuning.MOST_WINDOW_WIDENING))
        yield from self._sweep(Origin(parent.lineage, tuning.WINDOWS.name), opening, style, width)

    def _redo_around(self, stage: Stage) -> Jobs:
        """Keep a stretch from anywhere in a routing of one layer, and search on from its start."""
        parent = self._parent(stage)
        style = placing_first(self._styles.varied(parent.style, tuning.INHERITED_VARIATION))
        route = self._turned(self._from_either_end(parent.route), self._random.uniform(0.5, 1))
        opening = route.opening(int(self._random.uniform(*tuning.KEPT_STRETCH) * route.moves))
        origin = Origin(parent.lineage, tuning.TURNING.name)
        yield from self._sweep(origin, opening, style, stage.width)

    def _turned(self, route: _native.Route, share: float) -> _native.Route:
        """The first part of ``route``, read back to its start. In one layer, any order will do."""
        return self._context.reversed(route.opening(int(share * route.moves)))

    def _to_and_fro(self, origin: Origin, opening: _native.Route, style: Style) -> Jobs:
        """Sweep to the other end and back from there, as a good end makes a good start."""
        for _ in range(2 if self._is_free else 1):
            width = self._schedule.stage().width
            route = yield from self._sweep(origin, opening, style, width)
            style = placing_first(style)
            if self._may_turn:
                # A layout that is close to all gates serves best in the middle of the routing.
                opening = self._turned(route, self._random.uniform(*tuning.TURNING_POINT))
            else:
                opening = self._context.reversed(route).opening(0)

    def _anneal(self, opening: _native.Route, heat: float, work: float) -> _RouteJobs:
        if not (self._is_free and tuning.ANNEALED_STARTS.on):
            return opening
        random, backward = self._random, opening.backward
        annealing = _native.Annealing(
            self._context,
            opening.first_layout,
            backward,
            decay=random.choice(tuning.ANNEALING_DECAYS),
            concavity=random.choice(tuning.ANNEALING_CONCAVITIES),
            heat=heat,
            effort=int(min(work, tuning.MOST_ANNEALING * self._run.model.num_qubits**2)) + 1,
            seed=random.getrandbits(63),
        )
        yield annealing
        self._run.monitor.charge(tuning.WORK_PER_JOB // 2)
        return _native.Route(annealing.layout, backward)

    def _sweep(
        self, origin: Origin, opening: _native.Route, style: Style, width: int
    ) -> _RouteJobs:
        run, seed = self._run, self._random.getrandbits(63)
        memory = min(run.options.memory_limit // (2 * self._schedule.lanes), UNLIMITED)
        scaled = self._styles.for_kernel(style, width)
        sweep = _native.Sweep(self._context, opening, scaled, width, seed, memory)
        yield sweep
        run.monitor.charge(tuning.WORK_PER_JOB)
        plan, route = sweep.take_plan(), sweep.route
        self.idle_sweeps = 0 if route.moves else self.idle_sweeps + 1
        if opening.moves == 0:
            self._schedule.measure(width, sweep.work)
        run.offer(plan, source=origin.tactic)
        if self._moving_may_pay and plan.value < tuning.WORTH_MOVING * run.upper_bound:
            work = sweep.work // 4
            moved = run.relocate(plan, work, work, source="relocation").plan
            if moved is not None and moved.value < plan.value:
                plan, route = moved, self._context.route_of(moved)
        self._pool.add(Find(origin.lineage, plan.value, route, style))
        return route

    def _new_origin(self, tactic: str, start: Technique | None = None) -> Origin:
        return Origin(Lineage(next(self._lineages), start), tactic)

    def _parent(self, stage: Stage) -> Find:
        return self._pool.pick(self._random, stage.sweeps / 2)

    def _from_either_end(self, route: _native.Route) -> _native.Route:
        return self._context.reversed(route) if self._is_free and self._chance(0.5) else route

    def _perhaps_late(self, style: Style) -> Style:
        late = self._chance(self._starts.get(tuning.LATE_PLACEMENT, 0))
        return self._styles.placing_late(style) if late else placing_first(style)

    def _chance(self, probability: float) -> bool:
        return self._random.random() < probability

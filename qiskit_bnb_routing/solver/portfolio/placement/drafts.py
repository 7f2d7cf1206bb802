"""Routings for a circuit that nearly fits, from growing layouts and annealing them in turn."""

from __future__ import annotations

import math
from itertools import cycle
from typing import NamedTuple

from ....kernel import _native
from .. import tuning
from ..run import Run
from .annealer import Annealer


class _Draft(NamedTuple):
    """A timeline with only the SWAPs that serve several gates. Its energy says how well it fits."""

    energy: float
    timeline: _native.Timeline


class Drafts:
    """Keeps the best few drafts, grows them again, and makes routings of those that lead."""

    def __init__(self, run: Run, annealer: Annealer) -> None:
        self._run, self._annealer = run, annealer
        self._turns = cycle([(phase, list[_Draft]()) for phase in tuning.DRAFTING])
        self._phase, self._kept = next(self._turns)
        self._current: _Draft | None = None
        self._has_changed = False
        self._failures = 0
        self.spent = 0
        self.best: _native.Plan | None = None

    def step(self) -> None:
        """Grow one draft once, or finish it if that has stopped paying."""
        before = self._run.monitor.work
        if self._current is None:
            self._current, self._has_changed, self._failures = self._parent(), False, 0
        if self._failures < tuning.REGROWTH_PATIENCE:
            child = self._regrown(self._current)
            self._failures += child.energy > self._current.energy - tuning.LEAST_DRAFT_GAIN
            if child.energy < self._current.energy:
                self._current, self._has_changed = child, True
        else:
            self._keep(self._current)
            self._current = None
            self._phase, self._kept = next(self._turns)
        self.spent += max(self._run.monitor.work - before, 1)

    def offer_layout(self) -> None:
        """Give the beam one grown layout, for a circuit that is too long to anneal."""
        run, before = self._run, self._run.monitor.work
        if (timeline := self._grow(self._blank())) is not None:
            run.add_start(timeline.layout)
        self.spent += run.monitor.work - before

    def _blank(self) -> _native.Timeline:
        annealer = self._annealer
        return _native.Timeline.unrouted(annealer.skeleton, self._run.starts[0], annealer.seed())

    def _parent(self) -> _Draft:
        random, count = self._annealer.random, len(self._kept)
        if count == tuning.DRAFTS_KEPT and random.random() < tuning.REGROWTH_CHANCE:
            return self._kept.pop(min(random.randrange(count), random.randrange(count)))
        return _Draft(math.inf, self._blank())

    def _grow(self, timeline: _native.Timeline) -> _native.Timeline | None:
        least, most = tuning.GROWTH_WIDTHS
        width = least + self.spent // (self._run.width * tuning.WORK_PER_GROWTH_WIDTH)
        power = self._annealer.random.choice(tuning.GROWTH_POWERS)
        return timeline.regrown(min(width, most), power, self._annealer.seed(), self._run.monitor)

    def _regrown(self, draft: _Draft) -> _Draft:
        if (timeline := self._grow(draft.timeline)) is None:
            return draft
        return _Draft(self._annealer.anneal(timeline, self._phase), timeline)

    def _keep(self, draft: _Draft) -> None:
        run, kept = self._run, self._kept
        if self._has_changed and (not kept or draft.energy <= tuning.DRAFT_MARGIN * kept[0].energy):
            work = int(tuning.HARDENING_SHARE * self.spent)
            plan = self._annealer.finish(draft.timeline.copy(), tuning.HARDENING, work)
            if plan is not None and (self.best is None or plan.value < self.best.value):
                self.best = plan
            run.offer(plan, source=tuning.DRAFTS.name)
        kept.append(draft)
        kept.sort(key=lambda each: each.energy)
        del kept[tuning.DRAFTS_KEPT :]

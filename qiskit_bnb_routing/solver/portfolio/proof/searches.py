"""The exact searches that a proof shares its work between."""

from __future__ import annotations

from functools import cached_property
from typing import Protocol

import numpy as np

from ....kernel import _native
from .. import tuning
from ..run import Run
from .torus import torus_around


class Search(Protocol):
    """One way to raise a run's bound."""

    @property
    def share(self) -> float:
        """How much it wants of what is left of the proof's next slice, from 0 to 1."""

    def advance(self, prover: _native.Prover, work: int) -> None:
        """Spend about ``work``. ``prover`` is that of the run's own device, and has its cones."""


def new_prover(
    instance: _native.Instance, symmetries: _native.Symmetries, sites: int
) -> _native.Prover:
    """A prover that uses the techniques which are switched on."""
    if not tuning.SYMMETRIES.on:
        symmetries = _native.Symmetries(sites, np.empty((0, sites), np.int32))
    return _native.Prover(
        instance,
        symmetries,
        cones=tuning.CONES.on,
        learning=tuning.LEARNING.on,
        lanes=tuning.LANE_SEARCH.on,
    )


class _KernelSearch:
    def __init__(self, run: Run) -> None:
        self._run = run
        self.status = _native.Status.PAUSED

    def _resume(self, search: _native.Prover | _native.Flood, work: int, source: str) -> None:
        run = self._run
        self.status = search.run(run.upper_bound, work, run.monitor)
        run.raise_bound(search.lower_bound, source=source)


class DeviceSearch(_KernelSearch):
    """The cones and then the whole circuit, on the device itself."""

    share = 1.0

    def advance(self, prover: _native.Prover, work: int) -> None:
        self._resume(prover, work, tuning.EXACT_SEARCH.name)
        self._run.offer(prover.plan, source=tuning.EXACT_SEARCH.name)


class TorusSearch(_KernelSearch):
    """The same on a torus around the device. Its routing is then moved onto the device."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self.prover: _native.Prover | None = None
        wait = run.width < tuning.WIDTH_FOR_TORUS_AT_ONCE
        self._due = run.monitor.work + wait * tuning.WORK_BEFORE_TORUS
        # Error rates differ so much that the least of them gives no useful bound.
        self._is_untried = (
            tuning.TORUS.on
            and run.model.initial_layout is None
            and not run.pricing.prices_by_error
            and run.model.num_sites >= 2 * run.width
        )

    @property
    def share(self) -> float:
        run = self._run
        if self._is_untried and run.monitor.work >= self._due:
            self._is_untried = False
            if (torus := torus_around(run.topology)) is not None:
                instance = torus.relax(run.model, run.pricing, layered=run.options.layered)
                self.prover = new_prover(instance, torus.symmetries, torus.num_sites)
        return float(self.prover is not None)

    def advance(self, prover: _native.Prover, work: int) -> None:
        assert self.prover is not None
        self._resume(self.prover, work, tuning.TORUS.name)
        prover.adopt(self.prover)
        if self.status == _native.Status.FINISHED:
            plan, self.prover = self.prover.plan, None
            if plan is not None:
                self._run.relocate(plan, *tuning.TORUS_RELOCATION_WORK, source=tuning.TORUS.name)


class FloodSearch(_KernelSearch):
    """All layouts of a small device, once the cones have had their turn."""

    def __init__(self, run: Run, prover: _native.Prover, budget: float) -> None:
        super().__init__(run)
        self._prover, self._budget = prover, budget
        self.spent_by_proof = 0

    @cached_property
    def _flood(self) -> _native.Flood:
        return _native.Flood(self._prover)

    @property
    def expected_work(self) -> int | None:
        """What it would cost, if there can be one within the limits."""
        run = self._run
        # Numbering the frontiers takes longer than many a whole proof.
        if not (tuning.FLOOD.on and run.pricing.counts_moves and self.spent_by_proof):
            return None
        work = self._flood.expected_work(run.upper_bound, run.options.memory_limit)
        return work if work is not None and work <= self._budget else None

    @property
    def share(self) -> float:
        work = self.expected_work
        return float(work is not None and self.spent_by_proof >= tuning.CONE_SHARE_OF_FLOOD * work)

    def advance(self, prover: _native.Prover, work: int) -> None:
        self._resume(self._flood, work, tuning.FLOOD.name)
        self._run.offer(self._flood.plan, source=tuning.FLOOD.name)

"""The exact searches of a run, and which of them to work on."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ....kernel import _native
from ....model.model import Kind
from .. import tuning
from ..run import Run
from ..work import MILLISECOND
from .forecast import Forecast
from .rewiring import Rewiring
from .torus import torus_around

_MOST_TASKS = 60_000
# One node tries each ready gate on each arc, and must not keep Ctrl-C waiting.
_MOST_WORK_PER_NODE = 4_000_000
# A circuit this wide that is known to need this many SWAPs is plainly out of reach.
_WIDE, _MANY_SWAPS = 13, 9
# Building a torus takes about as long.
_WORK_BEFORE_TORUS = 6 * MILLISECOND


class Proof:
    """Raises the lower bound of a run, a slice of work at a time, within a total ``budget``."""

    def __init__(self, run: Run, budget: float) -> None:
        self._run = run
        self._budget = budget
        self.spent = 0
        self.out_of_memory = False
        self._exhausted = False
        model = run.model
        self._free = model.initial_layout is None
        self._width = run.width
        self._rewiring = Rewiring(run)
        self._forecast = Forecast(self._width)
        self._on_torus: _native.Prover | None = None
        # Error rates differ so much that the least of them gives no useful bound.
        self._may_try_torus = (
            self._free and run.pricing.name != "error" and model.num_sites >= 2 * self._width
        )
        tasks = np.count_nonzero((np.diff(model.wire_starts) > 1) | (model.kinds == Kind.GATE))
        choices = len(model.edges) * self._width if self._free else model.num_qubits
        is_plain = model.groups is None and model.bridgeable is None
        self._fits = is_plain and bool(
            tasks <= _MOST_TASKS and choices * model.num_qubits <= _MOST_WORK_PER_NODE
        )

    @property
    def possible(self) -> bool:
        return self._fits and not (self.out_of_memory or self._exhausted)

    @cached_property
    def prover(self) -> _native.Prover:
        return _native.Prover(self._run.instance, self._run.symmetries)

    def in_reach(self, benefit_of_doubt: float) -> bool:
        """Whether the proof may well end within this multiple of the budget."""
        if not self.possible or (self._width >= _WIDE and self._run.least_swaps >= _MANY_SWAPS):
            return False
        return (
            self._flood_work is not None
            or self._forecast.total_work <= benefit_of_doubt * self._budget
        )

    def advance(self, work: int) -> None:
        """Spend about ``work``."""
        run = self._run
        before = run.monitor.work
        # The cones that come first often settle it, and otherwise shorten the flood.
        if self._flood_work is not None and self.spent >= self._flood_work // 16:
            self._search_device(self._flood, work)
        else:
            if self._may_try_torus and self.spent >= _WORK_BEFORE_TORUS:
                self._move_to_torus()
            if rewired := int(self._rewiring.share * work):
                work -= rewired
                self._rewiring.advance(self.prover, rewired)
            if self._on_torus is not None:
                self._search_torus(self._on_torus, work)
            else:
                self._search_device(self.prover, work)
        self.spent += max(run.monitor.work - before, 1)
        self._forecast.record(self.spent, (self._on_torus or self.prover).solved_share)

    def _search(self, search: _native.Prover | _native.Flood, work: int) -> _native.Status:
        run = self._run
        if run.proven:
            return _native.Status.PAUSED
        status = search.run(run.upper_bound, work, run.monitor)
        run.raise_bound(search.lower_bound, source="exact search")
        self.out_of_memory |= status == _native.Status.OUT_OF_MEMORY
        return status

    def _search_device(self, search: _native.Prover | _native.Flood, work: int) -> None:
        status = self._search(search, work)
        self._run.offer(search.plan, source="exact search")
        # A gap that outlasts the search lies in what it does not model, and no work will close it.
        self._exhausted = status == _native.Status.FINISHED and not self._run.proven

    @cached_property
    def _flood(self) -> _native.Flood:
        return _native.Flood(self.prover)

    @property
    def _flood_work(self) -> int | None:
        """What a flood would cost, if there can be one within the limits."""
        run = self._run
        if run.pricing.name != "swaps" or not self.spent:
            return None
        work = self._flood.expected_work(run.upper_bound, run.options.memory_limit)
        return work if work is not None and work <= self._budget else None

    def _move_to_torus(self) -> None:
        run = self._run
        self._may_try_torus = False
        if (torus := torus_around(run.topology)) is not None:
            instance = torus.relax(run.model, run.pricing, layered=run.options.layered)
            self._on_torus = _native.Prover(instance, torus.symmetries)
            self._forecast = Forecast(self._width)

    def _search_torus(self, on_torus: _native.Prover, work: int) -> None:
        status = self._search(on_torus, work)
        self.prover.adopt(on_torus)
        if status == _native.Status.FINISHED:
            self._on_torus = None
            if on_torus.plan is not None:
                self._run.relocate(
                    on_torus.plan, 20 * MILLISECOND, 100 * MILLISECOND, source=tuning.TORUS.name
                )

"""The searches that raise the lower bound, and whether they are likely to close the gap."""

from __future__ import annotations

import math

import numpy as np

from ...kernel import _native
from ..model import Kind
from .lattice import torus_around
from .run import Run

_MOST_TASKS = 60_000
# One node tries each ready gate on each arc, and must not keep Ctrl-C waiting.
_MOST_WORK_PER_NODE = 4_000_000
# Up to this many qubits the cost per gate levels off, so early growth says little.
_NARROW = 7
_MOST_REWIRED_SWAPS = 4
_FEWEST_REWIRED_QUBITS = 10


class Proof:
    """Works on the lower bound of a run, a slice at a time."""

    def __init__(self, run: Run) -> None:
        self._run = run
        model = run.model
        self.spent = 0
        self.out_of_memory = False
        self._history: list[tuple[int, float]] = []
        self._free = model.initial_layout is None
        self._width = len(
            np.unique(model.wires[model.wire_starts[:-1][model.kinds == Kind.GATE, None] + (0, 1)])
        )
        self._prover: _native.Prover | None = None
        self._relaxed: _native.Prover | None = None
        self.possible = self._fits()
        self._torus_untried = self._free and run.pricing.name != "error"

    def _fits(self) -> bool:
        model = self._run.model
        tasks = int(np.count_nonzero((np.diff(model.wire_starts) > 1) | (model.kinds == Kind.GATE)))
        choices = len(model.edges) * self._width if self._free else model.num_qubits
        return tasks <= _MOST_TASKS and choices * model.num_qubits <= _MOST_WORK_PER_NODE

    @property
    def prover(self) -> _native.Prover:
        if self._prover is None:
            self._prover = _native.Prover(self._run.instance, self._symmetries())
        return self._prover

    def advance(self, work: int) -> None:
        """Spend about ``work``."""
        run = self._run
        before = run.monitor.work
        if self._torus_untried and self.spent:
            self._move_to_torus()
        if self._rewiring_may_pay():
            work //= 2
            self._rewire(work)
        if self._relaxed is not None:
            self._search_torus(self._relaxed, work)
        elif not run.proven:
            self._search(self.prover, work)
            run.offer(self.prover.plan)
        self.spent += run.monitor.work - before
        self._history.append((self.spent, (self._relaxed or self.prover).climbed))

    def in_reach(self, budget: float) -> bool:
        """Whether the work so far, extrapolated as a power law, might finish within ``budget``."""
        if not self.possible:
            return False
        if len(self._history) < 3:
            return True
        (work_then, share_then), (work_now, share_now) = self._history[-3], self._history[-1]
        power = 2.0
        if self._width > _NARROW and share_now < 1:
            if share_now <= share_then or share_then == 0:
                power = 12
            else:
                power = math.log(max(work_now, 1) / max(work_then, 1)) / math.log(
                    share_now / share_then
                )
                power = min(max(power, 2), 12)
        return work_now <= 4 * budget * share_now**power

    def _symmetries(self) -> _native.Symmetries:
        """Those automorphisms of the device that keep what the objective counts."""
        run = self._run
        model, pricing = run.model, run.pricing
        images = run.topology.symmetries
        arc_tables = [np.repeat(pricing.edge_prices, 2)[None]]
        site_tables = [pricing.readout_prices[None]]
        if pricing.duration_weight:
            arc_tables += [np.repeat(model.swap_durations, 2)[None], model.arc_durations]
            site_tables.append(model.site_durations)
        keeps = np.ones(len(images), bool)
        for tables, moved in ((arc_tables, run.topology.arc_symmetries), (site_tables, images)):
            for table in tables:
                keeps &= (table[:, moved] == table[:, None]).all(axis=(0, 2))
        return _native.Symmetries(model.num_sites, images[keeps])

    def _search(self, prover: _native.Prover, work: int) -> _native.Status:
        run = self._run
        status = prover.run(run.upper_bound, work, run.monitor)
        run.raise_bound(prover.lower_bound)
        if status == _native.Status.OUT_OF_MEMORY:
            self.out_of_memory = True
        if status == _native.Status.OUT_OF_MEMORY:
            self.possible = False
        return status

    def _move_to_torus(self) -> None:
        run = self._run
        self._torus_untried = False
        if run.model.num_sites < 2 * run.model.num_qubits:
            return
        if (torus := torus_around(run.topology)) is not None:
            instance = torus.relax(run.model, run.pricing, layered=run.options.layered)
            self._relaxed = _native.Prover(instance, torus.symmetries)
            self._history.clear()

    def _search_torus(self, relaxed: _native.Prover, work: int) -> None:
        run = self._run
        status = self._search(relaxed, work)
        self.prover.adopt(relaxed)
        if status == _native.Status.FINISHED:
            self._relaxed = None
            if relaxed.plan is not None:
                run.relocate(relaxed.plan, 20_000_000, 100_000_000)

    def _rewiring_may_pay(self) -> bool:
        run = self._run
        return (
            self._free
            and run.pricing.name == "swaps"
            and self._width >= _FEWEST_REWIRED_QUBITS
            and run.lower_bound <= _MOST_REWIRED_SWAPS
        )

    def _rewire(self, work: int) -> None:
        run = self._run
        until = run.monitor.work + work
        while not run.proven and run.monitor.work < until:
            finding = _native.rewire(
                self.prover, run.lower_bound, until - run.monitor.work, run.monitor
            )
            run.offer(finding.plan)
            if not finding.impossible:
                return
            run.raise_bound(run.lower_bound + 1)

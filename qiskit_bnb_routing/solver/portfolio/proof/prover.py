"""The exact searches of a run, and which of them to work on."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from ....kernel import _native
from ....model.model import Kind, Model
from .. import tuning
from ..run import Run
from .forecast import Forecast
from .rewiring import Rewiring
from .searches import DeviceSearch, FloodSearch, Search, TorusSearch, new_prover


class Proof:
    """Raises the lower bound of a run, a slice of work at a time, within a total ``budget``."""

    def __init__(self, run: Run, budget: float) -> None:
        self._run = run
        self._budget = budget
        self.spent = 0
        self._applies = tuning.EXACT_SEARCH.on and _is_small_enough(run)
        if run.pricing.duration_weight and _finals_commute(run.model):
            self._applies = False
        self._rewiring = Rewiring(run)
        self._torus = TorusSearch(run)
        self._device = DeviceSearch(run)
        self._forecast = Forecast(run)

    @cached_property
    def prover(self) -> _native.Prover:
        run = self._run
        return new_prover(run.instance, run.symmetries, run.model.num_sites)

    @cached_property
    def _flood(self) -> FloodSearch:
        return FloodSearch(self._run, self.prover, self._budget)

    @property
    def out_of_memory(self) -> bool:
        searches = (self._flood, self._torus, self._device) if self.spent else ()
        return any(each.status == _native.Status.OUT_OF_MEMORY for each in searches)

    @property
    def possible(self) -> bool:
        # A gap that outlasts the search lies in what it does not model, and no work will close it.
        is_exhausted = self._device.status == _native.Status.FINISHED and not self._run.proven
        return self._applies and not (self.out_of_memory or is_exhausted)

    def in_reach(self, benefit_of_doubt: float) -> bool:
        """Whether the proof may well end within this multiple of the budget."""
        if not self.possible:
            return False
        if self.spent and self._flood.expected_work is not None:
            return True
        work = benefit_of_doubt * self._budget
        return self._forecast.may_end_within(work) or self._rewiring.expected_work <= work

    def advance(self, work: int) -> None:
        """Spend about ``work``."""
        run = self._run
        before = run.monitor.work
        searches: tuple[Search, ...] = (self._flood, self._rewiring, self._torus, self._device)
        for search in searches:
            if work > 0 and not run.proven and (grant := int(search.share * work)):
                work -= grant
                search.advance(self.prover, grant)
        self.spent += max(run.monitor.work - before, 1)
        self._flood.spent_by_proof = self.spent
        self._forecast.record(self.spent, (self._torus.prover or self.prover).headway)


def _is_small_enough(run: Run) -> bool:
    model = run.model
    tasks = int(np.count_nonzero((np.diff(model.wire_starts) > 1) | (model.kinds == Kind.GATE)))
    if model.groups is None:
        most_tasks, ready = tuning.MOST_PROOF_TASKS, run.width
    else:
        most_tasks, ready = tuning.MOST_GROUPED_PROOF_TASKS, min(tasks, run.width**2 // 2)
    choices = len(model.edges) * ready if model.initial_layout is None else model.num_qubits
    return bool(tasks <= most_tasks and choices * model.num_qubits <= tuning.MOST_WORK_PER_NODE)


def _finals_commute(model: Model) -> bool:
    """Whether the order of a final operation can matter, which the search takes as written."""
    if model.groups is None:
        return False
    widths = np.diff(model.wire_starts)
    is_final = np.repeat(model.kinds == Kind.FINAL, widths)
    is_lone_final = is_final & np.repeat(widths == 1, widths)
    names = model.wires.astype(np.int64) << 32 | model.groups
    _, group, sizes = np.unique(names, return_inverse=True, return_counts=True)
    lone_finals = np.bincount(group, is_lone_final, len(sizes))
    return bool((is_final & (sizes[group] > 1) & (lone_finals[group] < sizes[group])).any())

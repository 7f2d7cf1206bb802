"""A forecast of what a proof will cost, from the circuit and from how its first part went."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from ....kernel import _native
from .. import tuning
from ..run import Run


class Forecast:
    """Extrapolates the work spent, by how much of the best routing's cost the bound explains."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._spent = 0
        self._headway: _native.Headway | None = None
        self._bound = 0

    def record(self, spent: int, headway: _native.Headway) -> None:
        self._spent, self._headway = spent, headway

    def may_end_within(self, work: float) -> bool:
        """Hopeful on purpose, as a proof that is given up wrongly is lost for good."""
        run, spent, headway = self._run, self._spent, self._headway
        # What the segments prove brings the search no nearer its end.
        if run.bound_source != tuning.SEGMENTS.name:
            self._bound = run.lower_bound
        has_few_moves = run.pricing.counts_moves and run.upper_bound <= tuning.FEW_MOVES
        if has_few_moves or self._open_moves <= tuning.NEARLY_PROVEN_MOVES:
            return spent <= work
        if run.width >= tuning.WIDE_FOR_PROOF and (run.model.groups is not None or self._is_dense):
            return False
        if headway is None or spent < self._trial(work):
            return True
        if 0 < headway.dearest_cone * headway.cones_left <= tuning.CHEAP_CONES_WORK:
            return spent <= work
        first, last = tuning.COMMITTED_SHARES
        is_committed = spent >= first * work or (self._is_favoured and not headway.cones_left)
        if run.width >= tuning.WIDE_FOR_PROOF and self._open_moves > tuning.FEW_MOVES:
            is_committed = False
        return (is_committed and spent < last * work) or spent * self._growth(headway) <= work

    def _trial(self, work: float) -> float:
        """What is spent before a forecast means anything."""
        if self._run.width >= tuning.WIDE_FOR_PROOF:
            return tuning.WIDE_PROOF_TRIAL
        if not self._is_favoured:
            return tuning.LEAST_PROOF_TRIAL
        return max(tuning.LEAST_PROOF_TRIAL, tuning.PROOF_TRIAL_SHARE * work)

    def _growth(self, headway: _native.Headway) -> float:
        """Work grows steeply until the cones span all qubits, and then in proportion."""
        width = self._run.width
        explained = max(self._explained, tuning.LEAST_EXPLAINED_SHARE / max(self._moves, 1))
        saturation = min(max(explained, headway.cones_tried / width**2), 1)
        power = float(np.interp(width, *tuning.GROWTH_POWER_BY_WIDTH))
        if self._is_forest:
            power = min(power, tuning.FOREST_GROWTH_POWER)
        growth = 1 / explained / math.pow(saturation, power - 1)
        if headway.cones_left or power == 1:
            return growth
        # Past the cones, each move that the bound lacks multiplies the nodes.
        branching = tuning.BRANCHING_PER_QUBIT * width
        return max(growth, math.pow(branching, min(self._open_moves, width)))

    @cached_property
    def _least_value(self) -> int:
        return _native.least_value(self._run.instance, 0)

    @property
    def _moves(self) -> int:
        return self._run.best.swaps + self._run.best.bridges

    @property
    def _explained(self) -> float:
        """The share of what the best routing adds to the bare circuit that is proven necessary."""
        run, least = self._run, self._least_value
        return max(self._bound - least, 0) / max(run.upper_bound - least, 1)

    @property
    def _open_moves(self) -> float:
        """The gap, in moves. Where places differ in price, placing a qubit is like a move."""
        run = self._run
        return (self._moves + run.width * run.pricing.prices_by_error) * (1 - self._explained)

    @cached_property
    def _is_forest(self) -> bool:
        """Roughly: fewer pairs of qubits meet than there are qubits."""
        run = self._run
        pairs = np.sort(run.gate_qubits).astype(np.int64) @ (run.model.num_qubits, 1)
        return len(np.unique(pairs)) < run.width

    @property
    def _is_favoured(self) -> bool:
        """Narrow, and not made hard by groups: the kind that is often proven after a slow start."""
        run = self._run
        return run.width < tuning.WIDE_FOR_PROOF and (run.model.groups is None or self._is_forest)

    @property
    def _is_dense(self) -> bool:
        return self._run.least_swaps >= tuning.MANY_FORCED_SWAPS and not self._is_forest

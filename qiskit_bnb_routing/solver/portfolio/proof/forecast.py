"""A forecast of what a proof will cost, from how its first part went."""

from __future__ import annotations

import math

from ....kernel import _native
from ..run import Run


class Forecast:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._spent = 0
        self._headway: _native.Headway | None = None

    def record(self, spent: int, headway: _native.Headway) -> None:
        self._spent, self._headway = spent, headway

    @property
    def total_work(self) -> float:
        run, headway = self._run, self._headway
        if run.width >= 13 and run.least_swaps >= 9:
            return math.inf
        if headway is None:
            return 0
        growth = 4.0 ** min(run.width - headway.widest_cone, 20)
        return self._spent + headway.dearest_cone * growth * headway.cones_left / 8

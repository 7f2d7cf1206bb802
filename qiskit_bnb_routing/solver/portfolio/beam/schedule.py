"""How a grant of work is shared among sweeps: first many narrow ones, in the end a few wide."""

from __future__ import annotations

import math
from typing import NamedTuple

from ....model.model import NONE
from .. import tuning
from ..run import Run


class Stage(NamedTuple):
    number: int
    sweeps: int
    """How many it has room for."""
    width: int
    work: int
    """What one sweep should take."""


class Schedule:
    """Splits each grant into stages of equal work, each wider than the one before."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self._start, self._grant = 0, 1
        self._fixed_width: int | None = None
        self._measured_unit: float | None = None

    def grant(self, work: int) -> None:
        self._start, self._grant, self._fixed_width = self._run.monitor.work, max(work, 1), None

    @property
    def granted(self) -> int:
        return self._grant

    def fix_width(self, width: int) -> None:
        """Use this width until the next grant."""
        self._fixed_width = width

    def measure(self, width: int, work: int) -> None:
        """Learn from a sweep over the whole circuit."""
        unit = work / (width + tuning.WIDTH_OVERHEAD)
        known = unit if self._measured_unit is None else self._measured_unit
        self._measured_unit = known + tuning.LEARNING_RATE * (unit - known)

    def work_at(self, width: int) -> int:
        """About what a sweep of this width takes."""
        return int((width + tuning.WIDTH_OVERHEAD) * self._unit)

    @property
    def lanes(self) -> int:
        """How many jobs to run side by side. The threads have no say, so they change no result."""
        sweeps = self._grant / self.work_at(1)
        return 1 << sum(sweeps >= least for least in tuning.SWEEPS_FOR_LANES)

    def stage(self) -> Stage:
        if self._fixed_width is not None:
            return Stage(0, 1, self._fixed_width, self.work_at(self._fixed_width))
        units = self._grant / self._unit
        last_sweeps = max(tuning.FEWEST_SWEEPS, int(units).bit_length() // 2 - 1)
        # The first stage is as narrow as can be, unless the grant is too large to widen from there.
        span = max(units / tuning.MOST_STAGES / last_sweeps / (1 + tuning.WIDTH_OVERHEAD), 1)
        stages = min(max(1 + math.ceil(math.log(span, tuning.WIDENING)), 2), tuning.MOST_STAGES)
        span *= tuning.MOST_STAGES / stages
        widening = min(span ** (1 / (stages - 1)), tuning.WIDENING)
        spent = self._run.monitor.work - self._start
        number = min(stages * spent // self._grant, stages - 1)
        sweeps = round(last_sweeps * widening ** (stages - 1 - number))
        wanted = units / stages / sweeps
        # A sweep that the grant ends before is of no use unless another grant follows.
        room = tuning.USABLE_SHARE * (self._grant - spent) / self._unit / self.lanes
        affordable = min(wanted, max(room, wanted / tuning.MOST_NARROWING))
        width = min(max(round(affordable - tuning.WIDTH_OVERHEAD), 1), tuning.MOST_WIDTH)
        return Stage(number, sweeps, width, self.work_at(width))

    @property
    def _unit(self) -> float:
        """The work of a sweep per unit of width; until one is measured, a guess."""
        if self._measured_unit is not None:
            return self._measured_unit
        run = self._run
        moves = run.best.swaps + run.best.bridges
        fixed, per_qubit = tuning.WORK_PER_LEVEL
        levels = (moves + 1) * (3 if (run.pricing.merged_units != NONE).any() else 1)
        return levels * (fixed + per_qubit * run.model.num_qubits)

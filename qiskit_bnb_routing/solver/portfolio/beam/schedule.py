"""How a grant of work is shared among sweeps: first many narrow ones, in the end a few wide."""

from __future__ import annotations

from typing import Final, NamedTuple

from ....model.model import NONE
from ..run import Run

_MOST_STAGES: Final = 4
_WIDENING: Final = 4
_MOST_WIDTH: Final = 2**14

# Sweeps that the grant must pay for, at width 1, before each further doubling of the lanes.
_SWEEPS_FOR_LANES: Final = (8, 1_000, 20_000)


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
        self._start = self._grant = 0
        self._fixed_width: int | None = None
        self._measured_unit: float | None = None

    def grant(self, work: int) -> None:
        self._start, self._grant, self._fixed_width = self._run.monitor.work, max(work, 1), None

    def fix_width(self, width: int) -> None:
        """Use this width until the next grant."""
        self._fixed_width = width

    def measure(self, width: int, work: int) -> None:
        """Learn from a sweep over the whole circuit."""
        unit = work / width
        known = unit if self._measured_unit is None else self._measured_unit
        self._measured_unit = known + 0.3 * (unit - known)

    @property
    def first_sweep_work(self) -> int:
        """A guess, from the best routing so far, at what a sweep of width 1 takes."""
        run = self._run
        swaps = len(run.gate_qubits) if run.best is None else run.best.swaps
        qubits = run.model.num_qubits
        per_swap = 2_000 + 55 * min(qubits, 240) + 22 * qubits
        return per_swap * (swaps + 5) * (3 if (run.pricing.merged_units != NONE).any() else 1)

    @property
    def lanes(self) -> int:
        """How many jobs to run side by side. The threads have no say, so they change no result."""
        sweeps = self._grant / self._unit
        return 1 << sum(sweeps >= least for least in _SWEEPS_FOR_LANES)

    def stage(self) -> Stage:
        if self._fixed_width is not None:
            return self._stage(0, 1, self._fixed_width)
        units = self._grant / self._unit
        last_sweeps = max(2, int(units).bit_length() // 2 - 1)
        stages = _MOST_STAGES
        while stages > 1 and units < 1.5 * stages * last_sweeps * _WIDENING ** (stages - 1):
            stages -= 1
        spent = self._run.monitor.work - self._start
        number = min(stages * spent // self._grant, stages - 1)
        sweeps = last_sweeps * _WIDENING ** (stages - 1 - number)
        width = units / stages / sweeps
        # A sweep that the grant ends before is of no use unless another grant follows.
        room = 0.9 * (self._grant - spent) / self._unit / self.lanes
        width = min(width, max(room, width / 8))
        if self._measured_unit is None:
            width = min(width, units / 16)
        return self._stage(number, sweeps, min(max(int(width), 1), _MOST_WIDTH))

    def _stage(self, number: int, sweeps: int, width: int) -> Stage:
        return Stage(number, sweeps, width, int(width * self._unit))

    @property
    def _unit(self) -> float:
        """The work of a sweep per unit of width."""
        return self._measured_unit or self.first_sweep_work

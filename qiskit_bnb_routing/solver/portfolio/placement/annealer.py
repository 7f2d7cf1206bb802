"""The annealing of whole routings, with its effort scaled to the circuit."""

from __future__ import annotations

from random import Random

from ....kernel import _native
from .. import tuning
from ..run import Run


class Annealer:
    """Anneals the timelines of one run. It must outlive them."""

    def __init__(self, run: Run) -> None:
        self._monitor = run.monitor
        self.random = Random(run.options.seed or 0)
        self.skeleton = _native.Skeleton(run.instance)
        nodes = self.skeleton.num_nodes
        fixed, per_gate = tuning.ANNEALING_MOVE_WORK
        self.pass_work = nodes * (fixed + per_gate * 2 * nodes // run.width)
        """What one move for each gate takes."""

    def seed(self) -> int:
        return self.random.getrandbits(63)

    def anneal(
        self, timeline: _native.Timeline, phase: tuning.AnnealingPhase, work: int = 0
    ) -> float:
        """Spend about ``work``, or the least that the phase needs, and give the energy."""
        passes = min(max(phase.passes, work // self.pass_work), tuning.MOST_ANNEALING_PASSES)
        cooling = _native.Cooling(*phase.temperatures, *phase.stiffnesses)
        return timeline.anneal(cooling, passes * self.pass_work, self.seed(), self._monitor)

    def finish(
        self, timeline: _native.Timeline, phase: tuning.AnnealingPhase, work: int
    ) -> _native.Plan | None:
        """Anneal, and then make a valid routing."""
        self.anneal(timeline, phase, work)
        self.anneal(timeline, tuning.FREEZING)
        return timeline.plan(self._monitor) if self._monitor.running else None

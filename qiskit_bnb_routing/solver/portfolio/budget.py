"""How much work a call may take, from its optimization level or its limits."""

from __future__ import annotations

from dataclasses import dataclass, replace

from ..task import Task
from . import tuning
from .run import UNLIMITED, Run
from .work import MILLISECOND, SECOND


@dataclass(frozen=True)
class Budget:
    total: int
    binds: bool
    """False if the caller gave a limit. ``total`` is then a guess at when that will cut in."""
    level: int
    hope: float
    """A proof goes on while it is forecast to take at most this many times ``total``."""
    is_ample: bool
    """Whether there is work to spare for long shots."""

    @classmethod
    def of(cls, task: Task) -> Budget:
        options, level = task.options, task.level
        limits = ((options.time_limit, SECOND), (options.node_limit, tuning.WORK_PER_NODE))
        if foreseen := [limit * unit for limit, unit in limits if limit is not None]:
            total = int(min(*foreseen, UNLIMITED))
            return cls(total, False, level, max(tuning.HOPE_BY_LEVEL), is_ample=True)
        total, hope = tuning.BUDGET_BY_LEVEL[level], tuning.HOPE_BY_LEVEL[level]
        return cls(total, True, level, hope, is_ample=level >= tuning.AMPLE_LEVEL)

    def for_written_order(self) -> Budget:
        """The same again, or else a share of the caller's limit."""
        if self.binds:
            return self
        return replace(self, total=int(tuning.WRITTEN_ORDER_SHARE * self.total), binds=True)

    def for_beam(self, run: Run, sweep_work: int) -> int:
        """The work for the heuristics. It grows with the SWAPs, as the time of SABRE does."""
        if not self.binds:
            return max(self.total // 2, MILLISECOND)
        wanted = min(_usual_work(run, self.level), self.total)
        return max(wanted, int(tuning.LEAST_SWEEPS_BY_LEVEL[self.level] * sweep_work))

    def for_first_routing(self, run: Run) -> int:
        """Under a caller's limit, what the beam gets before any long shot can use that up."""
        return min(_usual_work(run, 1), int(tuning.FIRST_ROUTING_SHARE * self.total))

    def for_finishing(self, run: Run) -> int:
        share = int(tuning.FINISHING_SHARE * run.monitor.work)
        return min(tuning.FINISHING_WORK_BY_LEVEL[self.level] + share, tuning.MOST_FINISHING_WORK)


def _usual_work(run: Run, level: int) -> int:
    per_qubit, per_swap = tuning.BEAM_WORK_BY_LEVEL[level]
    return per_qubit * run.width + per_swap * (run.best.swaps + run.best.bridges)

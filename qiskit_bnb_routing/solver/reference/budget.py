"""The limits of one search."""

from __future__ import annotations

import math
import time
from typing import Final

from ...model.solution import StoppedBy
from ..task import Task

# A unit of work is about 1.5 microseconds on a 2 GHz core.
_WORK_BY_LEVEL: Final = (700_000, 700_000, 2_000_000, 14_000_000)


class Budget:
    """Counts work, nodes and memory, and says when the search must stop."""

    def __init__(self, task: Task) -> None:
        options = task.options
        self.nodes = 0
        self.work = 0
        self.interrupted = False
        budgeted = options.time_limit is None and options.node_limit is None
        self.work_limit = _WORK_BY_LEVEL[task.level] if budgeted else math.inf
        seconds = math.inf if options.time_limit is None else options.time_limit
        self._deadline = task.started + seconds
        self._node_limit = math.inf if options.node_limit is None else options.node_limit
        self._memory_limit = options.memory_limit

    def count_node(self) -> StoppedBy | None:
        """Count one more expansion, unless the node limit forbids it."""
        if self.nodes >= self._node_limit:
            return "node_limit"
        self.nodes += 1
        return None

    def spend(self, work: int, memory: int) -> StoppedBy | None:
        """Record ``work`` done while holding ``memory`` bytes, and name a limit that is reached."""
        self.work += work
        if self.interrupted:
            return "interrupt"
        if memory > self._memory_limit:
            return "memory_limit"
        if self.work > self.work_limit:
            return "work_budget"
        if time.perf_counter() >= self._deadline:
            return "time_limit"
        return None

"""What a search returns to its caller."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from .layout import Layout
from .model import Model, Plan, StepKind, Ticks
from .options import Weighted
from .quantities import in_unit
from .replay import Trace

StoppedBy = Literal[
    "proof", "work_budget", "time_limit", "node_limit", "memory_limit", "beam_width", "interrupt"
]


@dataclass(frozen=True)
class Step:
    """One gate or SWAP of a schedule."""

    gate: int | None
    """The index of the gate, or None for a SWAP."""
    qubits: tuple[int, ...]
    """Physical qubits, in the order of the gate's operands."""
    start: float
    duration: float
    via: int | None = None
    """The physical qubit in the middle, if the gate runs as a bridge."""


class _BuiltOnFirstUse:
    """A field that may be given a function, which is called when the field is first read."""

    def __get__(self, solution: object, owner: type | None = None) -> Sequence[Step]:
        if solution is None:
            raise AttributeError("the field has no default")
        stored = vars(solution)
        if callable(source := stored["schedule"]):
            stored["schedule"] = source()
        schedule: Sequence[Step] = stored["schedule"]
        return schedule

    def __set__(
        self, solution: object, value: Sequence[Step] | Callable[[], Sequence[Step]]
    ) -> None:
        vars(solution)["schedule"] = value


@dataclass(frozen=True, eq=False, repr=False)
class Solution:
    """A routing, what it costs, and how far from the optimum it can be."""

    objective: str | Weighted
    layered: bool
    value: float
    lower_bound: float
    """No routing on the whole device has a lower value."""
    optimal: bool
    swaps: int
    duration: float
    initial_layout: tuple[int, ...]
    """The physical qubit of each virtual qubit."""
    final_layout: tuple[int, ...]
    nodes: int
    seconds: float
    stopped_by: StoppedBy
    natives: int
    """The predicted number of native two-qubit gates."""
    plan: Plan = field(repr=False)
    start_ticks: Ticks = field(repr=False)
    """One per step of ``plan``."""
    schedule: _BuiltOnFirstUse = _BuiltOnFirstUse()
    """Every gate and SWAP as a :class:`Step`, in an order in which they can be appended."""
    commute: bool = False
    """Whether ``lower_bound`` and ``optimal`` cover reordered routings too."""
    bridges: int = 0
    trace: Trace | None = field(default=None, repr=False)
    """What the replay of ``plan`` saw."""

    def report(self) -> dict[str, Any]:
        """The figures of the search, in JSON types."""
        return {
            "objective": "weighted" if isinstance(self.objective, Weighted) else self.objective,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "commute": self.commute,
            "swaps": self.swaps,
            "bridges": self.bridges,
            "duration": self.duration,
            "nodes": self.nodes,
            "seconds": self.seconds,
            "stopped_by": self.stopped_by,
        }

    def __repr__(self) -> str:
        return f"Solution({', '.join(f'{key}={value!r}' for key, value in self.report().items())})"


def build_schedule(model: Model, plan: Plan, starts: Ticks, ends: Ticks) -> tuple[Step, ...]:
    """The steps of a replayed plan, in the caller's unit of time."""
    wires, bounds = model.wires.tolist(), model.wire_starts.tolist()
    layout = Layout(plan.initial_layout.tolist())
    steps = []
    rows = zip(plan.steps.tolist(), starts.tolist(), ends.tolist(), strict=True)
    for (kind, op, first, second), start, end in rows:
        times = in_unit(start, model.tick), in_unit(end - start, model.tick)
        if kind in (StepKind.SWAP, StepKind.MERGED_SWAP):
            layout.swap(first, second)
            steps.append(Step(None, (first, second), *times))
            continue
        own = wires[bounds[op] : bounds[op + 1]]
        sites = tuple(layout.site_of[wire] for wire in own if wire < model.num_qubits)
        steps.append(Step(op, sites, *times, via=first if kind == StepKind.BRIDGE else None))
    return tuple(steps)

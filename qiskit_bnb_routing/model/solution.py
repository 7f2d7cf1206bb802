"""What a search returns to its caller."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..solver.task import StoppedBy
from .model import Model, Plan, Ticks
from .options import Weighted
from .quantities import in_unit


@dataclass(frozen=True)
class Step:
    """One gate or SWAP of a schedule."""

    gate: int | None
    """The index of the gate, or None for a SWAP."""
    qubits: tuple[int, ...]
    """Physical qubits, in the order of the gate's operands."""
    start: float
    duration: float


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

    def report(self) -> dict[str, Any]:
        """The figures of the search, in JSON types."""
        return {
            "objective": "weighted" if isinstance(self.objective, Weighted) else self.objective,
            "value": self.value,
            "lower_bound": self.lower_bound,
            "optimal": self.optimal,
            "swaps": self.swaps,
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
    site_of = dict(enumerate(plan.initial_layout.tolist()))
    qubit_at = {site: qubit for qubit, site in site_of.items()}
    steps = []
    rows = zip(plan.steps.tolist(), starts.tolist(), ends.tolist(), strict=True)
    for (op, first, second), start, end in rows:
        if op >= 0:
            own = wires[bounds[op] : bounds[op + 1]]
            sites = tuple(site_of[wire] for wire in own if wire < model.num_qubits)
        else:
            sites = (first, second)
            for qubit, site in (
                (qubit_at.pop(first, None), second),
                (qubit_at.pop(second, None), first),
            ):
                if qubit is not None:
                    site_of[qubit], qubit_at[site] = site, qubit
        times = in_unit(start, model.tick), in_unit(end - start, model.tick)
        steps.append(Step(op if op >= 0 else None, sites, *times))
    return tuple(steps)

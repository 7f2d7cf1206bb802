"""A routed instance, and the same as operations on physical qubits."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache

from ..model.model import Plan, StepKind
from ..model.pricing import price
from ..model.quantities import in_unit
from ..model.replay import replay
from ..model.solution import Solution
from .bulk import collector_paused
from .instance import Instance
from .operations import Operation


@dataclass(slots=True, eq=False)
class Placed:
    """An operation on physical qubits, or a SWAP if ``operation`` is None."""

    operation: Operation | None
    sites: tuple[int, ...]
    """Its own, then any that the blocks of a control-flow instruction borrow."""
    merged: bool = False
    """True on a gate and on the SWAP that merges with it."""
    bodies: tuple[list[Placed], ...] = ()


@dataclass(frozen=True, eq=False)
class Routing:
    """An instance with its solution."""

    instance: Instance
    solution: Solution

    @collector_paused()
    def placed(self) -> list[Placed]:
        """One for each step of the plan."""
        instance, plan = self.instance, self.solution.plan
        physical = instance.device.sites.tolist()
        site_of = instance.placement(plan.initial_layout)
        qubit_at: dict[int, int | None] = {site: qubit for qubit, site in site_of.items()}
        locate, operations = site_of.__getitem__, instance.operations
        placed: list[Placed] = []
        swap = cache(lambda first, second, merged: Placed(None, (first, second), merged))
        for kind, op, first, second in zip(*plan.steps.T.tolist(), strict=True):
            if kind == StepKind.RUN:
                operation = operations[op]
                placed.append(Placed(operation, tuple(map(locate, operation.qubits))))
                continue
            first, second = physical[first], physical[second]
            if kind == StepKind.MERGED_SWAP:
                placed[-1].merged = True
            placed.append(swap(first, second, kind == StepKind.MERGED_SWAP))
            qubit_at[first], qubit_at[second] = qubit_at.get(second), qubit_at.get(first)
            for site in (first, second):
                if (qubit := qubit_at[site]) is not None:
                    site_of[qubit] = site
        return placed


def replanned(instance: Instance, solution: Solution, plan: Plan) -> Routing:
    """``plan`` replayed and priced on ``instance``, under the bound of ``solution``."""
    model = replace(instance.model, initial_layout=plan.initial_layout)
    pricing = price(model, solution.objective)
    run = replay(model, pricing, plan, layered=solution.layered)
    value = pricing.to_user(run.cost)
    optimal = value == solution.lower_bound
    return Routing(
        instance,
        replace(
            solution,
            value=value,
            optimal=optimal,
            stopped_by="proof" if optimal else solution.stopped_by,
            swaps=run.swaps,
            duration=in_unit(run.makespan, model.tick),
            initial_layout=tuple(plan.initial_layout.tolist()),
            final_layout=tuple(run.final_layout),
            natives=run.natives,
            plan=plan,
            start_ticks=run.start_ticks,
            schedule=(),  # The passes read times from start_ticks.
        ),
    )


def origins(swaps: Iterable[tuple[int, ...]]) -> dict[int, int]:
    """For each site that ``swaps`` touch, where its content was before them."""
    origin: dict[int, int] = {}
    for first, second in swaps:
        origin[first], origin[second] = origin.get(second, second), origin.get(first, first)
    return origin

"""The four routings of each instance: two objectives, layered and not."""

from __future__ import annotations

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product

from ..solver.solve import solve
from .instances import PaperCircuit, PaperInstance
from .published import OBJECTIVES

StoredStep = int | Sequence[int]
"""The index of a block, or the two sites of a SWAP."""


@dataclass(frozen=True)
class StoredRouting:
    """One solve, with enough of its schedule to rebuild the routed circuit."""

    objective: str
    layered: bool
    optimal: bool
    lower_bound: float
    duration: float
    swaps: int
    unweighted_depth: int
    nodes: int
    seconds: float
    initial_layout: Sequence[int]
    steps: Sequence[StoredStep]


@dataclass(frozen=True)
class Solved:
    """All that is known of one instance."""

    instance: PaperInstance
    two_qubit_gates: int
    fingerprint: str
    """Of the circuit, which another Qiskit version may draw differently from the same seed."""
    routings: Sequence[StoredRouting]
    heavy_outputs: Sequence[float] | None = None
    """One probability per routing."""

    @property
    def proven(self) -> bool:
        return all(routing.optimal for routing in self.routings)


def fingerprint(source: PaperCircuit) -> str:
    return hashlib.sha256(repr(source.gates).encode()).hexdigest()[:16]


def unweighted_depth(
    source: PaperCircuit, layout: Sequence[int], steps: Sequence[StoredStep]
) -> int:
    """The routed circuit's depth when every gate counts one, single-qubit gates and SWAPs too."""
    site_of = list(layout)
    depth = [0] * len(site_of)
    for step in steps:
        if isinstance(step, int):
            qubits, runs = source.blocks[step]
            a, b = site_of[qubits[0]], site_of[qubits[1]]
            depth[a] = depth[b] = 1 + max(depth[a] + len(runs[0]), depth[b] + len(runs[1]))
        else:
            a, b = step
            depth[a] = depth[b] = 1 + max(depth[a], depth[b])
            exchange(site_of, a, b)
    return max(depth[site] + len(tail) for site, tail in zip(site_of, source.tails, strict=True))


def exchange(site_of: list[int], a: int, b: int) -> None:
    """Applies a SWAP to a layout. The study's devices have no spare sites."""
    first, second = site_of.index(a), site_of.index(b)
    site_of[first], site_of[second] = b, a


def solve_instance(instance: PaperInstance, time_limit: float) -> Solved:
    source, problem = instance.source(), instance.problem()
    routings = []
    for objective, layered in product(OBJECTIVES, (False, True)):
        solution = solve(
            problem, objective=objective, layered=layered, time_limit=time_limit, threads=1
        )
        layout = [int(site) for site in solution.initial_layout]
        steps: list[StoredStep] = [
            list(step.qubits) if step.gate is None else step.gate for step in solution.schedule
        ]
        routings.append(
            StoredRouting(
                objective=objective,
                layered=layered,
                optimal=solution.optimal,
                lower_bound=solution.lower_bound,
                duration=solution.duration,
                swaps=solution.swaps,
                unweighted_depth=unweighted_depth(source, layout, steps),
                nodes=solution.nodes,
                seconds=round(solution.seconds, 5),
                initial_layout=layout,
                steps=steps,
            )
        )
    return Solved(instance, len(source.blocks), fingerprint(source), routings)


def solve_instances(instances: Sequence[PaperInstance], time_limit: float) -> list[Solved]:
    return [solve_instance(instance, time_limit) for instance in instances]

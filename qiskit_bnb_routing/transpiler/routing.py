"""A model with its solution, and the same as operations on physical qubits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ..model.layout import Layout
from ..model.model import StepKind
from ..model.solution import Solution
from .circuit_op import CircuitOp
from .read.encoding import Encoding, Placement

_STEPS_AT_ONCE: Final = 2**16


@dataclass(slots=True, eq=False)
class Placed:
    """An operation on physical qubits, or a SWAP if ``operation`` is None."""

    operation: CircuitOp | None
    sites: tuple[int, ...]
    """Its own, then any that the blocks of a control-flow instruction borrow."""
    merged: bool = False
    """Whether a SWAP of the two sites follows, and merges with the gate."""
    via: int | None = None
    """The middle site of a bridge."""
    bodies: tuple[list[Placed], ...] = ()


@dataclass(frozen=True, eq=False)
class Routing:
    """A circuit with no control flow, or the top level of one that has some."""

    encoding: Encoding
    solution: Solution

    @property
    def misprices_readouts(self) -> bool:
        return self.encoding.mixes_readouts and self.solution.objective == "error"

    @cached_property
    def order(self) -> NDArray[np.intp]:
        """The steps of the plan by start time. A merged SWAP goes with its gate."""
        order = np.argsort(self.solution.start_ticks, kind="stable")
        return np.compress(self.solution.plan.kinds[order] != StepKind.MERGED_SWAP, order)

    def placed(self) -> Iterator[Placed]:
        """One for each step in ``order``."""
        encoding, plan = self.encoding, self.solution.plan
        layout = Layout(encoding.placement(plan.initial_layout))
        site_of, swap, operations = layout.site_of, layout.swap, encoding.operations
        is_merged = np.append(plan.kinds[1:] == StepKind.MERGED_SWAP, False)
        physical = encoding.region.sites.tolist()
        swap_step, bridge_step = int(StepKind.SWAP), int(StepKind.BRIDGE)
        for begin in range(0, len(self.order), _STEPS_AT_ONCE):
            steps = self.order[begin : begin + _STEPS_AT_ONCE]
            columns = *plan.steps[steps].T.tolist(), is_merged[steps].tolist()
            for kind, op, first, second, merged in zip(*columns, strict=True):
                if kind == swap_step:
                    sites: tuple[int, ...] = physical[first], physical[second]
                    swap(*sites)
                    yield Placed(None, sites)
                    continue
                operation = operations[op]
                qubits = operation.qubits
                if len(qubits) == 1:
                    sites = (site_of[qubits[0]],)
                elif len(qubits) == 2:
                    sites = site_of[qubits[0]], site_of[qubits[1]]
                else:
                    sites = tuple([site_of[qubit] for qubit in qubits])
                if merged:
                    swap(*sites)
                yield Placed(
                    operation, sites, merged, physical[first] if kind == bridge_step else None
                )

    def layouts(self, size: int, given: Placement | None) -> tuple[list[int], list[int]]:
        """Where each of ``size`` qubits starts and ends.

        Those with no operation stay where they were ``given``, or take the soundest free sites.
        """
        plan, region = self.solution.plan, self.encoding.region
        site_of = self.encoding.placement(plan.initial_layout)
        if given is not None and all(given.get(qubit) == site for qubit, site in site_of.items()):
            site_of = dict(given)
        free = set(range(size)).difference(site_of.values())
        spare = iter(sorted(free, key=lambda site: (site not in region.site_of, site)))
        initial = [site_of[qubit] if qubit in site_of else next(spare) for qubit in range(size)]
        layout = Layout(initial)
        for first, second in zip(*region.sites[plan.sites[plan.is_swap]].T.tolist(), strict=True):
            layout.swap(first, second)
        return initial, [layout.site_of[qubit] for qubit in range(size)]


def walk_placed(items: Iterable[Placed]) -> Iterator[Placed]:
    """Every item, each followed by those inside its blocks."""
    for item in items:
        yield item
        for body in item.bodies:
            yield from walk_placed(body)

"""A model with its solution, and the same as operations on physical qubits."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Final

import numpy as np
from numpy.typing import NDArray

from ..model.model import NONE, Kind, StepKind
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
        plan, trace, operations = self.solution.plan, self.solution.trace, self.encoding.operations
        assert trace is not None
        region, spans = self.encoding.region, trace.spans
        physical, arcs, lone = region.sites.tolist(), region.arcs, region.lone_sites
        swaps: dict[int, Placed] = {}
        is_merged = np.append(plan.kinds[1:] == StepKind.MERGED_SWAP, False)
        middles = np.where(plan.kinds == StepKind.BRIDGE, plan.sites[:, 0], NONE)
        gate = Kind.GATE
        for begin in range(0, len(self.order), _STEPS_AT_ONCE):
            steps = self.order[begin : begin + _STEPS_AT_ONCE]
            columns = (
                each[steps].tolist() for each in (plan.ops, trace.places, is_merged, middles)
            )
            for op, place, merged, middle in zip(*columns, strict=True):
                if op == NONE:
                    yield swaps.get(place) or swaps.setdefault(place, Placed(None, arcs[place]))
                elif op in spans:
                    sites = tuple([physical[site] for site in spans[op]])
                    via = None if middle == NONE else physical[middle]
                    yield Placed(operations[op], sites, via=via)
                elif (operation := operations[op]).kind is gate:
                    yield Placed(operation, arcs[place], merged)
                else:
                    yield Placed(operation, lone[place] if operation.qubits else ())

    def layouts(self, size: int, given: Placement | None) -> tuple[list[int], list[int]]:
        """Where each of ``size`` qubits starts and ends.

        Those with no operation stay where they were ``given``, or take the soundest free sites.
        """
        plan, trace, region = self.solution.plan, self.solution.trace, self.encoding.region
        site_of = self.encoding.placement(plan.initial_layout)
        if given is not None and all(given.get(qubit) == site for qubit, site in site_of.items()):
            site_of = dict(given)
        free = set(range(size)).difference(site_of.values())
        spare = iter(sorted(free, key=lambda site: (site not in region.site_of, site)))
        initial = [site_of[qubit] if qubit in site_of else next(spare) for qubit in range(size)]
        assert trace is not None
        end_of = dict(zip(region.site_of, region.sites[trace.moved_to].tolist(), strict=True))
        return initial, [end_of.get(site, site) for site in initial]


def walk_placed(items: Iterable[Placed]) -> Iterator[Placed]:
    """Every item, each followed by those inside its blocks."""
    for item in items:
        yield item
        for body in item.bodies:
            yield from walk_placed(body)

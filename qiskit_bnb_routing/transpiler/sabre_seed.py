"""SABRE's routings of a model, for the search to beat."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass
from functools import partial
from typing import Final, NamedTuple

import numpy as np
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes import SabreLayout, SabreSwap

from ..model.graphs import components, fits, graph_of
from ..model.layout import Layout
from ..model.model import NONE, Indices, Kind, Model, Plan, StepKind
from ..model.options import Options
from ..model.placement import first_layout
from .read.encoding import Encoding
from .skeleton import Skeleton
from .target.hardware import Hardware, coupling_map_of

_log = logging.getLogger(__name__)


class Effort(NamedTuple):
    iterations: int
    trials: int

    @property
    def sweeps(self) -> int:
        """Routings of the circuit that SabreLayout makes. It adds three trials of its own."""
        return (self.trials + 3) * (2 * self.iterations + 1) + self.trials


_FULL_EFFORT: Final = Effort(4, 20)
_QISKITS_EFFORTS: Final = (Effort(1, 5), Effort(2, 5), Effort(2, 20), _FULL_EFFORT)
"""By optimization level."""
_LESSER_EFFORTS: Final = (Effort(2, 5), Effort(1, 1))
_SECONDS_FOR_A_SECOND_RUN: Final = 0.5
_SHARE_OF_TIME_LIMIT: Final = 0.3
_MOST_SECONDS: Final = 60.0
_SECONDS_OF_GRACE: Final = 0.05
_SKELETON_SECONDS_PER_OPERATION: Final = 2e-5


@dataclass(frozen=True)
class SabreSeeds:
    """Called by the search, at most once, for routings to beat."""

    encoding: Encoding
    hardware: Hardware
    target: Target | None
    options: Options
    level: int
    started: float
    width: int
    """The circuit's qubits, idle ones included."""
    found: Indices | None
    """A layout that Qiskit already chose."""

    @property
    def identity(self) -> Hashable:
        """What the routings depend on, beyond the task that asks for them."""
        return self.hardware, self.width, tuple(self.encoding.qubits)

    @property
    def _model(self) -> Model:
        return self.encoding.model

    def __call__(self) -> list[Plan]:
        plans = []
        for run in self._runs():
            try:
                plans.append(run())
            except (KeyboardInterrupt, SystemExit):
                raise
            except BaseException as failure:  # A Rust panic is no Exception.
                _log.info("SABRE gave no starting point: %r", failure)
        if (self._model.merged_natives != NONE).any():
            plans += [_with_merges(self._model, plan) for plan in plans]
        return plans

    def _runs(self) -> Iterator[Callable[[], Plan]]:
        model, level = self._model, self.level
        islands = components(graph_of(model.num_sites, model.edges))
        own, known = (
            _QISKITS_EFFORTS[level],
            self.found if model.initial_layout is None else model.initial_layout,
        )
        if known is not None and fits(model, known):
            yield partial(self._route, known, 1)
            return
        # SabreLayout panics on some circuits that need several islands, so it only ever gets one.
        if model.initial_layout is not None or model.num_qubits > len(islands[0]):
            known = first_layout(model) if known is None else known
        else:
            wanted = _FULL_EFFORT if level >= 2 else own
            sweeps = min(wanted.sweeps, self._affordable_sweeps(_MOST_SECONDS))
            effort = next((e for e in (wanted, *_LESSER_EFFORTS) if e.sweeps <= sweeps), None)
            if effort is not None:
                yield partial(self._lay_out_and_route, islands[0], effort)
            if effort == own or known is None:
                return
            if own.sweeps <= self._affordable_sweeps(_SECONDS_FOR_A_SECOND_RUN):
                yield partial(self._lay_out_and_route, islands[0], own)
                return
        if (trials := min(own.trials, self._affordable_sweeps(_MOST_SECONDS))) > 0:
            yield partial(self._route, known, trials)

    def _affordable_sweeps(self, seconds: float) -> int:
        """SABRE cannot be interrupted, so go by its time on random circuits, its slowest."""
        model, time_limit = self._model, self.options.time_limit
        if time_limit is not None:
            left = self.started + time_limit - time.perf_counter()
            seconds = min(seconds, max(_SHARE_OF_TIME_LIMIT * left, _SECONDS_OF_GRACE))
        seconds -= _SKELETON_SECONDS_PER_OPERATION * model.num_operations
        gates = max(int(np.count_nonzero(model.kinds == Kind.GATE)), 1)
        return int(seconds / (gates * (1e-6 + 3e-7 * model.num_qubits)))

    def _route(self, layout: Indices, trials: int) -> Plan:
        sites = list(range(self._model.num_sites))
        heuristic = "basic" if self.level == 0 else "decay"
        sabre = SabreSwap(
            self._device(sites), heuristic, seed=self.options.seed or 0, trials=trials
        )
        skeleton = Skeleton(self._model, layout.tolist(), len(sites))
        return skeleton.plan(sabre.run(skeleton.dag), layout, sites)

    def _lay_out_and_route(self, sites: list[int], effort: Effort) -> Plan:
        # Idle qubits change SABRE's random choices, so they stay in where there is room.
        numbers = self.encoding.qubits
        width = max(self.width, max(numbers, default=0) + 1)
        if width > len(sites):
            numbers, width = list(range(len(numbers))), len(numbers)
        sabre = SabreLayout(
            self._device(sites),
            seed=self.options.seed or 0,
            max_iterations=effort.iterations,
            swap_trials=effort.trials,
            layout_trials=effort.trials,
        )
        skeleton = Skeleton(self._model, numbers, width)
        qubits = list(skeleton.dag.qubits)
        routed = sabre.run(skeleton.dag)
        chosen = sabre.property_set["layout"]
        layout = np.array([sites[chosen[qubits[number]]] for number in numbers], np.int32)
        return skeleton.plan(routed, layout, sites)

    def _device(self, sites: list[int]) -> Target | CouplingMap:
        hardware, edges = self.hardware, self._model.edges.tolist()
        whole = (len(sites), len(edges)) == (hardware.size, len(hardware.edges))
        target, widths = self.target, {each.width for each in hardware.listings.values()}
        # SABRE refuses a Target with wide gates. From others it takes error rates for one trial.
        if whole and target is not None and max(widths, default=0) == 2:
            return target
        index = {site: number for number, site in enumerate(sites)}
        return coupling_map_of(len(sites), [(index[a], index[b]) for a, b in edges if a in index])


def _with_merges(model: Model, plan: Plan) -> Plan:
    """``plan`` with each SWAP merged into the gate next to it on its edge, if there is one."""
    kinds, can_merge = model.kinds.tolist(), (model.merged_natives != NONE).tolist()
    wires, bounds = model.wires.tolist(), model.wire_starts.tolist()
    layout = Layout(plan.initial_layout.tolist())
    site_of = layout.site_of
    slots: list[list[list[int]]] = []
    # The slot of the last gate or SWAP on each site, while it is still free to merge.
    latest: dict[int, list[list[int]]] = {}
    for step in plan.steps.tolist():
        kind, op, first, second = step
        is_swap = kind == StepKind.SWAP
        slots.append(slot := [step])
        if is_swap:
            layout.swap(first, second)
        elif kinds[op] == Kind.GATE:
            first, second = site_of[wires[bounds[op]]], site_of[wires[bounds[op] + 1]]
        else:
            continue
        before, other = latest.pop(first, None), latest.pop(second, None)
        if not is_swap and not can_merge[op]:
            continue
        if before is not None and before is other and (before[0][0] == StepKind.SWAP) != is_swap:
            gate, swap = (before, slot) if is_swap else (slot, before)
            gate.append([StepKind.MERGED_SWAP, *swap.pop()[1:]])
        else:
            latest[first] = latest[second] = slot
    return Plan.from_rows(plan.initial_layout, [step for slot in slots for step in slot])

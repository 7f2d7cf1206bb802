"""SABRE's routings of an instance, from which the search starts."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable, Iterator
from typing import Final, NamedTuple

import numpy as np
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes import SabreLayout, SabreSwap

from ..solver.graphs import components, graph_of
from ..solver.model import Indices, Kind, Plan
from ..solver.start import first_layout
from .hardware import Hardware
from .instance import Instance
from .settings import Settings
from .skeleton import Skeleton

_log = logging.getLogger(__name__)


class Effort(NamedTuple):
    iterations: int
    trials: int

    @property
    def sweeps(self) -> int:
        """Routings of the circuit that SabreLayout makes. It adds three trials of its own."""
        return (self.trials + 3) * (2 * self.iterations + 1) + self.trials


_FALLING_EFFORTS: Final = (Effort(4, 20), Effort(2, 5), Effort(1, 1))
_EFFORT_BY_LEVEL: Final = (Effort(1, 5), Effort(2, 5), Effort(4, 20), Effort(4, 20))
_SHARE_OF_TIME_LIMIT: Final = 0.3
_SECONDS_WITHOUT_LIMIT: Final = 60.0
_SKELETON_SECONDS_PER_OPERATION: Final = 2e-5


class SabreSeeds:
    """Called by the search, at most once, for routings to beat."""

    def __init__(
        self,
        instance: Instance,
        hardware: Hardware,
        settings: Settings,
        *,
        started: float,
        width: int,
        found: Indices | None,
    ) -> None:
        """``found`` is a layout that SABRE already chose, for this circuit of ``width`` qubits."""
        self._instance, self._model = instance, instance.model
        self._hardware, self._settings = hardware, settings
        self._started, self._width, self._found = started, width, found
        self._seed = settings.options.seed or 0

    def __call__(self) -> list[Plan]:
        plans = []
        for run in self._runs():
            try:
                plans.append(run())
            except (KeyboardInterrupt, SystemExit):
                raise
            except BaseException as failure:  # A Rust panic is no Exception.
                _log.info("SABRE gave no starting point: %r", failure)
        return plans

    def _runs(self) -> Iterator[Callable[[], Plan]]:
        model, level = self._model, self._settings.level
        islands = components(graph_of(model.num_sites, model.edges))
        known = self._found if model.initial_layout is None else model.initial_layout
        # SabreLayout panics on some circuits that need several islands, so it only ever gets one.
        chooses = model.initial_layout is None and model.num_qubits <= len(islands[0])
        if known is None and not chooses:
            known = first_layout(model)
        effort = _EFFORT_BY_LEVEL[level]
        if known is not None and (trials := min(effort.trials, self._affordable_sweeps())) > 0:
            yield lambda: self._route(known, trials)
        # Only at level 2 does Qiskit's own layout stage try less hard than we would.
        if chooses and (known is None or level == 2):
            sweeps = min(effort.sweeps, self._affordable_sweeps())
            if chosen := next((e for e in (effort, *_FALLING_EFFORTS) if e.sweeps <= sweeps), None):
                yield lambda: self._lay_out_and_route(islands[0], chosen)

    def _affordable_sweeps(self) -> int:
        """SABRE cannot be interrupted, so go by its time on random circuits, its slowest."""
        model, time_limit = self._model, self._settings.options.time_limit
        seconds = _SECONDS_WITHOUT_LIMIT
        if time_limit is not None:
            seconds = _SHARE_OF_TIME_LIMIT * (self._started + time_limit - time.perf_counter())
            seconds = max(seconds, 0.05)
        seconds -= _SKELETON_SECONDS_PER_OPERATION * model.num_operations
        gates = max(int(np.count_nonzero(model.kinds == Kind.GATE)), 1)
        return int(seconds / (gates * (1e-6 + 3e-7 * model.num_qubits)))

    def _route(self, layout: Indices, trials: int) -> Plan:
        sites = list(range(self._model.num_sites))
        heuristic = "basic" if self._settings.level == 0 else "decay"
        sabre = SabreSwap(self._device(sites), heuristic, seed=self._seed, trials=trials)
        skeleton = Skeleton(self._instance, layout.tolist(), len(sites))
        return skeleton.plan(sabre.run(skeleton.dag), layout, sites)

    def _lay_out_and_route(self, sites: list[int], effort: Effort) -> Plan:
        # Idle qubits change SABRE's random choices, so they stay in where there is room.
        if self._width <= len(sites):
            numbers, width = self._instance.qubits, self._width
        else:
            numbers, width = list(range(self._model.num_qubits)), self._model.num_qubits
        sabre = SabreLayout(
            self._device(sites),
            seed=self._seed,
            max_iterations=effort.iterations,
            swap_trials=effort.trials,
            layout_trials=effort.trials,
        )
        skeleton = Skeleton(self._instance, numbers, width)
        qubits = list(skeleton.dag.qubits)
        routed = sabre.run(skeleton.dag)
        chosen = sabre.property_set["layout"]
        layout = np.array([sites[chosen[qubits[number]]] for number in numbers], np.int32)
        return skeleton.plan(routed, layout, sites)

    def _device(self, sites: list[int]) -> Target | CouplingMap:
        hardware, edges = self._hardware, self._model.edges.tolist()
        whole = (len(sites), len(edges)) == (hardware.size, len(hardware.edges))
        target = hardware.target
        # SABRE refuses a Target with wide gates. From others it takes error rates for one trial.
        if whole and target is not None and hardware.gate_names(2) and not hardware.has_wide_gates:
            return target
        index = {site: number for number, site in enumerate(sites)}
        coupling_map = CouplingMap()
        coupling_map.graph.add_nodes_from(range(len(sites)))
        kept = [(index[first], index[second]) for first, second in edges if first in index]
        coupling_map.graph.add_edges_from_no_data([*kept, *(edge[::-1] for edge in kept)])
        return coupling_map

"""Qiskit's subgraph searches: for a layout that needs no SWAP, and for a place with less error."""

from __future__ import annotations

from typing import Final

import numpy as np
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import CouplingMap, Target
from qiskit.transpiler.passes import VF2Layout, VF2PostLayout

from ..solver.model import NONE, Plan
from .hardware import Hardware
from .routing import Routing, replanned
from .settings import Settings

_CALLS_WHEN_HURRIED: Final = 50_000
_CALLS_FOR_A_LAYOUT: Final = 1_000_000
_CALLS_AT_LEVEL_3: Final = 3_000_000
_MAX_TRIALS: Final = 2_500


def perfect_placement(
    dag: DAGCircuit, hardware: Hardware, settings: Settings
) -> dict[int, int] | None:
    """A placement on working couplers under which a virtual circuit needs no SWAP."""
    device = next(hardware.devices())
    if dag.num_qubits() > len(device.sites) or not len(device.edges):
        return None
    coupling_map = CouplingMap()
    coupling_map.graph.add_nodes_from(range(len(device.sites)))
    edges = [(first, second) for first, second in device.edges.tolist()]
    coupling_map.graph.add_edges_from_no_data(edges)
    calls = _CALLS_FOR_A_LAYOUT if settings.options.time_limit is None else _CALLS_WHEN_HURRIED
    matcher = VF2Layout(coupling_map, seed=-1, call_limit=calls, max_trials=1)
    matcher.run(dag)
    if (layout := matcher.property_set["layout"]) is None:
        return None
    return {qubit: int(device.sites[layout[bit]]) for qubit, bit in enumerate(dag.qubits)}


def quieter_places(routed: DAGCircuit, target: Target, settings: Settings) -> list[int] | None:
    """Where each qubit of a routed circuit should go for lower error rates, if anywhere."""
    thorough = settings.level == 3 and settings.options.time_limit is None
    matcher = VF2PostLayout(
        target,
        seed=-1,
        call_limit=_CALLS_AT_LEVEL_3 if thorough else _CALLS_WHEN_HURRIED,
        max_trials=_MAX_TRIALS,
        strict_direction=False,
    )
    matcher.run(routed)
    if (layout := matcher.property_set["post_layout"]) is None:
        return None
    return [layout[bit] for bit in routed.qubits]


def moved(routing: Routing, places: list[int], pairs: set[tuple[int, ...]]) -> Routing | None:
    """``routing`` at ``places``, unless that is worse or takes ``pairs`` off the device."""
    instance, plan = routing.instance, routing.solution.plan
    device = instance.device
    edges = set(map(frozenset, device.sites[device.edges].tolist()))
    if not all({places[first], places[second]} in edges for first, second in pairs):
        return None
    renumber = np.array([device.site_of.get(places[s], NONE) for s in device.sites], np.int32)
    layout, steps = renumber[plan.initial_layout], plan.steps.copy()
    if NONE in layout:
        return None
    is_swap = steps[:, 0] < 0
    steps[is_swap, 1:] = renumber[steps[is_swap, 1:]]
    candidate = replanned(instance, routing.solution, Plan(layout, steps))
    return candidate if candidate.solution.value <= routing.solution.value else None

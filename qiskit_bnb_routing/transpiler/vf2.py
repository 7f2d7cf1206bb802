"""Qiskit's subgraph searches: for a layout that needs no SWAP, and for a place with less error."""

from __future__ import annotations

from typing import Final

import numpy as np
from qiskit.circuit import QuantumCircuit
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.transpiler import Target
from qiskit.transpiler.passes import VF2Layout, VF2PostLayout

from ..model.graphs import interacting_pairs
from ..model.model import NONE, Indices, Model, Plan
from .hardware import coupling_map_of
from .routing import Routing, replanned
from .settings import Settings

_CALLS_FOR_A_LAYOUT: Final = 50_000
_CALLS_TO_MOVE: Final = 50_000
_CALLS_TO_MOVE_UNROUTED: Final = 10_000
_MORE_AT_LEVEL_3: Final = 40
_MAX_TRIALS: Final = 2_500


def perfect_layout(model: Model) -> Indices | None:
    """A layout under which ``model`` needs no SWAP, if a short search finds one."""
    circuit = QuantumCircuit(model.num_qubits)
    for first, second in interacting_pairs(model).tolist():
        circuit.cx(first, second)
    device = coupling_map_of(model.num_sites, model.edges.tolist())
    matcher = VF2Layout(device, seed=-1, call_limit=_CALLS_FOR_A_LAYOUT, max_trials=1)
    matcher.run(circuit_to_dag(circuit))
    if (layout := matcher.property_set["layout"]) is None:
        return None
    return np.array([layout[bit] for bit in circuit.qubits], np.int32)


def quieter_places(
    routed: DAGCircuit, target: Target, settings: Settings, *, has_swaps: bool
) -> list[int] | None:
    """Where each qubit of a routed circuit should go for lower error rates, if anywhere."""
    calls = _CALLS_TO_MOVE if has_swaps else _CALLS_TO_MOVE_UNROUTED
    if settings.level == 3 and settings.options.time_limit is None:
        calls *= _MORE_AT_LEVEL_3
    matcher = VF2PostLayout(
        target, seed=-1, call_limit=calls, max_trials=_MAX_TRIALS, strict_direction=False
    )
    matcher.run(routed)
    if (layout := matcher.property_set["post_layout"]) is None:
        return None
    return [layout[bit] for bit in routed.qubits]


def moved(routing: Routing, places: list[int], pairs: set[tuple[int, ...]]) -> Routing | None:
    """``routing`` at ``places``, unless that takes ``pairs`` off the device."""
    instance, plan = routing.instance, routing.solution.plan
    device = instance.device
    edges = set(map(frozenset, device.sites[device.edges].tolist()))
    if not all({places[first], places[second]} in edges for first, second in pairs):
        return None
    renumber = np.array([device.site_of.get(places[s], NONE) for s in device.sites], np.int32)
    layout, steps = renumber[plan.initial_layout], plan.steps.copy()
    if NONE in layout:
        return None
    steps[plan.is_swap, 2:] = renumber[plan.sites[plan.is_swap]]
    return replanned(instance, routing.solution, Plan(layout, steps))

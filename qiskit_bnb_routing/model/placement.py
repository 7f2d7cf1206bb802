"""Whether the circuit can be placed on the device at all, and one layout that shows it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
import rustworkx as rx

from .errors import PlacementError
from .graphs import components, graph_of, interacting_pairs, parted_pairs
from .model import NONE, Indices, Model

_MAX_PACKING_WORK = 5_000_000
_MAX_LISTED = 12


def check_placement(model: Model) -> None:
    """Raise PlacementError, saying which qubits and why, unless some routing exists."""
    _check_width(model)
    if model.num_sites and not rx.is_connected(graph_of(model.num_sites, model.edges)):
        first_layout(model)


def first_layout(model: Model) -> Indices:
    """The fixed layout, or a compact one with each interacting group in one component.

    Raises:
        PlacementError: No routing exists.
    """
    _check_width(model)
    if model.initial_layout is not None:
        _check_fixed_layout(model, model.initial_layout)
        return model.initial_layout

    device = graph_of(model.num_sites, model.edges)
    islands = components(device)
    circuit = graph_of(model.num_qubits, interacting_pairs(model))
    groups = [group for group in components(circuit) if len(group) > 1]
    free_sites = [_outward(device, island) for island in islands]
    layout = np.full(model.num_qubits, NONE, np.int32)
    for group, island in zip(groups, _pack(groups, islands), strict=True):
        for qubit in _outward(circuit, group):
            layout[qubit] = next(free_sites[island])
    loners = layout == NONE
    layout[loners] = [site for sites in free_sites for site in sites][: loners.sum()]
    return layout


def _check_width(model: Model) -> None:
    if model.num_qubits > model.num_sites:
        raise PlacementError(
            f"the circuit has {model.num_qubits} qubits, and the device only {model.num_sites}"
        )


def _check_fixed_layout(model: Model, layout: Indices) -> None:
    if len(parted := parted_pairs(model, layout)):
        first, second = parted[0]
        raise PlacementError(
            f"qubits {first} and {second} share a gate, but the initial layout puts them on "
            f"physical qubits {layout[first]} and {layout[second]}, which are not connected"
        )


def _outward(graph: rx.PyGraph[int, None], part: list[int]) -> Iterator[int]:
    """A component's nodes by distance from its best-connected one."""
    for layer in rx.bfs_layers(graph, [max(part, key=graph.degree)]):
        yield from sorted(layer)


def _pack(groups: list[list[int]], islands: list[list[int]]) -> list[int]:
    """The island of each group, by first fit with backtracking. Both come largest first."""
    if groups and len(groups[0]) > len(islands[0]):
        raise PlacementError(
            f"the {len(groups[0])} qubits {_listed(groups[0])} interact, but the largest "
            f"connected part of the device holds only {len(islands[0])}"
        )
    room = [len(island) for island in islands if len(island) > 1]
    chosen: list[int] = []
    dead_ends: set[tuple[int, ...]] = set()
    first_untried = work = 0
    while len(chosen) < len(groups):
        size = len(groups[len(chosen)])
        state = (len(chosen), *sorted(room))
        candidates = () if state in dead_ends else range(first_untried, len(room))
        island = next((index for index in candidates if room[index] >= size), None)
        if island is not None:
            room[island] -= size
            chosen.append(island)
            first_untried = 0
            continue
        dead_ends.add(state)
        work += 10 + len(room)
        if not chosen or work > _MAX_PACKING_WORK:
            raise PlacementError(
                f"the groups of interacting qubits {_listed([_listed(g) for g in groups])} each "
                f"need a connected part of the device, and {'no' if not chosen else 'no known'} "
                f"packing fits them into parts of sizes {_listed([len(i) for i in islands])}"
            )
        island = chosen.pop()
        room[island] += len(groups[len(chosen)])
        first_untried = island + 1
    return chosen


def _listed(items: list[int] | list[str]) -> str:
    rest = ", ..." if len(items) > _MAX_LISTED else ""
    return f"[{', '.join(map(str, items[:_MAX_LISTED]))}{rest}]"

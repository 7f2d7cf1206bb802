"""The device and the circuit's interactions as graphs."""

from __future__ import annotations

import numpy as np
import rustworkx as rx
from numpy.typing import ArrayLike

from .model import NONE, Indices, Kind, Model


def graph_of(size: int, edges: Indices) -> rx.PyGraph[int, None]:
    """The undirected graph on nodes ``0`` to ``size - 1``."""
    graph: rx.PyGraph[int, None] = rx.PyGraph()
    graph.add_nodes_from(range(size))
    graph.add_edges_from_no_data([(first, second) for first, second in edges.tolist()])
    return graph


def components(graph: rx.PyGraph[int, None]) -> list[list[int]]:
    """The connected components, largest first, each in ascending order."""
    parts = [sorted(part) for part in rx.connected_components(graph)]
    return sorted(parts, key=lambda part: (-len(part), part[0]))


def gate_qubits(model: Model) -> Indices:
    """The two qubits of each gate, one row per gate."""
    starts = model.wire_starts[:-1][model.kinds == Kind.GATE]
    return np.stack([model.wires[starts], model.wires[starts + 1]], axis=1)


def interacting_pairs(model: Model) -> Indices:
    """Shape (P, 2): each pair of qubits that shares a gate, once."""
    first, second = gate_qubits(model).T
    size = max(model.num_qubits, 1)
    keys = np.unique(np.minimum(first, second) * size + np.maximum(first, second))
    return np.stack(np.divmod(keys, size), axis=1).astype(np.int32)


def fits(model: Model, layout: Indices) -> bool:
    """Whether every gate is on an edge under ``layout``."""
    keys = np.array([model.num_sites, 1], np.int64)
    needed = np.sort(layout[gate_qubits(model)], axis=1) @ keys
    return bool(np.isin(needed, np.sort(model.edges, axis=1) @ keys).all())


def parted_pairs(model: Model, layout: Indices) -> Indices:
    """The interacting pairs that ``layout`` puts on different islands, where no SWAP can help."""
    island_of = np.empty(model.num_sites, np.int32)
    for number, island in enumerate(components(graph_of(model.num_sites, model.edges))):
        island_of[island] = number
    pairs = interacting_pairs(model)
    first, second = island_of[layout[pairs]].T
    return np.compress(first != second, pairs, axis=0)


def connects(model: Model, layout: Indices) -> bool:
    """Whether some routing can start from ``layout``."""
    return not len(parted_pairs(model, layout))


def model_of_pairs(
    num_qubits: int, pairs: ArrayLike, num_sites: int, edges: Indices, layout: Indices | None
) -> Model:
    """A gate that costs nothing on each of ``pairs``, for questions about the graphs alone."""
    wires = np.asarray(pairs, np.int32).ravel()
    count = len(wires) // 2
    zeros, none = np.zeros(count, np.int32), np.full(count, NONE, np.int32)
    return Model(
        num_qubits=num_qubits,
        num_sites=num_sites,
        num_wires=num_qubits,
        edges=edges,
        kinds=np.full(count, Kind.GATE, np.int32),
        wire_starts=np.arange(0, 2 * count + 1, 2, dtype=np.int32),
        wires=wires,
        layers=zeros,
        durations=zeros.astype(np.int64),
        duration_rows=none,
        arc_durations=np.zeros((0, 2 * len(edges)), np.int64),
        site_durations=np.zeros((0, num_sites), np.int64),
        swap_durations=np.zeros(len(edges), np.int64),
        natives=zeros,
        swap_natives=1,
        merged_natives=none,
        merged_durations=zeros.astype(np.int64),
        merged_duration_rows=none,
        readouts=zeros,
        initial_layout=layout,
    )

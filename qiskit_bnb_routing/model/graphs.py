"""The device and the circuit's interactions as graphs."""

from __future__ import annotations

import numpy as np
import rustworkx as rx

from .model import Indices, Kind, Model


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

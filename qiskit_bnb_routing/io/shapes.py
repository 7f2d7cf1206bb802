"""The couplers of regular devices."""

from __future__ import annotations

from math import isqrt

Edges = list[tuple[int, int]]


def grid_edges(qubits: int, columns: int) -> Edges:
    """A square lattice, numbered row by row. Its last row may be short."""
    across = [(site - 1, site) for site in range(qubits) if site % columns]
    return across + [(site - columns, site) for site in range(columns, qubits)]


def graph_edges(graph: str, qubits: int) -> Edges:
    """The couplers of a ``"line"``, ``"grid"`` or ``"y"`` device of any size.

    A grid is the squarest full rectangle, or two rows where the size is prime. A Y is three arms
    from one centre.
    """
    if graph == "line":
        return grid_edges(qubits, qubits)
    if graph == "grid":
        rows = max((r for r in range(2, isqrt(qubits) + 1) if qubits % r == 0), default=2)
        return grid_edges(qubits, -(-qubits // rows))
    if graph == "y":
        return [(max(0, site - 3), site) for site in range(1, qubits)]
    raise ValueError(f"unknown graph {graph!r}: choose from line, grid, y")

"""The couplers of regular devices."""

from __future__ import annotations

import re
from math import isqrt
from typing import Final

from qiskit.transpiler import CouplingMap

from .datasheet import Edges, check_qubit_count

SHAPES: Final = {
    "line": ("line:6", "6 qubits in a row"),
    "ring": ("ring:8", "8 qubits in a circle"),
    "grid": ("grid:3x4", "3 rows of 4 qubits"),
    "y": ("y:6", "6 qubits on three arms from qubit 0"),
    "heavy-hex": ("heavy-hex:5", "odd code distance: 3 has 19 qubits, 5 has 57, 7 has 115"),
}
"""An example of each, and what it means."""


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


def shape_edges(shape: str, size: str) -> Edges:
    pattern = r"(\d{1,9})\s*[x\u00d7]\s*(\d{1,9})" if shape == "grid" else r"(\d{1,9})"
    match = re.fullmatch(pattern, size)
    if match is None:
        example, _ = SHAPES[shape]
        raise ValueError(f"device {shape}:{size} has no valid size: write it as {example}")
    first = int(match[1])
    if shape == "heavy-hex":
        if first < 3 or first % 2 == 0:
            raise ValueError(f"heavy-hex takes an odd code distance of 3 or more, not {first}")
        check_qubit_count(f"{shape}:{size}", (5 * first**2 - 2 * first - 1) // 2)
        return list(CouplingMap.from_heavy_hex(first).get_edges())
    qubits = first * int(match[2]) if shape == "grid" else first
    check_qubit_count(f"{shape}:{size}", qubits)
    least = 3 if shape == "ring" else 2
    if qubits < least:
        raise ValueError(f"device {shape}:{size} is too small: it needs {least} qubits or more")
    if shape == "grid":
        return grid_edges(qubits, int(match[2]))
    if shape == "ring":
        return [*graph_edges("line", qubits), (qubits - 1, 0)]
    return graph_edges(shape, qubits)

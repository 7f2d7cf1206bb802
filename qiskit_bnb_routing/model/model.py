"""The form in which every engine receives a routing problem, and the plan it hands back.

A *qubit* is virtual and a *site* is physical. Times and errors are integer ticks. Edge ``e`` has
two *arcs*: ``2 * e`` runs from ``edges[e, 0]`` to ``edges[e, 1]``; ``2 * e + 1`` runs back.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum
from fractions import Fraction
from typing import Final

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.int32]
Ticks = NDArray[np.int64]

NONE: Final = -1
SWAP: Final = -1
MERGED_SWAP: Final = -2

ERROR_TICK: Final = Fraction(1, 10**8)
"""Minus the log of a success rate, per tick of error."""


class Kind(IntEnum):
    """What an operation asks of the router."""

    GATE = 0
    """Acts on two qubits, which must be on coupled sites."""
    LOCAL = 1
    """Acts on any number of qubits, wherever they are: single-qubit gates, barriers, stores."""
    FINAL = 2
    """A LOCAL operation that no SWAP may follow. All its descendants are FINAL too."""


@dataclass(frozen=True, eq=False)
class Model:
    """A circuit, a device and what each operation costs on it, as arrays.

    Operations are numbered in a topological order, and two that share a wire keep their order.
    Each starts when all its wires are free; the wire of a qubit is the site it is on. It takes
    ``durations[op]`` plus, unless ``duration_rows[op]`` is NONE, that row's entry in
    ``arc_durations`` (a GATE, at the arc from its first qubit to its second) or ``site_durations``
    (any other, at the site of its first qubit).

    A SWAP right after a GATE on the same edge may merge with it, unless ``merged_natives[op]`` is
    NONE. The gate then takes its ``merged_*`` values and the SWAP costs nothing more.
    """

    num_qubits: int
    num_sites: int
    num_wires: int
    """Wires below ``num_qubits`` are qubits; the rest are classical."""
    edges: Indices
    """Shape (E, 2): each undirected coupler once."""

    kinds: Indices
    wire_starts: Indices
    wires: Indices
    """Operation ``op`` is on ``wires[wire_starts[op]:wire_starts[op + 1]]``, qubits first."""
    layers: Indices
    """The paper's layer index of each GATE, and NONE for the rest."""

    durations: Ticks
    duration_rows: Indices
    arc_durations: Ticks
    """Shape (rows, 2 * E)."""
    site_durations: Ticks
    """Shape (rows, num_sites)."""
    swap_durations: Ticks
    """One per edge."""

    natives: Indices
    """Native two-qubit gates that each GATE becomes, and 0 for the rest."""
    swap_natives: int
    merged_natives: Indices
    merged_durations: Ticks
    merged_duration_rows: Indices

    readouts: Indices
    """1 for an operation that pays the readout error of its first qubit's site, else 0."""
    edge_errors: Ticks | None = None
    """Per edge, minus the log of one native gate's success rate. None without error rates."""
    readout_errors: Ticks | None = None
    """Per site, minus the log of a readout's success rate. Given with ``edge_errors``."""

    initial_layout: Indices | None = None
    """The site each qubit must start on, or None to let the search choose."""
    tick: Fraction = Fraction(1)
    """One tick of time in the caller's unit, which is seconds for a Target."""

    @property
    def num_operations(self) -> int:
        return len(self.kinds)


@dataclass(frozen=True, eq=False)
class Plan:
    """A routing: where each qubit starts, and the order of operations and SWAPs."""

    initial_layout: Indices
    steps: Indices
    """Shape (K, 3). A row is ``(op, NONE, NONE)``, ``(SWAP, site, site)``, or, right after the gate
    it merges with, ``(MERGED_SWAP, site, site)``."""

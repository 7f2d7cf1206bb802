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
from numpy.typing import ArrayLike, NDArray

Indices = NDArray[np.int32]
Ticks = NDArray[np.int64]

NONE: Final = -1
"""An index that does not apply."""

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


class StepKind(IntEnum):
    """What a step of a plan does."""

    RUN = 0
    """Runs ``op`` where its qubits are."""
    SWAP = 1
    """Exchanges the sites ``first`` and ``second``."""
    MERGED_SWAP = 2
    """The same, right after the gate that it merges with."""
    BRIDGE = 3
    """Runs the gate ``op`` through the middle site ``first``, and moves nothing."""


@dataclass(frozen=True, eq=False)
class Model:
    """A circuit, a device and what each operation costs on it, as arrays.

    Operations are numbered in a topological order, and two that share a wire keep their order
    unless they are in the same one of its ``groups``. Each starts when all its wires are free; the
    wire of a qubit is the site it is on. It takes ``durations[op]`` plus, unless
    ``duration_rows[op]`` is NONE, that row's entry in ``arc_durations`` (a GATE, at the arc from
    its first qubit to its second) or ``site_durations`` (any other, at the site of its first
    qubit).

    A SWAP right after a GATE on the same edge may merge with it, unless ``merged_natives[op]`` is
    NONE. The gate then takes its ``merged_*`` values and the SWAP costs nothing more.

    A bridge runs a GATE whose qubits have a common neighbour: twice from the first qubit to that
    middle site, and twice from there to the second. It holds all three sites for the sum of those
    four times, and asks nothing of the middle site's qubit but that no FINAL operation has run.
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

    groups: Indices | None = None
    """Parallel to ``wires``: numbers from 0 up, which never fall along a wire. Operations with the
    same number on a wire may pass each other there. None if nothing may be reordered."""
    bridgeable: Indices | None = None
    """The numbers of the GATEs that may run as a bridge. None if there are none."""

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
    """Shape (K, 4). A row is a StepKind, ``op``, ``first`` and ``second``, or NONE for those that
    the kind does not use."""

    @classmethod
    def from_rows(cls, initial_layout: ArrayLike, rows: ArrayLike) -> Plan:
        return cls(np.asarray(initial_layout, np.int32), np.asarray(rows, np.int32).reshape(-1, 4))

    @property
    def kinds(self) -> Indices:
        return self.steps[:, 0]

    @property
    def ops(self) -> Indices:
        return self.steps[:, 1]

    @property
    def sites(self) -> Indices:
        return self.steps[:, 2:]

    @property
    def is_swap(self) -> NDArray[np.bool_]:
        kinds = self.kinds
        mask: NDArray[np.bool_] = (kinds == StepKind.SWAP) | (kinds == StepKind.MERGED_SWAP)
        return mask


Row = tuple[int, int, int, int]


def run_row(op: int) -> Row:
    return StepKind.RUN, op, NONE, NONE


def swap_row(first: int, second: int, *, merged: bool = False) -> Row:
    return StepKind.MERGED_SWAP if merged else StepKind.SWAP, NONE, first, second


def bridge_row(op: int, middle: int) -> Row:
    return StepKind.BRIDGE, op, middle, NONE

"""What a comparison found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ComparisonRow:
    """One circuit under one router. `Finished` explains the figures of the circuit."""

    circuit: str
    qubits: int
    router: str
    swaps: int
    """Those the router added, before any were merged or translated."""
    two_qubit_gates: int
    depth: int
    duration: float | None
    success: float | None
    objective: str | None
    gap: float | None
    """(value - proven lower bound) / value under ``objective``. 0 means proven optimal."""
    seconds: float
    bridges: int = 0
    commute: bool | None = None
    """Whether ``gap`` covers reordered routings too."""
    routed: bool = True
    device: str = ""


@dataclass(frozen=True, repr=False)
class Results:
    """The data of a `Comparison`."""

    device: str
    optimization_level: int
    rows: Sequence[ComparisonRow]
    """For each circuit, SABRE's row and then ours."""
    in_seconds: bool
    """Whether durations are seconds. Otherwise they are in the paper's units, or the caller's."""
    device_facts: Mapping[str, Any]
    device_description: str
    unfinished: Mapping[str, str]
    """The circuits that have no rows, and why."""

    def pairs(self) -> list[tuple[ComparisonRow, ComparisonRow]]:
        return list(zip(self.rows[::2], self.rows[1::2], strict=True))

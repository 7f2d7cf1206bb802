"""The figures that the table and the plot show, most telling first."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from statistics import geometric_mean
from typing import Final

from ..support.display import time_unit
from .results import ComparisonRow, Results

_OBJECTIVES: Final = {
    "gates": "fewest two-qubit gates",
    "swaps": "fewest SWAPs",
    "duration": "shortest circuit",
    "error": "highest success",
    "weighted": "duration and SWAPs",
}


@dataclass(frozen=True)
class Metric:
    """One column of the table, and one panel of the plot."""

    name: str
    field: str
    unit: str = ""
    show: Callable[[float], str] = "{:,.0f}".format
    scale: float = 1
    best: Callable[[Sequence[float]], float] = min

    def of(self, row: ComparisonRow) -> float | None:
        value = getattr(row, self.field)
        return None if value is None else value * self.scale

    def ratio(self, results: Results) -> float | None:
        """The geometric mean of ours over SABRE's, without zeros and unrouted circuits."""
        values = [(self.of(b), self.of(a)) for a, b in results.pairs() if a.routed and b.routed]
        ratios = [ours / sabre for ours, sabre in values if ours and sabre]
        return geometric_mean(ratios) if ratios else None


def _three_digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def percentage(value: float) -> str:
    return f"{value:.1f}" if value >= 0.1 or value == 0 else f"{value:.0e}"


def metrics(results: Results) -> list[Metric]:
    """Those that at least one row has."""
    rows = results.rows
    size, unit = time_unit([row.duration or 0 for row in rows], results.in_seconds)
    show_duration = _three_digits if results.in_seconds else "{:,.6g}".format
    candidates = [
        Metric("2q gates", "two_qubit_gates"),
        Metric("Depth", "depth"),
        Metric("Success", "success", "%", percentage, 100, max),
        Metric("Duration", "duration", unit, show_duration, 1 / size),
        Metric("SWAPs", "swaps"),
        *([Metric("Bridges", "bridges")] if any(row.bridges for row in rows) else []),
        Metric("Time", "seconds", "s", lambda time: f"{time:.{2 if time >= 0.01 else 3}f}"),
    ]
    return [metric for metric in candidates if any(metric.of(row) is not None for row in rows)]


def gap_text(row: ComparisonRow) -> str:
    if not row.routed:
        return "unrouted"
    return "" if row.gap is None else "optimal" if row.gap == 0 else f"{max(row.gap, 0.01):.0%}"


def objective_text(results: Results) -> str:
    """With "auto", it can differ between circuits."""
    circuits: dict[str, list[str]] = {}
    for _, ours in results.pairs():
        circuits.setdefault(str(ours.objective), []).append(ours.circuit)
    usual, *others = sorted(circuits, key=lambda name: -len(circuits[name])) or ["auto"]
    meaning = f" ({_OBJECTIVES[usual]})" if usual in _OBJECTIVES else ""
    exceptions = (f'; "{name}" for {", ".join(circuits[name])}' for name in others)
    return f'"{usual}"{meaning}{"".join(exceptions)}'

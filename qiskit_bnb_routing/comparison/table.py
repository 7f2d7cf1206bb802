"""A comparison as a table that fits 80 columns."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from statistics import geometric_mean
from typing import TYPE_CHECKING

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ..support.display import time_unit
from .trial import ComparisonRow

if TYPE_CHECKING:
    from .compare import Comparison


@dataclass(frozen=True)
class Metric:
    """One column of the table, and one panel of the plot."""

    title: str
    field: str
    show: Callable[[float], str] = "{:,.0f}".format
    scale: float = 1
    best: Callable[[Sequence[float]], float] = min

    def of(self, row: ComparisonRow) -> float | None:
        value = getattr(row, self.field)
        return None if value is None else value * self.scale


def _three_digits(value: float) -> str:
    return f"{value:,.0f}" if value >= 99.95 else f"{value:#.3g}"


def _percentage(value: float) -> str:
    return f"{value:.1f}" if value >= 0.1 or value == 0 else f"{value:.0e}"


def metrics(comparison: Comparison) -> list[Metric]:
    """The figures that at least one row has."""
    rows = comparison.rows
    duration = Metric("Duration", "duration", lambda value: f"{value:,.6g}")
    if comparison.in_seconds:
        size, symbol = time_unit([row.duration for row in rows if row.duration is not None])
        duration = Metric(f"Duration {symbol}", "duration", _three_digits, 1 / size)
    candidates = [
        Metric("SWAPs", "swaps"),
        Metric("2q gates", "two_qubit_gates"),
        Metric("Depth", "depth"),
        duration,
        Metric("Success %", "success", _percentage, 100, max),
        Metric("Time s", "seconds", "{:.2f}".format),
    ]
    return [metric for metric in candidates if any(metric.of(row) is not None for row in rows)]


def pairs(comparison: Comparison) -> list[tuple[ComparisonRow, ComparisonRow]]:
    return list(zip(comparison.rows[::2], comparison.rows[1::2], strict=True))


def gap_text(gap: float | None) -> str:
    return "" if gap is None else "optimal" if gap == 0 else f"{max(gap, 0.01):.0%}"


def _cell(metric: Metric, row: ComparisonRow, rival: ComparisonRow) -> Text:
    own, other = metric.of(row), metric.of(rival)
    if own is None:
        return Text("-")
    shown = metric.show(own)
    wins = other is not None and shown != metric.show(other) and metric.best([own, other]) == own
    return Text(shown, style="bold green" if wins else "")


def _ratio(metric: Metric, comparison: Comparison) -> str:
    values = [(metric.of(ours), metric.of(sabre)) for sabre, ours in pairs(comparison)]
    ratios = [ours / sabre for ours, sabre in values if ours and sabre]
    return f"{geometric_mean(ratios):.2f}" if ratios else "-"


def comparison_table(comparison: Comparison) -> RenderableType:
    *quality, seconds = columns = metrics(comparison)
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    table.add_column("Circuit", overflow="fold")
    table.add_column("Router", no_wrap=True)
    for title in (*(metric.title for metric in quality), "Proven gap", seconds.title):
        table.add_column(title.replace(" ", "\n"), justify="right", no_wrap=True)
    for sabre, ours in pairs(comparison):
        for name, router, row, rival in (
            (ours.circuit, "SABRE", sabre, ours),
            ("", "bnb", ours, sabre),
        ):
            *cells, last = (_cell(metric, row, rival) for metric in columns)
            table.add_row(Text(name), router, *cells, gap_text(row.gap), last)
    table.add_section()
    *ratios, last_ratio = (_ratio(metric, comparison) for metric in columns)
    table.add_row("bnb / SABRE", "", *ratios, "", last_ratio, style="bold")

    return Group(
        Text(f"On {comparison.device}, at optimization level {comparison.optimization_level}\n"),
        table,
        Text("\n".join(["", *_notes(comparison)]), style="dim"),
    )


def _notes(comparison: Comparison) -> Iterator[str]:
    results = pairs(comparison)
    objectives = " or ".join(sorted({f'"{ours.objective}"' for _, ours in results}))
    yield "The last row holds geometric means, leaving out zeros."
    yield f"Gap: the most that any routing could save on the objective, {objectives}."
    if any(
        ours.swaps > sabre.swaps and ours.two_qubit_gates < sabre.two_qubit_gates
        for sabre, ours in results
    ):
        yield "More SWAPs can mean fewer gates, since a SWAP may merge with the gate before it."

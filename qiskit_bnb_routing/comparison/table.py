"""A comparison as a table. On a narrow screen, the least telling columns give way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from textwrap import fill
from typing import Final

from rich import box
from rich.cells import cell_len
from rich.console import Console, ConsoleOptions, RenderResult
from rich.table import Table
from rich.text import Text

from .metrics import Metric, gap_text, metrics, objective_text
from .results import ComparisonRow, Results

_FIRST_TO_GO: Final = ("SWAPs", "Bridges", "Time", "Duration")
_RATIO: Final = "bnb/SABRE"
_GAP_BETWEEN_COLUMNS: Final = 2
_NAME_WIDTH: Final = 12
"""Longer names fold before a column gives way."""
_TEXT_WIDTH: Final = 80


@dataclass(frozen=True)
class _Column:
    name: str
    heading: str
    cells: Sequence[Text]
    ratio: str = ""

    @property
    def width(self) -> int:
        texts = [*self.heading.split("\n"), *map(str, self.cells), self.ratio]
        return max(map(cell_len, texts)) + _GAP_BETWEEN_COLUMNS


@dataclass(frozen=True)
class ComparisonTable:
    results: Results

    def __rich_console__(self, console: Console, options: ConsoleOptions) -> RenderResult:
        results, columns, hidden = self.results, _columns(self.results), []
        names = max([len(_RATIO), *(cell_len(row.circuit) for row in results.rows)])
        for name in _FIRST_TO_GO:
            if min(names, _NAME_WIDTH) + sum(c.width for c in columns) > options.max_width:
                hidden += [column.name for column in columns if column.name == name]
                columns = [column for column in columns if column.name != name]

        def paragraph(text: str, style: str = "") -> Text:
            width = min(options.max_width, _TEXT_WIDTH)
            return Text(fill(text, width, break_long_words=False, break_on_hyphens=False), style)

        yield paragraph(f"Device: {results.device_description}")
        yield paragraph(f"Objective: {objective_text(results)}, level {results.optimization_level}")
        yield from ("", _table(results, columns), "")
        yield from (paragraph(note, "dim") for note in _notes(results, hidden))


def _columns(results: Results) -> list[_Column]:
    rivals = [rival for sabre, ours in results.pairs() for rival in (ours, sabre)]
    routers = [Text("SABRE" if row.router == "sabre" else row.router) for row in results.rows]
    columns = [_Column("Router", "Router", routers)]
    for metric in metrics(results):
        heading = f"{metric.name} {metric.unit}".strip().replace(" ", "\n")
        cells = [_cell(metric, *rows) for rows in zip(results.rows, rivals, strict=True)]
        ratio = metric.ratio(results)
        columns.append(_Column(metric.name, heading, cells, f"{ratio:.2f}" if ratio else "-"))
    gaps = [Text(gap_text(row)) for row in results.rows]
    return [*columns[:-1], _Column("Proven gap", "Proven\ngap", gaps), columns[-1]]


def _cell(metric: Metric, row: ComparisonRow, rival: ComparisonRow) -> Text:
    own, other = metric.of(row), metric.of(rival)
    if own is None:
        return Text("-")
    shown = metric.show(own)
    wins = other is not None and shown != metric.show(other) and metric.best([own, other]) == own
    # Fewer SWAPs or bridges need not mean a better circuit.
    fair = row.routed and rival.routed and metric.field not in ("swaps", "bridges")
    return Text(shown, style="bold green" if wins and fair else "")


def _table(results: Results, columns: Sequence[_Column]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True, show_edge=False)
    table.add_column("Circuit", overflow="fold")
    for column in columns:
        left = column.name == "Router"
        table.add_column(column.heading, justify="left" if left else "right", no_wrap=True)
    for index, row in enumerate(results.rows):
        name = Text("" if index % 2 else row.circuit)
        table.add_row(name, *(column.cells[index] for column in columns))
    table.add_section()
    table.add_row(_RATIO, *(column.ratio for column in columns), style="bold")
    return table


def _notes(results: Results, hidden: Sequence[str]) -> Iterator[str]:
    pairs = results.pairs()
    yield "The last row holds geometric means, leaving out zeros."
    yield "Gap: the most that any routing could save on the objective."
    if "SWAPs" not in hidden and any(
        ours.swaps > sabre.swaps and ours.two_qubit_gates < sabre.two_qubit_gates
        for sabre, ours in pairs
    ):
        yield "More SWAPs can mean fewer gates: a SWAP may merge with one."
    if (
        not results.in_seconds
        and "Duration" not in hidden
        and any(r.duration for r in results.rows)
    ):
        yield "Units: by default 1 for one qubit, 4 for two, 15 for a SWAP."
    if unrouted := [sabre.circuit for sabre, _ in pairs if not sabre.routed]:
        yield (
            f"Plain transpile left {', '.join(unrouted)} unrouted, with gates off the couplers. "
            "The means leave such circuits out."
        )
    if results.unfinished:
        yield f"Not finished: {', '.join(results.unfinished)}."
    if hidden:
        yield f"A wider screen also shows: {', '.join(hidden)}."

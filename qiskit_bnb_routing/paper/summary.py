"""The study's rows, and its tables beside the paper's."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean, stdev

from rich import box
from rich.console import Group, RenderableType
from rich.table import Table
from rich.text import Text

from ..support.display import Tabular, as_text
from . import published
from .noise import CALIBRATED_BACKEND
from .published import GRAPH_NAMES, Deviation
from .routings import Solved


@dataclass(frozen=True)
class StudyRow:
    """One solve."""

    instance: str
    graph: str
    qubits: int
    depth_parameter: int
    two_qubit_gates: int
    objective: str
    layered: bool
    optimal: bool
    lower_bound: float
    duration: float
    swaps: int
    unweighted_depth: int
    heavy_output_probability: float | None
    nodes: int
    seconds: float


Pair = tuple[StudyRow, StudyRow]
"""An instance's free routing, then its layered one."""


def study_rows(results: Iterable[Solved]) -> list[StudyRow]:
    return [
        StudyRow(
            instance=solved.instance.name,
            graph=solved.instance.graph,
            qubits=solved.instance.qubits,
            depth_parameter=solved.instance.depth,
            two_qubit_gates=solved.two_qubit_gates,
            objective=routing.objective,
            layered=routing.layered,
            optimal=routing.optimal,
            lower_bound=routing.lower_bound,
            duration=routing.duration,
            swaps=routing.swaps,
            unweighted_depth=routing.unweighted_depth,
            heavy_output_probability=solved.heavy_outputs[index] if solved.heavy_outputs else None,
            nodes=routing.nodes,
            seconds=routing.seconds,
        )
        for solved in results
        for index, routing in enumerate(solved.routings)
    ]


def solved_pairs(rows: Sequence[StudyRow], graph: str, objective: str) -> list[Pair]:
    """As in the paper, an instance counts only if both its solves were proven."""
    proven = [r for r in rows if (r.graph, r.objective) == (graph, objective) and r.optimal]
    layered = {row.instance: row for row in proven if row.layered}
    return [(r, layered[r.instance]) for r in proven if not r.layered and r.instance in layered]


def deviation(rows: Sequence[StudyRow], graph: str, objective: str) -> Deviation:
    pairs = solved_pairs(rows, graph, objective)
    values = [(getattr(free, objective), getattr(layered, objective)) for free, layered in pairs]
    gaps = [100 * (layered - free) / layered for free, layered in values if layered != free]
    return Deviation(
        instances=len({row.instance for row in rows if row.graph == graph}),
        solved=len(pairs),
        equal=len(pairs) - len(gaps),
        rmd=sum(gaps) / len(pairs) if pairs else None,
        rmd_unequal=fmean(gaps) if gaps else None,
    )


def _beside(ours: float | None, paper: float | None, spec: str) -> Text:
    return Text.assemble("-" if ours is None else format(ours, spec), (f" ({paper:{spec}})", "dim"))


def _table(style: box.Box, *figures: str) -> Table:
    roomy = style is box.MARKDOWN  # A terminal has only 80 columns.
    table = Table(box=style, show_edge=roomy, pad_edge=roomy, collapse_padding=not roomy)
    table.add_column("Graph")
    table.add_column("Objective")
    for heading in figures:
        table.add_column(heading, justify="right")
    return table


def _deviation_table(rows: Sequence[StudyRow], style: box.Box) -> Table:
    table = _table(style, "N", "N^S", "N^=", "RMD %", "RMD^≠ %")
    for (graph, objective), paper in published.DEVIATIONS.items():
        ours = deviation(rows, graph, objective)
        cells = map(_beside, ours, paper, ("d", "d", "d", ".2f", ".2f"))
        table.add_row(GRAPH_NAMES[graph], objective, *cells)
    return table


def _heavy_output_table(rows: Sequence[StudyRow], style: box.Box) -> Table:
    table = _table(style, "N", "Non-layered %", "Layered %", "Difference", "SE")
    for (graph, objective), paper in published.HEAVY_OUTPUTS.items():
        values = [
            (100 * free.heavy_output_probability, 100 * layered.heavy_output_probability)
            for free, layered in solved_pairs(rows, graph, objective)
            if free.heavy_output_probability is not None
            and layered.heavy_output_probability is not None
        ]
        if not values:
            continue
        gains = [free - layered for free, layered in values]
        table.add_row(
            GRAPH_NAMES[graph],
            objective,
            str(len(values)),
            _beside(fmean(free for free, _ in values), paper.free, ".2f"),
            _beside(fmean(layered for _, layered in values), paper.layered, ".2f"),
            _beside(fmean(gains), paper.free - paper.layered, ".2f"),
            f"{stdev(gains) / len(gains) ** 0.5:.2f}" if len(gains) > 1 else "-",
        )
    return table


@dataclass(frozen=True, repr=False)
class Study(Tabular):
    """The result of `run_study`. It prints as the paper's tables."""

    rows: Sequence[StudyRow]
    """One per solve, with the columns of ``results.csv``."""

    def _sections(self, style: box.Box) -> list[RenderableType]:
        proven = sum(row.optimal for row in self.rows)
        seconds = [row.seconds for row in self.rows]
        sections: list[RenderableType] = [
            f"{proven:,} of {len(self.rows):,} solves proven optimal, in {sum(seconds):.1f} s; "
            f"the longest took {max(seconds):.2f} s.\n",
            "Relative mean deviation of layered from non-layered (the paper's in brackets)",
            _deviation_table(self.rows, style),
        ]
        if any(row.heavy_output_probability is not None for row in self.rows):
            sections += [
                f"\nMean heavy-output probability, {CALIBRATED_BACKEND} noise "
                "(the paper's in brackets)",
                _heavy_output_table(self.rows, style),
            ]
        return sections

    def __rich__(self) -> RenderableType:
        return Group(*self._sections(box.SIMPLE_HEAD))


def markdown(study: Study) -> str:
    return as_text(Group(*study._sections(box.MARKDOWN))) + "\n"

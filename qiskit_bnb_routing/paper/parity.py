"""The paper's parity figures: each instance's layered value against its non-layered one."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Final

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from ..plots.figures import BLUE, RED, new_figure
from .instances import ONE_QUBIT_DURATION, SWAP_DURATION, TWO_QUBIT_DURATION
from .published import GRAPH_NAMES
from .summary import Pair, StudyRow, solved_pairs

_METRICS: Final = {"duration": "duration", "swaps": "SWAPs", "unweighted_depth": "unweighted depth"}
_UNITS: Final = {"duration": "units", "swaps": "SWAPs", "unweighted_depth": "gates"}


def parity_figure(rows: Sequence[StudyRow], objective: str) -> Figure:
    """Graphs across and metrics down, as in the paper."""
    figure = new_figure(9, 9.4)
    for column, (graph, name) in zip(figure.subplots(3, 3).T, GRAPH_NAMES.items(), strict=True):
        pairs = solved_pairs(rows, graph, objective)
        for axes, (metric, label) in zip(column, _METRICS.items(), strict=True):
            _panel(axes, pairs, metric)
            unit = _UNITS[metric]
            axes.set(xlabel=f"Non-layered ({unit})", ylabel=f"Layered ({unit})")
            axes.set_title(f"{name}: {label}", weight="bold" if metric == objective else "normal")
    figure.suptitle(
        f"Minimizing {_METRICS[objective]}. Above the dashed line, layering did worse; "
        "larger dots hold more instances."
    )
    figure.supxlabel(
        f"A single-qubit gate takes {ONE_QUBIT_DURATION} unit, an ECR gate {TWO_QUBIT_DURATION} "
        f"and a SWAP {SWAP_DURATION}.",
        size="medium",
    )
    return figure


def _panel(axes: Axes, pairs: Sequence[Pair], metric: str) -> None:
    points = Counter((getattr(free, metric), getattr(layered, metric)) for free, layered in pairs)
    top = 1.05 * max([1, *map(max, points)])
    axes.scatter(
        [free for free, _ in points],
        [layered for _, layered in points],
        s=[5 * count**0.6 for count in points.values()],
        color=BLUE,
        linewidths=0,
    )
    axes.plot((0, top), (0, top), "--", color=RED, linewidth=1)
    axes.set(xlim=(-0.02 * top, top), ylim=(-0.02 * top, top), aspect="equal")
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))

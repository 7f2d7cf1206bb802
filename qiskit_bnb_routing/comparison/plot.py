"""A comparison as bar charts."""

from __future__ import annotations

from typing import TYPE_CHECKING

from matplotlib.figure import Figure

from ..plots.figures import BLUE, GREY, new_figure
from .table import gap_text, metrics, pairs

if TYPE_CHECKING:
    from .compare import Comparison


def _label(circuit: str, gap: float | None) -> str:
    name = circuit.replace("$", r"\$")
    return f"{name}\ngap {gap_text(gap)}" if gap else f"{name}\n{gap_text(gap)}".strip()


def comparison_figure(comparison: Comparison) -> Figure:
    shown, results = metrics(comparison), pairs(comparison)
    figure = new_figure(1.2 + 1.7 * len(shown), 1.3 + 0.52 * len(results))
    panels = figure.subplots(1, len(shown), sharey=True)
    for axes, metric in zip(panels, shown, strict=True):
        for side, (router, colour) in enumerate((("SABRE", GREY), ("bnb", BLUE))):
            values = [metric.of(pair[side]) for pair in results]
            bars = axes.barh(
                [row + 0.38 * (side - 0.5) for row in range(len(results))],
                [value or 0 for value in values],
                height=0.38,
                color=colour,
                label=router,
            )
            labels = ["" if value is None else metric.show(value) for value in values]
            axes.bar_label(bars, labels, padding=2, fontsize=8)
        axes.set_title(metric.title, loc="left", fontsize=10)
        axes.margins(x=0.3)
        axes.set_xlim(left=0)
        axes.set_xticks([])
        axes.tick_params(left=False)
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    names = [_label(ours.circuit, ours.gap) for _, ours in results]
    panels[0].set_yticks(range(len(results)), names, fontsize=9)
    panels[0].invert_yaxis()
    handles, routers = panels[0].get_legend_handles_labels()
    figure.legend(handles, routers, loc="outside lower center", ncols=2, frameon=False)
    figure.suptitle(f"On {comparison.device}, at level {comparison.optimization_level}")
    return figure

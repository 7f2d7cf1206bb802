"""A comparison as bar charts."""

from __future__ import annotations

from textwrap import fill

from matplotlib.figure import Figure

from ..plots.figures import BLUE, GREY, new_figure
from .metrics import gap_text, metrics, objective_text
from .results import ComparisonRow, Results


def _label(sabre: ComparisonRow, ours: ComparisonRow) -> str:
    verdict = f"gap {gap_text(ours)}" if ours.gap else gap_text(ours)
    name = ours.circuit if len(ours.circuit) <= 30 else f"{ours.circuit[:14]}…{ours.circuit[-15:]}"
    return f"{name}\n{verdict if sabre.routed else 'SABRE unrouted'}".strip()


def comparison_figure(results: Results) -> Figure:
    shown, pairs = metrics(results), results.pairs()
    figure = new_figure(1.6 + 1.7 * len(shown), 1.5 + 0.52 * len(pairs))
    panels = figure.subplots(1, len(shown), sharey=True)
    for axes, metric in zip(panels, shown, strict=True):
        for side, (router, colour) in enumerate((("SABRE", GREY), ("bnb", BLUE))):
            values = [metric.of(pair[side]) for pair in pairs]
            bars = axes.barh(
                [row + 0.38 * (side - 0.5) for row in range(len(pairs))],
                [value or 0 for value in values],
                height=0.38,
                color=colour,
                label=router,
            )
            labels = ["" if value is None else metric.show(value) for value in values]
            axes.bar_label(bars, labels, padding=2, fontsize=8)
        title = f"{metric.name} ({metric.unit})" if metric.unit else metric.name
        axes.set_title(title, loc="left", fontsize=10)
        axes.margins(x=0.3)
        axes.set_xlim(left=0)
        axes.set_xticks([])
        axes.tick_params(left=False)
        axes.spines[["top", "right", "bottom"]].set_visible(False)
    names = [_label(*pair) for pair in pairs]
    panels[0].set_yticks(range(len(pairs)), names, fontsize=9, parse_math=False)
    panels[0].invert_yaxis()
    handles, routers = panels[0].get_legend_handles_labels()
    figure.legend(handles, routers, loc="outside lower center", ncols=2, frameon=False)
    lines = (
        f"On {results.device_description}",
        f"Objective {objective_text(results)}, at level {results.optimization_level}",
    )
    title = "\n".join(fill(line, 12 * int(figure.get_figwidth())) for line in lines)
    figure.suptitle(title, fontsize=10, parse_math=False)
    return figure

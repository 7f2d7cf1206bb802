"""A timeline drawn with one lane per physical qubit."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Final

from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from ..support.display import counted, printable, time_unit
from .figures import GREEN, GREY, ORANGE, RED, new_figure
from .lane_order import lane_order
from .timeline import Span, critical_path

_COLOURS: Final = {
    "two-qubit gate": "#8dbbe8",
    "SWAP": ORANGE,
    "bridge": GREEN,
    "other operation": "#dcdfe3",
}
_INK: Final = "#30353b"
_HALF_HEIGHT: Final = 0.3
_WIDTH: Final = 11
_CHARACTERS_ACROSS: Final = 160
_MOST_LANE_LABELS: Final = 60


def _kind(span: Span) -> str:
    if span.label == "swap":
        return "SWAP"
    if span.bridge:
        return "bridge"
    return "two-qubit gate" if len(span.sites) == 2 else "other operation"


def _boxes(spans: Sequence[Span], lanes: Mapping[int, int]) -> list[list[tuple[float, float]]]:
    return [
        [(span.start, top), (span.end, top), (span.end, bottom), (span.start, bottom)]
        for span in spans
        for site in span.sites
        for top, bottom in [(lanes[site] - _HALF_HEIGHT, lanes[site] + _HALF_HEIGHT)]
    ]


def _draw_spans(axes: Axes, spans: Sequence[Span], lanes: Mapping[int, int], total: float) -> None:
    links = [
        [((span.start + span.end) / 2, lanes[site]) for site in span.sites]
        for span in spans
        if len(span.sites) > 1
    ]
    axes.add_collection(LineCollection(links, colors=_INK, linewidths=0.8, zorder=1))
    for kind, colour in _COLOURS.items():
        own = [span for span in spans if _kind(span) == kind]
        boxes = _boxes(own, lanes)
        axes.add_collection(
            PolyCollection(boxes, facecolors=colour, edgecolors=GREY, linewidths=0.4, zorder=2)
        )
    if len(lanes) > _MOST_LANE_LABELS:
        return
    for span in spans:
        if (span.end - span.start) * _CHARACTERS_ACROSS > total * (len(span.label) + 0.5):
            for site in span.sites:
                middle = (span.start + span.end) / 2
                over = span.bridge and len(span.sites) == 3 and site == span.sites[1]
                label = "via" if over else printable(span.label)
                axes.text(
                    middle, lanes[site], label, ha="center", va="center", size=7, parse_math=False
                )


def _draw_path(axes: Axes, path: Sequence[Span], lanes: Mapping[int, int]) -> None:
    boxes = _boxes([span for span in path if span.end > span.start], lanes)
    width = 1.5 if len(path) < 100 else 0.8
    axes.add_collection(
        PolyCollection(boxes, facecolors="none", edgecolors=RED, linewidths=width, zorder=2.5)
    )


def schedule_figure(
    spans: Sequence[Span], in_seconds: bool, swaps: int | None, bridges: int
) -> Figure:
    """``swaps`` is their number if known, whether or not they are still SWAP gates."""
    size, symbol = time_unit([span.end for span in spans], in_seconds)
    path = [span.scaled(1 / size) for span in critical_path(spans)]
    drawn = [span.scaled(1 / size) for span in spans if span.label != "barrier"]
    total = max((span.end for span in drawn), default=0)
    sites = lane_order([span.sites for span in drawn])
    lanes = {site: lane for lane, site in enumerate(sites)}

    figure = new_figure(_WIDTH, 1.5 + 0.36 * min(max(len(sites), 2), _MOST_LANE_LABELS))
    axes = figure.subplots()
    _draw_spans(axes, drawn, lanes, total)
    _draw_path(axes, path, lanes)
    labelled = sites[:: 1 + len(sites) // (_MOST_LANE_LABELS + 1)]
    axes.set_yticks([lanes[site] for site in labelled], list(map(str, labelled)))
    axes.set_xlim(-0.005 * (total or 1), 1.005 * (total or 1))
    axes.set_ylim(max(len(sites), 1) - 0.4, -0.6)
    axes.set(xlabel=f"Time ({symbol})", ylabel="Physical qubit")
    axes.xaxis.set_major_locator(MaxNLocator(10, integer=total >= 10, steps=[1, 2, 5, 10]))
    axes.grid(axis="y", color="#eceef0", zorder=0)
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)

    kinds = {_kind(span) for span in drawn if span.end > span.start or len(span.sites) > 1}
    title = [f"Duration {total:.6g} {symbol}"]
    if swaps is not None:
        hidden = swaps and "SWAP" not in kinds
        title.append(counted(swaps, "SWAP") + (" (translated to native gates)" if hidden else ""))
    if bridges:
        title.append(counted(bridges, "bridge") + ("" if "bridge" in kinds else " (not marked)"))
    axes.set_title(", ".join(title), loc="left")
    legend = [Patch(color=colour, label=kind) for kind, colour in _COLOURS.items() if kind in kinds]
    legend.append(Patch(fill=False, edgecolor=RED, linewidth=1.5, label="critical path"))
    figure.legend(handles=legend, loc="outside lower center", ncols=len(legend), frameon=False)
    return figure

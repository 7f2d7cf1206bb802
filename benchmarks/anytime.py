"""Plots the quality of routings, relative to SABRE's, against time_limit.

It runs at level 1, since the layout stage of level 2 would itself outlast the shortest limits.
"""

from __future__ import annotations

import argparse
from pathlib import Path
from statistics import geometric_mean

from .markdown import print_table
from .rivalry import DEVICES, add_selection, by_bnb, by_sabre, prepared, selection

_LABELS = {"swaps": "SWAPs", "duration": "Makespan"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_selection(parser, every=7)
    parser.add_argument("--limits", nargs="+", type=float, default=[0.1, 0.3, 1, 3])
    parser.add_argument("--objectives", nargs="+", choices=_LABELS, default=list(_LABELS))
    parser.add_argument("--out", type=Path, help="a folder for the plot")


def run(args: argparse.Namespace) -> None:
    inputs = [(prepared(case), DEVICES[device]()) for case, device in selection(args)]
    sabre = [by_sabre(*each) for each in inputs]

    def mean_ratio(objective: str, limit: float) -> float:
        ours = [by_bnb(*each, 1, objective=objective, time_limit=limit) for each in inputs]
        return geometric_mean(
            max(getattr(mine, objective), 1) / max(getattr(theirs, objective), 1)
            for mine, theirs in zip(ours, sabre, strict=True)
        )

    curves = {
        _LABELS[objective]: [mean_ratio(objective, limit) for limit in args.limits]
        for objective in args.objectives
    }
    print_table(
        f"Ours / SABRE's by time limit, geometric mean of {len(inputs)} circuits",
        ["Seconds", *curves],
        zip(args.limits, *curves.values(), strict=True),
    )
    if args.out is not None:
        args.out.mkdir(parents=True, exist_ok=True)
        sabre_seconds = geometric_mean(result.seconds for result in sabre)
        _plot(args.limits, curves, sabre_seconds, args.out / "quality_against_time.png")


def _plot(
    limits: list[float], curves: dict[str, list[float]], sabre_seconds: float, path: Path
) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    axes.axhline(1, color="grey", linewidth=0.8, linestyle=":")
    axes.plot([sabre_seconds], [1], "s", color="grey", label="SABRE, at its mean time")
    for label, ratios in curves.items():
        axes.plot(limits, ratios, "o-", label=label)
    axes.set(xscale="log", xlabel="time_limit (s)", ylabel="Ours / SABRE's (lower is better)")
    axes.set_xticks(limits, [f"{limit:g}" for limit in limits])
    figure.legend(frameon=False, loc="outside upper center", ncols=3)
    figure.savefig(path, dpi=130)

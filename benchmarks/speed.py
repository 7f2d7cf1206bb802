"""Time and two-qubit gates of the whole call, as multiples of plain transpile's at level 2.

Every call runs on one thread, on FakeFez, over circuits of 12 to 100 qubits. "bnb" names both
methods, and "routing" only routing_method. Gates commute only where the name says so.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import geometric_mean

from .calls import Call, ours, plain, use_one_thread
from .families import Case, cases
from .finished import load_device
from .markdown import print_table

_ROUTING = {"routing_method": "bnb"}
VARIANTS: dict[str, Callable[..., Call]] = {
    "plain-1": partial(plain, level=1),
    "plain-2": plain,
    "plain-3": partial(plain, level=3),
    "bnb-1": partial(ours, level=1),
    "bnb-2": partial(ours, commute=False),
    "routing-1": partial(ours, level=1, methods=_ROUTING),
    "routing-2": partial(ours, methods=_ROUTING, commute=False),
    "bnb-1-commute": partial(ours, level=1, commute=True),
    "bnb-2-commute": ours,
    "routing-2-commute": partial(ours, methods=_ROUTING),
}
_THREADED = (Case("random", 30), Case("qft", 32), Case("quantum_volume", 36))


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--variants", nargs="*", choices=VARIANTS, default=list(VARIANTS))
    parser.add_argument("--matching", default="", help="only circuits whose name contains this")
    parser.add_argument("--every", type=int, default=1, help="take every Nth circuit")
    parser.add_argument("--threads", action="store_true", help="time the beam on two threads too")
    parser.add_argument("--out", type=Path, help="a folder for the plot")


def run(args: argparse.Namespace) -> None:
    use_one_thread()
    device = {"target": load_device("FakeFez").target}
    chosen = [case for case in cases(matching=args.matching) if case.num_qubits >= 12]
    for call in (plain, ours):  # Loads the plugins, which is no part of any one call.
        call(Case("qft", 18).circuit(), device)
    ratios: dict[str, list[tuple[float, float]]] = {name: [] for name in args.variants}

    def row(case: Case) -> list[object]:
        circuit = case.circuit()
        base = plain(circuit, device)
        for name, found in ratios.items():
            call = base if name == "plain-2" else VARIANTS[name](circuit, device)
            found.append((call.seconds / base.seconds, call.gates / base.gates))
        cells = [f"{found[-1][0]:.2f}, {found[-1][1]:.3f}" for found in ratios.values()]
        return [case.name, base.seconds, base.gates, *cells]

    if ratios:
        header = ["Circuit", "Plain s", "Plain gates", *ratios]
        print_table("Time, gates", header, map(row, chosen[:: args.every]))
    means = {
        name: list(map(geometric_mean, zip(*each, strict=True))) for name, each in ratios.items()
    }
    print_table("Geometric means", ["Call", "Time", "Gates"], ([n, *m] for n, m in means.items()))
    if args.threads:
        header = ["Circuit", "One thread, s", "Two threads, s", "Ratio"]
        print_table("The search on two threads", header, (_threaded(c, device) for c in _THREADED))
    if args.out is not None:
        args.out.mkdir(parents=True, exist_ok=True)
        _plot(means, args.out / "gates_against_time.png")


def _threaded(case: Case, device: dict[str, object]) -> list[object]:
    one, two = (ours(case.circuit(), device, commute=False, threads=count) for count in (1, 2))
    if one.circuit != two.circuit:
        raise RuntimeError(f"the number of threads changes the routing of {case.name}")
    seconds = one.report["seconds"], two.report["seconds"]
    return [case.name, *seconds, seconds[0] / seconds[1]]


def _plot(means: dict[str, list[float]], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6.4, 4), layout="constrained")
    axes = figure.subplots()
    series = {
        "Plain transpile": ("grey", "s-", "plain-{}"),
        "bnb, written order": ("C0", "o-", "bnb-{}"),
        "bnb, gates commute": ("C1", "o-", "bnb-{}-commute"),
        "routing_method alone, written order": ("C0", "^:", "routing-{}"),
        "routing_method alone, gates commute": ("C1", "^", "routing-{}-commute"),
    }
    for label, (colour, marks, name) in series.items():
        points = {
            level: means[name.format(level)] for level in "123" if name.format(level) in means
        }
        if points:
            axes.plot(*zip(*points.values(), strict=True), marks, color=colour, label=label)
        for level, point in points.items():
            axes.annotate(level, point, xytext=(4, 5), textcoords="offset points", color=colour)
    axes.set(
        xscale="log",
        xlabel="Time over plain level 2's",
        ylabel="Two-qubit gates over plain level 2's",
    )
    axes.margins(y=0.08)
    ticks = [0.25, 0.5, 1, 2, 4]
    axes.set_xticks(ticks, [f"{tick:g}" for tick in ticks])
    axes.minorticks_off()
    axes.set_title("Lower left is better. Digits are optimization levels.", fontsize=10)
    axes.legend(frameon=False, fontsize=9)
    figure.savefig(path, dpi=130)

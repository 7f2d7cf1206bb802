"""SWAPs on circuits that were built around a routing, as a multiple of that routing's.

A planted circuit is a row of sections. Each has its gates on a random connected part of the
device, and one or two SWAPs that it needs lead to the next. So the planted count is an upper bound
on the optimum. With --data, the rows of that folder's planted.csv are measured too.
"""

from __future__ import annotations

import argparse
import csv
import json
import random
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import product
from pathlib import Path
from statistics import geometric_mean

from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from .markdown import print_table
from .tables import CircuitRow, route, warm_up

Edge = tuple[int, int]

LATTICES = {
    "heavy-hex 57": CouplingMap.from_heavy_hex(5),
    "grid 56": CouplingMap.from_grid(7, 8),
    "heavy-hex 115": CouplingMap.from_heavy_hex(7),
    "grid 120": CouplingMap.from_grid(10, 12),
}


@dataclass(frozen=True)
class Planted:
    gates: list[Edge]
    swaps: int


def edges_of(device: CouplingMap) -> list[Edge]:
    return sorted({(min(edge), max(edge)) for edge in device.get_edges()})


def plant(
    edges: list[Edge], swaps: int, *, burst: int = 1, size: int = 18, seed: int = 0
) -> Planted:
    """``swaps`` SWAPs, up to ``burst`` at a time, between sections of about ``size`` gates."""
    rng = random.Random(f"{len(edges)} {swaps} {burst} {size} {seed}")
    sites = 1 + max(map(max, edges))
    qubit_at = rng.sample(range(sites), sites)
    gates: list[Edge] = []
    moved: list[int] = []
    left = swaps
    while True:
        # The couplers of the qubits that have just moved make those SWAPs worth their price.
        part = [edge for edge in edges if set(edge) & set(moved) and rng.random() < 0.7]
        while len(part) < 0.7 * size:
            touched = {site for edge in part for site in edge}
            near = [edge for edge in edges if set(edge) & touched and edge not in part]
            part.append(rng.choice(near if near and rng.random() < 0.6 else edges))
        section = part + rng.choices(part, k=max(size - len(part), 0))
        gates += [(qubit_at[a], qubit_at[b]) for a, b in rng.sample(section, len(section))]
        if not left:
            return Planted(gates, swaps)
        moved = [rng.choice(rng.choice(part))]
        for _ in range(min(rng.randint(1, burst), left)):
            a, b = rng.choice([edge for edge in edges if moved[-1] in edge])
            qubit_at[a], qubit_at[b] = qubit_at[b], qubit_at[a]
            moved.append(a + b - moved[-1])
            left -= 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, help="a folder with planted.csv")
    parser.add_argument("--lattices", nargs="*", choices=LATTICES, default=list(LATTICES))
    parser.add_argument("--swaps", type=int, nargs="+", default=[3, 10, 25])
    parser.add_argument("--time-limit", type=float, default=3, help="seconds per circuit")


def run(args: argparse.Namespace) -> None:
    warm_up()
    header = ["circuit", "planted", "found", "ratio", "lower bound"]
    if args.lattices:
        print_table("Generated", header, _measured(_generated(args), args.time_limit))
    if args.data:
        print_table("planted.csv", header, _measured(_listed(args.data), args.time_limit))


def _generated(args: argparse.Namespace) -> Iterator[tuple[CircuitRow, int]]:
    for name, burst, swaps in product(args.lattices, (1, 2), args.swaps):
        edges = edges_of(LATTICES[name])
        circuit = QuantumCircuit(LATTICES[name].size())
        for pair in plant(edges, swaps, burst=burst).gates:
            circuit.cx(*pair)
        yield CircuitRow(f"{name}, bursts of {burst}", circuit, edges), swaps


def _listed(folder: Path) -> Iterator[tuple[CircuitRow, int]]:
    devices = json.loads((folder / "devices.json").read_text())
    for record in csv.DictReader((folder / "planted.csv").read_text().splitlines()):
        path = folder / "circuits" / record["circuit"]
        edges = [(first, second) for first, second in devices[record["device"]]]
        circuit = QuantumCircuit.from_qasm_file(str(path))
        yield CircuitRow(path.stem, circuit, edges), int(record["planted_swaps"])


def _measured(rows: Iterator[tuple[CircuitRow, int]], seconds: float) -> Iterator[list[object]]:
    ratios = []
    for row, planted in rows:
        report, _ = route(row, time_limit=seconds, threads=1)
        # A circuit may need fewer than were planted, and none at all would empty the mean.
        ratios.append(max(report["swaps"], 1) / planted)
        yield [row.name, planted, report["swaps"], ratios[-1], report["lower_bound"]]
    yield ["geometric mean", None, None, geometric_mean(ratios), None]
    yield ["worst", None, None, max(ratios), None]

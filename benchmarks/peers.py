"""Our finished circuits beside those of other routers, from peers.csv in a data folder.

Each circuit goes through level 2 to CZ gates, with every coupler taken to work, as the peers'
circuits did. Cells are two-qubit gates, and after the slash their depth.
"""

from __future__ import annotations

import argparse
import csv
import json
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap

from .calls import ours, use_one_thread
from .markdown import print_table

Figures = tuple[int, int]
_GENERAL = ("bnb", "bnb_swaps", "plain", "star", "mlsabre", "ai2", "tket", "qmap")
_NAMES = {"bnb": "bnb 0.1", "bnb_swaps": "bnb 0.1, swaps"}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, required=True, help="the folder with peers.csv")
    parser.add_argument("--matching", default="", help="only circuits whose name contains this")


def run(args: argparse.Namespace) -> None:
    use_one_thread()
    table: dict[tuple[str, str], dict[str, Figures]] = defaultdict(dict)
    with (args.data / "peers.csv").open(newline="") as file:
        for line in csv.DictReader(file):
            if args.matching in line["circuit"]:
                figures = int(line["two_qubit_gates"]), int(line["two_qubit_depth"])
                table[line["circuit"], line["device"]][line["method"]] = figures
    edges = json.loads((args.data / "devices.json").read_text())
    ratios: dict[str, list[tuple[float, float]]] = defaultdict(list)
    for_duration = []

    def row(name: str, device_name: str) -> list[object]:
        peers, coupling = table[name, device_name], CouplingMap(edges[device_name])
        coupling.make_symmetric()
        device = {"coupling_map": coupling, "basis_gates": ["cz", "rz", "sx", "x"]}
        circuit = QuantumCircuit.from_qasm_file(args.data / "circuits" / name)
        call, names = ours(circuit, device), [Path(name).stem, device_name]
        mine = call.gates, call.depth
        for method, (gates, depth) in peers.items():
            ratios[method].append((mine[0] / gates, mine[1] / depth))
        if "swapstrat" in peers:
            short = ours(circuit, device, objective="duration", commute=True)
            for_duration.append(
                [*names, _cell((short.gates, short.depth)), _cell(peers["swapstrat"])]
            )
        general = {method: each for method, each in peers.items() if method in _GENERAL}
        special = {method: each for method, each in peers.items() if method not in _GENERAL}
        ratio = mine[0] / min(general.values())[0]
        return [*names, _cell(mine), _best(general), ratio, _best(special), call.seconds]

    header = ["Circuit", "Device", "Ours", "Best general router", "Ratio", "Best specialist", "s"]
    print_table("By default at level 2", header, (row(*key) for key in table))
    print_table(
        "Ours over each peer's",
        ["Method", "Cases", "Gates", "Worst", "Depth", "Worst"],
        (_summary(method, found) for method, found in sorted(ratios.items())),
    )
    header = ["Circuit", "Device", "Ours", "SWAP strategy"]
    print_table('With objective="duration" and commute=True', header, for_duration)


def _summary(method: str, found: list[tuple[float, float]]) -> list[object]:
    gates, depths = zip(*found, strict=True)
    figures = geometric_mean(gates), max(gates), geometric_mean(depths), max(depths)
    return [_NAMES.get(method, method), len(found), *figures]


def _cell(figures: Figures) -> str:
    return "{} / {}".format(*figures)


def _best(methods: dict[str, Figures]) -> str | None:
    best = min(methods, key=methods.__getitem__, default=None)
    return best and f"{_cell(methods[best])} ({_NAMES.get(best, best)})"

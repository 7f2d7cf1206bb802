"""Proves the tables of known optima on one thread, and times each proof.

The paper's instances go through solve(), and the circuits through transpile(). The exit status is
1 if a result contradicts a table.
"""

from __future__ import annotations

import argparse
import csv
import json
import resource
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import geometric_mean, median

from qiskit import QuantumCircuit

import qiskit_bnb_routing as bnb

from .markdown import print_table
from .tables import (
    VARIANTS,
    CircuitRow,
    PaperRow,
    duration_rows,
    paper_rows,
    route,
    swap_rows,
    warm_up,
)

PARTS = ("paper", "python", "swaps", "duration", "relaxed")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, required=True, help="the folder with the tables")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--time-limit", type=float, default=60, help="seconds per solve")
    parser.add_argument("--every", type=int, default=1, help="take only every Nth row")
    parser.add_argument(
        "--python-instances", type=int, default=3, help="6-qubit instances for the Python engine"
    )


def run(args: argparse.Namespace) -> None:
    wrong: list[str] = []
    warm_up()
    instances = paper_rows(args.data)
    if "paper" in args.parts:
        header = [
            "objective",
            "layered",
            "solves",
            "proven",
            "total s",
            "median s",
            "worst s",
            "on",
        ]
        rows = _paper(instances[:: args.every], args.time_limit, wrong)
        print_table("The paper's instances", header, rows)
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        megabytes = peak / (2**20 if sys.platform == "darwin" else 2**10)
        print(f"\nPeak memory of the process, Qiskit included: {megabytes:.0f} MB")
    if "python" in args.parts:
        largest = [row for row in instances if row.problem.qubits == 6]
        sample = largest[:: max(len(largest) // args.python_instances, 1)][: args.python_instances]
        header = ["instance", "objective", "native s", "Python s", "Python's proof", "ratio"]
        print_table("The two engines", header, _engines(sample, args.time_limit))
    for part, read in (("swaps", swap_rows), ("duration", duration_rows)):
        if part in args.parts:
            header = ["circuit", "known optimum", "value", "lower bound", "seconds"]
            rows = _circuits(read(args.data)[:: args.every], args.time_limit, wrong)
            print_table(f"Known optima: {part}", header, rows)
    if "relaxed" in args.parts:
        header = ["circuit", "Q-Synth", "value", "lower bound", "seconds", "Q-Synth s", "ratio"]
        rows = _relaxed(args.data, args.every, args.time_limit, wrong)
        print_table("Known optima: SWAPs and bridges, with commutation or bridges", header, rows)
    if wrong:
        sys.exit("these results contradict the tables: " + "; ".join(wrong))


def _paper(rows: list[PaperRow], limit: float, wrong: list[str]) -> Iterator[list[object]]:
    def summary(solved: list[tuple[str, bnb.Solution]]) -> list[object]:
        times = [solution.seconds for _, solution in solved]
        proven = sum(solution.optimal for _, solution in solved)
        worst = solved[times.index(max(times))][0]
        return [len(solved), proven, sum(times), median(times), max(times), worst]

    everything = []
    for objective, layered in VARIANTS:
        solved = []
        for row in rows:
            solution = bnb.solve(
                row.problem, objective=objective, layered=layered, time_limit=limit, threads=1
            )
            if not solution.lower_bound <= row.optimum(objective, layered) <= solution.value:
                wrong.append(f"{row.name}, {objective}, layered={layered}")
            solved.append((row.name, solution))
        everything += solved
        yield [objective, "yes" if layered else "no", *summary(solved)]
    yield ["all", "", *summary(everything)]


def _engines(rows: list[PaperRow], limit: float) -> Iterator[list[object]]:
    """Where the Python engine is stopped, the true ratio is higher than the one shown."""
    ratios: dict[str, list[float]] = {"swaps": [], "duration": []}
    for row in rows:
        for objective, series in ratios.items():
            native, python = (
                bnb.solve(
                    row.problem, objective=objective, engine=name, time_limit=limit, threads=1
                )
                for name in ("native", "python")
            )
            series.append(python.seconds / native.seconds)
            proof = "done" if python.optimal else f"stopped by {python.stopped_by}"
            yield [row.name, objective, native.seconds, python.seconds, proof, series[-1]]
    for objective, series in ratios.items():
        yield ["geometric mean, at least", objective, None, None, None, geometric_mean(series)]


def _circuits(rows: list[CircuitRow], limit: float, wrong: list[str]) -> Iterator[list[object]]:
    proofs: dict[bool, list[float]] = {True: [], False: []}
    for row in rows:
        report, seconds = route(row, time_limit=limit, threads=1)
        if row.optimum is not None and not report["lower_bound"] <= row.optimum <= report["value"]:
            wrong.append(row.name)
        if report["optimal"]:
            proofs[row.optimum is not None].append(seconds)
        yield [row.name, row.optimum, report["value"], report["lower_bound"], seconds]
    for known, times in proofs.items():
        count = sum((row.optimum is not None) == known for row in rows)
        label = f"**{len(times)} of {count} {'known' if known else 'unknown'} proven; slowest**"
        yield [label, None, None, None, max(times, default=None)]


def _relaxed(folder: Path, every: int, limit: float, wrong: list[str]) -> Iterator[list[object]]:
    """Q-Synth commutes single CX gates only, so with commutation its value may be beaten.

    Its times are the table's, from another machine.
    """
    devices = json.loads((folder / "devices.json").read_text())
    records = list(csv.DictReader((folder / "relaxed_optima.csv").read_text().splitlines()))[
        ::every
    ]
    proven, ratios = 0, []
    for record in records:
        path = folder / "circuits" / record["circuit"]
        allowed = {key: record[key] == "1" for key in ("commute", "bridges")}
        name = f"{path.stem} on {record['device']}, " + " and ".join(filter(allowed.get, allowed))
        edges = [(first, second) for first, second in devices[record["device"]]]
        row = CircuitRow(name, QuantumCircuit.from_qasm_file(str(path)), edges)
        report, seconds = route(row, **allowed, time_limit=limit, threads=1)
        known, their_seconds = int(record["swaps_plus_bridges"]), float(record["qsynth_seconds"])
        if report["lower_bound"] > known or (report["value"] < known and not allowed["commute"]):
            wrong.append(name)
        proven += report["optimal"] and report["commute"] == allowed["commute"]
        ratio = their_seconds / seconds
        if their_seconds >= 1:
            ratios.append(ratio)
        yield [name, known, report["value"], report["lower_bound"], seconds, their_seconds, ratio]
    label = f"**{proven} of {len(records)} proven; least ratio where Q-Synth takes a second**"
    yield [label, *[None] * 5, min(ratios, default=None)]

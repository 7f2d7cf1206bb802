"""Compares finished circuits with those of plain transpile, on IBM device models.

Each figure is ours divided by plain transpile's, at the same level and seed. Log-infidelity sums
-log(1 - error) over every gate and measurement. Where plain transpile uses a gate with error 1,
its log-infidelity is infinite, and the circuit is left out of that mean only.
"""

from __future__ import annotations

import argparse
import json
import math
import time
import warnings
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import geometric_mean
from typing import Any

import qiskit
from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import Target

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.solver.recall import _forget

from .families import Case, cases
from .markdown import print_table

DEVICES = ("FakeFez", "FakeTorino", "FakeSherbrooke", "FakeNighthawk")
SEED = 11


@dataclass(frozen=True)
class Figures:
    """What a finished circuit costs."""

    gates: int
    log_infidelity: float
    duration: float
    seconds: float


@dataclass(frozen=True)
class Comparison:
    device: str
    case: Case
    report: dict[str, Any]
    ours: Figures
    plain: Figures

    def ratio(self, figure: str) -> float | None:
        plain: float = getattr(self.plain, figure)
        return None if math.isinf(plain) else getattr(self.ours, figure) / plain

    @property
    def prediction(self) -> float:
        return float(self.report["two_qubit_gates"] / self.ours.gates)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--level", type=int, default=2, choices=range(4))
    parser.add_argument("--objective", default="auto")
    parser.add_argument("--devices", nargs="+", default=DEVICES, metavar="NAME")
    parser.add_argument("--matching", default="", help="only circuits whose name contains this")
    parser.add_argument("--max-qubits", type=int, default=100)
    parser.add_argument(
        "--every", type=int, default=1, help="each device gets every Nth circuit, in turn"
    )
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--cache", type=Path, help="a folder for plain transpile's figures")


def run(args: argparse.Namespace) -> None:
    done: list[Comparison] = []

    def rows() -> Iterator[list[object]]:
        for row in _compare(args):
            done.append(row)
            ratios = map(row.ratio, ("gates", "log_infidelity", "duration"))
            names = [row.device, row.case.name, row.report["objective"]]
            yield [*names, row.plain.gates, *ratios, f"{row.prediction:.3f}", row.ours.seconds]

    figures = ["Two-qubit gates", "Log-infidelity", "Duration"]
    print_table(
        f"Finished circuits at level {args.level}",
        ["Device", "Circuit", "Objective", "Plain gates", *figures, "Predicted / real", "Seconds"],
        rows(),
    )
    groups = {name: [row for row in done if row.device == name] for name in args.devices}
    groups["All"] = done
    print_table(
        "Geometric means",
        ["Device", "Circuits", *figures, "Worst gates", "Predicted / real", "Worst prediction"],
        (_summary(name, group) for name, group in groups.items() if group),
    )


def _summary(name: str, group: list[Comparison]) -> list[object]:
    def ratios(figure: str) -> list[float]:
        return [ratio for row in group if (ratio := row.ratio(figure)) is not None]

    means = [
        geometric_mean(found) if (found := ratios(figure)) else None
        for figure in ("gates", "log_infidelity", "duration")
    ]
    predictions = [row.prediction for row in group]
    worst = max(predictions, key=lambda prediction: abs(prediction - 1))
    accuracy = [f"{geometric_mean(predictions):.3f}", f"{worst:.3f}"]
    return [name, len(group), *means, max(ratios("gates")), *accuracy]


def load_device(name: str) -> Any:
    from qiskit_ibm_runtime import fake_provider

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return getattr(fake_provider, name)()


def _compare(args: argparse.Namespace) -> Iterator[Comparison]:
    chosen = cases(matching=args.matching, max_qubits=args.max_qubits)
    for turn, name in enumerate(args.devices):
        target = load_device(name).target
        for case in chosen[turn % args.every :: args.every]:
            circuit = case.circuit()
            with bnb.configure(objective=args.objective, threads=args.threads):
                ours, report = _finish(circuit, target, args.level, layout_method="bnb")
            if report["swaps"]:
                key = f"v1-{qiskit.__version__}-{name}-{case.name}-{args.level}-{SEED}.json"
                plain = _cached(args.cache and args.cache / key, circuit, target, args.level)
                yield Comparison(name, case, report, ours, plain)


def _cached(path: Path | None, circuit: QuantumCircuit, target: Target, level: int) -> Figures:
    if path is not None and path.exists():
        return Figures(**json.loads(path.read_text()))
    figures, _ = _finish(circuit, target, level)
    if path is not None:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(asdict(figures)))
    return figures


def _finish(
    circuit: QuantumCircuit, target: Target, level: int, **method: str
) -> tuple[Figures, dict[str, Any]]:
    _forget()
    started = time.process_time()
    done = transpile(
        circuit, target=target, optimization_level=level, seed_transpiler=SEED, **method
    )
    seconds = time.process_time() - started
    gates, duration = done.num_nonlocal_gates(), done.estimate_duration(target)
    figures = Figures(gates, log_infidelity(done, target), duration, seconds)
    return figures, done.metadata.get("bnb", {})


def log_infidelity(circuit: QuantumCircuit, target: Target) -> float:
    index = {qubit: number for number, qubit in enumerate(circuit.qubits)}
    total = 0.0
    for instruction in circuit.data:
        if instruction.name != "barrier":
            qubits = tuple(index[qubit] for qubit in instruction.qubits)
            error = target[instruction.name][qubits].error or 0.0
            total += math.inf if error >= 1 else -math.log1p(-error)
    return total

"""What the router costs when it has nothing to do, and how closely time_limit holds."""

from __future__ import annotations

import argparse
import subprocess
import sys
import timeit
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from statistics import median

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import efficient_su2

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.paper.instances import graph_edges

from .markdown import print_table
from .tables import CircuitRow, random_cx, route

# What a transpile() that names no plugin of ours does with them, once per process.
LOAD_PLUGINS = """
import time
from importlib.metadata import entry_points
import qiskit
groups = [f"qiskit.transpiler.{stage}" for stage in ("layout", "routing")]
ours = [entry for group in groups for entry in entry_points(group=group, name="bnb")]
started = time.perf_counter()
for entry in ours:
    entry.load()()
print(time.perf_counter() - started)
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--repeats", type=int, default=9, help="times are the median of this many")


def run(args: argparse.Namespace) -> None:
    header = ["circuit", "level", "default ms", "bnb ms", "extra ms", "SWAPs"]
    print_table("Circuits that need no SWAP, on FakeFez", header, _without_swaps(args.repeats))
    print_table("Fixed costs", ["what", "ms"], _fixed_costs(args.repeats))
    header = ["circuit", "objective", "time_limit", "seconds", "stopped by"]
    print_table("Time limits", header, _time_limits())


def _milliseconds(call: Callable[[], object], repeats: int) -> float:
    call()
    return 1000 * median(timeit.repeat(call, number=1, repeat=repeats))


def _ghz(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.h(0)
    circuit.cx(range(qubits - 1), range(1, qubits))
    circuit.measure_all()
    return circuit


def _without_swaps(repeats: int) -> Iterator[list[object]]:
    from qiskit_ibm_runtime.fake_provider import FakeFez

    backend = FakeFez()
    circuits = {
        "GHZ 5": _ghz(5),
        "GHZ 40": _ghz(40),
        "ring ansatz 12": efficient_su2(12, entanglement="circular"),
        "linear ansatz 60": efficient_su2(60, entanglement="linear"),
    }
    for name, circuit in circuits.items():
        for level in (1, 2, 3):
            plain = partial(
                transpile, circuit, backend, optimization_level=level, seed_transpiler=0
            )
            ours = partial(plain, routing_method="bnb")
            before, after = _milliseconds(plain, repeats), _milliseconds(ours, repeats)
            yield [name, level, before, after, after - before, ours().metadata["bnb"]["swaps"]]


def _fixed_costs(repeats: int) -> Iterator[list[object]]:
    # With this path, the child imports the package from where this process did.
    command = [sys.executable, "-c", f"import sys; sys.path[:] = {sys.path!r}\n{LOAD_PLUGINS}"]
    loads = [float(subprocess.check_output(command)) for _ in range(repeats)]
    yield ["loading the plugins, in a transpile() that does not use them", 1000 * median(loads)]
    triangle = bnb.Problem([(0, 1), (1, 2), (0, 2)], [(0, 1), (1, 2)])
    yield ["solve() on three gates", _milliseconds(partial(bnb.solve, triangle), 20 * repeats)]


def _time_limits() -> Iterator[list[object]]:
    for qubits, gates in ((12, 100), (100, 3000)):
        row = CircuitRow(
            f"{gates} cx on a grid of {qubits}",
            random_cx(qubits, gates),
            graph_edges("grid", qubits),
        )
        for objective in ("swaps", "duration"):
            for limit in (0.5, 3.0):
                report, _ = route(replace(row, options={"objective": objective}), time_limit=limit)
                yield [row.name, objective, limit, report["seconds"], report["stopped_by"]]

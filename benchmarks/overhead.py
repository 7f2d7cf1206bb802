"""What the router costs beside its search, and how closely time_limit holds.

Times are processor times. Set RAYON_NUM_THREADS=1 to give Qiskit one thread, as the router has.
"""

from __future__ import annotations

import argparse
import subprocess
import sys
import time
import timeit
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import product
from statistics import median

import numpy as np
from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.circuit.library import efficient_su2
from qiskit.converters import circuit_to_dag
from qiskit.dagcircuit import DAGCircuit
from qiskit.providers import BackendV2
from qiskit.synthesis import synth_qft_full
from qiskit.transpiler import PropertySet, TransformationPass

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.paper.instances import graph_edges
from qiskit_bnb_routing.solver import recall

from .families import cubic_graph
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


# Routes this many random gates among near neighbours, and prints seconds and peak bytes.
ROUTE_MANY = """
import resource, time
import numpy as np
from qiskit import QuantumCircuit
from qiskit.circuit import CircuitInstruction
from qiskit.circuit.library import CXGate
from qiskit.transpiler import CouplingMap
import qiskit_bnb_routing as bnb

random, circuit = np.random.default_rng(0), QuantumCircuit(100)
cx = [CircuitInstruction(CXGate(), (circuit.qubits[q], circuit.qubits[(q + step) % 100]))
      for q in range(100) for step in (1, 2, 10)]
for index in random.integers(len(cx), size=GATES):
    circuit._append(cx[index])
started = time.process_time()
routed = bnb.BnBLayout(CouplingMap.from_grid(10, 10), threads=1, beam_width=1)(circuit)
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
peak *= 1 if sys.platform == "darwin" else 1024
print(time.process_time() - started, peak, routed.metadata["bnb"]["swaps"])
"""
BOTH = {"layout_method": "bnb", "routing_method": "bnb"}
ALONE = {"routing_method": "bnb"}
TABLES = ("plumbing", "no-swap", "angles", "size", "fixed", "limits")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--repeats", type=int, default=9, help="times are the median of this many")
    parser.add_argument("--tables", nargs="+", choices=TABLES, default=TABLES)
    parser.add_argument("--gates", type=int, default=10**6, help="the largest circuit's size")


def run(args: argparse.Namespace) -> None:
    tables = {
        "plumbing": (
            "Reading, pricing, replaying and writing, on FakeFez",
            ["circuit", "level", "two-qubit gates", "SWAPs", "ms", "us per two-qubit gate"],
            _plumbing(args.repeats),
        ),
        "no-swap": (
            "Circuits that need no SWAP, on FakeFez",
            ["circuit", "level", "plain ms", "both methods / plain", "routing alone / plain"],
            _without_swaps(args.repeats),
        ),
        "angles": (
            "Twenty circuits that differ only in their angles, on FakeFez at level 2",
            ["circuit", "seed", "plain ms", "both methods / plain", "routing alone / plain"],
            _other_angles(),
        ),
        "size": (
            "Long circuits on a grid of 100 qubits, at beam width 1",
            ["gates", "SWAPs", "us per gate", "peak MiB"],
            _long_circuits(args.gates),
        ),
        "fixed": ("Fixed costs", ["what", "ms"], _fixed_costs(args.repeats)),
        "limits": (
            "Time limits",
            ["circuit", "objective", "time_limit", "seconds", "stopped by"],
            _time_limits(),
        ),
    }
    with bnb.configure(threads=1):
        for name in args.tables:
            print_table(*tables[name])


def _milliseconds(call: Callable[[], object], repeats: int) -> float:
    """Of processor time, with no routing remembered from the call before."""
    call()
    times = timeit.repeat(call, recall._forget, time.process_time, repeat=repeats, number=1)
    return 1000 * median(times)


@cache
def _fez() -> BackendV2:
    from qiskit_ibm_runtime.fake_provider import FakeFez

    return FakeFez()


def _qaoa(seed: int = 0, qubits: int = 30) -> QuantumCircuit:
    angles, circuit = np.random.default_rng(seed), QuantumCircuit(qubits)
    circuit.h(circuit.qubits)
    for _ in range(3):
        for first, second in cubic_graph(qubits):
            circuit.rzz(angles.random(), first, second)
        circuit.rx(angles.random(), circuit.qubits)
    return circuit


def _run_afresh(router: TransformationPass, dag: DAGCircuit) -> None:
    router.property_set = PropertySet()
    router.run(dag)


def _plumbing(repeats: int) -> Iterator[list[object]]:
    """The time of our pass when its search is answered from memory."""
    circuits = {
        "QFT 60": synth_qft_full(60, do_swaps=False, approximation_degree=40),
        "QAOA 100": _qaoa(qubits=100),
        "full ansatz 30": efficient_su2(30, entanglement="full"),
        "random 30": random_cx(30, 1500, rotations=True),
    }
    for (name, circuit), level in product(circuits.items(), (1, 2)):
        with bnb.configure(commute=False, node_limit=0):
            manager = generate_preset_pass_manager(level, _fez(), seed_transpiler=0, **BOTH)
        dag = circuit_to_dag(manager.init.run(circuit))
        (router,) = manager.layout.to_flow_controller().tasks
        swaps = router.run(dag).metadata["bnb"]["swaps"]
        call = partial(_run_afresh, router, dag)
        ms = 1000 * median(timeit.repeat(call, "gc.enable()", time.process_time, repeats, 1))
        gates = len(dag.two_qubit_ops())
        yield [name, level, gates, swaps, ms, 1000 * ms / gates]


def _ghz(qubits: int) -> QuantumCircuit:
    circuit = QuantumCircuit(qubits)
    circuit.h(0)
    circuit.cx(range(qubits - 1), range(1, qubits))
    circuit.measure_all()
    return circuit


def _without_swaps(repeats: int) -> Iterator[list[object]]:
    circuits = {
        "GHZ 5": _ghz(5),
        "GHZ 40": _ghz(40),
        "ring ansatz 12": efficient_su2(12, entanglement="circular"),
        "linear ansatz 60": efficient_su2(60, entanglement="linear"),
    }
    for (name, circuit), level in product(circuits.items(), (1, 2, 3)):
        call = partial(transpile, circuit, _fez(), optimization_level=level, seed_transpiler=0)
        plain, *ours = (_milliseconds(partial(call, **how), repeats) for how in ({}, BOTH, ALONE))
        yield [name, level, plain, *(each / plain for each in ours)]


def _other_angles() -> Iterator[list[object]]:
    circuits = [_qaoa(seed) for seed in range(20)]

    def milliseconds(seed: int | None, method: dict[str, str]) -> float:
        recall._forget()
        started = time.process_time()
        manager = generate_preset_pass_manager(2, _fez(), seed_transpiler=seed, **method)
        manager.run(circuits, num_processes=1)
        return 1000 * (time.process_time() - started)

    for seed in (0, None):
        plain, *ours = (milliseconds(seed, method) for method in ({}, BOTH, ALONE))
        yield ["QAOA 30", str(seed), plain, *(each / plain for each in ours)]


def _in_a_child(script: str) -> list[float]:
    # With this path, the child imports the package from where this process did.
    command = [sys.executable, "-c", f"import sys; sys.path[:] = {sys.path!r}\n{script}"]
    return [float(word) for word in subprocess.check_output(command).split()]


def _long_circuits(most: int) -> Iterator[list[object]]:
    for gates in (most // 10, most):
        seconds, peak, swaps = _in_a_child(f"GATES = {gates}\n{ROUTE_MANY}")
        yield [gates, int(swaps), 1e6 * seconds / gates, peak / 2**20]


def _fixed_costs(repeats: int) -> Iterator[list[object]]:
    loads = [_in_a_child(LOAD_PLUGINS)[0] for _ in range(repeats)]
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

"""Measures time and memory on very long and very wide random circuits.

Each size runs in a new process, whose peak memory includes Python, Qiskit and the circuit. The time
covers BnBLayout with the conversions to and from the DAG. SABRE gets one iteration and one trial,
as its full effort takes many minutes here.
"""

from __future__ import annotations

import argparse
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from qiskit import QuantumCircuit
from qiskit.transpiler import CouplingMap, PassManager

import qiskit_bnb_routing as bnb

from .finished import load_device
from .markdown import print_table
from .rivalry import SEED, by_sabre

SIZES = {
    "10k": (156, 10_000),
    "100k": (156, 100_000),
    "wide": (1_000, 5_000),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--sizes", nargs="+", choices=SIZES, default=list(SIZES))
    parser.add_argument("--objective", default="swaps")


def run(args: argparse.Namespace) -> None:
    print_table(
        "Large circuits",
        ["Qubits", "Gates", "SWAPs", "Of SABRE's", "Seconds", "SABRE's seconds", "Peak MB"],
        (_in_new_process(*SIZES[name], args.objective) for name in args.sizes),
    )


def _in_new_process(qubits: int, gates: int, objective: str) -> list[object]:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure, qubits, gates, objective).result()


def _measure(qubits: int, gates: int, objective: str) -> list[object]:
    if qubits == 156:
        device = CouplingMap(load_device("FakeFez").coupling_map.get_edges())
    else:
        device = CouplingMap.from_grid(32, 32)
    circuit = _random_gates(qubits, gates)
    started = time.perf_counter()
    routed = PassManager([bnb.BnBLayout(device, objective=objective, seed=SEED)]).run(circuit)
    seconds = time.perf_counter() - started
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak // (2**20 if sys.platform == "darwin" else 2**10)
    swaps = routed.count_ops().get("swap", 0)
    del routed
    sabre = by_sabre(circuit, device, iterations=1, trials=1)
    return [qubits, gates, swaps, swaps / sabre.swaps, seconds, sabre.seconds, megabytes]


def _random_gates(qubits: int, gates: int) -> QuantumCircuit:
    random = np.random.default_rng(SEED)
    controls = random.integers(qubits, size=gates)
    targets = (controls + random.integers(1, qubits, size=gates)) % qubits
    circuit = QuantumCircuit(qubits)
    circuit.cx(controls.tolist(), targets.tolist())
    return circuit

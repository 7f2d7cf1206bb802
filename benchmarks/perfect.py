"""Layouts that need no SWAP, beside plain transpile at level 2, on one thread.

Each circuit has a CX on every edge of a random subgraph of the device, under shuffled names.
"""

from __future__ import annotations

import argparse
import random
import time
from collections.abc import Iterator
from statistics import geometric_mean

from qiskit import QuantumCircuit, transpile
from qiskit.transpiler import CouplingMap

import qiskit_bnb_routing as bnb

from .markdown import print_table
from .planted import LATTICES, edges_of
from .tables import warm_up

DEVICES = {**LATTICES, "grid 156": CouplingMap.from_grid(12, 13)}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--devices", nargs="+", choices=DEVICES, default=list(DEVICES))
    parser.add_argument("--shares", type=float, nargs="+", default=[0.3, 0.5, 0.6, 0.7, 0.8, 0.9])
    parser.add_argument("--circuits", type=int, default=3, help="per device and share of its edges")


def run(args: argparse.Namespace) -> None:
    warm_up()
    header = ["device", "circuits", "plain finds", "bnb finds", "only plain", "time ratio", "worst"]
    print_table("Perfect layouts; times where plain finds one", header, _rows(args))


def _rows(args: argparse.Namespace) -> Iterator[list[object]]:
    for name in args.devices:
        device = DEVICES[name]
        circuits = [
            _hidden_subgraph(device, share, seed)
            for share in args.shares
            for seed in range(args.circuits)
        ]
        plain = [_transpiled(circuit, device, None) for circuit in circuits]
        ours = [_transpiled(circuit, device, "bnb") for circuit in circuits]
        both = [(our, their) for our, their in zip(ours, plain, strict=True) if their[0]]
        ratios = [our[1] / their[1] for our, their in both]
        yield [
            *(name, len(circuits), len(both), sum(fits for fits, _ in ours)),
            sum(not our[0] for our, _ in both),
            *((geometric_mean(ratios), max(ratios)) if ratios else (None, None)),
        ]


def _hidden_subgraph(device: CouplingMap, share: float, seed: int) -> QuantumCircuit:
    rng = random.Random(f"{share} {seed}")
    names = rng.sample(range(device.size()), device.size())
    circuit = QuantumCircuit(device.size())
    for first, second in edges_of(device):
        if rng.random() < share:
            circuit.cx(names[first], names[second])
    return circuit


def _transpiled(
    circuit: QuantumCircuit, device: CouplingMap, method: str | None
) -> tuple[bool, float]:
    """Whether no gate was added, and the CPU seconds."""
    started = time.process_time()
    with bnb.configure(threads=1):
        finished = transpile(
            circuit,
            coupling_map=device,
            basis_gates=["cx", "rz", "sx", "x"],
            layout_method=method,
            routing_method=method,
            optimization_level=2,
            seed_transpiler=0,
        )
    return finished.count_ops().get("cx", 0) <= len(circuit), time.process_time() - started

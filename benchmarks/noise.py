"""Runs small finished circuits on Aer with each device's noise, beside plain transpile's.

The figure is the total variation distance between the noisy outcomes and the ideal ones, so lower
is better. The noise model includes relaxation during gates, which no objective sees.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from statistics import geometric_mean
from typing import Any

from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import quantum_volume
from qiskit.quantum_info import Statevector
from qiskit.synthesis import adder_qft_d00, adder_ripple_c04, synth_qft_full

import qiskit_bnb_routing as bnb

from .finished import DEVICES, SEED, load_device
from .markdown import print_table


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--level", type=int, default=2, choices=range(4))
    parser.add_argument("--objective", default="auto")
    parser.add_argument("--devices", nargs="+", default=DEVICES, metavar="NAME")
    parser.add_argument("--shots", type=int, default=20_000)


def run(args: argparse.Namespace) -> None:
    ratios: list[float] = []

    def rows() -> Iterator[list[object]]:
        for name in args.devices:
            for label, plain, ours in _distances(load_device(name), args):
                ratios.append(ours / plain)
                yield [name, label, plain, ours, ratios[-1]]

    header = ["Device", "Circuit", "Plain transpile", "bnb", "Ratio"]
    print_table(f"Distance from the ideal outcomes at level {args.level}", header, rows())
    wins = sum(ratio < 1 for ratio in ratios)
    print(f"\nGeometric mean {geometric_mean(ratios):.3f}; better on {wins} of {len(ratios)}.")


def _circuits() -> Iterator[tuple[str, QuantumCircuit]]:
    """Circuits whose ideal outcomes are far from uniform, so that noise shows."""
    fourier = QuantumCircuit(6)
    fourier.h(range(6))
    for qubit in range(6):
        fourier.p(0.9 * 2**qubit, qubit)
    yield "qft_6", fourier.compose(synth_qft_full(6))
    adders = {"ripple_adder_6": adder_ripple_c04(2), "qft_adder_6": adder_qft_d00(3, "fixed")}
    for label, adder in adders.items():
        circuit = QuantumCircuit(6)
        circuit.x([0, 1, 3])
        yield label, circuit.compose(adder)
    yield "quantum_volume_6", quantum_volume(6, seed=SEED)


def _distances(backend: Any, args: argparse.Namespace) -> Iterator[tuple[str, float, float]]:
    from qiskit_aer import AerSimulator
    from qiskit_aer.noise import NoiseModel

    simulator = AerSimulator(
        method="density_matrix",
        noise_model=NoiseModel.from_backend(backend),
        max_parallel_threads=1,
    )
    for label, circuit in _circuits():
        ideal = Statevector(circuit).probabilities_dict()
        circuit.measure_all()
        with bnb.configure(objective=args.objective, threads=1):
            finished = [
                transpile(
                    circuit,
                    backend,
                    optimization_level=args.level,
                    seed_transpiler=SEED,
                    routing_method=method,
                )
                for method in (None, "bnb")
            ]
        result = simulator.run(finished, shots=args.shots, seed_simulator=SEED).result()
        plain, ours = (
            sum(max(p - counts.get(bits, 0) / args.shots, 0) for bits, p in ideal.items())
            for counts in result.get_counts()
        )
        yield label, float(plain), float(ours)

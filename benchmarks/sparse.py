"""Proofs of the fewest SWAPs for one gate per edge of a random 3-regular graph, on one thread.

A case is DEVICE:QUBITS, with a device from the devices.json of --data. Gates come in the order of
their lower qubit, as graph libraries list edges, or with --shuffled in a random one.
"""

from __future__ import annotations

import argparse
import json
import random
import time
from collections.abc import Iterator
from itertools import product
from pathlib import Path

import qiskit_bnb_routing as bnb

from .markdown import print_table

CASES = ["melbourne:10", "melbourne:12", "sycamore:10", "sycamore:12", "eagle:10"]


def cubic_graph(size: int, seed: int) -> list[tuple[int, int]]:
    """Pairs up three ends per vertex at random, until there is no loop and no double edge."""
    rng = random.Random(seed)
    while True:
        ends = rng.sample(3 * list(range(size)), 3 * size)
        edges = [(min(pair), max(pair)) for pair in zip(ends[::2], ends[1::2], strict=True)]
        if len({edge for edge in edges if edge[0] != edge[1]}) == len(edges):
            return edges


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, required=True, help="a folder with devices.json")
    parser.add_argument("--cases", nargs="+", default=CASES)
    parser.add_argument("--graphs", type=int, default=3, help="per case")
    parser.add_argument("--shuffled", action="store_true")
    parser.add_argument("--commute", action="store_true", help="let all gates commute")
    parser.add_argument("--time-limit", type=float, default=10, help="seconds per graph")


def run(args: argparse.Namespace) -> None:
    header = ["case", "graph", "SWAPs", "lower bound", "CPU s"]
    print_table("3-regular graphs", header, _rows(args))


def _rows(args: argparse.Namespace) -> Iterator[list[object]]:
    devices = json.loads((args.data / "devices.json").read_text())
    for case, seed in product(args.cases, range(args.graphs)):
        device, size = case.split(":")
        pairs = cubic_graph(int(size), seed)
        gates = [(*pair, 1) for pair in (pairs if args.shuffled else sorted(pairs))]
        groups = [("z", "z")] * len(gates) if args.commute else None
        problem = bnb.Problem(gates, devices[device], groups=groups)
        started = time.process_time()
        found = bnb.solve(problem, objective="swaps", time_limit=args.time_limit, threads=1)
        yield [case, seed, found.value, found.lower_bound, time.process_time() - started]

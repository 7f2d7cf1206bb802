"""Runs the heuristic search alone, and checks what it offers by the independent replay."""

import random
import time
from dataclasses import replace

import numpy as np

from qiskit_bnb_routing.model import problem
from qiskit_bnb_routing.model.model import NONE, Kind, Plan
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.model.pricing import price
from qiskit_bnb_routing.model.replay import replay
from qiskit_bnb_routing.solver.portfolio.heuristics import Heuristics
from qiskit_bnb_routing.solver.portfolio.run import Run
from qiskit_bnb_routing.solver.task import Task


class CheckedRun(Run):
    """Replays every routing that it is offered, and not only the best."""

    offers = 0

    def offer(self, plan, *, source):
        if plan is not None:
            self.offers += 1
            assert replayed(self, plan).cost == plan.value
        return super().offer(plan, source=source)


def replayed(run, plan):
    steps = Plan(plan.initial_layout, plan.steps)
    return replay(run.model, run.pricing, steps, layered=run.options.layered)


def started(model, objective="swaps", *, kind=Run, **keywords):
    """A run that has its first routing, and its heuristics."""
    options = Options.from_keywords(**{"objective": objective, "threads": 1, **keywords})
    run = kind(Task(model, price(model, objective), options, 2, time.perf_counter()))
    return run, Heuristics(run)


def line(size):
    return [(site, site + 1) for site in range(size - 1)]


def grid(side):
    across = [(site, site + 1) for site in range(side * side) if (site + 1) % side]
    return across + [(site, site + side) for site in range(side * (side - 1))]


def random_pairs(qubits, count, seed=0):
    rng = random.Random(seed)
    return [tuple(rng.sample(range(qubits), 2)) for _ in range(count)]


def commuting(layers, edges, **keywords):
    """Layers of gates that commute within each."""
    numbers = [number for number, layer in enumerate(layers) for _ in layer]
    pairs = [pair for layer in layers for pair in layer]
    return model_of(pairs, edges, groups=np.repeat(numbers, 2).astype(np.int32), **keywords)


def model_of(pairs, edges, *, merged=NONE, layout=None, **changes):
    """Gates of two natives each, or ``merged`` with a SWAP, and equal errors everywhere."""
    gates = [(*pair, 2) for pair in pairs]
    model = problem.model_of(problem.Problem(gates, edges, 3, initial_layout=layout))
    is_gate = model.kinds == Kind.GATE
    defaults = {
        "natives": (2 * is_gate).astype(np.int32),
        "swap_natives": 3,
        "merged_natives": np.where(is_gate, merged, NONE).astype(np.int32),
        "merged_durations": 3 * is_gate.astype(np.int64),
        "edge_errors": np.full(len(model.edges), 100, np.int64),
        "readout_errors": np.zeros(model.num_sites, np.int64),
    }
    return replace(model, **{**defaults, **changes})

"""Runs one search of the kernel alone. In the pipeline, an easier one often gets there first."""

import random
import time
from dataclasses import replace

import numpy as np
from brute_force import TooLarge
from fuzz import optimum_of
from generators import random_edges

from qiskit_bnb_routing import Problem
from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.model.model import Kind, Plan
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.model.pricing import price
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.model.replay import replay
from qiskit_bnb_routing.solver.portfolio.run import Run
from qiskit_bnb_routing.solver.task import Task

AMPLE_WORK = 10**11


def run_of(subject, objective, layered=False, threads=1):
    """A Run of a Model or a Problem, whose only routing so far is the greedy one."""
    model = model_of(subject) if isinstance(subject, Problem) else subject
    options = Options(objective=objective, layered=layered, threads=threads)
    return Run(Task(model, price(model, objective), options, 2, time.perf_counter()))


def solved_cases(generate, seeds, **options):
    """The seed, Run and optimum of each generated model that the brute force can solve."""
    for seed in seeds:
        case = generate(seed, **options)
        try:
            optimum = optimum_of(case, max_states=2_000)
        except TooLarge:
            continue
        # The time of an operation on no wire is left to the counting bounds.
        if optimum is not None and np.diff(case.subject.wire_starts).all():
            yield seed, run_of(case.subject, case.objective, case.layered), optimum


def replayed_cost(run, plan):
    plan = Plan(plan.initial_layout, plan.steps)
    return replay(run.model, run.pricing, plan, layered=run.options.layered).cost


def finish(run, search, work=AMPLE_WORK):
    """The optimum, which the search must find itself, and the bounds that it gave on the way."""
    bounds = []
    while search.run(run.best.value + 1, work, run.monitor) == _native.Status.PAUSED:
        bounds.append(search.lower_bound)
    optimum = replayed_cost(run, search.plan)
    assert search.lower_bound == optimum
    assert all(bound <= optimum for bound in bounds)
    return optimum


def prove(run, work=AMPLE_WORK):
    return finish(run, _native.Prover(run.instance, run.symmetries), work)


def random_gates(seed, qubits, count):
    """Now and then twice on one pair, as translated circuits are."""
    rng = random.Random(seed)
    gates = []
    while len(gates) < count:
        pair = rng.sample(range(qubits), 2)
        gates += [(*pair, rng.randint(1, 9)) for _ in range(rng.choice([1, 1, 2]))]
    return gates


def connected_edges(rng, sites):
    while len(edges := random_edges(rng, sites)) < sites - 1:
        pass
    return edges


def grid(rows, columns):
    sites = range(rows * columns)
    return [(s - 1, s) for s in sites if s % columns] + [(s - columns, s) for s in sites[columns:]]


def with_local_operations(model, wires, durations):
    """``model``, followed by barriers on several qubits and final operations on one."""

    def extended(name, values):
        old = getattr(model, name)
        return np.concatenate([old, values]).astype(old.dtype)

    count = len(wires)
    unused = ("layers", "duration_rows", "merged_natives", "merged_duration_rows")
    return replace(
        model,
        kinds=extended("kinds", [Kind.LOCAL if len(each) > 1 else Kind.FINAL for each in wires]),
        wires=extended("wires", np.concatenate(wires)),
        wire_starts=extended("wire_starts", len(model.wires) + np.cumsum(list(map(len, wires)))),
        durations=extended("durations", durations),
        **{name: extended(name, [-1] * count) for name in unused},
        **{
            name: extended(name, [0] * count)
            for name in ("natives", "merged_durations", "readouts")
        },
    )

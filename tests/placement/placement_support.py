"""Runs to hand to one technique alone, and what to check its results with."""

import time
from dataclasses import replace

import rustworkx as rx
from brute_force import TooLarge
from fuzz import optimum_of

from qiskit_bnb_routing import Problem
from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.model.model import Plan
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.model.pricing import price
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.model.replay import replay
from qiskit_bnb_routing.solver.portfolio.run import Run
from qiskit_bnb_routing.solver.task import Task

AMPLE_WORK = 10**11


def run_of(model, objective="swaps", **options):
    options = Options(objective=objective, threads=1, **options)
    return Run(Task(model, price(model, objective), options, 2, time.perf_counter()))


def model_from(pairs, edges, *, groups=None, bridges=False):
    problem = Problem([(*pair, 1) for pair in pairs], edges, groups=groups)
    return model_of(problem, Options(bridges=bridges))


def solved_cases(generate, seeds, objective=None, *, free=False):
    """The seed, Run and optimum of each generated model that the brute force can solve."""
    for seed in seeds:
        case = generate(seed, 0, objective)
        if free:
            case.subject = replace(case.subject, initial_layout=None)
        try:
            optimum = optimum_of(case, max_states=2_000)
        except TooLarge:
            continue
        if optimum is not None:
            yield seed, run_of(case.subject, case.objective, layered=case.layered), optimum


def replayed_cost(run, plan):
    plan = Plan(plan.initial_layout, plan.steps)
    return replay(run.model, run.pricing, plan, layered=run.options.layered).cost


def exact_optimum(run):
    """By the search that places qubits, which shares no rule with rewiring or the bounds."""
    prover = _native.Prover(run.instance, run.symmetries)
    assert prover.run(run.best.value + 1, AMPLE_WORK, run.monitor) == _native.Status.FINISHED
    return prover.lower_bound


def grid(rows, columns):
    return list(rx.generators.grid_graph(rows, columns).edge_list())


def heavy_hex(distance):
    return list(rx.generators.heavy_hex_graph(distance).edge_list())


def heavy_honeycomb(rows, columns):
    """Whole cells of a heavy-hex, with nothing that dangles."""
    honeycomb = rx.generators.hexagonal_lattice_graph(rows, columns)
    middles = enumerate(honeycomb.edge_list(), honeycomb.num_nodes())
    return [(end, middle) for middle, ends in middles for end in ends]


def random_pairs(rng, qubits, count):
    return [tuple(rng.sample(range(qubits), 2)) for _ in range(count)]

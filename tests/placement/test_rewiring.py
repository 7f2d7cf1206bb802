"""Rewiring rules out exactly the numbers of moves that are too few."""

import random

import pytest
from generators import random_labels, random_model, relaxed_model
from placement_support import (
    AMPLE_WORK,
    exact_optimum,
    grid,
    heavy_honeycomb,
    model_from,
    random_pairs,
    replayed_cost,
    run_of,
    solved_cases,
)

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.solver.portfolio.proof.torus import torus_around


def _fewest_moves(run, work=AMPLE_WORK, prepare=lambda rewirer: None):
    rewirer = _native.Rewirer(run.instance, run.monitor)
    prepare(rewirer)
    for moves in range(run.best.value + 1):
        finding = rewirer.decide(moves, work)
        while finding.plan is None and not finding.impossible:
            finding = rewirer.decide(moves, work)
        if not finding.impossible:
            assert replayed_cost(run, finding.plan) == moves
            return moves
    raise AssertionError("even the greedy routing's moves were ruled out")


@pytest.mark.parametrize("generate", [random_model, relaxed_model])
def test_it_agrees_with_the_brute_force_however_often_it_is_paused(generate):
    optima = []
    for seed, run, optimum in solved_cases(generate, range(100), "swaps", free=True):
        assert _fewest_moves(run) == _fewest_moves(run, work=1) == optimum, seed
        optima.append(optimum)
    assert sum(optimum >= 2 for optimum in optima) >= 5


@pytest.mark.parametrize("order", ["written", "groups", "any", "bridges"])
def test_it_agrees_with_the_exact_search_beyond_the_brute_force(order):
    optima = []
    for seed in range(16):
        rng = random.Random(seed)
        edges = rng.choice([grid(1, 7), grid(2, 4), [*grid(1, 7), (2, 7)], [*grid(1, 7), (0, 4)]])
        pairs = random_pairs(rng, rng.choice([6, 7]), 11)
        groups = {"groups": random_labels(rng, 11), "any": [("z", "z")] * 11}.get(order)
        run = run_of(model_from(pairs, edges, groups=groups, bridges=order == "bridges"))
        if (optimum := exact_optimum(run)) <= 4:
            assert _fewest_moves(run, work=rng.choice([30_000, AMPLE_WORK])) == optimum, seed
            optima.append(optimum)
    assert sum(optimum >= 3 for optimum in optima) >= 2


@pytest.mark.parametrize("edges", [grid(5, 6), heavy_honeycomb(2, 3)], ids=["grid", "heavy-hex"])
def test_a_lattice_and_cones_keep_the_optimum(edges):
    for seed in range(6):
        run = run_of(model_from(random_pairs(random.Random(seed), 6, 10), edges))
        torus = torus_around(run.topology)
        images = torus.automorphisms()[:, torus.edges[0]]
        assert len({frozenset(edge) for edge in images.tolist()}) == len(torus.edges)
        prover = _native.Prover(run.instance, run.symmetries)
        prover.run(run.best.value + 1, AMPLE_WORK, run.monitor)

        def prepare(rewirer, torus=torus, prover=prover):
            rewirer.use_lattice(torus.topology.device)
            rewirer.adopt_cones(prover)

        assert _fewest_moves(run, prepare=prepare) == prover.lower_bound, seed


def test_a_sparse_circuit_is_proven_on_a_large_device():
    """Four triangles on a grid: a SWAP moves two qubits, and so serves two of them at most."""
    triangles = [(3 * n + a, 3 * n + b, 1) for a, b in ((0, 1), (1, 2), (0, 2)) for n in range(4)]
    solution = bnb.solve(bnb.Problem(triangles, grid(7, 8)), objective="swaps", threads=1)
    assert (solution.value, solution.optimal) == (2, True)

"""Each exact search on its own, against brute force and against the others."""

import random
from dataclasses import replace

import pytest
from driving import (
    connected_edges,
    finish,
    grid,
    prove,
    random_gates,
    run_of,
    solved_cases,
)
from generators import model_on, random_model

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.kernel import _native


def _flood(run):
    flood = _native.Flood(_native.Prover(run.instance, run.symmetries))
    assert flood.expected_work(run.best.value, 2**30) is not None
    return finish(run, flood, work=20_000)


def test_best_first_finds_the_optimum_however_often_it_is_paused():
    solved = list(solved_cases(random_model, range(5_000, 5_250)))
    assert len(solved) > 180
    for seed, run, optimum in solved:
        assert run.pricing.to_user(prove(run, work=1)) == optimum, seed


def test_the_flood_finds_the_fewest_swaps():
    solved = list(solved_cases(random_model, range(6_000, 6_200), objective="swaps"))
    assert len(solved) > 150
    for seed, run, optimum in solved:
        assert _flood(run) == optimum, seed


def test_the_swap_searches_agree_beyond_brute_force():
    optima = []
    for seed in range(40):
        rng = random.Random(seed)
        sites = rng.randint(6, 8)
        gates = random_gates(seed, sites - rng.randint(0, 2), 13)
        problem = bnb.Problem(gates, connected_edges(rng, sites))
        run = run_of(problem, "swaps", layered=seed % 3 == 0)
        optima.append(prove(run))
        assert _flood(run) == optima[-1], seed
    assert sum(optimum >= 2 for optimum in optima) >= 15


@pytest.mark.parametrize("seed", range(40))
def test_vector_lanes_agree_with_the_general_time_space(seed):
    rng = random.Random(seed)
    sites = rng.randint(5, 8)
    qubits = rng.randint(4, min(sites, 6))
    layout = rng.sample(range(sites), qubits) if seed % 4 == 0 else None
    problem = bnb.Problem(
        random_gates(seed, qubits, 9),
        connected_edges(rng, sites),
        rng.choice([1, 4, 11]),
        qubits=qubits,
        initial_layout=layout,
    )
    run = run_of(problem, "duration", layered=seed % 3 == 0)
    assert prove(run) == finish(run, _native.Prover(run.instance, run.symmetries, lanes=False))


@pytest.mark.parametrize("seed", range(60))
def test_times_per_qubit_agree_with_times_per_site(seed):
    """An idle qubit changes no optimum, but makes the device count as small."""
    rng = random.Random(seed)
    qubits = rng.choice([3, 3, 4])
    edges = connected_edges(rng, 2 * qubits + 1)
    few = replace(model_on(edges, seed, qubits, 5, "duration"), initial_layout=None)
    many = replace(
        few,
        num_qubits=qubits + 1,
        num_wires=few.num_wires + 1,
        wires=few.wires + (few.wires >= qubits),
    )
    assert prove(run_of(few, "duration")) == prove(run_of(many, "duration"))


@pytest.mark.parametrize(("objective", "qubits", "gates"), [("swaps", 8, 26), ("duration", 7, 34)])
def test_threads_change_neither_the_routing_nor_the_effort(objective, qubits, gates):
    problem = bnb.Problem(random_gates(1, qubits, gates), grid(1, qubits), 9)
    results = []
    for threads in (1, 2, 5):
        run = run_of(problem, objective, threads=threads)
        prover = _native.Prover(run.instance, run.symmetries)
        finish(run, prover)
        results.append((prover.plan.steps.tolist(), run.monitor.nodes, run.monitor.work))
    assert results[0][1] > 20_000, "too few nodes for threads to share"
    assert results[0] == results[1] == results[2]


def test_a_long_narrow_circuit_is_proven():
    """On three sites in a line, a SWAP is due whenever the middle qubit is not in a gate."""
    gates = random_gates(0, 3, 5_000)
    swaps = dict.fromkeys(range(3), 0)
    for *pair, _ in gates:
        swaps = {middle: min(swaps[middle], min(swaps.values()) + 1) for middle in pair}
        swaps[3 - sum(pair)] = min(swaps.values()) + 1
    solution = bnb.solve(bnb.Problem(gates, grid(1, 3)), objective="swaps")
    assert (solution.value, solution.optimal) == (min(swaps.values()), True)

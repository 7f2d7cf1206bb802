"""What must hold of optima at sizes that the brute force cannot reach."""

import random
from dataclasses import replace

import numpy as np
import pytest
from driving import connected_edges, finish, grid, prove, run_of, with_local_operations
from generators import model_on, relax

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.model.model import Kind
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.model.problem import model_of


def _planted(seed):
    """Gates that a walk of a few SWAPs routes, on 6 to 12 qubits: pairs, edges and SWAPs."""
    rng = random.Random(seed)
    edges = grid(*rng.choice([(1, 6), (1, 8), (2, 4), (3, 3), (2, 5), (1, 12), (3, 4)]))
    occupants = rng.sample(range(sites := 1 + max(map(max, edges))), sites)
    pairs, swaps = [], rng.randint(2, 3)
    for _ in range(swaps + 1):
        pairs += [(occupants[a], occupants[b]) for a, b in rng.choices(edges, k=4)]
        a, b = rng.choice(edges)
        occupants[a], occupants[b] = occupants[b], occupants[a]
    return pairs, edges, swaps


def _optimum(pairs, edges, labels, objective, bridges):
    """Every gate is a CX: one native gate, and two with a SWAP merged in."""
    problem = bnb.Problem([(*pair, 1) for pair in pairs], edges, 3, groups=labels)
    model = model_of(problem, Options(bridges=bridges))
    ones = np.ones(len(pairs), np.int32)
    model = replace(model, natives=ones, merged_natives=2 * ones, swap_natives=3)
    return prove(run_of(model, objective), work=200_000)


@pytest.mark.parametrize("seed", range(24))
def test_the_optimum_has_the_symmetries_of_the_problem(seed):
    rng = random.Random(seed)
    pairs, edges, swaps = _planted(seed)
    objective, commute, bridges = ["swaps", "gates"][seed % 2], seed % 3 == 1, seed % 5 == 3
    labels = [("z", "x")] * len(pairs) if commute else None
    optimum = _optimum(pairs, edges, labels, objective, bridges)
    assert optimum <= (swaps if objective == "swaps" else len(pairs) + 3 * swaps)

    sites = 1 + max(map(max, edges))
    qubit, site = rng.sample(range(sites), sites), rng.sample(range(sites), sites)
    renamed = [(qubit[a], qubit[b]) for a, b in pairs], [(site[a], site[b]) for a, b in edges]
    assert _optimum(*renamed, labels, objective, bridges) == optimum
    assert _optimum(pairs[::-1], edges, labels, objective, bridges) == optimum
    assert _optimum(pairs, [*edges, (0, sites - 1)], labels, objective, bridges) <= optimum


@pytest.mark.parametrize("seed", range(80))
def test_cones_and_learned_bounds_keep_the_optimum(seed):
    rng = random.Random(seed)
    objective = ["swaps", "gates", "error", "duration"][seed % 4]
    qubits, gates = (4, 8) if objective == "duration" else (5, 14)
    model = model_on(connected_edges(rng, rng.randint(qubits, 7)), seed, qubits, gates, objective)
    if seed % 3 == 0:
        model = relax(model, seed, commute=seed % 9 > 0, bridges=seed % 9 < 4)
    run = run_of(model, objective, layered=seed % 7 == 0)
    plain = _native.Prover(run.instance, run.symmetries, cones=False, learning=False)
    assert prove(run) == finish(run, plain)


@pytest.mark.parametrize("seed", range(30))
def test_a_closing_barrier_and_measurements_add_their_time(seed):
    """A time that varies on a site which nothing can use makes the search schedule them."""
    rng = random.Random(seed)
    qubits, edges = 4, connected_edges(rng, rng.choice([4, 5, 9]))
    gates = [(*rng.sample(range(qubits), 2), rng.randint(1, 4)) for _ in range(7)]
    bare = model_of(bnb.Problem(gates, edges, 3, qubits=qubits))
    closing = [list(range(qubits))] * (seed % 2) + [[qubit] for qubit in range(qubits)]
    closed = with_local_operations(bare, closing, [0] * (seed % 2) + [5] * qubits)
    slow_island = np.zeros((1, bare.num_sites + 1), np.int64)
    slow_island[0, -1] = 1
    scheduled = replace(
        closed,
        num_sites=bare.num_sites + 1,
        site_durations=slow_island,
        duration_rows=np.where(closed.kinds == Kind.GATE, -1, 0).astype(np.int32),
    )
    optimum = prove(run_of(closed, "duration"))
    assert optimum == prove(run_of(bare, "duration")) + 5
    assert optimum == prove(run_of(scheduled, "duration"))

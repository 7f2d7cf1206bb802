"""The heuristic search keeps to its work and its limits, and repeats itself on any threads."""

import numpy as np
import pytest
from beam_support import MILLISECOND, grid, model_of, random_pairs, started
from generators import hard_problem

from qiskit_bnb_routing import solve, verify
from qiskit_bnb_routing.kernel import _native


@pytest.fixture(scope="module")
def model():
    errors = np.random.default_rng(0).integers(50, 400, 40)
    return model_of(random_pairs(20, 80), grid(5), merged=3, edge_errors=errors)


@pytest.mark.parametrize("objective", ["swaps", "duration", "error"])
def test_threads_change_nothing(model, objective):
    results = []
    for threads in (1, 2, 5):
        run, heuristic = started(model, objective, threads=threads, seed=3)
        heuristic.improve(10 * MILLISECOND)
        heuristic.improve(150 * MILLISECOND)
        results.append((run.best.steps.tolist(), run.monitor.work, run.monitor.nodes))
    assert results[0] == results[1] == results[2]


def test_seed_changes_the_search(model):
    routings = set()
    for seed in range(3):
        run, heuristic = started(model, seed=seed)
        heuristic.improve(30 * MILLISECOND)
        routings.add(run.best.steps.tobytes())
    assert len(routings) > 1


@pytest.mark.parametrize("objective", ["swaps", "error"])
def test_spends_what_it_is_given(model, objective):
    run, heuristic = started(model, objective)
    for work in (3 * MILLISECOND, 200 * MILLISECOND, 3 * MILLISECOND):
        before = run.monitor.work
        heuristic.improve(work)
        assert work <= run.monitor.work - before <= 1.1 * work + MILLISECOND


def test_small_grants_add_up_to_a_sweep():
    run, heuristic = started(model_of(random_pairs(25, 2000), grid(5)))
    greedy = run.best.value
    heuristic.improve(MILLISECOND)
    assert run.best.value == greedy
    for _ in range(40):
        heuristic.improve(MILLISECOND)
    assert run.best.value < greedy


def test_never_worse_than_the_seed(model):
    good, heuristic = started(model)
    heuristic.improve(200 * MILLISECOND)
    run, heuristic = started(model)
    run.offer(
        _native.complete(run.instance, good.best.initial_layout, good.best.steps), source="test"
    )
    heuristic.improve(2 * MILLISECOND)
    heuristic.run_beam(1)
    assert run.best.value <= good.best.value


def test_node_limit_stops_the_beam(model):
    run, heuristic = started(model, node_limit=20_000)
    heuristic.improve(10_000 * MILLISECOND)
    assert run.monitor.stop == _native.Stop.NODE_LIMIT
    assert run.monitor.nodes < 40_000


def test_memory_limit_narrows_the_beam(model):
    nodes = []
    for memory_limit in (100_000, 10**9):
        run, heuristic = started(model, memory_limit=memory_limit)
        heuristic.run_beam(100)
        nodes.append(run.monitor.nodes)
    assert 5 * nodes[0] < nodes[1]


def test_beam_width_runs_the_beam_alone():
    problem = hard_problem(gates=80)
    narrow, wide = (solve(problem, beam_width=width) for width in (1, 64))
    verify(problem, wide)
    assert (wide.stopped_by, wide.optimal) == ("beam_width", False)
    assert wide.value < narrow.value

"""The heuristic search keeps to its work and its limits, and repeats itself on any threads."""

import numpy as np
import pytest
from beam_support import commuting, grid, model_of, random_pairs, started
from generators import hard_problem

from qiskit_bnb_routing import solve, verify
from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.solver.portfolio.beam.search import Beam
from qiskit_bnb_routing.solver.portfolio.work import MILLISECOND


@pytest.fixture(scope="module")
def model():
    errors = np.random.default_rng(0).integers(50, 400, 40)
    return model_of(random_pairs(20, 80), grid(5), merged=3, edge_errors=errors)


@pytest.mark.parametrize("objective", ["swaps", "duration", "error", "gates"])
def test_threads_change_nothing(model, objective):
    if objective == "gates":
        model = commuting([random_pairs(20, 40)] * 2, grid(5), merged=3)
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
        heuristic.beam.improve(work)
        assert work <= run.monitor.work - before <= 1.1 * work + MILLISECOND


def test_small_grants_add_up_to_a_sweep():
    run, heuristic = started(model_of(random_pairs(25, 2000), grid(5)))
    greedy = run.best.value
    heuristic.improve(MILLISECOND)
    assert run.best.value == greedy
    for _ in range(40):
        heuristic.improve(MILLISECOND)
    assert run.best.value < greedy


def test_a_given_start_is_swept_from():
    rng = np.random.default_rng(0)
    names = rng.permutation(100)
    pairs = [tuple(names[list(edge)].tolist()) for edge in grid(10)] * 2
    values = []
    for start in (None, np.argsort(names).astype(np.int32)):
        run, heuristic = started(model_of(pairs, grid(10)))
        run.starts += [] if start is None else [start]
        heuristic.beam.improve(5 * MILLISECOND)
        values.append(run.best.value)
    assert values[0] > values[1] == 0


def test_a_stalled_beam_stops_early():
    # Every qubit of a complete graph on a star must be in the middle once, so nothing improves.
    model = model_of(random_pairs(6, 12), [(0, leaf) for leaf in range(1, 6)])
    spent = []
    for may_stall in (True, False):
        run, heuristic = started(model)
        heuristic.beam.improve(40 * MILLISECOND, may_stall=may_stall)
        spent.append(run.monitor.work)
    assert spent[0] < 30 * MILLISECOND < spent[1]


def test_node_limit_stops_the_beam(model):
    run, heuristic = started(model, node_limit=20_000)
    heuristic.improve(10_000 * MILLISECOND)
    assert run.monitor.stop == _native.Stop.NODE_LIMIT
    assert run.monitor.nodes < 40_000


def test_memory_limit_narrows_the_beam(model):
    nodes = []
    for memory_limit in (100_000, 10**9):
        run, heuristic = started(model, memory_limit=memory_limit)
        heuristic.sweep_at(100)
        nodes.append(run.monitor.nodes)
    assert 5 * nodes[0] < nodes[1]


def test_beam_width_runs_the_beam_alone():
    problem = hard_problem(gates=80)
    narrow, wide = (solve(problem, beam_width=width) for width in (1, 64))
    verify(problem, wide)
    assert (wide.stopped_by, wide.optimal) == ("beam_width", False)
    assert wide.value < narrow.value


def test_a_layout_that_parts_two_partners_is_no_start():
    run, _ = started(model_of([(0, 1), (1, 2), (0, 2)], [(0, 1), (1, 2), (3, 4)]))
    parted = np.array([0, 1, 3], np.int32)
    run.add_start(parted)
    assert len(run.starts) == 1
    with pytest.raises(ValueError, match="different islands"):
        _native.route_greedily(run.instance, parted)
    run.starts.append(parted)
    with pytest.raises(ValueError, match="different islands"):
        Beam(run).sweep_once()

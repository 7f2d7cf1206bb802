"""Grown layouts and annealed routings are valid, and find what was planted."""

from dataclasses import replace

import pytest
from generators import random_model, relaxed_model
from placement_support import grid, heavy_hex, model_from, replayed_cost, run_of

from benchmarks.planted import plant
from qiskit_bnb_routing import PlacementError
from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.model.model import StepKind
from qiskit_bnb_routing.solver.portfolio.placement.search import Placement
from qiskit_bnb_routing.solver.portfolio.work import MILLISECOND

HOT = _native.Cooling(1, 0.5, 0.5, 0.5)


@pytest.mark.parametrize("generate", [random_model, relaxed_model])
def test_every_timeline_is_a_valid_routing(generate):
    """Heat leaves many SWAPs, merged ones and far gates, which the plan must all get right."""
    plans = merges = 0
    for seed in range(150):
        case = generate(seed, 3)
        try:
            run = run_of(case.subject, case.objective)
        except PlacementError:
            continue
        skeleton = _native.Skeleton(run.instance)
        timeline = _native.Timeline(skeleton, run.best)
        for turn in range(3):
            timeline.anneal(HOT, 100_000, seed, run.monitor)
            if turn == 1 and run.model.initial_layout is None:
                timeline = timeline.regrown(5, 1, seed, run.monitor)
            if (plan := timeline.plan(run.monitor)) is None:
                assert run.distances.max() == _native.Device.UNREACHABLE, seed
                break
            assert replayed_cost(run, plan) == plan.value, seed
            timeline = _native.Timeline(skeleton, plan)
            plans += 1
            merges += (plan.steps[:, 0] == StepKind.MERGED_SWAP).any()
    assert plans > 300
    assert merges > 10


@pytest.mark.parametrize(
    ("edges", "swaps"), [(heavy_hex(5), 12), (grid(6, 6), 6)], ids=["heavy-hex", "grid"]
)
def test_planted_routings_are_nearly_met(edges, swaps):
    found = 0
    for seed in range(3):
        run = run_of(model_from(plant(edges, swaps, seed=seed).gates, edges), node_limit=10**9)
        placement = Placement(run)
        placement.at_once()
        placement.improve(400 * MILLISECOND)
        found += replayed_cost(run, run.best)
    assert found <= 1.5 * 3 * swaps


def test_annealing_mends_a_poor_routing_and_keeps_a_fixed_layout():
    model = model_from(plant(grid(5, 5), 5).gates, grid(5, 5))
    layout = run_of(model).starts[0]
    run = run_of(replace(model, initial_layout=layout))
    greedy = run.best.value
    Placement(run).anneal_best(50 * MILLISECOND)
    assert replayed_cost(run, run.best) < 0.8 * greedy
    assert run.best.initial_layout.tolist() == layout.tolist()


def test_a_dense_circuit_gets_no_work():
    pairs = [(a, b) for a in range(30) for b in range(a)]
    run = run_of(model_from(pairs, heavy_hex(5)))
    run.need_swaps(_native.swaps_by_degrees(run.instance), source="test")
    placement = Placement(run)
    placement.at_once()
    placement.improve(1000 * MILLISECOND)
    placement.anneal_best(1000 * MILLISECOND)
    assert run.monitor.work == 0

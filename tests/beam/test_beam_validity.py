"""Every routing of the heuristic search is valid and rightly priced, and every sweep ends."""

import random
from dataclasses import replace
from itertools import combinations
from types import SimpleNamespace

import numpy as np
import pytest
from beam_support import CheckedRun, commuting, grid, line, model_of, random_pairs, started
from brute_force import TooLarge, model_optimum
from generators import random_model, relaxed_model

from qiskit_bnb_routing import PlacementError, Weighted
from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.solver.portfolio import tuning
from qiskit_bnb_routing.solver.portfolio.run import UNLIMITED
from qiskit_bnb_routing.solver.portfolio.work import MILLISECOND

OBJECTIVES = ["swaps", "duration", "gates", "error", Weighted(1, 4)]


def placeable(seeds, size, draw, **keywords):
    for seed in seeds:
        case = draw(seed, size)
        try:
            yield case, *started(case.subject, case.objective, layered=case.layered, **keywords)
        except PlacementError:
            continue


@pytest.mark.parametrize("draw", [random_model, relaxed_model])
@pytest.mark.parametrize("size", [0, 3, 12])
def test_every_offer_replays(size, draw):
    offers = 0
    for _, run, heuristic in placeable(range(80), size, draw, kind=CheckedRun):
        heuristic.improve(2 * MILLISECOND)
        heuristic.sweep_at(3)
        value = run.best.value
        heuristic.polish(10 * MILLISECOND)
        assert run.best.value <= value
        run.offer(run.best, source="test")
        offers += run.offers
    assert offers > 600


@pytest.mark.parametrize("draw", [random_model, relaxed_model])
def test_never_below_the_optimum_and_mostly_on_it(draw):
    hits = []
    for case, run, heuristic in placeable(range(160), 0, draw):
        try:
            optimum = model_optimum(case.subject, case.objective, case.layered, max_states=5000)
        except TooLarge:
            continue
        heuristic.improve(5 * MILLISECOND)
        heuristic.polish(0)
        value = run.best.value * run.pricing.unit
        assert value >= optimum
        hits.append(value == optimum)
    assert len(hits) > 60
    assert np.mean(hits) > 0.8


NASTY = {
    "nested gates": lambda: model_of(
        [(qubit, 19 - qubit) for qubit in range(10)] * 3, line(20), layout=list(range(20))
    ),
    "star": lambda: model_of(list(combinations(range(9), 2)), [(0, leaf) for leaf in range(1, 9)]),
    "merges that pay": lambda: model_of(random_pairs(9, 60), grid(3), merged=0),
    "nothing costs or takes anything": lambda: model_of(
        random_pairs(9, 60),
        grid(3),
        merged=2,
        durations=np.zeros(60, np.int64),
        merged_durations=np.zeros(60, np.int64),
        swap_durations=np.zeros(12, np.int64),
        edge_errors=np.zeros(12, np.int64),
    ),
    "prices far apart": lambda: model_of(
        random_pairs(16, 60),
        grid(4),
        merged=3,
        swap_durations=10 ** np.arange(24) % 13**11,
        edge_errors=10 ** (np.arange(24) % 13),
    ),
    "a group too large for one mask": lambda: commuting(
        [[(0, 1 + gate % 8) for gate in range(300)] + random_pairs(9, 20)], grid(3), merged=3
    ),
    "bridges": lambda: commuting(
        [random_pairs(9, 15, seed) for seed in range(3)],
        line(9),
        bridgeable=np.arange(0, 45, 2, dtype=np.int32),
    ),
    "full islands": lambda: model_of(
        random_pairs(5, 30) + [(a + 5, b + 5) for a, b in random_pairs(4, 30)],
        [edge for edge in line(9) if edge != (3, 4)],
    ),
}


@pytest.mark.parametrize("layered", [False, True])
@pytest.mark.parametrize("objective", OBJECTIVES, ids=str)
@pytest.mark.parametrize("name", NASTY)
def test_sweeps_end_even_when_the_scores_mislead(name, objective, layered):
    run, _ = started(NASTY[name](), objective, kind=CheckedRun, layered=layered)
    context, rng = _native.Context(run.instance, run.instance), random.Random(name)
    is_free = run.model.initial_layout is None
    misleading = {
        "focus": [1, 9],
        "concavity": [0, 9],
        "gate_reward": [-50, 0],
        "swap_penalty": [-5, 50],
        "lateness_weight": [0, 100],
        "anchor_pull": [0, 0.1 * is_free],
    }
    for _ in range(6):
        style = tuning.STYLE_IN_ORDER | {key: rng.choice(each) for key, each in misleading.items()}
        opening = _native.Route(run.starts[0], is_free and rng.random() < 0.5)
        width = rng.choice([1, 5])
        sweep = _native.Sweep(context, opening, SimpleNamespace(**style), width, 0, UNLIMITED)
        _native.advance([sweep], 2000 * MILLISECOND, run.monitor)
        assert sweep.done
        run.offer(sweep.take_plan(), source="test")


@pytest.mark.parametrize("objective", OBJECTIVES, ids=str)
def test_circuit_without_gates(objective):
    model = replace(model_of([], line(3)), num_qubits=2, num_wires=2)
    run, heuristic = started(model, objective, kind=CheckedRun)
    heuristic.improve(MILLISECOND)
    heuristic.sweep_at(2)
    heuristic.polish(10 * MILLISECOND)
    assert (run.best.value, run.best.swaps) == (0, 0)


def test_long_sweep_survives_the_pruning_of_its_history():
    run, heuristic = started(model_of(random_pairs(16, 3000), grid(4)), kind=CheckedRun)
    greedy = run.best.value
    heuristic.improve(100 * MILLISECOND)
    assert run.offers > 1
    assert run.best.value < 0.8 * greedy

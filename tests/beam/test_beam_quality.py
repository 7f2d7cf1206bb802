"""The heuristic search finds what is known to be there."""

import random
from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
from beam_support import commuting, grid, line, model_of, random_pairs, replayed, started
from qiskit.transpiler import CouplingMap

from qiskit_bnb_routing.model.pricing import price
from qiskit_bnb_routing.solver.portfolio import tuning
from qiskit_bnb_routing.solver.portfolio.beam.layers import layers_of
from qiskit_bnb_routing.solver.portfolio.switches import switched_off
from qiskit_bnb_routing.solver.portfolio.work import MILLISECOND


def improved(model, objective, milliseconds=100):
    run, heuristic = started(model, objective)
    heuristic.improve(milliseconds * MILLISECOND)
    heuristic.polish(10 * MILLISECOND)
    return run


@pytest.mark.parametrize("objective", ["swaps", "duration"])
def test_more_work_gives_better_routings(objective):
    model = model_of(random_pairs(25, 120), grid(5))
    values = [improved(model, objective, work).best.value for work in (0, 10, 500)]
    assert values[0] > values[1] > values[2]


def test_finds_a_hidden_layout_that_needs_no_swap():
    rng = random.Random(1)
    names = rng.sample(range(16), 16)
    pairs = [(names[first], names[second]) for first, second in rng.choices(grid(4), k=100)]
    assert improved(model_of(pairs, grid(4)), "swaps").best.value == 0


def test_merges_every_swap_of_a_fourier_transform_on_a_line():
    # The textbook network merges a SWAP into every gate, at three natives each.
    pairs = list(combinations(range(12), 2))
    run = improved(model_of(pairs, line(12), merged=3), "gates")
    assert run.best.value <= 3 * len(pairs)


def test_takes_free_merges():
    pairs = random_pairs(9, 60)
    free, none = (improved(model_of(pairs, grid(3), merged=each), "gates") for each in (2, -1))
    assert free.best.value < none.best.value - 20


def test_each_objective_wins_its_own_measure():
    model = model_of(random_pairs(25, 120), grid(5))
    few, quick = (improved(model, objective, 200).best for objective in ("swaps", "duration"))
    assert few.swaps < quick.swaps
    assert quick.duration < few.duration


@pytest.mark.parametrize("objective", ["gates", "error"])
def test_moves_to_the_quiet_end_of_the_device(objective):
    errors = np.where(np.arange(19) >= 14, 10, 500)
    run = improved(model_of(random_pairs(6, 30), line(20), edge_errors=errors), objective)
    run.pricing = price(run.model, "error")
    result = replayed(run, run.best)
    assert result.cost == 10 * result.natives


def test_goes_round_a_broken_coupler():
    errors = np.array([10**6] + [100] * 11)
    model = model_of(random_pairs(9, 40), grid(3), layout=list(range(9)), edge_errors=errors)
    assert improved(model, "error").best.value < 10**6


def test_qubits_that_wait_long_for_their_turn_are_placed_late():
    # A swap test. Each pair meets at once, and the hub much later.
    pairs = []
    for first in range(1, 41, 2):
        pairs += [(first, first + 1), (0, first + 1), (first, first + 1), (0, first)]
    model = model_of(pairs, grid(8), merged=3)
    with switched_off(tuning.PATH_STARTS):
        late = improved(model, "gates", 30).best.value
        with switched_off(tuning.LATE_PLACEMENT):
            assert late < 0.9 * improved(model, "gates", 30).best.value


@pytest.mark.parametrize("objective", ["swaps", "gates", "duration"])
def test_commuting_gates_are_routed_in_a_better_order(objective):
    pairs = random_pairs(20, 50)
    written = improved(model_of(pairs, grid(5), merged=3), objective, 40)
    reordered = improved(commuting([pairs], grid(5), merged=3), objective, 40)
    assert replayed(reordered, reordered.best).cost < 0.9 * written.best.value


def test_repeated_layers_cost_no_more_than_the_first_each():
    rng, pairs = random.Random(2), sorted({tuple(sorted(p)) for p in random_pairs(24, 45)})
    layers = [
        [pair[:: rng.choice([1, -1])] for pair in rng.sample(pairs, len(pairs))] for _ in "abcd"
    ]
    layers[2].pop()
    one = improved(commuting([pairs], grid(5), merged=3), "gates", 30)
    four = improved(commuting(layers, grid(5), merged=3), "gates", 60)
    assert four.routing_source == tuning.MIRRORING.name
    assert replayed(four, four.best).cost <= 4 * 1.03 * one.best.value


def test_layers_on_other_pairs_are_not_repeats():
    layers = [random_pairs(12, 30, seed) for seed in range(3)]
    assert layers_of(commuting(layers, grid(4))) is None
    assert layers_of(commuting([layers[0]] * 3, grid(4))).gates.shape == (3, 30)


def test_a_complete_layer_on_a_line_takes_one_round_per_qubit():
    pairs = random.Random(0).sample(list(combinations(range(30), 2)), 435)
    run = improved(commuting([pairs], line(30), merged=3), "duration", 40)
    assert replayed(run, run.best).makespan * run.model.tick <= 3 * 30


def test_a_network_keeps_its_rounds_on_a_grid():
    pairs = random.Random(0).sample(list(combinations(range(20), 2)), 190)
    run = improved(commuting([pairs], grid(10), merged=3), "duration", 40)
    assert replayed(run, run.best).makespan * run.model.tick <= 3 * 20


@pytest.mark.parametrize("commute", [False, True])
def test_a_hub_meets_three_partners_for_two_swaps_on_a_heavy_hex(commute):
    edges = sorted({tuple(sorted(edge)) for edge in CouplingMap.from_heavy_hex(7)})
    pairs = [(leaf, 30) for leaf in range(61) if leaf != 30]
    run = improved(commuting([pairs], edges) if commute else model_of(pairs, edges), "swaps", 60)
    assert replayed(run, run.best).swaps <= 2 * len(pairs) / 3 + 1


def test_a_star_may_fill_its_device():
    run = improved(model_of([(0, leaf) for leaf in range(1, 25)], grid(5)), "swaps", 30)
    assert replayed(run, run.best).swaps <= 13


def test_commuting_gates_are_ordered_for_a_short_schedule():
    run, heuristic = started(commuting([line(20)], line(20), layout=list(range(20))))
    assert run.best.duration * run.model.tick == 19 * 2
    heuristic.polish(0)
    assert (run.best.value, run.best.duration * run.model.tick) == (0, 2 * 2)


@pytest.mark.parametrize("objective", ["swaps", "gates"])
def test_a_bridge_saves_the_way_back(objective):
    pairs = [*line(12), (3, 5)] * 8
    model = model_of(pairs, line(12), natives=np.ones(len(pairs), np.int32))
    bridged = improved(replace(model, bridgeable=np.arange(len(pairs), dtype=np.int32)), objective)
    assert replayed(bridged, bridged.best).bridges > 0
    assert bridged.best.value < improved(model, objective).best.value


def test_of_equally_short_routings_the_quietest_is_taken():
    # The quietest edges are slow, and the next quietest are as quick as any.
    errors, slow = np.array([500] * 8 + [50] * 6 + [10] * 5), np.arange(19) >= 14
    model = model_of(random_pairs(5, 20), line(20), edge_errors=errors)
    run = improved(replace(model, swap_durations=model.swap_durations + 9 * slow), "duration", 30)
    assert run.best.value == improved(model, "duration", 30).best.value
    run.pricing = price(run.model, "error")
    result = replayed(run, run.best)
    assert result.cost <= 50 * result.natives

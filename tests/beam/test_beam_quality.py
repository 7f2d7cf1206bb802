"""The heuristic search finds what is known to be there."""

import random
from itertools import combinations

import numpy as np
import pytest
from beam_support import MILLISECOND, grid, line, model_of, random_pairs, replayed, started
from brute_force import problem_optimum

from qiskit_bnb_routing.model.pricing import price
from qiskit_bnb_routing.solver.portfolio.beam.windows import with_exact_window


def improved(model, objective, milliseconds=100):
    run, heuristic = started(model, objective)
    heuristic.improve(milliseconds * MILLISECOND)
    heuristic.finish()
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


@pytest.mark.parametrize("at_start", [False, True])
def test_exact_window_over_all_swaps_finds_the_optimum_from_its_layout(at_start):
    pairs = random_pairs(5, 9, seed=2)
    run, _ = started(model_of(pairs, line(5)))
    greedy = run.best
    layout = (greedy.final_layout if at_start else greedy.initial_layout).tolist()
    gates = [(*pair, 2) for pair in (pairs[::-1] if at_start else pairs)]
    optimum = problem_optimum(gates, line(5), 3, qubits=5, initial_layout=layout, objective="swaps")
    better = with_exact_window(run, greedy, greedy.swaps, 1000 * MILLISECOND, at_start=at_start)
    assert replayed(run, better).swaps == optimum < greedy.swaps

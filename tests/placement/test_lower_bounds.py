"""The bounds that need no search of the whole circuit never exceed its optimum."""

import random

import numpy as np
import pytest
from generators import random_model, relaxed_model
from placement_support import (
    AMPLE_WORK,
    exact_optimum,
    grid,
    model_from,
    random_pairs,
    run_of,
    solved_cases,
)

from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.solver.portfolio.proof.segments import Segments

STAR = [(0, 1), (0, 2), (0, 3), (3, 4)]


@pytest.mark.parametrize("generate", [random_model, relaxed_model])
def test_bounds_hold_against_the_brute_force_for_every_objective(generate):
    tight = 0
    for seed, run, optimum in solved_cases(generate, range(120)):
        run.need_swaps(_native.swaps_by_degrees(run.instance), source="test")
        Segments(run).raise_bound(AMPLE_WORK)
        assert run.pricing.to_user(run.lower_bound) <= optimum, seed
        tight += run.least_swaps > 0 and run.pricing.to_user(run.lower_bound) == optimum
    assert tight >= 3


@pytest.mark.parametrize("bridges", [False, True])
@pytest.mark.parametrize("commute", [False, True])
def test_bounds_of_long_circuits_are_true_and_of_use(commute, bridges):
    totals = np.zeros(3)
    for seed in range(10):
        rng = random.Random(seed)
        groups = [("z", "x")] * 40 if seed % 2 else [(rng.choice("zx"), None) for _ in range(40)]
        edges = rng.choice([grid(1, 5), grid(2, 3), STAR])
        model = model_from(
            random_pairs(rng, 5, 40), edges, groups=groups if commute else None, bridges=bridges
        )
        run = run_of(model)
        optimum = exact_optimum(run)
        Segments(run).raise_bound(AMPLE_WORK)
        bounds = (_native.swaps_by_degrees(run.instance), run.least_swaps)
        assert max(bounds) <= optimum, seed
        totals += (*bounds, optimum)
    assert totals[0] > 0.1 * totals[2]
    assert totals[1] > 0.5 * totals[2]


def test_commuting_gates_on_one_qubit_meet_each_partner_once():
    pairs = [(0, partner) for _ in range(10) for partner in range(1, 7)]
    in_order = run_of(model_from(pairs, grid(1, 7)))
    in_any_order = run_of(model_from(pairs, grid(1, 7), groups=[("z", "x")] * len(pairs)))
    assert _native.swaps_by_degrees(in_order.instance) > exact_optimum(in_any_order)
    assert _native.swaps_by_degrees(in_any_order.instance) == 1


def test_the_longest_path_lets_commuting_gates_pass():
    pairs = [(0, 1), (1, 2), (2, 3), (3, 4)]
    in_order = run_of(model_from(pairs, grid(1, 5)), "duration")
    in_any_order = run_of(model_from(pairs, grid(1, 5), groups=[("z", "z")] * 4), "duration")
    assert in_order.pricing.to_user(_native.least_value(in_order.instance, 0)) == 4
    assert in_any_order.pricing.to_user(_native.least_value(in_any_order.instance, 0)) == 2

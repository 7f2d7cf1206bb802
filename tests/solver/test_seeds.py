"""Routings found elsewhere are used, however early the search is stopped."""

from dataclasses import replace

import numpy as np
import pytest
from generators import ENGINES, hard_problem, random_model, relaxed_model

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.model import Kind, Plan
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.solver.solve import solve_model


@pytest.mark.parametrize("engine", ENGINES)
def test_the_result_is_never_worse_than_a_seed(engine):
    problem = hard_problem(5, 14)
    best = bnb.solve(problem, engine="python")
    options = Options(engine=engine, node_limit=0)
    assert solve_model(model_of(problem), options, seeds=lambda: [best.plan]).value == best.value


@pytest.mark.parametrize("engine", ENGINES)
def test_seeds_may_list_only_gates_and_may_break_layers(engine):
    improved = 0
    for seed in range(50):
        generate = relaxed_model if seed % 2 else random_model
        model = generate(seed, objective="gates").subject
        try:
            best = solve_model(model, Options(engine="python", objective="gates", node_limit=60))
        except bnb.PlacementError:
            continue
        ops = best.plan.ops
        keep = (ops < 0) | (model.kinds[np.maximum(ops, 0)] == Kind.GATE)
        outline = [Plan(best.plan.initial_layout, best.plan.steps[keep])]
        options = Options(engine=engine, objective="gates", node_limit=0)
        seeded = solve_model(model, options, seeds=outline.copy)
        assert seeded.value <= best.value
        improved += seeded.value < solve_model(model, options).value

        if model.groups is None:
            layered = solve_model(model, replace(options, layered=True), seeds=outline.copy)
            layers = model.layers[layered.plan.ops[~layered.plan.is_swap]]
            assert (np.diff(layers[layers >= 0]) >= 0).all()
    assert improved >= 5, "without a seed that helps, this shows nothing"

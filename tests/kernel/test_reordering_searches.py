"""The exact search where gates may change order or run as bridges."""

import random
from dataclasses import replace

import numpy as np
import pytest
from driving import connected_edges, grid, prove, run_of, solved_cases
from generators import model_on, relax, relaxed_model

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.model import Kind
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.solver.portfolio.proof.prover import Proof

OBJECTIVES = ["swaps", "gates", "error", "duration", bnb.Weighted(1, 2)]


def test_the_search_finds_the_optimum_however_often_it_is_paused():
    solved = list(solved_cases(relaxed_model, range(7_000, 7_150)))
    assert len(solved) > 100
    for seed, run, optimum in solved:
        assert run.pricing.to_user(prove(run, work=1)) == optimum, seed


@pytest.mark.parametrize("seed", range(60))
def test_more_freedom_never_costs_more(seed):
    rng = random.Random(seed)
    objective = OBJECTIVES[seed % 5]
    model = model_on(connected_edges(rng, 5), seed, 4, 6, objective)
    optima = {
        (commute, bridges): prove(
            run_of(relax(model, seed, commute=commute, bridges=bridges), objective)
        )
        for commute in (False, True)
        for bridges in (False, True)
    }
    assert optima[True, True] <= min(optima[True, False], optima[False, True])
    assert max(optima[True, False], optima[False, True]) <= optima[False, False]


def test_a_large_group_is_not_split():
    """On a line, a hub meets two partners at once, and one more with each SWAP."""
    partners = 40
    pairs = [(0, other) for other in range(1, partners + 1)]
    star = bnb.Problem(
        [(*pair, 1) for pair in [*pairs[:5], *pairs[:5] * 7]],
        grid(1, 6),
        groups=[("z", "x")] * partners,
    )
    assert prove(run_of(star, "swaps")) == 3


def test_no_proof_is_tried_if_a_final_operation_could_pass_a_gate():
    model = model_of(bnb.Problem([(0, 1, 1), (1, 2, 1)], grid(1, 3)))
    model = replace(
        model,
        kinds=np.array([Kind.GATE, Kind.FINAL], np.int32),
        groups=np.zeros(4, np.int32),
    )
    assert not Proof(run_of(model, "duration"), 10**9).possible
    assert Proof(run_of(model, "swaps"), 10**9).possible
    assert Proof(run_of(replace(model, groups=None), "duration"), 10**9).possible

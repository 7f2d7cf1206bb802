"""A proof is given up soon if it is hopeless, and never if it is near."""

from itertools import combinations

import pytest
from driving import grid, random_gates, run_of

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.solver.portfolio import tuning
from qiskit_bnb_routing.solver.portfolio.heuristics import Heuristics
from qiskit_bnb_routing.solver.portfolio.proof.prover import Proof
from qiskit_bnb_routing.solver.portfolio.switches import switched_off
from qiskit_bnb_routing.solver.portfolio.work import MILLISECOND, SECOND


def _pursue(problem, objective="swaps"):
    """The run, and the work spent until the proof ends or is given up."""
    run = run_of(problem, objective)
    heuristics = Heuristics(run)
    heuristics.sweep_once()
    heuristics.improve(20 * MILLISECOND)
    proof = Proof(run, 3 * SECOND)
    while not run.proven and proof.in_reach(4):
        proof.advance(max(proof.spent, MILLISECOND))
    return run, proof.spent


@pytest.mark.parametrize("objective", ["swaps", "duration"])
@pytest.mark.parametrize("commute", [False, True])
@pytest.mark.parametrize("qubits", [14, 30])
def test_a_wide_random_circuit_is_given_up_at_once(qubits, commute, objective):
    gates = random_gates(qubits, qubits, 12 * qubits)
    groups = [("z", "x")] * len(gates) if commute else None
    run, spent = _pursue(bnb.Problem(gates, grid(6, 6), groups=groups), objective)
    assert not run.proven
    assert spent <= (0 if commute else 20 * MILLISECOND)


@pytest.mark.parametrize(
    ("pairs", "edges"),
    [
        (list(combinations(range(7), 2)), grid(5, 6)),
        ([(qubit, 19) for qubit in range(19)], grid(1, 20)),
        ([gate[:2] for gate in random_gates(0, 5, 400)], grid(2, 4)),
    ],
    ids=["dense", "wide", "long"],
)
def test_a_proof_in_reach_is_finished(pairs, edges):
    run, _ = _pursue(bnb.Problem([(*pair, 1) for pair in pairs], edges))
    assert run.proven


def test_a_bound_from_segments_does_not_revive_a_hopeless_proof():
    run = run_of(bnb.Problem(random_gates(1, 11, 150), grid(6, 6)), "swaps")
    Heuristics(run).improve(20 * MILLISECOND)
    proof = Proof(run, SECOND // 4)
    while proof.in_reach(4):
        proof.advance(max(proof.spent, MILLISECOND))
    run.raise_bound(run.upper_bound - 1, source=tuning.SEGMENTS.name)
    assert not proof.in_reach(4)
    run.bound_source = tuning.EXACT_SEARCH.name
    assert proof.in_reach(4)


@pytest.mark.parametrize("name", ["CONES", "LEARNING", "LANE_SEARCH", "SYMMETRIES"])
def test_a_switch_changes_the_effort_and_not_the_optimum(name):
    problem = bnb.Problem(random_gates(3, 6, 24), grid(1, 6), 9)
    run, spent = _pursue(problem, "duration")
    with switched_off(getattr(tuning, name)):
        other, other_spent = _pursue(problem, "duration")
    assert (other.proven, other.upper_bound) == (True, run.lower_bound)
    assert other_spent != spent

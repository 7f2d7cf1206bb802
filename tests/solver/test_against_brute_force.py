"""Both engines find and prove the optimum that an exhaustive search finds."""

from functools import cache

import pytest
from brute_force import TooLarge, model_optimum, problem_optimum
from fuzz import check, describe, optimum_of, solve_case
from generators import ENGINES, Case, random_model, random_problem, relaxed_model, relaxed_problem

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.solver.reference import run

CASES_PER_BATCH = 200
# The few cases beyond this would take most of the time. fuzz.py goes further.
MAX_STATES = 2_000
NATIVE_BATCHES = {random_problem: 4, random_model: 5, relaxed_problem: 2, relaxed_model: 3}
PYTHON_BATCHES = {random_problem: 1, random_model: 2, relaxed_problem: 1, relaxed_model: 2}


@cache
def _solved_batch(generate, batch):
    solved = []
    for seed in range(batch * CASES_PER_BATCH, (batch + 1) * CASES_PER_BATCH):
        case = generate(seed)
        try:
            solved.append((seed, case, optimum_of(case, MAX_STATES)))
        except TooLarge:
            continue
    assert len(solved) > 0.7 * CASES_PER_BATCH
    return solved


def _each_batch(counts):
    batches = [(generate, batch) for generate, count in counts.items() for batch in range(count)]
    return pytest.mark.parametrize(("generate", "batch"), batches)


def _check(seed, case, optimum, **options):
    try:
        check(case, optimum, **options)
    except Exception as error:
        raise AssertionError(f"seed {seed}: {describe(case)}") from error


@_each_batch(NATIVE_BATCHES)
def test_the_native_engine_proves_the_optimum_by_default(generate, batch):
    for solved in _solved_batch(generate, batch):
        _check(*solved, time_limit=None)


@_each_batch(PYTHON_BATCHES)
def test_the_python_engine_proves_the_optimum(generate, batch, monkeypatch):
    for seed, case, optimum in _solved_batch(generate, batch):
        # Choosing among equal routings is most of the time on problems this small.
        monkeypatch.setattr(run, "_TIE_WORK", 0 if seed % 5 else 10_000)
        _check(seed, case, optimum, engine="python")


@pytest.mark.parametrize("engine", ENGINES)
def test_ties_go_to_the_other_objective(engine):
    """Weights of 1000 to 1 make the brute force's optimum lexicographic on cases this small."""
    line = [(0, 1), (1, 2)]
    for seed in range(0, 27, 2):
        pairs = [(seed // 3**place % 3, (seed // 3**place + 1) % 3) for place in range(3)]
        gates = [(*pair, 1 + (seed + i) % 4) for i, pair in enumerate([*pairs, (0, 1), (1, 2)])]
        subject = {"gates": gates, "edges": line, "swap_duration": seed % 3, "qubits": 3}
        subject["initial_layout"] = None
        for objective, weights in (("swaps", (1, 1000)), ("duration", (1000, 1))):
            found = solve_case(Case(subject, objective, False), engine=engine)
            best = problem_optimum(**subject, objective=bnb.Weighted(*weights))
            assert weights[0] * found.duration + weights[1] * found.swaps == best


def test_the_brute_force_agrees_with_hand_checked_values():
    line = [(0, 1), (1, 2), (2, 3)]
    paper = [(0, 1, 2), (2, 3, 3), (3, 0, 1)]
    triangle = [(0, 1, 1), (1, 2, 1), (0, 2, 1)]
    for gates, qubits, layout, objective, expected in [
        (paper, 4, None, "duration", 4),
        (paper, 4, None, "swaps", 0),
        (paper, 4, [0, 1, 2, 3], "swaps", 2),
        (paper, 4, [0, 1, 2, 3], "duration", 10),
        (triangle, 3, None, "duration", 9),
        (triangle, 3, None, bnb.Weighted(2, 5), 23),
    ]:
        assert problem_optimum(gates, line, 6, qubits, layout, objective) == expected
        model = model_of(bnb.Problem(gates, line, 6, initial_layout=layout))
        assert model_optimum(model, objective) == expected

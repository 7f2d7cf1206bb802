"""Problems and options: what is accepted, how it is read, and what is refused by name."""

import math
import pickle
from dataclasses import replace
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from generators import ENGINES

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.model.placement import first_layout
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.solver.solve import solve_model

LINE = [(0, 1), (1, 2)]
TRIANGLE = [(0, 1, 1), (1, 2, 1), (0, 2, 1)]
each_engine = pytest.mark.parametrize("engine", ENGINES)


@each_engine
def test_the_papers_example(engine):
    problem = bnb.Problem([(0, 1, 2), (2, 3, 3), (3, 0, 1)], [*LINE, (2, 3)], swap_duration=6)
    solution = bnb.solve(problem, objective="duration", engine=engine)
    assert (solution.value, solution.swaps, solution.optimal) == (4, 0, True)
    assert sorted((step.gate, step.start) for step in solution.schedule) == [(0, 0), (1, 0), (2, 3)]
    assert solution.initial_layout == solution.final_layout


@each_engine
@pytest.mark.parametrize(
    ("gate", "swap", "duration"),
    [
        (0.1, 0.3, 0.6),
        (0.1 + 0.2, 0.1, 1),
        (1 / 3, 1, 2),
        (np.float32(0.1), np.int8(2), 2.3),
        (Fraction(1, 7), Decimal("0.5"), 13 / 14),
        (6.8e-8, 2.04e-7, 4.08e-7),
        (2.0, 1e3, 1006),
        (10**15, 1, 3 * 10**15 + 1),
        (10**30, 10**30, 4 * 10**30),
        (0, 0, 0),
    ],
)
def test_durations_are_counted_exactly(engine, gate, swap, duration):
    problem = bnb.Problem([(a, b, gate) for a, b, _ in TRIANGLE], LINE, swap)
    solution = bnb.solve(problem, objective="duration", engine=engine)
    assert (solution.value, type(solution.value)) == (duration, type(duration))
    bnb.verify(problem, solution)


@each_engine
@pytest.mark.parametrize("weights", [(1, 1), (0.1, 0.7), (1 / 3e-7, 1), (math.pi, math.e), (0, 2)])
def test_weights_are_per_unit_of_the_callers_time(engine, weights):
    problem = bnb.Problem([(a, b, 6.8e-8) for a, b, _ in TRIANGLE], LINE, 3e-7)
    solution = bnb.solve(problem, objective=bnb.Weighted(*weights), engine=engine)
    assert solution.value == pytest.approx(weights[0] * 5.04e-7 + weights[1], rel=1e-10)
    assert solution.report()["objective"] == "weighted"
    bnb.verify(problem, solution)


@pytest.mark.parametrize("weight", [1, 1e6])
def test_weights_work_with_a_tick_that_came_from_a_float(weight):
    model = replace(model_of(bnb.Problem(TRIANGLE, LINE)), tick=Fraction(repr(1 / 4.5e9)))
    solution = solve_model(model, Options(objective=bnb.Weighted(weight, 1)))
    assert solution.value == pytest.approx(1 + 18 * weight / 4.5e9, rel=1e-13)


def test_equal_problems_in_other_shapes():
    problem = bnb.Problem([(0, 1, 4), (1, 2, 4)], LINE)
    assert bnb.Problem(np.array([[0, 1, 4.0], [1, 2, 4.0]]), np.array(LINE)) == problem
    assert bnb.Problem(iter([[0, 1], [1, 2]]), [(1, 0), (0, 1), (2, 1)], qubits=3) == problem
    assert bnb.solve(pickle.loads(pickle.dumps(problem)), objective="duration").value == 8


@each_engine
@pytest.mark.parametrize("objective", ["swaps", "duration", "gates"])
@pytest.mark.parametrize(("edges", "qubits"), [([], None), (LINE, None), (LINE, 3)])
def test_no_gates(engine, objective, edges, qubits):
    problem = bnb.Problem([], edges, qubits=qubits)
    solution = bnb.solve(problem, engine=engine, objective=objective)
    assert (solution.value, solution.optimal, solution.schedule) == (0, True, ())
    bnb.verify(problem, solution)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"gates": [(0, 1, -1)]}, r"duration of gates\[0\] must be finite and not negative"),
        ({"gates": [(0, 1, 1), (0, 1, math.nan)]}, r"gates\[1\] must be finite"),
        ({"gates": [(0, 1, math.inf)]}, r"gates\[0\] must be finite"),
        ({"gates": [(0, 1, "4")]}, r"gates\[0\] must be a number"),
        ({"gates": [(1, 1, 1)]}, r"gates\[0\] is a self-loop"),
        ({"gates": [(-1, 1, 1)]}, r"qubit of gates\[0\].*not negative"),
        ({"gates": [(0.5, 1, 1)]}, r"qubit of gates\[0\] must be a whole number"),
        ({"gates": [(True, 2, 1)]}, r"qubit of gates\[0\] must be a number"),
        ({"gates": [(0, 10**12, 1)]}, "limit is 5,000"),
        ({"gates": [(0, 1, 2, 3)]}, r"must be \(qubit, qubit, duration\)"),
        ({"gates": [0, 1, 2]}, r"gates\[0\] must be a sequence"),
        ({"gates": None}, "gates must be a sequence"),
        ({"gates": range(10**9)}, "operations; the limit"),
        ({"gates": [(0, 1, 2**59), (0, 1, 1)]}, "durations.*too long"),
        ({"gates": [(0, 1, 1e-300)]}, "too finely divided"),
        ({"edges": [(0, 1), (2, 2)]}, r"edges\[1\] is a self-loop"),
        ({"edges": [(0, 1, 2)]}, r"edges\[0\] must be a pair"),
        ({"edges": [(0, 5000)]}, "limit is 5,000"),
        ({"swap_duration": -1}, "swap_duration"),
        ({"swap_duration": math.nan}, "swap_duration"),
        ({"qubits": 2}, "qubit 2, out of range for qubits=2"),
        ({"qubits": 10**9}, "qubits must be at most"),
        ({"initial_layout": [0, 1]}, "initial_layout places 2 qubits, but there are 3"),
        ({"initial_layout": [0, 1, 1]}, "two qubits on physical qubit 1"),
        ({"initial_layout": [0, 1, 3]}, r"initial_layout\[2\] must be at most 2"),
        ({"initial_layout": {0: 2, 1: 1, 2: 0}}, "initial_layout must be a sequence"),
    ],
)
def test_bad_problems(change, message):
    with pytest.raises((TypeError, ValueError), match=message):
        bnb.Problem(**{"gates": TRIANGLE, "edges": LINE, **change})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"timelimit": 1}, "unknown option 'timelimit'; did you mean 'time_limit'"),
        ({"zzz": 1}, "unknown option 'zzz'; choose from 'objective'"),
        ({"objective": "swap"}, "unknown objective 'swap'; did you mean 'swaps'"),
        ({"objective": None}, "objective must be one of"),
        ({"objective": "error"}, "needs error rates"),
        ({"objective": bnb.Weighted(2**60, 1)}, "weights.*too far apart"),
        ({"objective": bnb.Weighted(2**56, 1)}, "weights.*too large"),
        ({"layered": "yes"}, "layered must be True or False"),
        ({"require_optimal": 1}, "require_optimal"),
        ({"time_limit": -1}, "time_limit"),
        ({"time_limit": math.nan}, "time_limit"),
        ({"time_limit": math.inf}, "time_limit"),
        ({"node_limit": 1.5}, "node_limit must be a whole number"),
        ({"memory_limit": 0}, "memory_limit must be at least 1"),
        ({"memory_limit": "2G"}, "memory_limit must be a number"),
        ({"beam_width": 0}, "beam_width"),
        ({"beam_width": 4, "engine": "python"}, "beam_width needs"),
        ({"engine": "rust"}, "unknown engine"),
        ({"engine": bnb.PythonEngine}, "engine must be"),
        ({"seed": -1}, "seed"),
        ({"threads": 0}, "threads"),
        ({"progress": True}, "progress must be callable"),
        ({"durations": {"cx": -1}}, r"durations\['cx'\]"),
        ({"durations": [("cx", 1)]}, "durations must map"),
        ({"durations": {"cx": 1}}, "durations is for circuits"),
        ({"timing": "paper"}, "timing is for circuits"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises((TypeError, ValueError), match=message):
        bnb.solve(bnb.Problem(TRIANGLE, LINE), **options)


@pytest.mark.parametrize("weights", [(-1, 1), (1, math.nan), (math.inf, 1), (0, 0)])
def test_bad_weights(weights):
    with pytest.raises(ValueError, match="weight"):
        bnb.Weighted(*weights)


def test_swaps_that_could_overflow_are_refused():
    far = bnb.Problem([(0, 1, 1)] * 20, [(i, i + 1) for i in range(50)], swap_duration=2**50)
    with pytest.raises(ValueError, match="durations are too long"):
        bnb.solve(far)
    star = bnb.Problem(far.gates, [(0, i + 1) for i in range(50)], swap_duration=2**50)
    assert bnb.solve(star, objective="duration").value == 20


@each_engine
def test_huge_limits_mean_no_limit(engine):
    limits = {"node_limit": 10**30, "memory_limit": 1e30, "time_limit": 1e300, "seed": 2**64 - 1}
    assert bnb.solve(bnb.Problem(TRIANGLE, LINE), engine=engine, **limits).optimal


def test_threads_follow_qiskits_variables(monkeypatch):
    monkeypatch.delenv("QISKIT_FORCE_THREADS", raising=False)
    monkeypatch.setenv("QISKIT_IN_PARALLEL", "FALSE")
    assert Options(threads=3).thread_count() == 3
    monkeypatch.setenv("QISKIT_IN_PARALLEL", "TRUE")
    assert Options(threads=3).thread_count() == Options().thread_count() == 1
    monkeypatch.setenv("QISKIT_FORCE_THREADS", "TRUE")
    assert Options(threads=3).thread_count() == 3


def _paths(*sizes):
    """The edges of separate paths."""
    ends = set(np.cumsum(sizes).tolist())
    return [(site - 1, site) for site in range(1, sum(sizes)) if site not in ends]


@pytest.mark.parametrize(
    ("problem", "message"),
    [
        (bnb.Problem(TRIANGLE, [(0, 1)]), "has 3 qubits, and the device only 2"),
        (bnb.Problem(TRIANGLE, _paths(2, 2)), r"qubits \[0, 1, 2\] interact.*only 2"),
        (bnb.Problem(_paths(2, 2, 2), _paths(3, 3)), r"\[4, 5\]\] each.*sizes \[3, 3\]"),
        (
            bnb.Problem([(0, 1)], _paths(2, 2), initial_layout=[0, 3]),
            "qubits 0 and 1 share a gate.*0 and 3, which are not connected",
        ),
    ],
)
def test_impossible_placements_say_which_qubits_and_why(problem, message):
    with pytest.raises(bnb.PlacementError, match=message):
        bnb.solve(problem)


@each_engine
def test_groups_are_packed_where_first_fit_fails(engine):
    problem = bnb.Problem(_paths(3, 3, 2, 2, 2, 2), _paths(7, 7))
    layout = first_layout(model_of(problem))
    assert sorted(layout) == list(range(14))
    assert all(layout[a] // 7 == layout[b] // 7 for a, b, _ in problem.gates)
    bnb.verify(problem, bnb.solve(problem, engine=engine, node_limit=20))

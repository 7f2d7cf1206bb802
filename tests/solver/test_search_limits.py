"""A search ends when told to, says why, and still returns a valid routing and a true bound."""

import os
import signal
import threading
import time
import tracemalloc

import pytest
from generators import ENGINES, hard_problem

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.solver.reference import budget
from qiskit_bnb_routing.solver.solve import solve_model

HARD = hard_problem()
each_engine = pytest.mark.parametrize("engine", ENGINES)
each_objective = pytest.mark.parametrize("objective", ["swaps", "duration"])


def _outcome(solution):
    report = solution.report()
    del report["seconds"]
    return report, solution.initial_layout, solution.schedule


def _assert_stopped(solution, reason, problem=HARD):
    assert (solution.stopped_by, solution.optimal) == (reason, False)
    assert solution.lower_bound < solution.value
    bnb.verify(problem, solution)


@pytest.mark.resources
@each_engine
@each_objective
@pytest.mark.parametrize("limit", [0, 0.2])
def test_time_limit(engine, objective, limit):
    solution = bnb.solve(HARD, engine=engine, objective=objective, time_limit=limit)
    _assert_stopped(solution, "time_limit")
    # The margin is for busy machines; the benchmarks measure how closely the limit holds.
    assert solution.seconds < limit + 5


@each_engine
@each_objective
@pytest.mark.parametrize("limit", [0, 1, 40])
def test_node_limit(engine, objective, limit):
    solution = bnb.solve(HARD, engine=engine, objective=objective, node_limit=limit)
    _assert_stopped(solution, "node_limit")


@pytest.mark.resources
def test_the_python_engine_keeps_to_its_node_and_memory_limits():
    assert bnb.solve(HARD, engine="python", node_limit=40).nodes == 40
    tracemalloc.start()
    try:
        solution = bnb.solve(HARD, engine="python", memory_limit=1_500_000)
        _, peak = tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()
    _assert_stopped(solution, "memory_limit")
    assert 0.6 < peak / 1_500_000 < 1.25


@each_engine
def test_a_tiny_memory_limit_still_gives_a_routing(engine):
    problem = hard_problem(qubits=9, gates=40)
    options = Options(engine=engine, objective="duration", memory_limit=1)
    solution = solve_model(model_of(problem), options, level=1)
    _assert_stopped(solution, "memory_limit", problem)


@each_engine
def test_without_limits_the_work_budget_ends_the_search(engine, monkeypatch):
    monkeypatch.setattr(budget, "_WORK_BY_LEVEL", [50_000])
    solution = solve_model(model_of(HARD), Options(engine=engine), level=0)
    _assert_stopped(solution, "work_budget")


@each_engine
def test_require_optimal_names_itself_and_gives_both_figures(engine):
    reached = bnb.solve(HARD, engine=engine, node_limit=10)
    message = rf"require_optimal.*node_limit.* {reached.value} .* {reached.lower_bound}$"
    with pytest.raises(bnb.NotOptimalError, match=message):
        bnb.solve(HARD, engine=engine, node_limit=10, require_optimal=True)
    assert bnb.solve(hard_problem(4, 6), engine=engine, require_optimal=True).stopped_by == "proof"


@each_objective
@pytest.mark.parametrize(
    ("problem", "options"),
    [(hard_problem(6, 25), {}), (hard_problem(9, 40), {"node_limit": 30_000})],
    ids=["proven", "stopped"],
)
def test_the_result_does_not_depend_on_the_threads(objective, problem, options):
    first, *others = (
        _outcome(bnb.solve(problem, objective=objective, threads=threads, seed=5, **options))
        for threads in (1, 2, 3)
    )
    assert others == [first, first]


@each_engine
def test_progress_closes_in_on_the_result_in_the_callers_units(engine):
    base = hard_problem(5, 9)
    problem = bnb.Problem([(a, b, time / 4) for a, b, time in base.gates], base.edges, 1.75)
    calls = []
    solution = bnb.solve(
        problem, engine=engine, objective="duration", progress=lambda *call: calls.append(call)
    )
    values, bounds, nodes = map(list, zip(*calls, strict=True))
    assert values == sorted(values, reverse=True)
    assert bounds == sorted(bounds)
    assert nodes == sorted(nodes)
    assert bounds[-1] == solution.value == values[-1]


@each_engine
def test_stop_search_keeps_the_best_so_far(engine):
    def stop(value, bound, nodes):
        raise bnb.StopSearch

    _assert_stopped(bnb.solve(HARD, engine=engine, time_limit=60, progress=stop), "interrupt")


@each_engine
def test_any_other_exception_from_progress_propagates(engine):
    def fail(value, bound, nodes):
        if nodes:
            raise LookupError("mine")

    with pytest.raises(LookupError, match="mine"):
        bnb.solve(HARD, engine=engine, time_limit=60, progress=fail)
    assert bnb.solve(hard_problem(4, 6), engine=engine).optimal


@pytest.mark.resources
@each_engine
def test_ctrl_c_ends_the_search(engine):
    # A shell starts its background jobs with SIGINT ignored.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, os.kill, (os.getpid(), signal.SIGINT))
    started = time.perf_counter()
    timer.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            bnb.solve(HARD, engine=engine, time_limit=60)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, previous)
    assert time.perf_counter() - started < 10

"""The replaceable parts of the Python engine."""

import math

import pytest
from fuzz import optimum_of, solve_case
from generators import hard_problem, random_problem, relaxed_problem

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.solver.reference import budget

STRATEGIES = {
    "weak bound": bnb.PythonEngine(bound=lambda node: node.value, admissible=True),
    "float bound": bnb.PythonEngine(bound=lambda node: node.paper_bound / 3 * 3, admissible=True),
    "overestimate": bnb.PythonEngine(bound=lambda node: 9 * node.paper_bound + len(node.remaining)),
    "infinite": bnb.PythonEngine(bound=lambda node: math.inf),
    "depth first": bnb.PythonEngine(select=lambda node: (len(node.remaining), node.bound)),
    "worst first": bnb.PythonEngine(select=lambda node: -node.bound),
}


@pytest.fixture(scope="module")
def solved():
    cases = (generate(seed) for generate in (random_problem, relaxed_problem) for seed in range(20))
    small = [case for case in cases if len(case.subject["edges"]) <= 3]
    return [(case, optimum) for case in small if (optimum := optimum_of(case)) is not None]


@pytest.mark.parametrize("name", STRATEGIES)
def test_no_strategy_gives_a_false_claim(solved, name):
    for case, optimum in solved:
        stopped = solve_case(case, engine=STRATEGIES[name], node_limit=4)
        assert stopped.lower_bound <= optimum <= stopped.value
        finished = solve_case(case, engine=STRATEGIES[name], time_limit=60)
        assert (finished.value, finished.optimal) == (optimum, True)


def test_a_weaker_bound_really_replaces_the_papers():
    problem = hard_problem(4, 8)
    paper = bnb.PythonEngine(bound=lambda node: node.paper_bound, admissible=True)
    weak, strong = (
        bnb.solve(problem, objective="duration", engine=engine)
        for engine in (STRATEGIES["weak bound"], paper)
    )
    assert weak.value == strong.value
    assert weak.nodes > 2 * strong.nodes


def test_a_node_shows_the_papers_quantities_in_the_callers_units():
    seen = {}

    def note(node):
        seen.setdefault((node.layout, node.remaining, node.depths), (node.value, node.paper_bound))
        return node.paper_bound

    problem = bnb.Problem([(0, 1, 0.5), (1, 2, 1), (0, 2, 1)], [(0, 1), (1, 2)], 3)
    bnb.solve(problem, objective="duration", engine=bnb.PythonEngine(bound=note))
    assert seen[(None, None, None), (0, 1, 2), (0, 0, 0)] == (0, 2.5)
    assert seen[(0, 1, None), (1, 2), (0.5, 0.5, 0)] == (0.5, 2.5)
    # h^G: the middle site is busy until 1.5, then comes a SWAP, then the gate.
    assert seen[(0, 1, 2), (2,), (0.5, 1.5, 1.5)] == (1.5, 5.5)


def test_a_default_call_falls_back_on_a_proof_for_the_written_order(monkeypatch):
    monkeypatch.setattr(budget, "_WORK_BY_LEVEL", [40_000] * 4)
    plain = hard_problem(4, 12)
    diagonal = bnb.Problem(plain.gates, plain.edges, groups=[("z", "z")] * 12)
    written = bnb.solve(plain, engine="python")
    solution = bnb.solve(diagonal, engine="python")
    assert (solution.value, solution.optimal, solution.commute) == (written.value, True, False)
    bnb.verify(diagonal, solution)


def test_bad_parts_are_refused_by_name():
    with pytest.raises(TypeError, match="select must be callable"):
        bnb.PythonEngine(select="best")
    with pytest.raises(TypeError, match="admissible"):
        bnb.PythonEngine(admissible="no")
    with pytest.raises(ValueError, match="bound must return a number"):
        bnb.solve(hard_problem(4, 8), engine=bnb.PythonEngine(bound=lambda node: math.nan))

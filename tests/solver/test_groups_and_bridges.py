"""What ``Problem(groups=)``, ``commute`` and ``bridges`` allow, and how ``verify`` checks it."""

import pickle
from dataclasses import replace

import numpy as np
import pytest
from brute_force import model_optimum, problem_optimum

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.model.problem import model_of

LINE = [(0, 1), (1, 2)]
TRIANGLE = [(0, 1, 1), (1, 2, 1), (0, 2, 1)]
DIAGONAL = [("z", "z")] * 3


@pytest.mark.parametrize(
    ("groups", "numbers"),
    [
        ([("z", "z")] * 4, [0, 0, 0, 0, 0, 0, 0, 0]),
        ([("z", "x")] * 4, [0, 0, 1, 0, 0, 0, 0, 2]),
        ([(0, 0), (0, 0), (1, 0), (0, 0)], [0, 0, 0, 0, 1, 0, 2, 0]),
        ([(None, ()), ((), None), (None, None), (None, ())], [0, 0, 0, 0, 1, 1, 2, 0]),
        (np.ones((4, 2), int), [0, 0, 0, 0, 0, 0, 0, 0]),
    ],
)
def test_neighbours_with_equal_labels_form_a_group(groups, numbers):
    problem = bnb.Problem([*TRIANGLE, (0, 1)], LINE, groups=iter(groups))
    assert problem.groups == tuple(map(tuple, groups))
    assert model_of(pickle.loads(pickle.dumps(problem))).groups.tolist() == numbers


@pytest.mark.parametrize(
    ("groups", "error", "message"),
    [
        (DIAGONAL[:2], ValueError, "groups has 2 entries, but there are 3 gates"),
        ([], ValueError, "groups has 0 entries"),
        ("zzz", TypeError, "groups must be a sequence"),
        ([0, 0, 1], TypeError, r"groups\[0\] must be a sequence"),
        ([*DIAGONAL[:2], ("z",)], ValueError, r"groups\[2\] must be a label for each of two"),
        ([*DIAGONAL[:2], {"z", "x"}], TypeError, r"groups\[2\] must be in the order"),
        ([*DIAGONAL[:2], ("z", ([],))], TypeError, r"groups\[2\] must be hashable"),
    ],
)
def test_bad_groups_are_refused_by_name(groups, error, message):
    with pytest.raises(error, match=message):
        bnb.Problem(TRIANGLE, LINE, groups=groups)


@pytest.mark.parametrize(
    ("options", "applies"),
    [
        ({}, True),
        ({"require_optimal": True}, True),
        ({"commute": False}, False),
        ({"layered": True}, False),
        ({"layered": True, "commute": True}, False),
    ],
)
def test_groups_apply_unless_the_options_fix_the_order(options, applies):
    model = model_of(bnb.Problem(TRIANGLE, LINE, groups=DIAGONAL), Options(**options))
    assert (model.groups is not None) == applies


@pytest.mark.parametrize(
    ("groups", "options", "covered"),
    [
        (None, {}, False),
        (None, {"commute": True}, True),
        ([(None, None)] * 3, {}, True),
        ([(None, None)] * 3, {"commute": False}, False),
    ],
)
def test_a_forced_order_covers_all_orders(groups, options, covered):
    problem = bnb.Problem(TRIANGLE, LINE, groups=groups)
    solution = bnb.solve(problem, **options)
    assert (solution.value, solution.optimal, solution.commute) == (1, True, covered)
    bnb.verify(problem, solution)


def test_the_brute_force_agrees_with_hand_checked_values():
    twice = TRIANGLE * 2
    there_and_back = [(0, 1, 1), (1, 2, 1), (0, 2, 1), (0, 1, 1), (1, 2, 1)]
    for gates, groups, bridges, objective, expected in [
        (twice, None, False, "swaps", 2),
        (twice, DIAGONAL * 2, False, "swaps", 1),
        (twice, DIAGONAL * 2, False, "duration", 12),
        (there_and_back, None, False, "swaps", 2),
        (there_and_back, None, True, "swaps", 1),
        (there_and_back, None, True, "duration", 8),
        (there_and_back, None, True, bnb.Weighted(1, 5), 13),
    ]:
        optimum = problem_optimum(
            gates, LINE, 6, 3, None, objective, groups=groups, bridges=bridges
        )
        model = model_of(bnb.Problem(gates, LINE, 6, groups=groups), Options(bridges=bridges))
        assert optimum == model_optimum(model, objective) == expected


# The last gate runs first, then the first as a bridge over site 1.
PROBLEM = bnb.Problem([(0, 2, 1), (0, 1, 1), (1, 3, 1)], [*LINE, (1, 3)], groups=DIAGONAL)
SCHEDULE = (bnb.Step(2, (1, 3), 0, 1), bnb.Step(0, (0, 2), 1, 4, 1), bnb.Step(1, (0, 1), 5, 1))


@pytest.fixture(scope="module")
def solution():
    figures = {"value": 1, "lower_bound": 0, "optimal": False, "swaps": 0, "duration": 6}
    layouts = dict.fromkeys(("initial_layout", "final_layout"), (0, 1, 2, 3))
    found = bnb.solve(PROBLEM, commute=False)
    return replace(found, schedule=SCHEDULE, commute=True, bridges=1, **figures, **layouts)


def _with_bridge(**change):
    return {"schedule": [SCHEDULE[0], replace(SCHEDULE[1], **change), SCHEDULE[2]]}


def test_a_reordered_schedule_with_a_bridge_passes(solution):
    bnb.verify(PROBLEM, solution)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"commute": False}, "out of order on wire 1"),
        ({"bridges": 0}, "bridges is 0"),
        ({"swaps": 1}, "swaps is 1"),
        ({"value": 0}, "value is 0"),
        (_with_bridge(via=None), "no edge"),
        (_with_bridge(via=3), "no path"),
        (_with_bridge(via=-1), "not an index"),
        (_with_bridge(duration=1), r"schedule\[1\].duration"),
        (_with_bridge(start=0), "physical qubit 1 is busy"),
    ],
)
def test_tampering_is_caught(solution, change, message):
    with pytest.raises(bnb.VerificationError, match=message):
        bnb.verify(PROBLEM, replace(solution, **change))


def test_gates_do_not_leave_their_groups(solution):
    stricter = bnb.Problem(PROBLEM.gates, PROBLEM.edges, groups=[*DIAGONAL[:2], ("x", "z")])
    with pytest.raises(bnb.VerificationError, match="out of order on wire 1"):
        bnb.verify(stricter, solution)

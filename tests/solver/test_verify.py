"""The replay accepts what is valid and catches every kind of tampering."""

import json
import math
import pickle
from dataclasses import replace

import numpy as np
import pytest

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.model import NONE, Kind, Plan, run_row, swap_row
from qiskit_bnb_routing.model.pricing import price
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.model.replay import replay
from qiskit_bnb_routing.solver import reference
from qiskit_bnb_routing.solver.task import Outcome

GATES = [(0, 1, 0.1), (1, 2, 0.2), (3, 4, 0.1), (0, 2, 0.3)]
EDGES = [(0, 1), (1, 2), (2, 3), (3, 4)]
PROBLEM = bnb.Problem(GATES, EDGES, 0.7, initial_layout=range(5))
SCHEDULE = (
    bnb.Step(0, (0, 1), 0, 0.1),
    bnb.Step(1, (1, 2), 0.1, 0.2),
    bnb.Step(2, (3, 4), 0, 0.1),
    bnb.Step(None, (0, 1), 0.3, 0.7),
    bnb.Step(3, (1, 2), 1, 0.3),
)


@pytest.fixture(scope="module")
def solution():
    found = bnb.solve(PROBLEM, objective="duration", engine="python")
    return replace(found, schedule=SCHEDULE, final_layout=(1, 0, 2, 3, 4))


def _with_step(index, **change):
    return {
        "schedule": [*SCHEDULE[:index], replace(SCHEDULE[index], **change), *SCHEDULE[index + 1 :]]
    }


def test_a_valid_schedule_passes_even_with_slack(solution):
    bnb.verify(PROBLEM, solution)
    bnb.verify(PROBLEM, replace(solution, **_with_step(2, start=0.55)))
    late = replace(solution, **_with_step(4, start=2), value=2.3, duration=2.3, optimal=False)
    bnb.verify(PROBLEM, late)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"value": 1.2}, "value is 1.2"),
        ({"duration": 1.4}, "duration is 1.4"),
        ({"swaps": 0}, "swaps is 0"),
        ({"lower_bound": 1.4}, "lower_bound"),
        ({"lower_bound": math.nan}, "lower_bound"),
        ({"lower_bound": 1}, "optimal is True"),
        ({"optimal": False}, "optimal is False"),
        ({"objective": "swaps"}, "value is"),
        ({"layered": True}, "gate 1 comes before 2, of a lower layer"),
        ({"final_layout": (0, 1, 2, 3, 4)}, "final_layout"),
        ({"initial_layout": (4, 3, 2, 1, 0)}, "not the one that was fixed"),
        ({"initial_layout": (0, 1, 2, 3, 3)}, "its own place"),
        ({"initial_layout": (0, 1, 2, 3)}, "its own place"),
        ({"initial_layout": (0, 1, 2, 3, 9)}, "its own place"),
        ({"schedule": SCHEDULE[:-1]}, "operation 3 runs 0 times"),
        ({"schedule": (*SCHEDULE, SCHEDULE[-1])}, "operation 3 runs 2 times"),
        ({"schedule": (SCHEDULE[1], SCHEDULE[0], *SCHEDULE[2:])}, "out of order on wire 1"),
        ({"schedule": (*SCHEDULE[:3], SCHEDULE[4])}, r"gate 3 is on \(0, 2\), which is no edge"),
        (_with_step(3, qubits=(0, 2)), r"SWAP is on \(0, 2\), which is no edge"),
        (_with_step(3, qubits=(0, 7)), "no edge"),
        (_with_step(3, qubits=(0, 1, 2)), "3 qubits"),
        (_with_step(2, qubits=(4, 3)), r"schedule\[2\].qubits"),
        (_with_step(2, gate=9), "no operation 9"),
        (_with_step(2, gate=-1), "not an index"),
        (_with_step(2, duration=0), r"schedule\[2\].duration"),
        (_with_step(3, start=0.29), "physical qubit 1 is busy until 0.3"),
        (_with_step(0, start=-1), "busy"),
        (_with_step(0, start=math.nan), "starts at nan"),
        (_with_step(4, start=1.1), "duration is 1.3"),
    ],
)
def test_tampering_is_caught(solution, change, message):
    with pytest.raises(bnb.VerificationError, match=message):
        bnb.verify(PROBLEM, replace(solution, **change))


def test_a_solution_of_another_problem_is_caught(solution):
    with pytest.raises(bnb.VerificationError):
        bnb.verify(bnb.Problem(GATES, EDGES, 0.8), solution)


def test_solutions_pickle_and_report_in_json_types():
    solution = bnb.solve(PROBLEM, objective=bnb.Weighted(1, 0.5))
    copy = pickle.loads(pickle.dumps(solution))
    bnb.verify(PROBLEM, copy)
    assert copy.schedule == solution.schedule
    assert json.loads(json.dumps(copy.report())) == solution.report()
    assert solution.value == 1.8


@pytest.mark.parametrize(("bound", "stopped_by"), [(2, "node_limit"), (0, "proof")])
def test_an_engines_false_claim_never_reaches_the_caller(monkeypatch, bound, stopped_by):
    plan = bnb.solve(PROBLEM, engine="python").plan
    monkeypatch.setattr(reference, "search", lambda task: Outcome(plan, bound, 1, stopped_by))
    with pytest.raises(bnb.VerificationError, match="claims a bound"):
        bnb.solve(PROBLEM, engine="python")


def _ints(*values):
    return np.array(values, np.int32)


# cx(0, 1), which can merge; a measurement of qubit 0; and a final one of qubit 1 into the same bit.
MODEL = replace(
    model_of(bnb.Problem([(0, 1, 4), (0, 1, 5), (0, 1, 7)], EDGES[:2], 15)),
    num_wires=3,
    kinds=_ints(Kind.GATE, Kind.LOCAL, Kind.FINAL),
    wires=_ints(0, 1, 0, 2, 1, 2),
    layers=_ints(0, NONE, NONE),
    natives=_ints(1, 0, 0),
    merged_natives=_ints(2, NONE, NONE),
    merged_durations=np.array([8, 0, 0]),
    readouts=_ints(0, 1, 1),
    edge_errors=np.array([10, 1]),
    readout_errors=np.array([100, 200, 400]),
)


def _replay(objective, *steps):
    rows = [run_row(step) if isinstance(step, int) else step for step in steps]
    return replay(MODEL, price(MODEL, objective), Plan(_ints(0, 1), _ints(*rows)))


def test_merges_readouts_and_classical_wires_are_priced():
    run = _replay("error", 0, swap_row(1, 0, merged=True), swap_row(1, 2), 1, 2)
    assert run.start_ticks.tolist() == [0, 8, 8, 23, 28]
    assert (run.makespan, run.swaps, run.natives, run.final_layout) == (35, 2, 5, [2, 0])
    assert run.cost == 2 * 10 + 3 * 1 + 400 + 100


@pytest.mark.parametrize(
    ("objective", "steps", "message"),
    [
        ("gates", [0, 2, 1], "out of order on wire 2"),
        ("gates", [0, 1, 2, swap_row(1, 2)], "follows a final operation"),
        ("gates", [0, swap_row(1, 2, merged=True), 1, 2], "off its gate"),
        ("gates", [0, 1, swap_row(0, 1, merged=True), 2], "does not follow a gate"),
        ("gates", [swap_row(0, 1, merged=True), 1, 2, 0], "out of order"),
        ("gates", [swap_row(0, 1, merged=True), 0, 1, 2], "does not follow a gate"),
        (
            "gates",
            [0, swap_row(0, 1, merged=True), swap_row(0, 1, merged=True), 1, 2],
            "does not follow a gate",
        ),
        ("swaps", [0, swap_row(0, 1, merged=True), 1, 2], "does not follow a gate"),
        ("gates", [0, -3, 1, 2], "no operation -3"),
        ("gates", [0, (9, NONE, 0, 1), 1, 2], "no kind of step 9"),
    ],
)
def test_broken_plans_are_caught(objective, steps, message):
    with pytest.raises(bnb.VerificationError, match=message):
        _replay(objective, *steps)

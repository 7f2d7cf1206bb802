"""Routings are remembered, and only where a fresh search would give the same."""

from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from circuit_checks import BOTH, ROUTING, assert_same_unitary, line, make_target, route
from qiskit import QuantumCircuit

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.solver import recall, solve
from qiskit_bnb_routing.solver.memory import Memory
from qiskit_bnb_routing.solver.portfolio import tuning
from qiskit_bnb_routing.solver.portfolio.switches import switched_off

TARGET = make_target(line(7))


@pytest.fixture
def searches(monkeypatch):
    tasks, search = [], solve._search
    monkeypatch.setattr(solve, "_search", lambda task: tasks.append(task) or search(task))
    return tasks


def with_angles(seed, width=6):
    pairs, angles = np.random.default_rng(0), np.random.default_rng(seed)
    circuit = QuantumCircuit(width)
    for _ in range(3 * width):
        first, second = pairs.choice(width, 2, replace=False).tolist()
        circuit.ry(angles.random(), first)
        circuit.rzz(angles.random(), first, second)
    return circuit


@pytest.mark.parametrize("seed", [None, 5])
@pytest.mark.parametrize("method", [ROUTING, BOTH], ids=["route", "both"])
def test_circuits_that_differ_in_their_angles_are_searched_once(method, seed, searches):
    routed = [
        route(with_angles(n), TARGET, 2, method, seed=seed, node_limit=2000) for n in range(4)
    ]
    assert len(searches) == 1
    assert_same_unitary(routed[3], with_angles(3))
    recall._forget()
    fresh = route(with_angles(3), TARGET, 2, method, seed=seed, node_limit=2000)
    assert len(searches) == 2
    assert (fresh, fresh.layout) == (routed[3], routed[3].layout)


@pytest.mark.parametrize(
    "change",
    [
        {"threads": 2},
        {"seed": 2},
        {"node_limit": 501},
        {"objective": "swaps"},
        {"level": 2},
        {"layout": [0, 1, 2, 3, 4, 5]},
        {"device": make_target(line(7), errors={(0, 1): 0.02})},
    ],
    ids=lambda change: next(iter(change)),
)
def test_any_other_difference_is_searched_anew(change, searches):
    usual = {"device": TARGET, "level": 1, "method": BOTH, "node_limit": 500}
    for arguments in (usual, usual | change, usual):
        route(with_angles(0), **arguments)
    assert len(searches) == 2


def test_a_switch_is_a_difference(searches):
    route(with_angles(0), TARGET, 1, BOTH, node_limit=500)
    with switched_off(tuning.SEEDS):
        route(with_angles(0), TARGET, 1, BOTH, node_limit=500)
    assert len(searches) == 2


@pytest.mark.parametrize("options", [{"time_limit": 0}, {"progress": lambda *_: None}])
def test_what_a_clock_or_a_caller_may_stop_is_not_remembered(options, searches):
    for _ in range(2):
        bnb.BnBLayout(line(6), node_limit=500, **options)(with_angles(0))
    assert len(searches) == 2


def test_the_memory_is_bounded_and_drops_the_longest_unused():
    memory = Memory(capacity=10)
    memory.put("old", 1, size=4)
    memory.put("idle", 2, size=4)
    assert memory.get("old") == 1
    memory.put("new", 3, size=4)
    memory.put("huge", 4, size=11)
    assert [memory.get(key) for key in ("old", "idle", "new", "huge")] == [1, None, 3, None]


def test_threads_share_the_memory():
    def work(seed):
        return bnb.BnBLayout(line(6), node_limit=500, threads=1)(with_angles(seed % 2))

    with ThreadPoolExecutor(4) as pool:
        routed = list(pool.map(work, range(8)))
    assert routed == 4 * routed[:2]

"""The phases of a call together: what is claimed, what it costs, and what the log tells."""

import logging

import pytest
from beam_support import commuting, grid, line, model_of, random_pairs

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.model.options import Options
from qiskit_bnb_routing.solver.portfolio import pipeline, tuning
from qiskit_bnb_routing.solver.portfolio.switches import TECHNIQUES, switched_off
from qiskit_bnb_routing.solver.solve import solve_model


@pytest.fixture
def _reordering_is_out_of_reach(monkeypatch):
    is_hopeful = pipeline._Pipeline.is_hopeful
    monkeypatch.setattr(
        pipeline._Pipeline,
        "is_hopeful",
        lambda self: self.run.model.groups is None and is_hopeful(self),
    )


def diagonal(pairs, edges, labels=("z", "z")):
    return bnb.Problem(pairs, edges, groups=[labels] * len(pairs))


@pytest.mark.usefixtures("_reordering_is_out_of_reach")
def test_a_proof_for_the_written_order_stands_unless_reordering_beats_it():
    pairs = random_pairs(6, 14)
    written = bnb.solve(bnb.Problem(pairs, line(6)))
    assert written.optimal

    # Gates that repeat at once may change places, and that gains nothing.
    labels = [(index, index) for index in range(len(pairs)) for _ in "ab"]
    useless = bnb.Problem([pair for pair in pairs for _ in "ab"], line(6), groups=labels)
    kept = bnb.solve(useless)
    bnb.verify(useless, kept)
    assert (kept.value, kept.optimal, kept.commute) == (written.value, True, False)

    free = diagonal(pairs, line(6))
    beaten = bnb.solve(free)
    bnb.verify(free, beaten)
    assert beaten.commute
    assert beaten.lower_bound <= beaten.value < written.value


def test_effort_grows_with_the_circuit_and_the_level():
    def nodes(gates, level):
        model = model_of(random_pairs(20, gates), grid(5))
        with switched_off(tuning.EXACT_SEARCH):
            return solve_model(model, Options(threads=1), level=level).nodes

    assert 4 * nodes(40, 1) < min(nodes(40, 2), nodes(400, 1))


def test_seeds_are_asked_for_only_where_the_budget_is_large():
    model, asked = model_of(random_pairs(16, 40), grid(4)), []
    for options in (Options(), Options(node_limit=100)):
        solve_model(model, options, level=1, seeds=lambda each=options: asked.append(each) or [])
    assert asked == [Options(node_limit=100)]


def test_a_limit_that_no_node_can_reach_does_not_hang():
    # No move is needed, so sweeps count hardly a node, and no bound sees that the gates queue.
    model = commuting([[(0, 1), (0, 2), (1, 2)]], [(0, 1), (0, 2), (1, 2)])
    with switched_off(tuning.EXACT_SEARCH):
        solution = solve_model(model, Options(objective="duration", node_limit=10**9))
    assert solution.value == 6
    assert solution.nodes < 1000


@pytest.mark.parametrize("name", TECHNIQUES)
def test_a_search_does_without_any_one_technique(name):
    small = diagonal(random_pairs(5, 8), line(5))
    layers = bnb.Problem(
        random_pairs(14, 25) * 2,
        grid(4),
        groups=[(layer, layer) for layer in "ab" for _ in range(25)],
    )
    optimum = bnb.solve(small, require_optimal=True).value
    with switched_off(TECHNIQUES[name]):
        solution = bnb.solve(small, node_limit=2000)
        assert solution.lower_bound <= optimum == solution.value or not solution.commute
        bnb.verify(layers, bnb.solve(layers, node_limit=2000))


def test_the_log_names_the_source_of_the_routing_and_of_the_bound(caplog):
    with caplog.at_level(logging.DEBUG, "qiskit_bnb_routing"):
        solution = bnb.solve(bnb.Problem(random_pairs(6, 20), line(6)))
    assert "swaps of 20 operations on 6 qubits" in caplog.messages[0]
    _, stopped_by, value, found_by, bound, proven_by = caplog.records[-1].args
    assert (stopped_by, value, bound) == ("proof", solution.value, solution.value)
    assert any(f"{found_by} finds a routing of value {value}" in each for each in caplog.messages)
    assert any(f"{proven_by} proves a bound of {bound}" in each for each in caplog.messages)

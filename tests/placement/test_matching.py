"""Subgraph matching finds layouts that need no SWAP, and the cheapest of them."""

import random
from dataclasses import replace

import numpy as np
import pytest
import rustworkx as rx
from placement_support import (
    AMPLE_WORK,
    grid,
    heavy_hex,
    model_from,
    random_pairs,
    replayed_cost,
    run_of,
)

from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.solver.portfolio.placement.search import Placement
from qiskit_bnb_routing.solver.portfolio.work import MILLISECOND


def _hidden_subgraph(rng, edges, share):
    sites = 1 + max(map(max, edges))
    names = rng.sample(range(sites), sites)
    return [(names[a], names[b]) for a, b in edges if rng.random() < share]


def _graph(pairs):
    names = {qubit: name for name, qubit in enumerate({qubit for pair in pairs for qubit in pair})}
    graph = rx.PyGraph(multigraph=False)
    graph.extend_from_edge_list([(names[a], names[b]) for a, b in pairs])
    return graph


def test_verdicts_agree_with_rustworkx_on_patterns_that_nearly_fit():
    verdicts = []
    for seed in range(300):
        rng = random.Random(seed)
        edges = rng.choice(
            [grid(3, 4), grid(2, 6), [*grid(3, 4), (0, 5)], [*grid(1, 12), (0, 7), (4, 11)]]
        )
        pairs = _hidden_subgraph(rng, edges, rng.uniform(0.4, 0.9)) + random_pairs(rng, 12, 1)
        run = run_of(model_from(pairs, edges))
        finding = _native.relocate(run.instance, None, 0, AMPLE_WORK, 0, run.monitor)
        expected = rx.is_subgraph_isomorphic(
            _graph(edges), _graph(pairs), induced=False, id_order=False
        )
        assert (finding.plan is not None, finding.impossible) == (expected, not expected), seed
        verdicts.append(expected)
    assert 60 < sum(verdicts) < 240


@pytest.mark.parametrize("edges", [heavy_hex(7), grid(8, 9)], ids=["heavy-hex", "grid"])
@pytest.mark.parametrize("share", [0.5, 0.7, 0.8, 0.95])
def test_a_layout_of_many_parts_is_found_at_once(edges, share):
    for seed in range(3):
        run = run_of(model_from(_hidden_subgraph(random.Random(seed), edges, share), edges))
        Placement(run).at_once()
        assert replayed_cost(run, run.best) == 0, seed


@pytest.mark.parametrize("length", [3, 8, 14, 31])
def test_a_ring_that_cannot_fit_is_ruled_out_cheaply(length):
    run = run_of(model_from([(n, (n + 1) % length) for n in range(length)], heavy_hex(7)))
    Placement(run).at_once()
    assert run.lower_bound == 1
    assert run.monitor.work < (20 if length == 14 else 0.1) * MILLISECOND


def test_the_cheapest_sites_are_found():
    for seed in range(30):
        rng = random.Random(seed)
        pairs = _hidden_subgraph(rng, grid(2, 3), 0.6) or [(0, 1)]
        model = model_from(pairs, grid(3, 4))
        errors = np.array([rng.randint(1, 99) for _ in model.edges], np.int64)
        model = replace(
            model,
            edge_errors=errors,
            readout_errors=np.zeros(12, np.int64),
            natives=np.ones(len(pairs), np.int32),
        )
        run = run_of(model, "error")
        plan = _native.relocate(run.instance, None, 0, AMPLE_WORK, AMPLE_WORK, run.monitor).plan

        error_of = dict(zip(map(frozenset, model.edges.tolist()), errors.tolist(), strict=True))
        device, pattern = rx.generators.grid_graph(3, 4), _graph(pairs)
        matches = rx.vf2_mapping(device, pattern, subgraph=True, induced=False)
        sites = ({vertex: site for site, vertex in match.items()} for match in matches)
        costs = (
            sum(error_of[frozenset((at[a], at[b]))] for a, b in pattern.edge_list()) for at in sites
        )
        assert replayed_cost(run, plan) == min(costs), seed

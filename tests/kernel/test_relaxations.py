"""Bounds that come from anything but the whole problem never exceed its optimum."""

import random
from dataclasses import replace

import numpy as np
import pytest
import rustworkx as rx
from driving import (
    AMPLE_WORK,
    finish,
    grid,
    prove,
    random_gates,
    replayed_cost,
    run_of,
    with_local_operations,
)
from generators import model_on, random_edges

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.kernel import _native
from qiskit_bnb_routing.model.model import Kind
from qiskit_bnb_routing.model.problem import model_of
from qiskit_bnb_routing.solver.portfolio.proof.segments import Segments
from qiskit_bnb_routing.solver.portfolio.proof.torus import torus_around
from qiskit_bnb_routing.solver.portfolio.topology import Topology


def _heavy_hex(rows, columns):
    """A honeycomb with one more site on each edge."""
    honeycomb = rx.generators.hexagonal_lattice_graph(rows, columns)
    middles = enumerate(honeycomb.edge_list(), honeycomb.num_nodes())
    return [(end, middle) for middle, ends in middles for end in ends]


def _topology(edges):
    return Topology(1 + max(map(max, edges)), np.array(edges, np.int32))


LATTICES = {
    "heavy-hex": _heavy_hex(2, 3),
    "grid": grid(5, 6),
    "strip": grid(3, 9),
}


@pytest.mark.parametrize("name", LATTICES)
def test_the_torus_contains_the_device_and_its_symmetries_are_true(name):
    device = _topology(LATTICES[name])
    torus = torus_around(device)
    assert rx.is_subgraph_isomorphic(torus.topology.graph, device.graph, induced=False)
    edges = {frozenset(edge) for edge in torus.edges.tolist()}
    for image in torus.automorphisms()[::7]:
        assert sorted(image) == list(range(torus.num_sites))
        assert {frozenset(edge) for edge in image[torus.edges].tolist()} == edges


def test_a_device_with_a_triangle_has_no_torus():
    assert torus_around(_topology([*grid(5, 6), (1, 6)])) is None


@pytest.mark.parametrize("objective", ["swaps", "duration"])
@pytest.mark.parametrize("name", LATTICES)
def test_a_small_circuit_has_the_same_optimum_on_the_torus(name, objective):
    for seed in range(4):
        run = run_of(bnb.Problem(random_gates(seed, 4, 10), LATTICES[name], 7), objective)
        torus = torus_around(run.topology)
        instance = torus.relax(run.model, run.pricing, layered=False)
        relaxed = _native.Prover(instance, torus.symmetries)
        relaxed.run(run.best.value + 1, AMPLE_WORK, run.monitor)
        assert relaxed.lower_bound == prove(run)
        moved = run.relocate(relaxed.plan, AMPLE_WORK, 0, source="test").plan
        assert replayed_cost(run, moved) == relaxed.lower_bound


@pytest.mark.parametrize("seed", range(24))
def test_cones_from_the_torus_keep_the_optimum_of_any_model(seed):
    objective = ["swaps", "duration", "gates", bnb.Weighted(1, 2)][seed % 4]
    model = replace(model_on(LATTICES["heavy-hex"], seed, 4, 6, objective), initial_layout=None)
    run = run_of(model, objective, layered=seed % 5 == 0)
    torus = torus_around(run.topology)
    instance = torus.relax(model, run.pricing, layered=seed % 5 == 0)
    relaxed = _native.Prover(instance, torus.symmetries)
    relaxed.run(run.best.value + 1, 20_000_000, run.monitor)
    helped = _native.Prover(run.instance, run.symmetries)
    helped.adopt(relaxed)
    assert finish(run, helped) == prove(run)


@pytest.mark.parametrize("seed", range(12))
def test_cones_are_adopted_where_the_torus_has_fewer_tasks(seed):
    """At their least times, the measurements close the circuit and the first operation is free."""
    rng = np.random.default_rng(seed)
    gates = random_gates(seed, 3, 5)
    labels = [("z", "x")] * (len(gates) + 1)
    problem = bnb.Problem([gates[0], *gates], LATTICES["heavy-hex"], 7, qubits=3, groups=labels)
    model = with_local_operations(model_of(problem), [[0, 1, 2], [0], [1], [2]], [0, 9, 9, 9])
    # The first gate becomes an operation on its first qubit alone, in the group of the next.
    kinds = np.concatenate([[Kind.LOCAL], model.kinds[1:]]).astype(np.int32)
    is_kept = np.arange(len(kinds)) > 0
    model = replace(
        model,
        kinds=kinds,
        wires=np.delete(model.wires, 1),
        wire_starts=np.maximum(model.wire_starts - 1, 0),
        groups=np.concatenate([np.delete(model.groups, 1), [100] * 3, [101] * 3]).astype(np.int32),
        durations=model.durations * is_kept,
        duration_rows=np.where((kinds == Kind.FINAL) | ~is_kept, 0, -1).astype(np.int32),
        site_durations=rng.integers(0, 3, (1, model.num_sites)),
    )
    run = run_of(model, "duration")
    torus = torus_around(run.topology)
    relaxed = _native.Prover(torus.relax(model, run.pricing, layered=False), torus.symmetries)
    relaxed.run(run.best.value + 1, AMPLE_WORK, run.monitor)
    helped = _native.Prover(run.instance, run.symmetries)
    helped.adopt(relaxed)
    assert finish(run, helped) == prove(run)


def test_degree_and_segment_bounds_are_true_and_of_use():
    totals = np.zeros(3)
    for seed in range(30):
        rng = random.Random(seed)
        edges = rng.choice([grid(1, 6), grid(2, 3), [(0, 1), (0, 2), (0, 3), (3, 4), (4, 5)]])
        run = run_of(bnb.Problem(random_gates(seed, 6, 60), edges), "swaps")
        optimum = prove(run)
        Segments(run).raise_bound(AMPLE_WORK)
        bounds = (_native.swaps_by_degrees(run.instance), run.least_swaps)
        assert max(bounds) <= optimum, seed
        totals += (*bounds, optimum)
    assert totals[0] > 0.2 * totals[2]
    assert totals[1] > 0.6 * totals[2]


def test_subgraph_matching_agrees_with_rustworkx():
    verdicts = []
    for seed in range(400):
        rng = random.Random(seed)
        whole = _topology(rng.choice([grid(3, 3), grid(2, 5), random_edges(rng, 9)]))
        qubits = rng.randint(4, whole.graph.num_nodes())
        gates = random_gates(seed, qubits, rng.randint(3, 12))
        part = _topology(sorted({tuple(sorted(gate[:2])) for gate in gates}))
        expected = rx.is_subgraph_isomorphic(whole.graph, part.graph, induced=False)
        assert _native.contains(whole.device, part.device, AMPLE_WORK) == expected, seed
        verdicts.append(expected)
    assert 100 < sum(verdicts) < 300


@pytest.mark.parametrize("share", [0.5, 0.7, 1.0])
def test_a_hidden_layout_without_swaps_is_found(share):
    rng = random.Random(share)
    edges = grid(7, 8)
    names = rng.sample(range(56), 56)
    gates = [(names[a], names[b], 1) for a, b in rng.sample(edges, int(share * len(edges)))]
    solution = bnb.solve(bnb.Problem(gates, edges), objective="swaps")
    assert (solution.swaps, solution.optimal) == (0, True)

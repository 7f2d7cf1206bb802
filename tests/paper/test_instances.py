import json
from collections import Counter

import pytest
import rustworkx as rx
from qiskit import transpile
from qiskit.circuit.random import random_circuit

from qiskit_bnb_routing.paper.instances import BASIS, PaperInstance, graph_edges, paper_instances


def test_the_papers_instance_counts():
    instances = set(paper_instances(100))
    assert Counter(i.graph for i in instances) == {"line": 900, "grid": 600, "y": 900}
    assert len({instance.seed for instance in instances}) == 900


def test_the_circuit_is_what_level_0_gives():
    instance = PaperInstance("y", 5, 10, 3)
    drawn = random_circuit(5, 10, max_operands=2, seed=instance.seed)
    assert instance.circuit() == transpile(drawn, basis_gates=list(BASIS), optimization_level=0)


@pytest.mark.parametrize(
    ("graph", "qubits", "degrees"),
    [
        ("line", 5, [1, 1, 2, 2, 2]),
        ("grid", 4, [2, 2, 2, 2]),
        ("grid", 7, [1, 2, 2, 2, 3, 3, 3]),
        ("grid", 9, [2, 2, 2, 2, 3, 3, 3, 3, 4]),
        ("grid", 10, [2, 2, 2, 2, 3, 3, 3, 3, 3, 3]),
        ("y", 6, [1, 1, 1, 2, 2, 3]),
    ],
)
def test_graphs(graph, qubits, degrees):
    device = rx.PyGraph()
    device.extend_from_edge_list(graph_edges(graph, qubits))
    assert rx.is_connected(device)
    assert sorted(map(device.degree, range(qubits))) == degrees


def test_problems_are_the_reference_ones(paper_optima):
    lines = paper_optima.read_text().splitlines()
    reference = {row["name"]: row for row in map(json.loads, lines)}
    for instance in paper_instances(1):
        problem, row = instance.problem(), reference[instance.name]
        assert list(map(list, problem.gates)) == row["gates"]
        assert sorted(map(list, problem.edges)) == sorted(row["edges"])
        assert problem.swap_duration == row["swap_duration"]

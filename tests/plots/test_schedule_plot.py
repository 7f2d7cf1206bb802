from dataclasses import replace
from itertools import pairwise

import pytest
from matplotlib.colors import to_hex
from qiskit import QuantumCircuit
from qiskit.circuit.random import random_circuit
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.transpiler import CouplingMap

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.paper.instances import PaperInstance
from qiskit_bnb_routing.plots.figures import GREEN, ORANGE, RED
from qiskit_bnb_routing.plots.lane_order import lane_order
from qiskit_bnb_routing.plots.timeline import circuit_timeline, critical_path, solution_timeline

BACKEND = GenericBackendV2(5, coupling_map=CouplingMap.from_line(5), seed=3)
CIRCUIT = random_circuit(4, 6, max_operands=2, measure=True, seed=2)


def boxes(figure, colour, part):
    """The start and end of the boxes whose face or edge has this colour."""
    return [
        (path.vertices[:, 0].min(), path.vertices[:, 0].max())
        for collection in figure.axes[0].collections
        if colour in map(to_hex, getattr(collection, f"get_{part}color")())
        for path in collection.get_paths()
    ]


def assert_unbroken(path, duration):
    assert path[0].start == 0
    assert path[-1].end == pytest.approx(duration)
    for before, after in pairwise(path):
        assert before.end == pytest.approx(after.start)
        assert set(before.wires) & set(after.wires)


@pytest.mark.parametrize("objective", ["swaps", "duration"])
def test_a_solutions_swaps_and_critical_path(objective):
    solution = bnb.solve(PaperInstance("line", 4, 10, 0).problem(), objective=objective)
    assert_unbroken(critical_path(solution_timeline(solution)), solution.duration)
    figure = bnb.plot_schedule(solution)
    swaps = [(s.start, s.start + 15) for s in solution.schedule if s.gate is None]
    assert sorted(boxes(figure, ORANGE, "face")) == sorted(2 * swaps)
    assert sum(end - start for start, end in boxes(figure, RED, "edge")) == 2 * solution.duration
    assert figure._repr_png_().startswith(b"\x89PNG")


def test_a_routed_circuit_takes_as_long_as_its_report_says():
    routed = bnb.route(CIRCUIT, "line:4", objective="duration")
    report = routed.metadata["bnb"]
    assert_unbroken(critical_path(circuit_timeline(routed, None, None)), report["duration"])
    assert f"Duration {report['duration']} units," in bnb.plot_schedule(routed).axes[0].get_title(
        "left"
    )


def test_a_translated_circuit_takes_as_long_as_qiskit_says():
    routed = bnb.route(CIRCUIT, BACKEND, objective="swaps")
    figure = bnb.plot_schedule(routed, BACKEND)
    end = max(end for _, end in boxes(figure, RED, "edge"))
    assert end == pytest.approx(1e6 * routed.estimate_duration(BACKEND.target))
    assert figure.axes[0].get_xlabel() == "Time (µs)"
    assert "translated" in figure.axes[0].get_title("left")


def test_the_path_follows_classical_wires():
    circuit = QuantumCircuit(2, 1)
    circuit.measure(0, 0)
    circuit.measure(1, 0)
    path = critical_path(circuit_timeline(circuit, None, {"measure": 7}))
    assert [(span.sites, span.end) for span in path] == [((0,), 7), ((1,), 14)]


def test_lanes_follow_the_couplers():
    circuit = QuantumCircuit(40)
    path = [17, 3, 39, 8, 21]
    for pair in pairwise(path):
        circuit.cx(*pair)
    labels = [
        int(label.get_text()) for label in bnb.plot_schedule(circuit).axes[0].get_yticklabels()
    ]
    assert labels in (path, path[::-1])
    assert lane_order([(2, 1), (1, 0), (3,)]) == [0, 1, 2, 3]


def test_a_solutions_bridge_covers_three_lanes():
    plain = bnb.solve(bnb.Problem([(0, 1)], [(0, 1), (1, 2)]))
    bridged = replace(plain, bridges=1, schedule=[bnb.Step(0, (0, 2), 0, 16, via=1)])
    figure = bnb.plot_schedule(bridged)
    assert boxes(figure, GREEN, "face") == 3 * [(0, 16)]
    assert [text.get_text() for text in figure.axes[0].texts] == ["g0", "via", "g0"]
    assert figure.axes[0].get_title("left").endswith("0 SWAPs, 1 bridge")


@pytest.mark.parametrize("bridge", [[(0, 1), (1, 2)], [(1, 2), (0, 1)]])
def test_a_circuits_bridge_is_marked(bridge):
    circuit = QuantumCircuit(4, metadata={"bnb": {"swaps": 0, "bridges": 1}})
    for pair in [(2, 3), (0, 1), *2 * bridge, (2, 3)]:
        circuit.cx(*pair)
    assert len(boxes(bnb.plot_schedule(circuit), GREEN, "face")) == 2 * 4


def test_an_empty_circuit():
    assert bnb.plot_schedule(QuantumCircuit(2)).axes[0].get_title("left") == "Duration 0 units"


def test_bad_input():
    with pytest.raises(ValueError, match="route it for that device first"):
        bnb.plot_schedule(CIRCUIT, BACKEND)
    with pytest.raises(TypeError, match="not str"):
        bnb.plot_schedule("circuit.qasm")

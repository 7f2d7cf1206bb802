import pytest
from qiskit import QuantumCircuit, qasm2
from qiskit.providers.fake_provider import GenericBackendV2
from qiskit.quantum_info import Operator, Statevector
from qiskit.transpiler import CouplingMap, Target
from qiskit_aer import AerSimulator

import qiskit_bnb_routing as bnb


@pytest.fixture
def triangle():
    circuit = QuantumCircuit(3, name="triangle")
    circuit.h(0)
    circuit.h(0)
    for first, second in [(0, 1), (1, 2), (2, 0)]:
        circuit.crx(0.3, first, second)
    return circuit


@pytest.fixture
def backend():
    return GenericBackendV2(3, coupling_map=CouplingMap.from_line(3), seed=1)


@pytest.mark.parametrize("level", range(4))
def test_a_graph_keeps_the_gates_and_adds_swaps(triangle, level):
    routed = bnb.route(triangle, "line:3", optimization_level=level)
    assert routed.count_ops() == {"h": 2, "crx": 3, "swap": 1}
    assert Operator.from_circuit(routed).equiv(triangle)
    assert routed.metadata["bnb"]["optimal"]


def test_wide_gates_are_broken_up_whatever_state_an_idle_qubit_is_in():
    circuit = QuantumCircuit(5)
    circuit.mcx([0, 1, 2], 3)
    routed = bnb.route(circuit, [(0, 1), (1, 2), (2, 3), (3, 4)])
    assert max(len(instruction.qubits) for instruction in routed.data) == 2
    assert Operator.from_circuit(routed).equiv(circuit)


def test_a_backend_gets_its_own_gates_unless_told_otherwise(triangle, backend):
    native = bnb.route(triangle, backend)
    assert set(native.count_ops()) <= set(backend.operation_names)
    kept = bnb.route(triangle, backend, translate=False, objective="swaps")
    assert kept.count_ops() == {"h": 2, "crx": 3, "swap": 1}
    assert all(Operator.from_circuit(routed).equiv(triangle) for routed in (native, kept))


@pytest.mark.parametrize("level", range(4))
def test_without_translation_the_report_describes_the_own_gates_and_swaps(backend, level):
    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    routed = bnb.route(circuit, backend, translate=False, optimization_level=level)
    report, counts = routed.metadata["bnb"], routed.count_ops()
    assert counts == {**circuit.decompose().count_ops(), "swap": report["swaps"]}
    assert report["two_qubit_gates"] == counts["cx"] + 3 * counts["swap"]
    assert (report["device"]["name"], report["device"]["couplers"]) == (backend.name, 2)


def test_a_backends_stage_plugins_run(triangle):
    class Scheduled(GenericBackendV2):
        def get_scheduling_stage_plugin(self):
            return "alap"

    backend = Scheduled(3, coupling_map=CouplingMap.from_line(3), seed=1)
    assert "delay" in bnb.route(triangle, backend).count_ops()
    assert "delay" not in bnb.route(triangle, backend, translate=False).count_ops()


@pytest.mark.parametrize("basis", [None, ["cx", "u"]])
def test_a_simulator_with_a_coupling_map(triangle, basis):
    triangle.ry(0.9, [0, 1])
    triangle.ccx(0, 1, 2)
    keywords = {"basis_gates": basis} if basis else {}
    expected = Statevector(triangle).probabilities()
    triangle.measure_all()
    bnb.route(triangle, AerSimulator(coupling_map=[[0, 3], [3, 1], [1, 2]], **keywords))
    simulator = AerSimulator(coupling_map=[[0, 1], [1, 2]], **keywords)
    routed = bnb.route(triangle, simulator)
    gates = [step for step in routed.data if step.name != "barrier"]
    places = {tuple(sorted(routed.find_bit(q).index for q in step.qubits)) for step in gates}
    assert places <= {(0,), (1,), (2,), (0, 1), (1, 2)}
    counts = AerSimulator().run(routed, shots=4000, seed_simulator=1).result().get_counts()
    found = [counts.get(f"{outcome:03b}", 0) / 4000 for outcome in range(8)]
    assert found == pytest.approx(expected, abs=0.03)
    bnb.plot_schedule(routed, simulator)


def test_error_rates_of_an_edge_list_steer_the_layout():
    circuit = QuantumCircuit(2)
    circuit.cz(0, 1)
    edges = [{"source": n, "target": n + 1, "error": 0.001 if n == 2 else 0.05} for n in range(4)]
    routed = bnb.route(circuit, edges, objective="error")
    assert sorted(routed.layout.final_index_layout()) == [2, 3]


def test_physical_qubits_stay_where_the_file_puts_them(tmp_path):
    path = tmp_path / "physical.qasm"
    path.write_text('OPENQASM 3; include "stdgates.inc"; h $2; cx $2, $4;')
    routed = bnb.route(path, "line:6")
    assert routed.layout.initial_index_layout(filter_ancillas=True) == [0, 1, 2, 3, 4]
    assert routed.metadata["bnb"]["swaps"] == 1


def test_path_layout_and_options(triangle, tmp_path):
    qasm2.dump(triangle, tmp_path / "triangle.qasm")
    with bnb.configure(objective="duration"):
        routed = bnb.route(tmp_path / "triangle.qasm", "line:4", initial_layout=[3, 0, 1])
    assert routed.layout.initial_index_layout(filter_ancillas=True) == [3, 0, 1]
    assert routed.metadata["bnb"]["objective"] == "duration"


@pytest.mark.parametrize(
    ("keywords", "error", "message"),
    [
        ({"device": "line:2"}, ValueError, "triangle has 3 qubits, but line:2 has only 2"),
        ({"device": None}, TypeError, "not a device"),
        ({"device": Target.from_configuration(["cx", "u"], 3)}, ValueError, "nothing to route"),
        ({"circuit": 5}, TypeError, "QuantumCircuit or a path"),
        ({"optimization_level": 4}, ValueError, "optimization_level"),
        ({"initial_layout": [0, 1]}, ValueError, "places 2 qubits"),
        ({"initial_layout": [0, 1, 1]}, ValueError, "two qubits on physical qubit 1"),
        ({"initial_layout": [0, 1, 3]}, ValueError, "qubit 3, which line:3 lacks"),
        (
            {"require_optimal": True, "node_limit": 0, "objective": "duration"},
            bnb.NotOptimalError,
            "require_optimal",
        ),
        ({"timelimit": 1}, TypeError, "time_limit"),
    ],
)
def test_bad_arguments(triangle, keywords, error, message):
    with pytest.raises(error, match=message):
        bnb.route(**{"circuit": triangle, "device": "line:3", **keywords})

"""Devices: islands, one-way and dead couplers, faulty qubits, and wide gates."""

import math
import warnings

import pytest
from circuit_checks import (
    BOTH,
    LEVELS,
    ROUTING,
    all_pairs,
    assert_runs_on,
    assert_same_unitary,
    both_ways,
    count,
    coupled_pairs,
    entangled,
    fake_target,
    instructions,
    line,
    make_target,
    random_pairs,
    route,
)
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import AnnotatedOperation, ControlModifier, Gate, Instruction, Parameter
from qiskit.circuit.library import CCXGate, CZGate, PermutationGate, RZZGate, XGate
from qiskit.transpiler import CouplingMap, InstructionProperties, TranspilerError

import qiskit_bnb_routing as bnb

METHODS = pytest.mark.parametrize("method", [ROUTING, BOTH], ids=["route", "both"])


@pytest.fixture
def no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        yield


@METHODS
@pytest.mark.parametrize("level", LEVELS)
def test_one_way_couplers(method, level):
    target = make_target(CouplingMap([(0, 1), (2, 1), (2, 3), (4, 3)]))
    circuit = random_pairs(4, 7, seed=1)
    routed = route(circuit, target, level, method)
    assert_runs_on(routed, target)
    assert_same_unitary(routed, circuit)


@pytest.mark.parametrize("objective", ["swaps", "duration"])
def test_groups_are_packed_into_islands_around_idle_qubits(objective):
    device = both_ways((0, 1), (2, 3), (3, 4), (5, 6))
    circuit = entangled(7, [(0, 3), (3, 6), (6, 0), (1, 5)])
    circuit.barrier(0, 1, 2)
    routed = route(circuit, device, 2, BOTH, objective=objective)
    assert_runs_on(routed, device)
    assert_same_unitary(routed, circuit)


def test_an_impossible_placement_names_the_qubits():
    device = both_ways((0, 1), (2, 3), (4, 5))
    with pytest.raises(TranspilerError, match=r"qubits \[1, 3, 4\] interact.*only 2"):
        route(entangled(5, [(1, 3), (3, 4)]), device, 1, BOTH)
    with pytest.raises(TranspilerError, match=r"qubits 1 and 2 .* qubits 5 and 0"):
        route(entangled(3, [(1, 2)]), device, 1, layout=[3, 5, 0])


@METHODS
@pytest.mark.parametrize("level", [1, 2, 3])
def test_nothing_touches_a_faulty_qubit(method, level):
    coupling = both_ways((1, 2), (2, 3), (3, 4))
    target = make_target(coupling, faulty={0})
    circuit = all_pairs(3)
    circuit.measure_all()
    routed = route(circuit, target, level, method)
    assert not any(0 in qubits for _, qubits in instructions(routed))


@METHODS
@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.usefixtures("no_warnings")
def test_a_dead_coupler_is_avoided_even_at_the_price_of_swaps(method, level):
    target = make_target(CouplingMap.from_ring(4), errors={(0, 1): 1.0})
    circuit = entangled(4, [(0, 1), (1, 2), (2, 3), (3, 0)])
    routed = route(circuit, target, level, method)
    assert {0, 1} not in map(set, coupled_pairs(routed))
    assert_same_unitary(routed, circuit)


@pytest.mark.parametrize("objective", ["auto", "duration", "error"])
def test_a_dead_coupler_that_is_needed_comes_with_a_warning(objective):
    coupling = both_ways((0, 1), (1, 2), (2, 0), (2, 3))
    target = make_target(coupling, errors={(0, 1): 1.0, (2, 3): 1.0})
    with pytest.warns(UserWarning, match=r"error 1.0; it uses \[\(2, 3\)\]"):
        routed = route(all_pairs(4), target, objective=objective)
    assert_same_unitary(routed, all_pairs(4))


def test_a_device_on_which_every_coupler_is_dead():
    with pytest.warns(UserWarning, match="error 1.0"):
        routed = route(all_pairs(3), fake_target("FakeKyoto"))
    assert_runs_on(routed, fake_target("FakeKyoto"))


def test_a_qubit_that_cannot_be_read_is_avoided():
    target = make_target(line(4), readouts={1: 1.0})
    routed = bnb.BnBLayout(target)(all_pairs(2))
    assert set(routed.layout.initial_index_layout(filter_ancillas=True)) == {2, 3}


def test_a_self_loop_is_refused():
    device = line(3)
    device.graph.add_edge(1, 1, None)
    with pytest.raises(TranspilerError, match="self-loop on qubit 1"):
        bnb.BnBLayout(device)(all_pairs(3))


@pytest.mark.parametrize("time", [-5, float("inf")])
def test_a_senseless_duration_is_refused(time):
    with pytest.raises(TranspilerError, match="'cx' the duration"):
        bnb.BnBLayout(make_target(line(3), times={(0, 1): time}))(all_pairs(3))


def with_toffoli():
    circuit = all_pairs(4)
    circuit.ccx(3, 0, 2)
    return circuit


# Qiskit's own layout stage refuses a Target with wide gates above level 0.
WIDE = pytest.mark.parametrize(("method", "level"), [(ROUTING, 0), (BOTH, 1), (BOTH, 2)])


@WIDE
def test_a_wide_gate_that_runs_anywhere_is_kept(method, level):
    target = make_target(line(4))
    target.add_instruction(CCXGate())
    routed = route(with_toffoli(), target, level, method)
    assert count(routed, "ccx") == 1
    assert_runs_on(routed, target)
    assert_same_unitary(routed, with_toffoli())


@WIDE
def test_a_wide_gate_ends_up_where_it_is_supported_or_is_decomposed(method, level):
    target = make_target(line(5))
    target.add_instruction(CCXGate(), {(2, 3, 4): InstructionProperties(5e-7, 0.02)})
    routed = route(with_toffoli(), target, level, method)
    assert_runs_on(routed, target)
    assert_same_unitary(routed, with_toffoli())

    circuit = QuantumCircuit(3)
    circuit.ccx(0, 1, 2)
    assert count(route(circuit, target, level, method, layout=[2, 3, 4]), "ccx") == 1


def test_transpile_with_no_basis_decomposes_wide_gates():
    circuit = with_toffoli()
    circuit.append(AnnotatedOperation(XGate(), ControlModifier(2)), [0, 3, 1])
    circuit.append(PermutationGate([1, 2, 0]), [0, 1, 3])
    routed = route(circuit, line(4), 1)
    assert max(len(qubits) for _, qubits in instructions(routed)) == 2
    assert_runs_on(routed, line(4))
    assert_same_unitary(routed, circuit)


@pytest.mark.parametrize("device", [line(4), make_target(line(4))], ids=["map", "target"])
def test_a_wide_gate_that_the_device_lacks_is_refused(device):
    with pytest.raises(TranspilerError, match=r"'ccx' acts on the 3 qubits \[3, 0, 2\]"):
        bnb.BnBLayout(device)(with_toffoli())


def test_an_opaque_wide_gate_off_its_qubits_is_refused():
    gate, target = Gate("opaque", 3, []), make_target(line(4))
    target.add_instruction(gate, {(1, 2, 3): None})
    circuit = QuantumCircuit(4)
    circuit.append(gate, [0, 1, 2])
    with pytest.raises(TranspilerError, match=r"opaque.*initial_layout"):
        bnb.BnBSwap(target)(circuit)


def test_a_simulator_may_be_wider_than_its_coupling_map():
    from qiskit_aer import AerSimulator

    simulator = AerSimulator(coupling_map=line(4), basis_gates=["cx", "rz", "sx"])
    circuit = QuantumCircuit(3)
    circuit.x(0)
    circuit.cx([0, 1, 0], [1, 2, 2])
    circuit.measure_all()
    for method in (ROUTING, BOTH):
        routed = transpile(circuit, simulator, **method)
        assert_runs_on(routed, line(4))
        assert simulator.run(routed, shots=1).result().get_counts() == {"011": 1}
    other = AerSimulator(
        coupling_map=both_ways((0, 2), (2, 3), (3, 1)), basis_gates=["cx", "rz", "sx"]
    )
    for each in (simulator, other):
        assert_runs_on(bnb.BnBLayout(each.target)(circuit), each.coupling_map)


@pytest.mark.parametrize("field", ["errors", "times"])
def test_a_nan_counts_as_missing_with_one_warning(field):
    objective = {"errors": "error", "times": "duration"}[field]
    target = make_target(line(4), **{field: {(0, 1): float("nan")}})
    with pytest.warns(UserWarning, match=r"NaN.*'cx'") as caught:
        routed = bnb.BnBSwap(target, objective=objective)(entangled(4, [(0, 1)]))
    assert len(caught) == 1
    usual = bnb.BnBSwap(make_target(line(4)), objective=objective)(entangled(4, [(0, 1)]))
    assert routed.metadata["bnb"]["value"] == pytest.approx(usual.metadata["bnb"]["value"], rel=0.2)


def test_a_change_to_a_target_is_seen_by_the_next_call():
    target = make_target(line(4), errors={(0, 1): 0.001})
    router = bnb.BnBLayout(target, objective="error")
    assert set(*coupled_pairs(router(all_pairs(2)))) == {0, 1}
    for arc in ((2, 3), (3, 2)):
        target.update_instruction_properties("cx", arc, InstructionProperties(3e-7, 1e-4))
    assert set(*coupled_pairs(router(all_pairs(2)))) == {2, 3}
    target["cx"][1, 2].error = target["cx"][2, 1].error = 1e-5
    assert set(*coupled_pairs(router(all_pairs(2)))) == {1, 2}


@pytest.mark.parametrize("level", [1, 2])
def test_couplers_with_different_gates_are_counted_but_not_proven(level):
    target = make_target(line(4), gate=CZGate())
    target.add_instruction(RZZGate(Parameter("a")), {(0, 1): None, (1, 0): None})
    circuit = QuantumCircuit(3)
    circuit.rzz(0.3, [0, 1, 0], [1, 2, 2])
    routed = route(circuit, target, level, BOTH)
    report = routed.metadata["bnb"]
    assert report["value"] == report["two_qubit_gates"] == len(coupled_pairs(routed))
    assert (report["optimal"], report["stopped_by"]) == (False, "cost_model")
    assert route(circuit, target, level, BOTH, objective="swaps").metadata["bnb"]["optimal"]
    with pytest.raises(bnb.NotOptimalError, match="cost_model"):
        route(circuit, target, level, BOTH, require_optimal=True)


def test_a_devices_own_measurement_pays_its_own_error():
    target, probe = make_target(line(2)), Instruction("measure_2", 1, 1, [])
    target.add_instruction(probe, {(q,): InstructionProperties(1e-6, 0.2) for q in range(2)})
    circuit = QuantumCircuit(1, 1)
    circuit.append(probe, [0], [0])
    router = bnb.BnBLayout(target, objective="error")
    assert router(circuit).metadata["bnb"]["value"] == pytest.approx(-math.log(0.8))
    circuit.measure(0, 0)
    report = router(circuit).metadata["bnb"]
    assert (report["value"], report["optimal"]) == (pytest.approx(-math.log(0.8 * 0.98)), False)

"""What the pass writes when it merges: standard gates, exactly, and as many as it counted."""

import math

import numpy as np
import pytest
from circuit_checks import BOTH, coupled_pairs, instructions, line, make_target, route
from qiskit import QuantumCircuit, generate_preset_pass_manager, qasm2, transpile
from qiskit.circuit import AnnotatedOperation, InverseModifier, Parameter
from qiskit.circuit.equivalence_library import SessionEquivalenceLibrary
from qiskit.circuit.library import (
    CXGate,
    CZGate,
    PauliEvolutionGate,
    RZZGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
)
from qiskit.quantum_info import Operator, SparsePauliOp, random_clifford, random_unitary
from qiskit.transpiler import PassManager, Target
from qiskit.transpiler.passes import BasisTranslator

import qiskit_bnb_routing as bnb

STANDARD = get_standard_gate_name_mapping()
CX_LINE = {"coupling_map": line(3), "basis_gates": ["cx", "rz", "sx"]}


def triangle(*gates):
    circuit = QuantumCircuit(3)
    for pair in ((0, 1), (1, 2), (0, 2)):
        for gate in gates:
            circuit.append(gate, pair[: gate.num_qubits])
    return circuit


def assert_merged_exactly(circuit, basis, values=()):
    target = Target.from_configuration(["u", basis], coupling_map=line(3))
    routed = bnb.BnBLayout(target, objective="gates")(circuit)
    translated = transpile(routed, basis_gates=["u", basis], optimization_level=0)
    assert routed.metadata["bnb"]["value"] == len(coupled_pairs(translated))
    np.testing.assert_allclose(
        Operator.from_circuit(routed.assign_parameters(values)).data,
        Operator(circuit.assign_parameters(values)).data,
        atol=1e-11,
    )
    return routed


@pytest.mark.parametrize("name", ["rxx", "ryy", "rzz", "rzx", "cp", "cu1", "crx", "cry", "crz"])
def test_a_rotation_costs_what_its_matrix_does_at_every_quarter_turn(name):
    for quarters in (*range(-2, 9), 0.37):
        gate = type(STANDARD[name])(quarters * math.pi / 2)
        by_angle = assert_merged_exactly(triangle(gate), "cx")
        by_matrix = assert_merged_exactly(triangle(UnitaryGate(gate.to_matrix())), "cx")
        assert by_angle.metadata["bnb"]["value"] == by_matrix.metadata["bnb"]["value"]


@pytest.mark.parametrize("basis", ["cx", "rzz"])
@pytest.mark.parametrize("name", [name for name, gate in STANDARD.items() if gate.num_qubits == 2])
def test_every_standard_gate_merges_exactly(name, basis):
    gate = STANDARD[name]
    if gate.params:
        values = [0.3 + 0.2 * index for index in range(len(gate.params))]
        assert_merged_exactly(triangle(gate), basis, values)
        gate = type(gate)(*values)
    assert_merged_exactly(triangle(gate), basis)


@pytest.mark.parametrize("basis", ["cz", "rxx", "ryy", "rzz", "rzx"])
@pytest.mark.parametrize(
    "coordinates",
    [
        (0, 0, 0),
        (2, 0, 0),
        (1, 0, 0),
        (1e-3, 0, 0),
        (2, 2, 0),
        (1, 0.5, 0),
        (2, 2, 1),
        (1.5, 1, -1),
    ],
)
def test_a_run_of_any_class_is_written_exactly(coordinates, basis):
    run = QuantumCircuit(2)
    for turn, size in zip((run.rxx, run.ryy, run.rzz), coordinates, strict=True):
        turn(size * math.pi / 4, 0, 1)
    local = random_unitary(2, 1).tensor(random_unitary(2, 2))
    gates = UnitaryGate(local.compose(run)), UnitaryGate(local)
    assert_merged_exactly(triangle(*gates), basis)


@pytest.mark.parametrize("angle", [1e-6, 1e-8])
def test_a_tiny_angle_is_not_rounded_away(angle):
    circuit = triangle(RZZGate(angle), STANDARD["swap"])
    target = Target.from_configuration(["u", "cx"], coupling_map=line(3))
    routed = bnb.BnBLayout(target, objective="gates")(circuit)
    assert routed.metadata["bnb"]["swaps"] > 0
    assert set(routed.count_ops()) <= {"u", "cx", "rzz", "swap"}
    np.testing.assert_allclose(
        Operator.from_circuit(routed).data, Operator(circuit).data, atol=1e-12
    )


@pytest.mark.parametrize(
    "gate",
    [
        AnnotatedOperation(CXGate(), InverseModifier()),
        random_clifford(2, seed=4),
        PauliEvolutionGate(SparsePauliOp(["XX", "ZI", "IZ"], [1, 0.8, 0.6]), 0.9),
        QuantumCircuit(2, global_phase=0.4).compose(RZZGate(0.3), [1, 0]).to_gate(),
    ],
    ids=["annotated", "clifford", "evolution", "subcircuit"],
)
@pytest.mark.parametrize("level", [0, 1, 2])
def test_a_high_level_gate_means_and_costs_what_qiskit_makes_of_it(gate, level):
    circuit = triangle(gate)
    routed = transpile(circuit, optimization_level=level, **CX_LINE, **BOTH)
    plain = transpile(circuit, basis_gates=CX_LINE["basis_gates"], optimization_level=0)
    np.testing.assert_allclose(Operator.from_circuit(routed).data, Operator(plain).data, atol=1e-7)
    assert routed.metadata["bnb"]["two_qubit_gates"] == routed.count_ops()["cx"]


@pytest.mark.parametrize("level", [1, 2])
@pytest.mark.parametrize("pause", ["delay", "barrier"])
def test_delays_and_barriers_inside_a_subcircuit_survive(pause, level):
    idle = QuantumCircuit(1)
    idle.delay(1600) if pause == "delay" else idle.barrier()
    circuit = triangle(CXGate(), idle.to_instruction(), CXGate())
    routed = route(circuit, make_target(line(3)), level, BOTH)
    assert routed.count_ops()[pause] == 3
    assert routed.count_ops()["cx"] >= 6


def test_a_labelled_gate_is_left_as_it_is():
    routed = route(triangle(CZGate(label="mine")), make_target(line(3), gate=CZGate()), 1, BOTH)
    assert sum(op.label == "mine" for op, _ in instructions(routed)) == 3


@pytest.mark.parametrize("name", ["unitary", "delay", "barrier", "measure", "break_loop"])
def test_a_name_alone_says_nothing(name):
    block = QuantumCircuit(2, name=name)
    block.h(0)
    block.cx(0, 1)
    circuit = triangle(block.to_gate())
    routed = bnb.BnBLayout(line(3), commute=True, bridges=True)(circuit)
    assert routed.metadata["bnb"]["swaps"] == 1
    assert Operator.from_circuit(routed) == Operator(circuit)


def test_an_opaque_gate_named_delay_is_routed():
    circuit = triangle(CXGate())
    circuit.delay(160, 0)
    routed = route(qasm2.loads(qasm2.dumps(circuit)), make_target(line(3)), 1)
    assert routed.count_ops()["delay"] == 1


def test_level_1_needs_only_a_basis_translator_and_never_approximates():
    manager = generate_preset_pass_manager(1, approximation_degree=0.9, **CX_LINE, **BOTH)
    translator = BasisTranslator(SessionEquivalenceLibrary, CX_LINE["basis_gates"])
    manager.translation = PassManager([translator])
    circuit = triangle(RZZGate(1.4), CXGate(), STANDARD["h"], RZZGate(Parameter("a")))
    for bound in (circuit, circuit.assign_parameters([0.01])):
        values = [0.01] * bound.num_parameters
        routed = manager.run(bound).assign_parameters(values)
        assert Operator.from_circuit(routed) == Operator(bound.assign_parameters(values))

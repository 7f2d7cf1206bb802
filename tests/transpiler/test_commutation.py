"""Groups against matrices, and what reordering may and may not do to a circuit."""

import itertools
import math
from unittest import mock

import numpy as np
import pytest
from circuit_checks import (
    BOTH,
    assert_same_unitary,
    assert_sound_report,
    coupled_pairs,
    line,
    make_target,
    route,
)
from qiskit import QuantumCircuit
from qiskit.circuit import Parameter
from qiskit.circuit.library import (
    CZGate,
    PauliEvolutionGate,
    RXGate,
    RZZGate,
    UnitaryGate,
    get_standard_gate_name_mapping,
    qaoa_ansatz,
)
from qiskit.converters import circuit_to_dag
from qiskit.quantum_info import Operator, Pauli, SparsePauliOp
from qiskit.transpiler import CouplingMap, Target

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.transpiler.circuit_op import X, Y, Z, leaves
from qiskit_bnb_routing.transpiler.policy import Policy
from qiskit_bnb_routing.transpiler.read.commutation import AXES, group_numbers
from qiskit_bnb_routing.transpiler.read.reader import Reader
from qiskit_bnb_routing.transpiler.read.runs import collected
from qiskit_bnb_routing.transpiler.target.basis import basis_of
from qiskit_bnb_routing.transpiler.target.hardware import hardware_of
from qiskit_bnb_routing.transpiler.write import writer

STANDARD = get_standard_gate_name_mapping()
CZ_LINE = make_target(line(6), gate=CZGate())
MERGING = pytest.mark.parametrize("merges", [False, True], ids=["apart", "runs"])


def grouped(circuit, merges):
    """The operations that the search would see, each with its group on each of its qubits."""
    hardware = hardware_of(CZ_LINE, None)
    policy = Policy("gates", False, False, False, commutes=True, merges=merges, keeps_runs=merges)
    read = Reader(hardware).read(circuit_to_dag(circuit), range(circuit.num_qubits))
    operations = collected(read.operations, policy, basis_of(hardware))
    numbers = iter(group_numbers(operations))
    return [
        (
            op,
            dict(
                zip(op.qubits, [next(numbers) for _ in (*op.qubits, *op.classical)], strict=False)
            ),
        )
        for op in operations
    ]


def may_pass(first, second):
    shared = first.keys() & second.keys()
    return bool(shared) and all(first[qubit] == second[qubit] for qubit in shared)


def freedom(circuit, merges=False):
    """How many pairs of two-qubit operations may change places."""
    gates = [groups for _, groups in grouped(circuit, merges) if len(groups) == 2]
    return sum(itertools.starmap(may_pass, itertools.combinations(gates, 2)))


def matrix(operations, width, values):
    circuit = QuantumCircuit(width)
    for gate in (leaf for operation in operations for leaf in leaves(operation)):
        circuit.append(gate.instruction.operation, gate.qubits)
    return Operator(circuit.assign_parameters(values, strict=False)).data


@pytest.mark.parametrize("name", AXES)
def test_the_table_has_exactly_the_axes_of_each_standard_gate(name):
    gate = STANDARD[name]
    if gate.params:
        gate = type(gate)(*(0.3 + 0.4 * index for index in range(len(gate.params))))
    own = Operator(gate)
    for qubit in range(gate.num_qubits):
        found = 0
        for axis, letter in ((X, "X"), (Y, "Y"), (Z, "Z")):
            pauli = Operator(Pauli(letter))
            found |= axis * (own.compose(pauli, [qubit]) == own.dot(pauli, [qubit]))
        # An identity gate is there to be seen, so nothing passes it.
        assert (AXES[name] or (0, 0))[qubit] == (0 if name == "id" else found)


@MERGING
@pytest.mark.parametrize("seed", range(12))
def test_whatever_may_change_places_commutes(seed, merges):
    random, circuit = np.random.default_rng(seed), QuantumCircuit(3)
    unbound = [Parameter(name) for name in "ab"]
    angles = [0, 1e-9, 1e-5, 0.7, math.pi / 2, math.pi, math.pi + 1e-9, *unbound]
    names = ["cx"] * 6 + ["rz", "rx", "cz"] * 3 + ["h", "rzz", "rxx", "cp", "u", "ry", "cry", "cu"]
    pair = [0, 1]
    for name in random.choice(names, 45):
        gate = STANDARD[name]
        if gate.params:
            gate = type(gate)(*(angles[random.integers(len(angles))] for _ in gate.params))
        if not set(gate.params) & set(unbound) and random.random() < 0.1:
            gate = UnitaryGate(gate.to_matrix())
        if random.random() < 0.4:
            pair = random.permutation(3)[:2].tolist()
        circuit.append(gate, pair[-gate.num_qubits :])
    operations, values = grouped(circuit, merges), dict(zip(unbound, [2.1, -0.4], strict=True))
    whole = Operator(circuit.assign_parameters(values, strict=False)).data
    np.testing.assert_allclose(matrix([op for op, _ in operations], 3, values), whole, atol=1e-11)
    pairs = [(a, b) for (a, x), (b, y) in itertools.combinations(operations, 2) if may_pass(x, y)]
    assert pairs
    for pair in pairs:
        difference = matrix(pair, 3, values) - matrix(pair[::-1], 3, values)
        assert np.abs(difference).max() < 1e-11


def star(append, between=lambda circuit: None):
    circuit = QuantumCircuit(3, 1)
    append(circuit, 0, 1)
    between(circuit)
    append(circuit, 2, 1)
    return circuit


def written_out(angle, tilt=0.0):
    def append(circuit, first, second):
        circuit.cx(first, second)
        circuit.rz(angle, second)
        if tilt:
            circuit.ry(tilt, second)
        circuit.cx(first, second)

    return append


@MERGING
@pytest.mark.parametrize("angle", [0.4, Parameter("angle")], ids=["bound", "unbound"])
def test_cx_rz_cx_is_one_diagonal_block(angle, merges):
    def turn(circuit):
        circuit.rz(0.2, 1)

    assert freedom(star(written_out(angle), turn), merges) == 1
    assert freedom(star(lambda c, *pair: c.rzz(angle, *pair), turn), merges) == 1


@MERGING
@pytest.mark.parametrize("tilt", [1e-3, 1e-7, 1e-10])
def test_gates_that_only_nearly_commute_keep_their_order(tilt, merges):
    nearly = Operator(RZZGate(0.4)).compose(RXGate(tilt), [1])
    assert freedom(star(lambda c, *pair: c.unitary(RZZGate(0.4).to_matrix(), pair)), merges) == 1
    assert freedom(star(lambda c, *pair: c.unitary(nearly, pair)), merges) == 0
    assert freedom(star(QuantumCircuit.cz, lambda c: c.u(tilt, 0.1, 0.2, 1)), merges) == 0
    assert freedom(star(written_out(0.4, tilt)), merges=True) == 0


@MERGING
@pytest.mark.parametrize(
    "between",
    [
        lambda circuit: circuit.barrier(1),
        lambda circuit: circuit.measure(1, 0),
        lambda circuit: circuit.delay(10, 1),
        lambda circuit: circuit.reset(1),
        lambda circuit: circuit.append(STANDARD["z"].base_class(label="mine"), [1]),
        lambda circuit: circuit.cz(1, 0, label="mine"),
    ],
)
def test_nothing_crosses_a_barrier_a_measurement_or_a_label(between, merges):
    assert freedom(star(QuantumCircuit.cz), merges) == 1
    assert freedom(star(QuantumCircuit.cz, between), merges) == 0


def test_an_evolution_gate_commutes_unless_the_user_labelled_it():
    for label, expected in ((None, 1), ("mine", 0)):
        gate = PauliEvolutionGate(SparsePauliOp(["ZZ", "IZ"]), Parameter("t"), label=label)
        assert freedom(star(lambda c, *pair, gate=gate: c.append(gate, pair))) == expected


@MERGING
def test_a_mixer_between_two_layers_on_one_pair_stays_outside_their_blocks(merges):
    edges = [(q, (q + step) % 12) for step in (1, 5) for q in range(12)]
    same, turned = QuantumCircuit(12), QuantumCircuit(12)
    for circuit, second_layer in ((same, edges), (turned, [edges[-1], *edges[:-1]])):
        for layer in (edges, second_layer):
            for edge in layer:
                written_out(0.3)(circuit, *edge)
            circuit.rx(0.8, circuit.qubits)
    assert freedom(turned, merges) == freedom(same, merges) == 2 * 12 * 6


def ring_of_phases(append=lambda circuit, *pair: circuit.rzz(0.3, *pair)):
    """Needs more SWAPs on a line in this order than in the best one."""
    circuit = QuantumCircuit(4)
    for pair in [(0, 1), (2, 3), (0, 2), (1, 3), (0, 3), (1, 2), (0, 1), (2, 3), (0, 2)]:
        append(circuit, *pair)
    return circuit


@pytest.mark.parametrize("engine", ["native", "python"])
@pytest.mark.parametrize("objective", ["swaps", "gates", "duration", "error"])
def test_reordering_never_loses_and_keeps_the_operator(objective, engine):
    circuit = QuantumCircuit(4)
    circuit.cz([0, 1, 2, 0], [1, 2, 0, 3])
    circuit.cx([1, 0], [3, 3])
    circuit.cz([2, 1], [3, 2])
    routed = [
        bnb.BnBLayout(make_target(line(4)), objective=objective, commute=commute, engine=engine)(
            circuit
        )
        for commute in (False, True)
    ]
    written, free = map(assert_sound_report, routed)
    assert (written["commute"], free["commute"], free["optimal"]) == (False, True, True)
    assert free["value"] <= written["value"]
    assert_same_unitary(routed[1], circuit)


def test_gates_on_one_pair_that_can_meet_are_joined():
    circuit = ring_of_phases()
    written, free = (route(circuit, CZ_LINE, 1, BOTH, commute=commute) for commute in (False, True))
    assert free.metadata["bnb"]["two_qubit_gates"] == len(coupled_pairs(free)) == 2 * 6 + 3
    assert len(coupled_pairs(written)) > 2 * 9
    assert_same_unitary(free, circuit)


def test_gates_that_the_order_makes_neighbours_are_joined():
    joins = 0
    for seed in range(8):
        circuit = QuantumCircuit(4)
        for layer in range(3):
            pairs = list(itertools.combinations(range(4), 2))
            for pair in np.random.default_rng([seed, layer]).permutation(pairs).tolist():
                circuit.rzz(0.3 + layer, *pair)
            circuit.rx(0.4, circuit.qubits)
        with mock.patch.object(writer, "joined", lambda steps, _: (steps, 0)):
            apart = route(circuit, CZ_LINE, 1, BOTH, commute=True, node_limit=2000)
        routed = route(circuit, CZ_LINE, 1, BOTH, commute=True, node_limit=2000)
        gates = assert_sound_report(routed)["two_qubit_gates"]
        assert gates == len(coupled_pairs(routed))
        joins += gates < apart.metadata["bnb"]["two_qubit_gates"]
        assert_same_unitary(routed, circuit)
    assert joins


def test_without_the_devices_times_duration_counts_merges_only_if_gates_may_commute():
    circuit, target = QuantumCircuit(3), Target.from_configuration(["u", "cz"], 3, line(3))
    circuit.cz([0, 1, 0], [1, 2, 2])
    written, free = (
        route(circuit, target, 1, BOTH, objective="duration", commute=commute)
        for commute in ("auto", True)
    )
    assert written.metadata["bnb"]["value"] == 3 * 4 + 15
    assert (free.metadata["bnb"]["value"], len(coupled_pairs(free))) == (3 * 4 + 5, 4)


def test_a_circuit_that_fits_is_reordered_too():
    circuit = QuantumCircuit(6)
    circuit.cz(range(5), range(1, 6))
    routed = route(circuit, CZ_LINE, 2, layout=list(range(6)), objective="duration", commute=True)
    assert routed.depth() == 2
    assert routed.metadata["bnb"]["value"] == pytest.approx(600e-9)


@pytest.mark.parametrize("level", [1, 2])
def test_an_unbound_qaoa_ansatz_is_routed_as_a_swap_network(level):
    terms = [("ZZ", pair, 1 + sum(pair)) for pair in itertools.combinations(range(4), 2)]
    circuit = qaoa_ansatz(SparsePauliOp.from_sparse_list(terms, 4), reps=1)
    routed = route(circuit, CZ_LINE, level, BOTH, commute=True)
    assert routed.metadata["bnb"]["value"] == len(coupled_pairs(routed)) == 2 * 6 + 3
    values = [0.3, 0.5]
    assert_same_unitary(routed.assign_parameters(values), circuit.assign_parameters(values))


@pytest.mark.parametrize(
    ("device", "level", "options", "commutes"),
    [
        (CZ_LINE, 2, {}, True),
        (CZ_LINE, 3, {"objective": "gates"}, True),
        (CZ_LINE, 2, {"objective": "error"}, True),
        (Target.from_configuration(["u", "cx"], coupling_map=line(3)), 2, {}, True),
        (CZ_LINE, 1, {}, False),
        (CZ_LINE, 2, {"objective": "swaps"}, False),
        (CZ_LINE, 2, {"objective": "duration"}, False),
        (CZ_LINE, 2, {"require_optimal": True}, False),
        (CZ_LINE, 2, {"layered": True}, False),
        (CZ_LINE, 2, {"layered": True, "commute": True}, False),
        (CZ_LINE, 2, {"commute": False}, False),
        (CouplingMap.from_line(3), 2, {}, False),
        (CouplingMap.from_line(3), 0, {"commute": True}, True),
    ],
)
def test_when_gates_commute(device, level, options, commutes):
    circuit = QuantumCircuit(3)
    circuit.rzz(0.3, [0, 1, 0], [1, 2, 2])
    report = route(circuit, device, level, BOTH, **options).metadata["bnb"]
    assert report["commute"] == commutes
    assert report["optimal"] or (report["objective"], report["stopped_by"]) == (
        "duration",
        "cost_model",
    )


def test_a_pass_outside_transpile_keeps_the_order_unless_asked():
    assert not bnb.BnBLayout(CZ_LINE, objective="gates")(ring_of_phases()).metadata["bnb"][
        "commute"
    ]

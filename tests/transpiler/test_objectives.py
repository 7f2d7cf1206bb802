"""Native gate counts, error rates and merged SWAPs, against the finished circuit."""

import itertools
import math

import pytest
from circuit_checks import (
    BOTH,
    LEVELS,
    all_pairs,
    assert_same_unitary,
    assert_sound_report,
    both_ways,
    coupled_pairs,
    entangled,
    fake_target,
    instructions,
    line,
    make_target,
    route,
)
from qiskit import QuantumCircuit, generate_preset_pass_manager, transpile
from qiskit.circuit import Parameter
from qiskit.circuit.library import (
    CXGate,
    CZGate,
    ECRGate,
    RXGate,
    RYGate,
    RZZGate,
    SwapGate,
    get_standard_gate_name_mapping,
)
from qiskit.circuit.random import random_circuit
from qiskit.quantum_info import random_unitary
from qiskit.transpiler import InstructionProperties, Target, TranspilerError

import qiskit_bnb_routing as bnb
from qiskit_bnb_routing.transpiler import rehearsal

TWO_QUBIT = {n: g for n, g in get_standard_gate_name_mapping().items() if g.num_qubits == 2}


def target_with(basis, size=3):
    gate = {"cx": CXGate(), "ecr": ECRGate()}.get(basis, CZGate())
    target = make_target(line(size), gate=gate)
    if basis == "fractional":
        properties = dict.fromkeys(line(size).get_edges(), InstructionProperties(3e-7, 0.01))
        target.add_instruction(RZZGate(Parameter("a")), properties)
    return target


def triangle(gate):
    """One SWAP is needed on a line, and it can merge with the gate before it."""
    circuit = QuantumCircuit(3)
    for pair in ((0, 1), (1, 2), (0, 2)):
        circuit.append(gate, pair)
        circuit.ry(0.7, pair)
    return circuit


@pytest.mark.parametrize("basis", ["cx", "cz", "ecr"])
@pytest.mark.parametrize("level", LEVELS)
@pytest.mark.parametrize(
    ("gate", "unmerged", "merged"),
    [(CXGate(), 6, 4), (RZZGate(0.3), 9, 7), (random_unitary(4, 1).to_instruction(), 12, 9)],
    ids=["cx", "rzz", "generic"],
)
def test_a_merge_is_counted_where_it_is_made(basis, level, gate, unmerged, merged):
    routed = route(triangle(gate), target_with(basis), level, BOTH, objective="gates")
    report = assert_sound_report(routed)
    assert report["optimal"]
    assert report["value"] == len(coupled_pairs(routed)) == (merged if level else unmerged)
    assert_same_unitary(routed, triangle(gate))


@pytest.mark.parametrize("basis", ["cz", "fractional"])
@pytest.mark.parametrize("name", sorted(set(TWO_QUBIT) - {"swap"}))
@pytest.mark.parametrize("bound", [True, False], ids=["bound", "unbound"])
def test_the_count_is_right_for_every_standard_gate(basis, name, bound):
    gate = TWO_QUBIT[name]
    if bound and gate.params:
        gate = type(gate)(*(0.3 + 0.2 * index for index in range(len(gate.params))))
    routed = route(triangle(gate), target_with(basis), 2, BOTH, objective="gates")
    assert routed.metadata["bnb"]["value"] == len(coupled_pairs(routed))


@pytest.mark.parametrize("seed", range(6))
def test_the_count_is_right_for_random_circuits(seed):
    circuit = random_circuit(5, 8, max_operands=3, seed=seed)
    routed = route(circuit, target_with("cz", 6), 2, objective="gates", node_limit=5000)
    assert routed.metadata["bnb"]["value"] == pytest.approx(len(coupled_pairs(routed)), rel=0.03)


def test_outside_transpile_the_pass_makes_its_own_merges():
    circuit, target = triangle(CXGate()), target_with("cz")
    circuit.cx([0, 0], [2, 2])
    routed = bnb.BnBLayout(target, objective="gates")(circuit)
    translated = transpile(routed, basis_gates=["cz", "u"], optimization_level=0)
    assert routed.metadata["bnb"]["value"] == len(coupled_pairs(translated)) == 4
    assert_same_unitary(routed, circuit)


def test_nothing_merges_on_a_bare_map():
    assert route(triangle(CXGate()), line(3), objective="gates").metadata["bnb"]["value"] == 6


def test_a_barrier_parts_the_gates_of_a_run():
    for fenced, gates in ((False, 1), (True, 3)):
        circuit = QuantumCircuit(3)
        for _ in range(3):
            circuit.cx(0, 1)
            circuit.x(1)
            if fenced:
                circuit.barrier()
        routed = route(circuit, target_with("cz"), 1, objective="gates")
        assert routed.metadata["bnb"]["value"] == len(coupled_pairs(routed)) == gates


def test_a_native_swap_is_one_gate():
    target = Target.from_configuration(["u", "cx", "swap"], coupling_map=line(3))
    routed = route(triangle(RZZGate(0.3)), target, objective="gates")
    assert routed.metadata["bnb"]["value"] == len(coupled_pairs(routed)) == 7


def log_infidelity(circuit, target):
    charged = ((op.name, q) for op, q in instructions(circuit) if op.name in ("cx", "measure"))
    return -sum(math.log(1 - target[name][qubits].error) for name, qubits in charged)


@pytest.mark.parametrize("level", LEVELS)
def test_error_is_that_of_the_finished_circuit_and_no_layout_beats_it(level):
    errors = {(0, 1): 0.002, (1, 2): 0.05, (2, 3): 0.01, (3, 4): 0.004}
    target = make_target(line(5), errors=errors, readouts={0: 0.001, 3: 0.09, 4: 0.03})
    circuit = all_pairs(3)
    circuit.measure_all()
    routed = route(circuit, target, level, BOTH, objective="error")
    report = assert_sound_report(routed)
    assert report["optimal"]
    assert report["value"] == pytest.approx(log_infidelity(routed, target), abs=1e-6)
    for start in range(3):
        for layout in itertools.permutations(range(start, start + 3)):
            other = transpile(circuit, target=target, initial_layout=layout, optimization_level=0)
            assert log_infidelity(other, target) >= report["value"] - 1e-6


@pytest.mark.parametrize("level", [1, 2, 3])
def test_auto_puts_the_fewest_gates_on_the_best_qubits(level):
    good = {(4, 5): 0.001, (5, 6): 0.001}
    routed = route(triangle(CXGate()), make_target(line(8), errors=good), level)
    assert routed.metadata["bnb"]["optimal"]
    assert {tuple(sorted(pair)) for pair in coupled_pairs(routed)} == set(good)


def test_a_perfect_layout_from_qiskit_is_the_one_to_beat():
    errors = {edge: 0.002 + 0.003 * (min(edge) * 7 % 11) for edge in line(30).get_edges()}
    target, circuit = make_target(line(30), errors=errors), entangled(12, line(12).get_edges())
    plain = route(circuit, target, 1, {})
    routed = route(circuit, target, 1, objective="error", node_limit=0)
    assert log_infidelity(routed, target) <= log_infidelity(plain, target) + 1e-9


def test_a_missing_rate_is_the_median_of_the_others():
    errors = {(0, 1): None, (1, 2): 0.1, (2, 3): 0.2, (3, 4): 0.3}
    router = bnb.BnBSwap(make_target(line(5), errors=errors), objective="error")
    assert router(entangled(5, [(0, 1)])).metadata["bnb"]["value"] == pytest.approx(-math.log(0.8))


@pytest.mark.parametrize(
    "device", [line(3), Target.from_configuration(["u", "cx"], coupling_map=line(3))]
)
def test_error_needs_error_rates(device):
    with pytest.raises(TranspilerError, match="error rates"):
        route(all_pairs(3), device, objective="error")


@pytest.mark.parametrize("level", [1, 2, 3])
def test_duration_counts_a_merge_only_where_it_is_made(level):
    circuit, target = triangle(CXGate()), target_with("cx")
    plain, merged = (route(circuit, target, n, BOTH, objective="duration") for n in (0, level))
    assert len(coupled_pairs(merged)) == 4
    assert merged.metadata["bnb"]["value"] < plain.metadata["bnb"]["value"] - 300e-9


@pytest.mark.parametrize("name", ["FakeManilaV2", "FakeFez", "FakeSherbrooke"])
@pytest.mark.parametrize("level", [1, 2, 3])
def test_the_finished_circuit_takes_the_reported_time(name, level):
    circuit, target = random_circuit(4, 4, max_operands=3, seed=level), fake_target(name)
    if level == 3:
        circuit.measure_all()
    shortest, fewest = (
        route(circuit, target, level, BOTH, objective=objective, commute=False, node_limit=20_000)
        for objective in ("duration", "swaps")
    )
    report, real = assert_sound_report(shortest), shortest.estimate_duration(target)
    assert report["value"] == report["duration"] == pytest.approx(real, rel=0.03)
    assert real <= 1.03 * fewest.estimate_duration(target)


@pytest.mark.parametrize("required", [False, True])
def test_a_duration_that_the_model_misses_is_measured_and_has_no_proof(required):
    circuit, target = QuantumCircuit(3), make_target(line(3))
    # Only Qiskit's later stages see that the first and the last gate cancel.
    circuit.cx([0, 0, 0], [1, 2, 1])
    with bnb.configure(objective="duration", require_optimal=required):
        manager = generate_preset_pass_manager(2, target=target, **BOTH)
    manager.init = None
    routed = manager.run(circuit)
    report = assert_sound_report(routed)
    assert routed.estimate_duration(target) == pytest.approx(300e-9)
    assert report["value"] == report["duration"] == pytest.approx(900e-9 if required else 300e-9)
    assert report["lower_bound"] == (report["value"] if required else 0)
    assert report["stopped_by"] == ("proof" if required else "cost_model")


@pytest.mark.parametrize(
    ("measured", "expected"),
    [(1.02, (1, 1, True)), (0.9, (0.9, 0.9, True)), (1.1, (1.1, 1, False))],
)
def test_a_bound_on_duration_never_rises_with_the_pulses(measured, expected, monkeypatch):
    circuit, target = QuantumCircuit(3), make_target(line(3))
    circuit.cx([0, 1], [1, 2])
    monkeypatch.setattr(rehearsal, "_duration", lambda *_: measured * 600e-9)
    with bnb.configure(objective="duration"):
        report = assert_sound_report(transpile(circuit, target=target, **BOTH))
    figures = report["value"] / 600e-9, report["lower_bound"] / 600e-9, report["optimal"]
    assert figures == pytest.approx(expected)


@pytest.mark.parametrize("gate", [SwapGate(), RYGate(Parameter("a")), RXGate(Parameter("a"))])
def test_the_model_knows_the_pulses_of_own_swaps_and_of_unbound_gates(gate):
    circuit, target = QuantumCircuit(2), make_target(line(2), gate=CZGate(), times={(0, 1): 60})
    circuit.cz(0, 1)
    circuit.barrier()
    circuit.append(gate, range(gate.num_qubits))
    if gate.num_qubits == 1:
        circuit.rz(Parameter("b"), 0)
        circuit.h(0)
    circuit.barrier()
    routed = route(circuit, target, 1, layout=[0, 1], objective="duration", require_optimal=True)
    assert routed.metadata["bnb"]["value"] == pytest.approx(routed.estimate_duration(target))


def test_pulses_on_a_waiting_qubit_hold_up_no_other():
    circuit, target = (
        QuantumCircuit(4),
        make_target(both_ways((0, 1), (0, 2), (0, 3)), gate=CZGate()),
    )
    circuit.cx(0, [1, 2, 3])
    routed = route(circuit, target, 1, BOTH, objective="duration", require_optimal=True)
    assert routed.metadata["bnb"]["value"] == pytest.approx(routed.estimate_duration(target))


def test_the_model_alone_knows_which_pulses_fuse():
    circuit, target = QuantumCircuit(3), make_target(line(3), gate=CZGate(), times={(0, 1): 60})
    circuit.h(0)
    circuit.cx([0, 2, 1], [1, 1, 0])
    circuit.t(0)
    circuit.ry(0.3, 1)
    circuit.rzz(0.2, 1, 2)
    routed = route(circuit, target, 1, layout=[0, 1, 2], objective="duration", require_optimal=True)
    assert routed.metadata["bnb"]["value"] == pytest.approx(routed.estimate_duration(target))


@pytest.mark.parametrize("objective", ["swaps", "duration", bnb.Weighted(1e6, 1)])
def test_among_equal_routings_the_one_with_least_error_is_taken(objective):
    good = {(4, 5): 0.001, (5, 6): 0.001}
    routed = route(
        triangle(CXGate()), make_target(line(8), errors=good), 1, BOTH, objective=objective
    )
    assert {tuple(sorted(pair)) for pair in coupled_pairs(routed)} == set(good)


@pytest.mark.parametrize(
    ("device", "level", "objective"),
    [
        (line(3), 2, "swaps"),
        (target_with("cz"), 0, "swaps"),
        (target_with("cz"), 1, "gates"),
        (target_with("cz"), 3, "gates"),
        (Target.from_configuration(["u", "cx", "swap"], coupling_map=line(3)), 1, "swaps"),
        (Target.from_configuration(["u", "cx"], coupling_map=line(3)), 2, "gates"),
        (Target.from_configuration(["h", "t", "tdg", "cx"], coupling_map=line(3)), 2, "swaps"),
    ],
)
def test_auto_follows_the_device_and_the_level(device, level, objective):
    circuit = QuantumCircuit(3)
    circuit.cx([0, 1, 0], [1, 2, 2])
    circuit.t(2)
    circuit.cx([2, 1], [1, 0])
    assert route(circuit, device, level).metadata["bnb"]["objective"] == objective

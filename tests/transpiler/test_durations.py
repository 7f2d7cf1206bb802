"""Where durations come from."""

import copy
import math

import pytest
from circuit_checks import (
    BOTH,
    all_pairs,
    fake_target,
    line,
    longest_path,
    make_target,
    random_pairs,
    route,
)
from qiskit import QuantumCircuit, transpile
from qiskit.circuit import Duration
from qiskit.circuit.classical import expr
from qiskit.circuit.library import SwapGate
from qiskit.quantum_info import random_unitary
from qiskit.transpiler import InstructionProperties, Target

import qiskit_bnb_routing as bnb


def duration(circuit, device, **options):
    return bnb.BnBSwap(device, **options)(circuit).metadata["bnb"]["duration"]


@pytest.mark.parametrize("dt", [1e-9, None])
@pytest.mark.parametrize("objective", ["swaps", "duration"])
def test_listed_durations_hold_by_edge_and_direction(dt, objective):
    target = make_target(line(4), times={(0, 1): 211, (1, 0): 340, (1, 2): 97, (3, 2): 505})
    swaps = {(a, b): 600e-9 + 1e-7 * a + 3e-9 * b for a, b in line(4).get_edges()}
    target.add_instruction(SwapGate(), {arc: InstructionProperties(t) for arc, t in swaps.items()})
    target.dt = dt
    circuit = transpile(random_pairs(4, 7, seed=5), basis_gates=["rz", "sx", "cx"])
    circuit.measure_all()
    routed = bnb.BnBLayout(target, objective=objective)(circuit)
    assert routed.metadata["bnb"]["swaps"] > 0
    assert routed.metadata["bnb"]["duration"] == pytest.approx(routed.estimate_duration(target))


@pytest.mark.parametrize("name", ["FakeManilaV2", "FakeFez", "FakeSherbrooke"])
@pytest.mark.parametrize("gate", ["cx", "rzz", "swap", "unitary", "h"])
def test_estimates_are_near_the_translated_gate(name, gate):
    target = fake_target(name)
    circuit = QuantumCircuit(target.num_qubits)
    operands = {"rzz": (0.3, 0, 1), "unitary": (random_unitary(4, 1), [0, 1]), "h": (0,)}
    getattr(circuit, gate)(*operands.get(gate, (0, 1)))
    real = transpile(circuit, target=target, optimization_level=1, layout_method="trivial")
    assert duration(circuit, target) == pytest.approx(real.estimate_duration(target), rel=0.25)


@pytest.mark.parametrize("name", ["FakeManilaV2", "FakeLagosV2"])
@pytest.mark.parametrize("weights", [(1, 1), (1e6, 1), (1, 3e-7), (0.3, 0.7)])
@pytest.mark.parametrize("has_dt", [True, False])
def test_weights_apply_to_seconds(name, weights, has_dt):
    target = copy.deepcopy(fake_target(name))
    target.dt = target.dt if has_dt else None
    router = bnb.BnBLayout(target, objective=bnb.Weighted(*weights))
    report = router(all_pairs(3)).metadata["bnb"]
    assert report["optimal"]
    assert report["value"] == pytest.approx(weights[0] * report["duration"] + weights[1], rel=1e-9)


def test_given_durations_come_before_the_targets():
    circuit = QuantumCircuit(2)
    circuit.sx(0)
    circuit.cx(0, 1)
    assert duration(circuit, make_target(line(2)), durations={"cx": 5e-8}) == pytest.approx(8e-8)


@pytest.mark.parametrize(("given", "slip"), [({"cnot": 4e-7}, "cnot"), ({"cx": 4}, "in seconds")])
def test_a_likely_slip_in_given_durations_is_pointed_out(given, slip):
    with pytest.warns(UserWarning, match=slip):
        duration(all_pairs(2), make_target(line(2)), durations=given)


def test_given_durations_rule_a_bare_coupling_map():
    times = {"ry": 0.5, "cx": 2, "swap": 6.25}
    routed = route(all_pairs(4), line(4), 0, BOTH, objective="duration", durations=times)
    assert routed.metadata["bnb"]["value"] == longest_path(routed, lambda name, _: times[name])


def test_an_unlisted_swap_takes_three_given_gates():
    circuit = QuantumCircuit(3)
    circuit.cx(0, 2)
    assert duration(circuit, line(3), durations={"cx": 10}) == 40


def test_a_target_without_durations_uses_the_papers_table():
    target = Target.from_configuration(["h", "cx"], coupling_map=line(3))
    circuit = QuantumCircuit(3)
    circuit.cx(0, 2)
    circuit.h(2)
    assert duration(circuit, target) == 15 + 4 + 1


def test_a_missing_duration_is_the_median_of_the_others():
    target = make_target(line(5), times={(1, 2): 100, (2, 3): 200, (3, 4): 900})
    for arc in ((0, 1), (1, 0)):
        target.update_instruction_properties("cx", arc, None)
    circuit = QuantumCircuit(5)
    circuit.cx(0, 1)
    assert duration(circuit, target) == pytest.approx(200e-9 + 2 * 30e-9)


def test_paper_timing_adds_the_longer_run_to_the_next_gate():
    circuit = QuantumCircuit(3)
    circuit.h([0, 0, 0, 1, 2, 2])
    circuit.cx(0, 1)
    circuit.cx(1, 2)
    circuit.h([0] * 30)
    assert duration(circuit, line(3), timing="paper") == (3 + 4) + (2 + 4)
    assert duration(circuit, line(3)) == 3 + 4 + 30


def test_a_single_qubit_gate_may_run_after_a_swap():
    circuit = QuantumCircuit(3)
    circuit.h([1] * 3)
    circuit.cx(0, 2)
    assert duration(circuit, line(3), objective="duration") == 15 + 4


def test_delays_take_their_length_and_a_stretch_takes_none():
    circuit = QuantumCircuit(2)
    circuit.delay(100, 0)
    circuit.delay(2, 0, unit="us")
    circuit.delay(circuit.add_stretch("rest"), 0)
    circuit.cx(0, 1)
    assert duration(circuit, make_target(line(2))) == pytest.approx(2400e-9)


def test_a_barrier_synchronises_but_the_guard_does_not():
    circuit = QuantumCircuit(4, 4)
    circuit.compose(all_pairs(3), inplace=True)
    circuit.measure(3, 3)
    times = {"measure": 1000}
    assert route(circuit, line(4), 1, durations=times).metadata["bnb"]["duration"] == 1000
    circuit.barrier()
    circuit.measure(0, 0)
    assert route(circuit, line(4), 1, durations=times).metadata["bnb"]["duration"] == 2000


def test_durations_of_very_different_sizes_are_rounded_not_refused():
    circuit = QuantumCircuit(2)
    circuit.h(0)
    circuit.cx(0, 1)
    times = {"h": 1.23456789e-15, "cx": 1e3}
    assert duration(circuit, line(2), durations=times) == pytest.approx(1e3)


def test_unrounded_durations_on_a_long_circuit_are_rounded_not_refused():
    times = {edge: 200 + 100 * math.sin(sum(edge)) for edge in line(100).get_edges()}
    target, circuit = make_target(line(100), times=times), QuantumCircuit(100)
    target.dt = None
    for _ in range(80):
        circuit.cx(range(99), range(1, 100))
    assert duration(circuit, target) == pytest.approx(circuit.estimate_duration(target), rel=1e-6)


def test_a_delay_may_be_a_constant_expression_or_lie_in_a_subcircuit():
    idle, circuit = QuantumCircuit(1), QuantumCircuit(2)
    idle.delay(7, unit="us")
    circuit.delay(expr.add(Duration.us(500), expr.mul(Duration.dt(1000), 2)), 0)
    circuit.append(idle, [0])
    assert duration(circuit, make_target(line(2))) == pytest.approx(509e-6)


def test_a_block_that_commutes_takes_as_long_as_its_gates():
    target = make_target(line(3), times={(0, 1): 211, (1, 0): 340})
    circuit = QuantumCircuit(3)
    for first in (0, 2):
        circuit.cx(first, 1)
        circuit.x([first, 1, 1])
        circuit.cx(first, 1)
    assert duration(circuit, target, commute=True) == pytest.approx(
        circuit.estimate_duration(target)
    )

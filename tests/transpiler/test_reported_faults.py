"""Inputs shaped like reported faults, and published circuits if they lie beside the repository."""

import pytest
import reported_faults as cases
from circuit_checks import (
    BOTH,
    LEVELS,
    ROUTING,
    assert_runs_on,
    assert_same_unitary,
    assert_sound_report,
    fake_target,
    outcomes,
    route,
    without_boxes,
)
from qiskit import qasm2, transpile
from qiskit.quantum_info import hellinger_fidelity

import qiskit_bnb_routing as bnb


def assert_same_behaviour(routed, circuit):
    if circuit.num_clbits:
        assert hellinger_fidelity(outcomes(routed, 400), outcomes(circuit, 400)) > 0.93
    else:
        assert_same_unitary(without_boxes(routed), without_boxes(circuit))


FAULTS = [
    pytest.param(name, method, level, id=f"{name}-{len(method)}-{level}")
    for name in cases.CASES
    for method in (ROUTING, BOTH)
    for level in LEVELS
    # Qiskit's own layout stage panics on that one, before any router runs.
    if not (name == "idle_qubits_overflow_island" and method == ROUTING and level)
]


@pytest.mark.parametrize(("name", "method", "level"), FAULTS)
def test_reported_faults(name, method, level):
    circuit, arguments = cases.CASES[name]()
    arguments |= method | {"optimization_level": level, "seed_transpiler": 3}
    with bnb.configure(threads=1, node_limit=5_000):
        if name in cases.RAISES:
            with pytest.raises(cases.RAISES[name]):
                transpile(circuit, **arguments)
            return
        routed = transpile(circuit, **arguments)
    device = arguments["backend"].target if "backend" in arguments else arguments.get("target")
    assert_runs_on(routed, device or arguments["coupling_map"])
    assert_sound_report(routed)
    assert_same_behaviour(routed, circuit)


def test_published_circuits(known_optima):
    paths, compared = sorted((known_optima / "circuits/qasmbench").glob("*.qasm")), 0
    for index, path in enumerate(paths):
        circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
        is_small = circuit.num_qubits <= 16 and "if_else" not in circuit.count_ops()
        target = fake_target("FakeGuadalupeV2" if is_small else "FakeFez")
        routed = route(circuit, target, index % 3, BOTH, node_limit=300)
        assert_runs_on(routed, target)
        assert_sound_report(routed)
        if circuit.num_qubits <= 5 and circuit.size() < 300:
            plain = transpile(circuit, basis_gates=["u", "cx", "if_else"], optimization_level=0)
            assert hellinger_fidelity(outcomes(routed, 500), outcomes(plain, 500)) > 0.93, path
            compared += 1
    assert compared >= 5

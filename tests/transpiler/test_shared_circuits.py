"""The reported faults and published circuits kept beside the repository, if they are there."""

import importlib.util
from pathlib import Path

import pytest
from circuit_checks import (
    BOTH,
    LEVELS,
    ROUTING,
    assert_runs_on,
    assert_same_unitary,
    assert_sound_report,
    fake_target,
    instructions,
    outcomes,
    route,
)
from qiskit import qasm2, transpile
from qiskit.quantum_info import hellinger_fidelity

import qiskit_bnb_routing as bnb

SHARED = Path(__file__).resolve().parents[3] / "shared"
if not (SHARED / "qiskit/cases.py").exists():
    pytest.skip("the shared data is absent", allow_module_level=True)

spec = importlib.util.spec_from_file_location("cases", SHARED / "qiskit/cases.py")
cases = importlib.util.module_from_spec(spec)
spec.loader.exec_module(cases)
PUBLISHED = sorted((SHARED / "benchmarks/circuits/qasmbench").glob("*.qasm"))


def assert_same_behaviour(routed, circuit):
    names = {op.name for op, _ in instructions(circuit)}
    if circuit.num_clbits:
        assert hellinger_fidelity(outcomes(routed, 400), outcomes(circuit, 400)) > 0.93
    elif "box" not in names:
        assert_same_unitary(routed, circuit)


@pytest.mark.parametrize("name", cases.CASES)
@pytest.mark.parametrize("method", [ROUTING, BOTH], ids=["route", "both"])
def test_reported_faults(name, method):
    for level in LEVELS:
        circuit, arguments = cases.CASES[name]()
        arguments |= method | {"optimization_level": level, "seed_transpiler": 3}
        if name == "idle_qubits_overflow_island" and method == ROUTING and level:
            continue  # Qiskit's own layout stage panics before any router runs.
        with bnb.configure(threads=1, node_limit=20_000):
            if name in cases.RAISES:
                with pytest.raises(cases.RAISES[name]):
                    transpile(circuit, **arguments)
                continue
            routed = transpile(circuit, **arguments)
        device = arguments["backend"].target if "backend" in arguments else arguments.get("target")
        assert_runs_on(routed, device or arguments["coupling_map"])
        assert_sound_report(routed)
        assert_same_behaviour(routed, circuit)


@pytest.mark.parametrize("path", PUBLISHED, ids=lambda path: path.stem)
def test_published_circuits(path):
    circuit = qasm2.load(path, custom_instructions=qasm2.LEGACY_CUSTOM_INSTRUCTIONS)
    level = PUBLISHED.index(path) % 3
    target = fake_target("FakeGuadalupeV2" if circuit.num_qubits <= 16 else "FakeFez")
    if "if_else" not in target and "if_else" in circuit.count_ops():
        target = fake_target("FakeFez")
    routed = route(circuit, target, level, BOTH, node_limit=300)
    assert_runs_on(routed, target)
    assert_sound_report(routed)
    if circuit.num_qubits <= 5 and circuit.size() < 300:
        plain = transpile(circuit, basis_gates=["u", "cx", "if_else"], optimization_level=0)
        assert hellinger_fidelity(outcomes(routed, 500), outcomes(plain, 500)) > 0.93
